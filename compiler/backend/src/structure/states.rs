//! The choice of states (Mattsson and Söderlind, SIAM J. Scientific Computing 14, 1993).
//!
//! Each constraint takes one differentiated variable out of the states; its derivative is then an ordinary unknown.
//! Variables go in the order of their `stateSelect`. One with a constant coefficient can be taken out for good, and so
//! can those that must go to spare a better class. Among the rest the run chooses as it goes.
//!
//! This is the method of dummy derivatives. It costs one sparse elimination of the constraints' Jacobian for each order.

use std::cmp::Reverse;

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::symbolic::{Degree, Evaluator, Gradient, degree, eliminate, gradient};
use cutset_flat::{Values, leaf_value, variability, *};
use cutset_runtime::plan::{StateSet, States};
use cutset_solver::{Lu, Pattern};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::index::Reduced;
use super::{SortFailure, diagnosis};

pub fn select_states(model: &mut FlatModel, values: &Values, reduced: &Reduced) -> Result<States, SortFailure> {
    let mut constraints: Vec<(usize, usize)> =
        (0..reduced.incidence.len()).map(|row| (reduced.level(row), row)).filter(|&(level, _)| level > 0).collect();
    constraints.sort_unstable();
    let written = if constraints.is_empty() { SecondaryMap::new() } else { written_derivatives(model, reduced) };
    let mut selection = Selection { values, reduced, written, taken_out: SecondaryMap::new(), sets: Vec::new() };
    for same_level in constraints.chunk_by(|a, b| a.0 == b.0) {
        let rows: Vec<usize> = same_level.iter().map(|&(_, row)| row).collect();
        selection.take_out(model, same_level[0].0, &rows)?;
    }

    let differentiated = reduced.unknown.iter().filter(|&var| reduced.unknown.derivative(model, var).is_some());
    let mut all: Vec<VarId> = differentiated.filter(|&var| !selection.taken_out[var]).collect();
    let mut at_start = all.clone();
    let mut evaluator = Evaluator::default();
    for set in &selection.sets {
        let matrix = set.matrix(|entry| evaluator.value(&model.exprs, entry, |leaf| leaf_value(model, values, leaf)));
        at_start.extend(set.best_choice(&matrix).into_iter().map(|member| set.members[member]));
        all.extend(&set.states);
    }
    let constrained =
        reduced.unknown.iter().filter(|&var| selection.taken_out[var] && selection.written[var]).collect();
    Ok(States { all, sets: selection.sets, at_start, constrained })
}

struct Selection<'a> {
    values: &'a Values,
    reduced: &'a Reduced,
    written: SecondaryMap<VarId, bool>,
    taken_out: SecondaryMap<VarId, bool>,
    sets: Vec<StateSet>,
}

impl Selection<'_> {
    /// Deals with the constraints that were differentiated `level` more times. The variables in question have as
    /// many derivatives above them.
    fn take_out(&mut self, model: &mut FlatModel, level: usize, rows: &[usize]) -> Result<(), SortFailure> {
        let Reduced { incidence, unknown, .. } = self.reduced;
        let level_of =
            |var| std::iter::successors(unknown.derivative(model, var), |&var| unknown.derivative(model, var)).count();
        let mut candidates: Vec<VarId> =
            rows.iter().flat_map(|&row| incidence.variables(row)).filter(|&var| level_of(var) == level).collect();
        candidates.sort_unstable_by_key(|&var| (merit_as_state(model, var, self.written[var]), var));
        candidates.dedup();

        let mut remaining: Vec<(usize, Gradient)> =
            rows.iter().copied().zip(self.jacobian(model, rows, &candidates)).collect();
        let mut first = 0;
        for class in [StateSelect::Never, StateSelect::Avoid, StateSelect::Default, StateSelect::Prefer] {
            let end = candidates.partition_point(|&var| model[var].state_select <= class) as u32;
            if end == first {
                continue;
            }
            let (rows, mut jacobian): (Vec<usize>, Vec<Gradient>) = remaining.into_iter().unzip();
            let pivots = eliminate(&mut model.exprs, &mut jacobian, std::mem::replace(&mut first, end)..end);
            pivots.iter().flatten().for_each(|&column| self.taken_out[candidates[column as usize]] = true);
            let open = rows.into_iter().zip(jacobian).zip(pivots).filter(|(_, pivot)| pivot.is_none());
            remaining = Vec::new();
            for group in groups(open.map(|(row, _)| row).collect(), end) {
                match self.sole_choice(model, &candidates, &group, end, class) {
                    Some(columns) => {
                        columns.into_iter().for_each(|column| self.taken_out[candidates[column as usize]] = true)
                    }
                    None => remaining.extend(group),
                }
            }
        }
        for group in groups(remaining, candidates.len() as u32) {
            self.take_out_of_group(model, &candidates, &group)?;
        }
        Ok(())
    }

    /// The columns below `end`, if the rows determine just those, and can be trusted to do so all through a run: they are
    /// regular at the start, and no coefficient depends on its own variable.
    fn sole_choice(
        &self,
        model: &FlatModel,
        candidates: &[VarId],
        group: &[(usize, Gradient)],
        end: u32,
        class: StateSelect,
    ) -> Option<Vec<u32>> {
        let entries = || {
            let rows = group.iter().enumerate();
            rows.flat_map(|(row, (_, entries))| entries.iter().filter(|it| it.0 < end).map(move |&entry| (row, entry)))
        };
        let mut columns: Vec<u32> = entries().map(|(_, (column, _))| column).collect();
        columns.sort_unstable();
        columns.dedup();
        if columns.len() != group.len() {
            return None;
        } else if class == StateSelect::Never {
            return Some(columns);
        }
        let place = |row: usize, column: u32| (row, columns.partition_point(|&other| other < column));
        let pattern = Pattern::new(group.len(), entries().map(|(row, (column, _))| place(row, column)));
        let (mut matrix, mut evaluator) = (vec![0.0; pattern.entry_count()], Evaluator::default());
        for (row, (column, entry)) in entries() {
            let own = candidates[column as usize];
            if degree(&model.exprs, &mut Memo::default(), entry, |var| var == own) != Degree::Constant {
                return None;
            }
            // An algebraic variable without a start value says nothing by being zero.
            let start = |leaf| match model.exprs.as_var(leaf) {
                Some(var) if model[var].start.or(model[var].binding).is_none() => 0.737,
                _ => leaf_value(model, self.values, leaf),
            };
            let (row, column) = place(row, column);
            matrix[pattern.position(row, column)?] = evaluator.value(&model.exprs, entry, start);
        }
        Lu::new(&pattern).factor(&matrix).is_ok().then_some(columns)
    }

    /// Takes out one variable for each row, where no coefficient is constant.
    fn take_out_of_group(
        &mut self,
        model: &mut FlatModel,
        candidates: &[VarId],
        group: &[(usize, Gradient)],
    ) -> Result<(), SortFailure> {
        let mut columns: Vec<u32> = group.iter().flat_map(|(_, entries)| entries).map(|&(column, _)| column).collect();
        columns.sort_unstable();
        columns.dedup();
        // Those demanded as states are sorted last. They stay states if enough others are left.
        let is_demanded = |column: u32| model[candidates[column as usize]].state_select == StateSelect::Always;
        while columns.len() > group.len() && columns.last().is_some_and(|&last| is_demanded(last)) {
            columns.pop();
        }
        if columns.len() < group.len() {
            return Err(self.dependent(model, group.iter().map(|&(row, _)| row)));
        }
        let members: Vec<VarId> = columns.iter().map(|&column| candidates[column as usize]).collect();
        members.iter().for_each(|&member| self.taken_out[member] = true);
        if members.len() > group.len() {
            let entry = |entries: &Gradient, wanted: u32| {
                entries.iter().find(|&&(column, _)| column == wanted).map_or(ExprId::ZERO, |&(_, entry)| entry)
            };
            let jacobian =
                group.iter().map(|(_, entries)| columns.iter().map(|&column| entry(entries, column)).collect());
            let origin = self.reduced.incidence.equations[group[0].0].origin;
            self.sets.push(super::state_set::state_set(model, members, jacobian.collect(), origin));
        }
        Ok(())
    }

    /// With numbers for the coefficients that depend on parameters only.
    fn jacobian(&self, model: &mut FlatModel, rows: &[usize], candidates: &[VarId]) -> Vec<Gradient> {
        let column_of: FxHashMap<VarId, u32> = candidates.iter().copied().zip(0..).collect();
        let (mut memo, mut variabilities, mut evaluator) = (Memo::default(), Memo::default(), Evaluator::default());
        let row_of = |&row: &usize| {
            let Equation { left, right, .. } = self.reduced.incidence.equations[row];
            let residual = model.exprs.sub(left, right);
            let unit = |var| column_of.get(&var).map(|&column| (column, ExprId::ONE)).into_iter().collect();
            let mut entries = gradient(&mut model.exprs, &mut memo, residual, unit);
            entries.retain(|(_, entry)| {
                if variability(model, &mut variabilities, *entry) == Variability::Parameter {
                    let value = evaluator.value(&model.exprs, *entry, |leaf| leaf_value(model, self.values, leaf));
                    *entry = model.exprs.number(if value.is_finite() { value } else { 1.0 });
                }
                *entry != ExprId::ZERO
            });
            entries
        };
        rows.iter().map(row_of).collect()
    }

    fn dependent(&self, model: &FlatModel, rows: impl IntoIterator<Item = usize>) -> SortFailure {
        let equations: Vec<Equation> = rows.into_iter().map(|row| self.reduced.incidence.equations[row]).collect();
        SortFailure::Unsolvable(diagnosis::dependent_constraints(model, &equations))
    }
}

/// Splits rows into the groups that share columns below `end`.
fn groups(mut rows: Vec<(usize, Gradient)>, end: u32) -> Vec<Vec<(usize, Gradient)>> {
    let mut linked = UnionFind::<u32>::new(end as usize);
    for (_, entries) in &rows {
        entries.iter().filter(|it| it.0 < end).for_each(|&(column, _)| _ = linked.union(entries[0].0, column));
    }
    let key = |(_, entries): &(usize, Gradient)| entries.first().filter(|it| it.0 < end).map(|it| linked.find(it.0));
    rows.sort_by_key(key);
    rows.chunk_by(|a, b| key(a).is_some() && key(a) == key(b)).map(<[_]>::to_vec).collect()
}

/// The variables whose derivative the model itself holds, and not only a differentiated equation.
fn written_derivatives(model: &FlatModel, reduced: &Reduced) -> SecondaryMap<VarId, bool> {
    let written_rows = reduced.derivative_row.iter().flatten().min().copied().unwrap_or(reduced.incidence.len());
    let mut written = SecondaryMap::new();
    for mut var in (0..written_rows).flat_map(|row| reduced.incidence.variables(row)) {
        while let Role::Derivative(of) = model[var].role {
            (written[of], var) = (true, of);
        }
    }
    written
}

fn merit_as_state(model: &FlatModel, var: VarId, written: bool) -> impl Ord + use<> {
    let variable = &model[var];
    let start = variable.start.map(|_| variable.firmness);
    (variable.state_select, written, variable.is_declared(), variable.fixed, start, Reverse(var.index()))
}
