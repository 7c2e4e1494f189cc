//! Passes a guess on to the variables that simple equations tie to its own, such as `f` in `f = 3*v`. Otherwise it
//! would count only if the iteration happened to be on the very variable that has it.

use cutset_flat::ids::EntityRef;
use cutset_flat::symbolic::split;
use cutset_flat::{variability, *};

use super::incidence::Incidence;
use super::system::Unknowns;
use crate::graph::Rows;

/// A differentiated variable gets none, since its start value can become an initial value.
pub fn share_guesses(model: &mut FlatModel, incidence: &Incidence, unknown: &Unknowns) {
    let is_plain = |model: &FlatModel, var: VarId| {
        model[var].variability == Variability::Continuous
            && model[var].is_declared()
            && unknown.derivative(model, var).is_none()
    };
    let has_guess =
        |model: &FlatModel, var: VarId| model[var].start.is_some() && model[var].firmness >= Firmness::Written;
    let mut pending: Vec<VarId> = unknown.iter().filter(|&var| is_plain(model, var) && has_guess(model, var)).collect();
    if pending.is_empty() {
        return;
    }
    let is_pair = |row: usize| incidence.solvable[row].len() == 2 && incidence.read[row].is_empty();
    let pairs: Rows =
        (0..incidence.len()).map(|row| incidence.solvable[row].iter().copied().filter(move |_| is_pair(row))).collect();
    let holders = pairs.transposed(model.variables.len());
    let (mut is_guessed, mut variabilities) = (vec![false; model.variables.len()], Memo::default());
    while let Some(source) = pending.pop() {
        for &row in &holders[source.index()] {
            let Some(target) = incidence.variables(row as usize).find(|&var| var != source) else { continue };
            if !is_plain(model, target) || has_guess(model, target) || is_guessed[target.index()] {
                continue;
            }
            let (equation, guess) = (incidence.equations[row as usize], model[source].start.unwrap_or(ExprId::ZERO));
            let e = &mut model.exprs;
            let (residual, x, y) = (e.sub(equation.left, equation.right), e.var(target), e.var(source));
            let Some(line) = split(e, &mut Memo::default(), residual, x) else { continue };
            let Some(rest) = split(e, &mut Memo::default(), line.offset, y) else { continue };
            let term = e.mul(rest.slope, guess);
            let sum = e.add(term, rest.offset);
            let quotient = e.div(sum, line.slope);
            let is_regular = e.binary(Binary::NotEqual, line.slope, ExprId::ZERO);
            let value = e.neg(quotient);
            let value = e.select(is_regular, value, ExprId::ZERO);
            if variability(model, &mut variabilities, value) <= Variability::Parameter {
                (model[target].start, model[target].firmness) = (Some(value), Firmness::Inherited);
                is_guessed[target.index()] = true;
                pending.push(target);
            }
        }
    }
}
