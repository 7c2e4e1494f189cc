//! The stand-ins of a [`StateSet`], and the equations that tie them to its members.

use cutset_flat::*;
use cutset_runtime::plan::StateSet;

pub fn state_set(model: &mut FlatModel, members: Vec<VarId>, jacobian: Vec<Vec<ExprId>>, origin: Origin) -> StateSet {
    let (mut states, mut choices) = (Vec::new(), Vec::new());
    for _ in jacobian.len()..members.len() {
        let state = model.generate("state", origin, Type::Real, Variability::Continuous);
        model[state].nominal = members.iter().find_map(|&member| model[member].nominal);
        states.push(state);
        choices.push(model.generate("choice", origin, Type::Integer, Variability::Discrete));
    }
    StateSet { members, states, choices, jacobian, origin }
}

/// Each state equals its chosen member, and so does its derivative.
pub fn stand_in_equations(set: &StateSet, model: &mut FlatModel) -> Vec<Equation> {
    let mut equations = Vec::new();
    for (&state, &choice) in set.states.iter().zip(&set.choices) {
        let e = &mut model.exprs;
        let (state, choice) = (e.var(state), e.var(choice));
        let chosen = set.members.iter().enumerate().rev().fold(None, |rest, (position, &member)| {
            let (position, member) = (e.number(position as f64), e.var(member));
            let is_chosen = e.binary(Binary::Equal, choice, position);
            Some(rest.map_or(member, |rest| e.select(is_chosen, member, rest)))
        });
        let chosen = chosen.unwrap_or_default();
        for (left, right) in [(state, chosen), (model.der(state), model.der(chosen))] {
            equations.push(Equation { provenance: Provenance::Generated, ..Equation::new(left, right, set.origin) });
        }
    }
    equations
}
