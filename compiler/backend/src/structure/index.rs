//! Index reduction: differentiates constraints until the highest derivatives can be solved for
//! (Pantelides, SIAM J. Scientific and Statistical Computing 9, 1988).
//!
//! An equation without an augmenting path is differentiated with all that its search has reached. Each search is at
//! worst linear in the model, and there is one for each such equation and order.

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{Equation, FlatModel, Form, Role, VarId, Variability};
use cutset_runtime::plan::States;
use cutset_source::{Diagnostic, fault};

use super::balance::{balance, undifferentiated};
use super::incidence::Incidence;
use super::preferred_states::{self, Cone};
use super::system::{System, Unknowns};
use super::{SortFailure, diagnosis};
use crate::graph::Matching;

/// Differentiating a balanced model ends; this bounds the work if simplification hides a dependency.
const HIGHEST_INDEX: usize = 50;

/// The equations with the derivatives of those that are constraints.
pub struct Reduced {
    pub incidence: Incidence,
    pub unknown: Unknowns,
    /// Of each row: the row that is its derivative, if it has been differentiated.
    pub derivative_row: Vec<Option<usize>>,
    /// Matches the rows that have not been differentiated to the highest derivatives.
    pub matching: Matching,
}

impl Reduced {
    /// How many more times a row has been differentiated.
    pub fn level(&self, row: usize) -> usize {
        std::iter::successors(self.derivative_row[row], |&row| self.derivative_row[row]).count()
    }

    /// An initial equation may hold the derivative of a variable that is no state, as `der(T) = 0` does where the energy
    /// is one. This adds the equations for those. The states have been chosen, and stay.
    pub fn differentiate_for(&mut self, model: &mut FlatModel, conditions: &[Equation]) -> Result<(), Diagnostic> {
        let conditions = Incidence::new(model, conditions.iter().copied());
        for var in (0..conditions.len()).flat_map(|row| conditions.variables(row)) {
            if let Role::Derivative(of) = model[var].role
                && let Some(cone) = Cone::of(model, self, of, usize::MAX)
            {
                differentiate_columns(model, self, cone.columns)?;
            }
        }
        Ok(())
    }

    /// Matches all rows, constraints too, to all unknowns but the states.
    pub fn match_given(&mut self, model: &mut FlatModel, states: &States) -> Result<(), SortFailure> {
        if self.derivative_row.iter().all(Option::is_none) {
            return Ok(());
        }
        for set in &states.sets {
            let equations = super::state_set::stand_in_equations(set, model);
            for row in self.incidence.extend(model, equations) {
                self.unknown.add(model, self.incidence.variables(row).filter(|var| !set.choices.contains(var)));
            }
        }
        let mut is_state = SecondaryMap::<VarId, bool>::new();
        states.all.iter().for_each(|&state| is_state[state] = true);
        let open = self.match_rows(model, |_, var| !is_state[var]);
        if open.is_empty() {
            return Ok(());
        }
        let equations: Vec<Equation> = open.into_iter().map(|row| self.incidence.equations[row]).collect();
        Err(SortFailure::Unsolvable(diagnosis::dependent_constraints(model, &equations)))
    }

    /// Matches every row to an unknown that `is_solved_for`, as far as that goes. Returns the rows left over.
    fn match_rows(&mut self, model: &FlatModel, is_solved_for: impl Fn(&Unknowns, VarId) -> bool) -> Vec<usize> {
        let Reduced { incidence, unknown, matching, .. } = self;
        *matching = Matching::default();
        matching.resize(incidence.len(), model.variables.len());
        let assigned = pair_assignments(model, incidence, matching);
        let usable = |column: usize| {
            !assigned[column] && unknown.has_column(column) && is_solved_for(unknown, VarId::new(column))
        };
        matching.maximize(&incidence.solvable, 0..incidence.len(), usable)
    }
}

pub fn reduce_index(model: &mut FlatModel, system: &System) -> Result<Reduced, SortFailure> {
    let incidence = Incidence::new(model, system.equations.iter().copied());
    let unknown = system.unknowns(model, &incidence);
    let mut reduced = Reduced { incidence, unknown, derivative_row: Vec::new(), matching: Matching::default() };
    let is_highest = |unknown: &Unknowns, var| unknown.derivative(model, var).is_none();
    let mut open = reduced.match_rows(model, is_highest);
    let highest_count = reduced.unknown.iter().filter(|&var| is_highest(&reduced.unknown, var)).count();
    if !open.is_empty() || highest_count != reduced.incidence.len() {
        if let Some(deficiency) = balance(model, system, &mut reduced.incidence, &reduced.unknown) {
            return Err(SortFailure::Unsolvable(diagnosis::unbalanced(model, &reduced.incidence, &deficiency)));
        }
        open = reduced.match_rows(model, is_highest);
    }
    reduced.derivative_row = vec![None; reduced.incidence.len()];
    for row in open {
        differentiate_until_matched(model, &mut reduced, row)?;
    }
    for selected in preferred_states::selected(model, &reduced) {
        if let Some(cone) = preferred_states::cone_for(model, &reduced, selected) {
            differentiate_columns(model, &mut reduced, cone.columns)?;
        }
    }
    Ok(reduced)
}

/// Gives each assignment its variable, and returns which columns are thus taken.
fn pair_assignments(model: &FlatModel, incidence: &Incidence, matching: &mut Matching) -> Vec<bool> {
    let mut assigned = vec![false; model.variables.len()];
    for (row, equation) in incidence.equations.iter().enumerate().filter(|(_, e)| e.form == Form::Assignment) {
        if let Some(column) = model.exprs.as_var(equation.left).map(VarId::index).filter(|&column| !assigned[column]) {
            assigned[column] = true;
            matching.pair(row, column);
        }
    }
    assigned
}

fn differentiate_until_matched(model: &mut FlatModel, reduced: &mut Reduced, mut row: usize) -> Result<(), Diagnostic> {
    for _ in 0..HIGHEST_INDEX {
        let Reduced { incidence, unknown, matching, .. } = reduced;
        let usable = |column: usize| {
            let var = VarId::new(column);
            let is_continuous = model[var].variability == Variability::Continuous;
            unknown.has(var) && is_continuous && unknown.derivative(model, var).is_none()
        };
        let Err(columns) = matching.augment(&incidence.solvable, row, usable) else { return Ok(()) };
        differentiate_columns(model, reduced, columns)?;
        row = differentiate_row(model, reduced, row)?;
    }
    let equation = reduced.incidence.equations[row];
    Err(fault(equation.origin.span, "this equation determines nothing, however often it is differentiated"))
}

/// Each variable's derivative takes its place, matched to the derivative of its equation.
fn differentiate_columns(model: &mut FlatModel, reduced: &mut Reduced, columns: Vec<u32>) -> Result<(), Diagnostic> {
    for column in columns {
        let derivative = model.derivative_of(VarId::new(column as usize));
        reduced.unknown.insert(derivative);
        if let Some(matched) = reduced.matching.row_of(column as usize) {
            let new_row = differentiate_row(model, reduced, matched)?;
            reduced.matching.pair(new_row, derivative.index());
        }
    }
    Ok(())
}

fn differentiate_row(model: &mut FlatModel, reduced: &mut Reduced, row: usize) -> Result<usize, Diagnostic> {
    let equation = reduced.incidence.equations[row];
    let derivative = Equation { left: model.der(equation.left), right: model.der(equation.right), ..equation };
    let new_row = reduced.incidence.extend(model, [derivative]).start;
    let is_of_known =
        |&var: &VarId| undifferentiated(model, var) != var && !reduced.unknown.has(undifferentiated(model, var));
    if let Some(var) = reduced.incidence.variables(new_row).find(is_of_known) {
        return Err(Diagnostic::error("the derivative of a delayed signal is needed, which is not supported")
            .at(equation.origin.span, "this equation constrains a state, so it has to be differentiated")
            .at(model[var].origin.span, "the delay"));
    }
    reduced.unknown.add(model, reduced.incidence.variables(new_row));
    reduced.derivative_row[row] = Some(new_row);
    reduced.derivative_row.push(None);
    reduced.matching.resize(reduced.incidence.len(), model.variables.len());
    Ok(new_row)
}
