//! Watching that variables keep within their `min` and `max` during a run.
//!
//! A library bounds nearly every temperature and pressure, and computing them all would cost an evaluation of the
//! whole model for each step. So unless the model is strict, only two kinds are watched: states, which are at hand
//! anyway, and variables whose bounds the user has written in the top model's file.

use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::machine::Machine;
use crate::codegen::Slot;
use crate::flat::{Bounds, ExprId, FlatModel, Node, Type, Unary, VarId, refusal};
use crate::ids::SecondaryMap;
use crate::structure::System;
use crate::structure::diagnosis::parameters_out_of_bounds;

/// A Real may pass a bound by this share of the bound or of its nominal value, as the integrator's error lets it.
const SLACK: f64 = 1e-4;
/// Later warnings mostly follow from the first.
const MOST_WARNINGS: usize = 5;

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

impl Machine<'_> {
    /// Checks the parameters that a run's changes have moved from the values that the translation has checked.
    pub(super) fn within_bounds(mut self, changes: &[(VarId, f64)]) -> Result<Self, Diagnostic> {
        if !changes.is_empty() {
            let checked = &self.executable.structure.parameters.values;
            let breaches = parameters_out_of_bounds(self.model, &self.values, |var| self.values[var] != checked[var]);
            breaches.into_iter().try_for_each(|breach| self.report_breach(breach))?;
        }
        Ok(self)
    }

    fn report_breach(&mut self, breach: Diagnostic) -> Result<(), Diagnostic> {
        if self.model.is_strict {
            return Err(refusal(breach));
        }
        self.warnings.push(breach);
        Ok(())
    }
}

#[derive(Default)]
pub struct BoundsWatch {
    /// For each watched variable, the least and the greatest value that passes. Made on first use, when the initial
    /// system has given all parameters their values.
    limits: Vec<[f64; 2]>,
    warned: Vec<Span>,
}

impl BoundsWatch {
    /// `slots` hold the values of `watched`. A strict model ends at its first breach.
    pub fn check(&mut self, machine: &mut Machine, watched: &[Bounds], slots: &[Slot]) -> Result<(), Diagnostic> {
        if self.limits.len() < watched.len() {
            self.limits = watched.iter().map(|bounds| limits(machine, bounds)).collect();
        }
        for ((limits, bounds), &slot) in self.limits.iter_mut().zip(watched).zip(slots) {
            let value = machine.memory[slot];
            if value < limits[0] || value > limits[1] {
                *limits = [f64::NEG_INFINITY, f64::INFINITY];
                let (model, span) = (machine.model, machine.model[bounds.var].origin.span);
                if self.warned.len() == MOST_WARNINGS || self.warned.contains(&span) {
                    continue;
                }
                self.warned.push(span);
                let moment = format!(",{}", machine.moment());
                let breach = model.out_of_bounds(bounds.var, value, declared(machine, bounds), &moment);
                breach.map_or(Ok(()), |breach| machine.report_breach(breach))?;
            }
        }
        Ok(())
    }
}

fn declared(machine: &mut Machine, bounds: &Bounds) -> [f64; 2] {
    [(bounds.min, f64::NEG_INFINITY), (bounds.max, f64::INFINITY)]
        .map(|(it, none)| it.map_or(none, |it| machine.value(it)))
}

fn limits(machine: &mut Machine, bounds: &Bounds) -> [f64; 2] {
    let (variable, [min, max]) = (&machine.model[bounds.var], declared(machine, bounds));
    let nominal = variable.nominal.map_or(1.0, |nominal| machine.value(nominal).abs());
    let slack = |bound: f64| if variable.value_type == Type::Real { SLACK * bound.abs().max(nominal) } else { 0.0 };
    [min - slack(min), max + slack(max)]
}
