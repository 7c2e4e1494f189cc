//! Watching that variables keep within their `min` and `max` during a run.

use cutset_flat::{Bounds, Type, VarId, parameters_out_of_bounds, refusal};
use cutset_source::{Diagnostic, Span};

use super::machine::Machine;
use crate::code::Slot;

/// A Real may pass a bound by this share of the bound or of its nominal value, as the integrator's error lets it.
const SLACK: f64 = 1e-4;
/// Later warnings mostly follow from the first.
const MOST_WARNINGS: usize = 5;

impl Machine<'_> {
    /// Checks the parameters that a run's changes have moved from the values that the translation has checked.
    pub(super) fn within_bounds(mut self, changes: &[(VarId, f64)]) -> Result<Self, Diagnostic> {
        if !changes.is_empty() {
            let checked = &self.executable.plan.parameters.values;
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

#[derive(Clone, Default)]
pub struct BoundsWatch {
    /// For each watched variable, the least and the greatest value that passes. Made on first use, when the initial
    /// system has given all parameters their values.
    limits: Vec<[f64; 2]>,
    warned: Vec<Span>,
}

impl BoundsWatch {
    pub fn forget_limits(&mut self) {
        self.limits.clear();
    }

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
