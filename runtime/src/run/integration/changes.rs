//! Looking at a paused run, and changing it. A change takes effect in an event, as one of the model's own would.

use cutset_flat::{Role, Values, VarId};
use cutset_solver::Settings;
use cutset_source::Diagnostic;

use super::Integration;
use crate::code::Slot;
use crate::program::Effect;
use crate::run::machine::Machine;
use crate::run::{Host, Signal};

#[derive(Clone)]
pub struct Pending {
    /// All that differ from the translation's values.
    parameters: Vec<(VarId, f64)>,
    /// The new values of all parameters, and of the slots that follow from them.
    retuning: Option<(Values, Vec<(Slot, f64)>)>,
    /// Inputs and states.
    values: Vec<(VarId, f64)>,
    moves_horizon: bool,
}

impl Pending {
    pub fn new(changes: &[(VarId, f64)]) -> Pending {
        Pending { parameters: changes.to_vec(), retuning: None, values: Vec::new(), moves_horizon: false }
    }
}

impl<H: Host> Integration<'_, H> {
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn has_changes(&self) -> bool {
        self.pending.retuning.is_some() || !self.pending.values.is_empty() || self.pending.moves_horizon
    }

    /// Of an input, a state, or a parameter that is tunable. After an error nothing has changed.
    pub fn change(&mut self, var: VarId, value: f64) -> Result<(), Diagnostic> {
        let (model, executable) = (&self.plan.model, self.machine.executable);
        if !model[var].is_parameter() {
            self.pending.values.push((var, value));
            return Ok(());
        }
        let mut changes = self.pending.parameters.clone();
        changes.retain(|change| change.0 != var);
        changes.push((var, value));
        let mut fresh = Machine::new(executable, &changes, self.settings.start)?;
        let is_retuned =
            |var: VarId| model[var].is_parameter() && fresh.values[var].to_bits() != self.machine.values[var].to_bits();
        self.plan.check_start_is_kept(var, is_retuned)?;
        let follows = |var: VarId| is_retuned(var) && !model[var].free;
        let cells = executable.code.preset_cells().filter(|&(cell, _)| model.exprs.as_var(cell).is_none_or(follows));
        let slots = cells.map(|(_, slot)| (slot, fresh.memory[slot])).collect();
        self.machine.warnings.append(&mut fresh.warnings);
        (self.pending.parameters, self.pending.retuning) = (changes, Some((fresh.values, slots)));
        Ok(())
    }

    pub fn postpone_stop(&mut self, stop: f64) {
        let span = stop - self.settings.start;
        (self.settings.stop, self.pending.moves_horizon) = (stop, self.plan.dynamics.timing.horizon.is_some());
        self.histories.iter_mut().for_each(|(_, history)| history.span = span);
        self.profiles.iter_mut().for_each(|(_, profile)| profile.span = span);
    }

    #[cold]
    pub(super) fn apply_changes(&mut self) {
        if let Some((values, slots)) = self.pending.retuning.take() {
            self.retune(values, &slots);
        }
        if let Some(horizon) =
            self.plan.dynamics.timing.horizon.filter(|_| std::mem::take(&mut self.pending.moves_horizon))
        {
            self.set(horizon, self.settings.stop);
            self.agenda.add_all();
        }
        let mut values = std::mem::take(&mut self.pending.values);
        for (var, value) in values.drain(..) {
            if self.plan.model[var].role == Role::Input {
                self.drive(Signal { var, value, slope: 0.0 });
            } else {
                self.set(var, value);
                self.reconsider_all();
            }
        }
        self.pending.values = values;
    }

    fn retune(&mut self, values: Values, slots: &[(Slot, f64)]) {
        self.machine.values = values;
        slots.iter().for_each(|&(slot, value)| self.machine.memory[slot] = value);
        self.machine.solvers.values_mut().for_each(|solver| solver.forget_factors());
        for ((_, history), delayed) in self.histories.iter_mut().zip(&self.plan.lowered.delays) {
            history.longest = self.machine.value(delayed.longest);
        }
        self.reader = None;
        self.bounds.forget_limits();
        self.post_lookout();
        self.reconsider_all();
    }

    fn reconsider_all(&mut self) {
        self.agenda.add_all();
        self.agenda.raise(Effect::Visible);
        self.agenda.raise(Effect::Restart);
    }

    /// Computes [`Integration::outputs`] at the point that the run has reached.
    pub fn read_outputs(&mut self, time: f64, states: &[f64]) -> Result<(), Diagnostic> {
        let mut other = self.reader.take().unwrap_or_else(|| Box::new(self.machine.clone()));
        other.memory.values.copy_from_slice(&self.machine.memory.values);
        other.anchor_guesses();
        std::mem::swap(&mut self.machine, &mut other);
        self.load(time, states);
        let outcome = self.compute_outputs();
        std::mem::swap(&mut self.machine, &mut other);
        self.reader = Some(other);
        outcome
    }

    pub fn outputs(&self) -> &[f64] {
        &self.rows.values
    }

    pub fn parameter(&self, var: VarId) -> f64 {
        self.machine.parameter(var)
    }

    /// The system as the integrator left it may be at any point of the last step.
    pub fn return_to(&mut self, time: f64, states: &[f64]) {
        self.load(time, states);
    }
}
