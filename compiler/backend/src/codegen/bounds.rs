//! Which variables a run holds to their `min` and `max`.
//!
//! A library bounds nearly every temperature and pressure, and computing them all would cost an evaluation of the
//! whole model for each step. So unless the model is strict, only two kinds are watched: states, which are at hand
//! anyway, and variables whose bounds the user has written in the top model's file.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Bounds, ExprId, FlatModel, Node, Unary, VarId};
use rustc_hash::FxHashSet;

use crate::structure::System;

/// The bounds to watch, each with the expression for its variable. Of aliases with the same bounds, one is enough.
pub fn watched(model: &mut FlatModel, system: &System, states: &[VarId]) -> Vec<(Bounds, ExprId)> {
    let (mut is_state, mut seen) = (SecondaryMap::<VarId, bool>::new(), FxHashSet::default());
    states.iter().for_each(|&state| is_state[state] = true);
    let mut watched = Vec::new();
    for position in 0..model.bounds.len() {
        let bounds @ Bounds { var, min, max, is_own } = model.bounds[position];
        if model[var].is_parameter() && !model[var].free {
            continue;
        }
        let value = system.lowering.stand_in(model, var);
        let unsigned = if let Node::Unary(Unary::Neg, opposite) = model.exprs[value] { opposite } else { value };
        let is_at_hand = model[var].free || model.exprs.as_var(unsigned).is_some_and(|var| is_state[var]);
        if (is_at_hand || is_own || model.is_strict) && seen.insert((value, min, max)) {
            watched.push((bounds, value));
        }
    }
    watched
}
