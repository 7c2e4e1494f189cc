//! The Jacobian of the derivatives by the states: where it has entries, and the code that computes them.

use std::rc::Rc;

use cutset_solver::Pattern;

use super::code::Urgency;
use super::program::{BlockRef, Generator, Program};
use super::tangent::TangentProgram;
use crate::flat::{ExprId, Memo, Node, VarId};
use crate::ids::SecondaryMap;
use crate::structure::Sorted;
use crate::symbolic::{Gradient, gradient};

/// A variable that depends on more states than this is wide: its dependencies are searched for, and not kept.
const WIDE: usize = 32;
/// Entries are worked out one by one only if there are at most so many partial derivatives for each operation.
const MOST_PARTIALS: usize = 8;

pub enum Jacobian {
    /// Takes one pass for each colour of the pattern.
    Directions(TangentProgram),
    /// Gives all entries, in pattern order. One derivative that sums over many states would need as many colours.
    Entries(Program),
}

/// What the derivatives are computed from, and by which blocks.
#[derive(Clone, Copy)]
pub struct Rates<'a> {
    pub sorted: &'a Sorted,
    pub blocks: &'a [usize],
    pub states: &'a [VarId],
    pub derivatives: &'a [VarId],
}

#[derive(Clone, Default)]
enum Sources {
    #[default]
    None,
    Few(Rc<[u32]>),
    /// Those of all that this block reads.
    Wide(usize),
}

impl Rates<'_> {
    /// Gives up beyond `most_entries`, with an estimate of their number.
    pub fn pattern(self, most_entries: usize) -> Result<Pattern, usize> {
        let (sources, size) = (self.sources(), self.states.len());
        let (mut entries, mut pending) = (Vec::new(), Vec::new());
        let (mut block_seen_by, mut column_seen_by) = (vec![None; self.sorted.blocks.len()], vec![None; size]);
        for (&derivative, row) in self.derivatives.iter().zip(0u32..) {
            pending.push(derivative);
            while let Some(var) = pending.pop() {
                match &sources[var] {
                    Sources::Few(columns) => {
                        let is_new = |&&column: &&u32| column_seen_by[column as usize].replace(row) != Some(row);
                        entries.extend(columns.iter().filter(is_new).map(|&column| (row, column)));
                    }
                    &Sources::Wide(block) if block_seen_by[block].replace(row) != Some(row) => {
                        pending.extend(self.sorted.read_by(block));
                    }
                    _ => {}
                }
            }
            if entries.len() > most_entries {
                return Err(entries.len() / (row as usize + 1) * size);
            }
        }
        Ok(Pattern::new(size, entries.into_iter().map(|(row, column)| (row as usize, column as usize))))
    }

    fn sources(self) -> SecondaryMap<VarId, Sources> {
        let (mut sources, mut merged) = (SecondaryMap::<VarId, Sources>::new(), Vec::new());
        self.states.iter().zip(0..).for_each(|(&state, column)| sources[state] = Sources::Few(Rc::new([column])));
        for &block in self.blocks {
            let mut is_wide = false;
            merged.clear();
            for var in self.sorted.read_by(block) {
                match &sources[var] {
                    Sources::Few(columns) => merged.extend_from_slice(columns),
                    Sources::Wide(_) => is_wide = true,
                    Sources::None => {}
                }
            }
            merged.sort_unstable();
            merged.dedup();
            let found =
                if is_wide || merged.len() > WIDE { Sources::Wide(block) } else { Sources::Few(merged[..].into()) };
            self.sorted.blocks[block].unknowns().for_each(|var| sources[var] = found.clone());
        }
        sources
    }

    /// `None` if a solver is needed.
    fn assignments(self) -> Option<Vec<(VarId, ExprId)>> {
        let blocks = self.blocks.iter().map(|&block| self.sorted.blocks[block].explicit().ok());
        Some(blocks.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

impl Generator<'_> {
    /// It is compiled on first use, since a model that is not stiff never asks for it.
    pub fn jacobian(&mut self, rates: Rates, pattern: Option<&Pattern>) -> Jacobian {
        if let Some(pattern) = pattern.filter(|pattern| pattern.longest_row() > WIDE)
            && let Some(assignments) = rates.assignments().filter(|all| self.has_few_partials(rates.states, all))
        {
            let entries = self.entries(rates, &assignments, pattern);
            return Jacobian::Entries(self.program(rates.sorted, rates.blocks.to_vec(), entries, Urgency::OnFirstUse));
        }
        let blocks = rates.blocks.iter().map(|&index| BlockRef { is_static: false, index });
        let results: Vec<ExprId> = rates.derivatives.iter().map(|&var| self.model.exprs.var(var)).collect();
        Jacobian::Directions(self.tangent(rates.sorted, blocks, (rates.states, &[]), &results, Urgency::OnFirstUse))
    }

    fn has_few_partials(&self, states: &[VarId], assignments: &[(VarId, ExprId)]) -> bool {
        let (exprs, mut of_variable) = (&self.model.exprs, SecondaryMap::<VarId, usize>::new());
        states.iter().for_each(|&state| of_variable[state] = 1);
        let (mut counts, mut operations, mut partials) = (Memo::<usize>::default(), 0, 0);
        for &(var, value) in assignments {
            counts.start(value);
            while let Some(id) = counts.next(exprs) {
                let count = match exprs[id] {
                    Node::Var(var) => of_variable[var],
                    _ => exprs.operands(id).iter().map(|&operand| counts[operand]).sum(),
                };
                counts.set(id, count.min(states.len()));
                (operations, partials) = (operations + 1, partials + counts[id]);
            }
            of_variable[var] = counts[value];
        }
        partials <= MOST_PARTIALS * operations
    }

    fn entries(&mut self, rates: Rates, assignments: &[(VarId, ExprId)], pattern: &Pattern) -> Vec<ExprId> {
        let (mut known, mut memo) = (SecondaryMap::<VarId, Gradient>::new(), Memo::default());
        rates.states.iter().zip(0..).for_each(|(&state, column)| known[state].push((column, ExprId::ONE)));
        for &(var, value) in assignments {
            known[var] = gradient(&mut self.model.exprs, &mut memo, value, |var| known[var].clone());
        }
        let entry = |(row, column): (usize, usize)| {
            let partials = &known[rates.derivatives[row]];
            let found = partials.binary_search_by_key(&(column as u32), |&(column, _)| column);
            found.map_or(ExprId::ZERO, |position| partials[position].1)
        };
        pattern.entries().map(entry).collect()
    }
}
