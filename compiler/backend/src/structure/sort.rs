//! Block-triangular form: matched equations are put in the order in which they can be solved.
//! The blocks are the strong components of the matched graph (Duff and Reid, ACM TOMS 4, 1978), found in linear time.

use cutset_flat::ids::EntityRef;
use cutset_flat::{FlatModel, Form, Values, VarId};
use cutset_runtime::plan::{Sorted, Watch};
use rustc_hash::{FxHashMap, FxHashSet};

use super::SortFailure;
use super::incidence::Incidence;
use super::solve::{Matched, Solver, Usage};
use crate::graph::{Matching, Rows, strong_components};

/// Sorts and solves the rows that determine `wanted`, with all that they depend on.
pub fn sort(
    model: &mut FlatModel,
    values: &Values,
    (incidence, matching): (&Incidence, &Matching),
    watches: &[Watch],
    usage: Usage,
    wanted: impl IntoIterator<Item = usize>,
) -> Result<Sorted, SortFailure> {
    let depends_on =
        |row| incidence.variables(row).filter_map(|var| matching.row_of(var.index())).map(|row| row as u32);
    let edges: Rows = (0..incidence.len()).map(depends_on).collect();
    let unknown = |row: u32| VarId::new(matching.column_of(row as usize).unwrap_or_default());
    let watched: FxHashSet<VarId> = watches.iter().map(|watch| watch.var).collect();
    let is_discrete = |row: u32| incidence.equations[row as usize].form != Form::Real;

    let mut solver = Solver::new(values, incidence, usage);
    let mut sorted = Sorted::default();
    let mut matched = Vec::new();
    for component in strong_components(&edges, wanted).iter() {
        let first = sorted.blocks.len();
        let mut is_cycle = component.len() > 1 && component.iter().any(|&row| is_discrete(row));
        let mut add = |rows: &[u32], is_cycle: &mut bool| {
            matched.clear();
            matched.extend(rows.iter().map(|&row| Matched { row: row as usize, var: unknown(row) }));
            let (block, reads_itself) = solver.solve(model, &matched);
            *is_cycle |= reads_itself;
            sorted.blocks.push(block);
            sorted
                .reads
                .push(rows.iter().flat_map(|&row| incidence.variables(row as usize)).map(|var| var.index() as u32));
        };
        if is_cycle {
            // With the relations held, the rest falls apart; they come last, to be judged by the new values.
            let (relations, others): (Vec<u32>, Vec<u32>) =
                component.iter().partition(|&&row| watched.contains(&unknown(row)));
            for part in split(&edges, &others, |_| true).iter() {
                split(&edges, part, |row| !is_discrete(row)).iter().for_each(|rows| add(rows, &mut is_cycle));
            }
            split(&edges, &relations, |_| false).iter().for_each(|rows| add(rows, &mut is_cycle));
        } else {
            add(component, &mut is_cycle);
        }
        if is_cycle {
            sorted.cycles.push(first..sorted.blocks.len());
        }
    }
    solver.finish().map(|()| sorted)
}

/// The components among `rows`, counting only the edges to rows that `binds` accepts.
fn split(edges: &Rows, rows: &[u32], binds: impl Fn(u32) -> bool) -> Rows {
    let position: FxHashMap<u32, u32> = rows.iter().copied().zip(0..).filter(|&(row, _)| binds(row)).collect();
    let local: Rows =
        rows.iter().map(|&row| edges[row as usize].iter().filter_map(|to| position.get(to).copied())).collect();
    let components = strong_components(&local, 0..rows.len());
    components.iter().map(|members| members.iter().map(|&member| rows[member as usize])).collect()
}
