//! `stateSelect` may ask for a state whose derivative the model does not hold, such as a relative speed.
//!
//! The choice of states shows in a result only where a `reinit` keeps some variables and lets others jump. So a mere
//! preference is worth the further differentiation only in a model that has one.

use super::index::Reduced;
use super::system::System;
use super::timing::mentions_time;
use crate::flat::{FlatModel, Memo, StateSelect, VarId, Variability};
use crate::ids::EntityRef;
use crate::symbolic::{Degree, degree};

/// A longer chain of equations would tie the wished state to much of the model.
const LARGEST_CONE: usize = 200;

pub fn wished(model: &FlatModel, system: &System, reduced: &Reduced) -> Vec<VarId> {
    let least = if system.reinits.is_empty() { StateSelect::Always } else { StateSelect::Prefer };
    let is_wished =
        |&var: &VarId| model[var].state_select >= least && model[var].variability == Variability::Continuous;
    reduced.unknown.iter().filter(is_wished).collect()
}

/// The variables to differentiate, with their equations, so that `wish` can take the place of a lesser state.
/// It must be a function of the states alone: were it to depend on anything that can jump, they would jump instead.
pub fn cone_of(model: &FlatModel, reduced: &Reduced, wish: VarId) -> Option<Vec<u32>> {
    let Reduced { incidence, unknown, matching, .. } = reduced;
    if unknown.derivative(model, wish).is_some() {
        return None;
    }
    let (mut cone, mut next, mut displaces) = (vec![wish.index() as u32], 0, false);
    let (mut of_time, mut degrees) = (Memo::default(), Memo::default());
    while let Some(&column) = cone.get(next) {
        let row = matching.row_of(column as usize).filter(|&row| incidence.read[row].is_empty())?;
        for side in [incidence.equations[row].left, incidence.equations[row].right] {
            let is_linear = degree(&model.exprs, &mut degrees, side, |var| unknown.has(var)) != Degree::Nonlinear;
            if mentions_time(&model.exprs, &mut of_time, side)
                || !(is_linear || model[wish].state_select == StateSelect::Always)
            {
                return None;
            }
        }
        for var in incidence.variables(row).filter(|&var| !model[var].is_parameter()) {
            if !unknown.has(var) || model[var].variability != Variability::Continuous || cone.len() > LARGEST_CONE {
                return None;
            } else if unknown.derivative(model, var).is_some() {
                displaces |= model[var].state_select < model[wish].state_select;
            } else if !cone.contains(&(var.index() as u32)) {
                cone.push(var.index() as u32);
            }
        }
        next += 1;
    }
    displaces.then_some(cone)
}
