//! What happens at an instant: the start, an event, and the end of the run.

use cutset_flat::{VarId, rounded_text};
use cutset_source::Diagnostic;

use super::Integration;
use crate::plan::SIMULTANEOUS;
use crate::program::Effect;
use crate::run::assertions::Checked;
use crate::run::machine::Machine;
use crate::run::{Host, Signal};

/// A chain of `pre` operators takes an iteration a link, so this is added to their number.
const SPARE_ITERATIONS: usize = 100;

impl<H: Host> Integration<'_, H> {
    pub(super) fn initialize(&mut self) -> Result<(), Diagnostic> {
        let (schedule, plan, time) = (&self.code.schedule, self.plan, self.settings.start);
        if let Some(horizon) = plan.dynamics.timing.horizon {
            let slot = self.slot(horizon);
            self.machine.memory[slot] = self.settings.stop;
        }
        self.update_inputs(false)?;
        self.assertions.warnings = self.machine.initialize()?;
        for &(interval, origin) in &plan.lowered.intervals {
            let value = self.machine.value(interval);
            if value.is_nan() || value <= 0.0 {
                let label = format!("{} = {}", plan.model.text(interval), rounded_text(value));
                return Err(Diagnostic::error("the interval of a sample has to be positive").at(origin.span, label));
            }
        }
        for set in &plan.dynamics.states.sets {
            let choice = set.best_choice(&set.matrix(|entry| self.machine.value(entry)));
            self.choose_states(set, &choice);
        }
        self.begin_histories()?;
        self.post_lookout();

        self.refresh();
        schedule.conditions.iter().try_for_each(|&(task, _)| self.agenda.run(&mut self.machine, task).map(drop))?;
        self.check_assertions(Checked::EachIteration)?;
        self.compute_outputs()?;
        self.rows.before.clone_from(&self.rows.values);
        self.rows.host.parameters(&|var| self.machine.parameter(var));

        self.machine.memory[self.machine.executable.fixed.is_initial] = 0.0;
        self.refresh();
        schedule.memories.clone().try_for_each(|task| self.agenda.run(&mut self.machine, task).map(drop))?;
        self.agenda.reset();
        self.agenda.add_all();
        let settled = self.settle().and_then(|_| self.compute_outputs());
        self.pass_on_notices();
        if let Err(error) = settled {
            self.rows.host.row(time, &self.rows.before)?;
            return Err(error);
        }
        let is_event = self.agenda.has(Effect::Visible) || self.rows.before != self.rows.values;
        self.events += u64::from(is_event);
        if is_event && self.rows.shows_events {
            self.rows.write_event_rows(time)
        } else {
            self.rows.write_grid_row(time)
        }
    }

    /// Returns whether the integrator has to start afresh.
    pub(super) fn handle_event(&mut self) -> Result<bool, Diagnostic> {
        let (schedule, time) = (&self.code.schedule, self.machine.time());
        let inputs_are_due = self.next_input <= time + SIMULTANEOUS * time.abs();
        if self.rows.shows_events || inputs_are_due {
            let outputs = &self.code.outputs;
            let is_solved = self.machine.run_or_search(&outputs.steps).is_ok();
            self.machine.memory.gather(&outputs.slots, &mut self.rows.before);
            if !is_solved {
                self.rows.before.fill(f64::NAN);
            }
        }
        self.agenda.reset();
        if !schedule.left_limits.is_empty() {
            self.refresh();
            schedule.left_limits.iter().try_for_each(|&task| self.agenda.run(&mut self.machine, task).map(drop))?;
        }
        if inputs_are_due {
            self.update_inputs(true)?;
        }
        if self.has_changes() {
            self.apply_changes();
        }
        self.return_jumps(time);
        let doubtful = self.find_causes(time);
        let mut rates_before = None;
        if !doubtful.is_empty() {
            rates_before = self.present_derivatives();
            self.refresh();
        }
        self.constrained.iter_mut().for_each(|(_, slot, before)| *before = self.machine.memory[*slot]);
        let restarts = self.settle()?;
        self.warn_of_impulses();
        if let Some((before, after)) = rates_before.and_then(|before| Some((before, self.present_derivatives()?)))
            && before.iter().zip(after).all(|(before, after)| (before - after).abs() <= 1e-12 * (1.0 + before.abs()))
        {
            doubtful.into_iter().for_each(|(indicator, peak)| self.thresholds[indicator].widen(peak));
        }

        let is_visible = self.agenda.has(Effect::Visible);
        self.events += u64::from(is_visible);
        if is_visible && self.rows.shows_events {
            self.compute_outputs()?;
            self.rows.write_event_rows(time)?;
        } else if self.rows.is_due(time) || self.assertions.termination.is_some() {
            self.compute_outputs()?;
            self.rows.write_grid_row(time)?;
        }
        Ok(restarts)
    }

    /// Warns once for each variable.
    fn warn_of_impulses(&mut self) {
        let (machine, warnings) = (&self.machine, &mut self.assertions.warnings);
        self.constrained.retain(|&(var, slot, before)| {
            let after = machine.memory[slot];
            let jumps = (after - before).abs() > 1e-6 * (1.0 + before.abs());
            if jumps {
                let (name, [before, after]) = (machine.model.name(var), [before, after].map(rounded_text));
                let warning = Diagnostic::warning(format!("{name} jumps from {before} to {after}{}", machine.moment()))
                    .at(
                        machine.model[var].origin.span,
                        "its derivative is an impulse there, which the result leaves out",
                    )
                    .help("make the change a steep ramp, or put a resistance or a spring in between");
                warnings.push(warning);
            }
            !jumps
        });
    }

    pub(super) fn terminal_event(&mut self) -> Result<(), Diagnostic> {
        self.rows.before.clone_from(&self.rows.values);
        self.agenda.reset();
        self.refresh();
        self.machine.memory[self.machine.executable.fixed.is_terminal] = 1.0;
        self.agenda.add_all();
        self.settle()?;
        self.pass_on_notices();
        self.compute_outputs()?;
        match self.rows.shows_events && self.rows.before != self.rows.values {
            true => self.rows.host.row(self.machine.time(), &self.rows.values),
            false => Ok(()),
        }
    }

    /// If that fails for the relations' old values, the iteration has to evaluate everything.
    pub(super) fn refresh(&mut self) -> bool {
        let is_solved = self.machine.run_or_search(&self.code.schedule.refresh.steps).is_ok();
        if !is_solved {
            self.agenda.add_all();
        }
        is_solved
    }

    /// Returns the indicators whose crossings may be noise, each with its size.
    fn find_causes(&mut self, time: f64) -> Vec<(usize, f64)> {
        let (schedule, margins) = (&self.code.schedule, &self.code.margins);
        let is_solved = self.refresh();
        let mut doubtful = Vec::new();
        for (indicator, threshold) in self.thresholds.iter_mut().enumerate() {
            let margin = threshold.observe(self.machine.memory[margins.slots[indicator]]);
            if !is_solved || margin.is_nan() || margin < 0.0 {
                self.agenda.add(schedule.indicators[indicator]);
            }
            if margin < 0.0 {
                let peak = threshold.switch(time, 1e-4 * (self.settings.stop - self.settings.start));
                doubtful.extend(peak.map(|peak| (indicator, peak)));
            }
        }
        // A timer judges for itself whether its time has come, so this may be generous.
        let soon = time + 1e-9 * (1.0 + time.abs());
        for timer in 0..schedule.timers.len() {
            if self.next_times()[timer] <= soon {
                schedule.timers[timer].iter().for_each(|&task| self.agenda.add(task));
            }
        }
        self.agenda.add_marked(&schedule.always);
        doubtful
    }

    /// Iterates to a fixed point. Returns whether the integrator has to start afresh.
    fn settle(&mut self) -> Result<bool, Diagnostic> {
        let schedule = &self.code.schedule;
        let mut iterations = 0;
        while !self.agenda.is_empty() {
            iterations += 1;
            if iterations > SPARE_ITERATIONS + schedule.memories.len() {
                self.agenda.sweep(&mut self.machine, 0..schedule.memories.start)?;
                let restless = self.agenda.waiting().map(|task| &schedule.cascade.tasks[task]);
                return Err(self.machine.unsettled(restless, &format!("it was stopped after {iterations} iterations")));
            }
            self.agenda.sweep(&mut self.machine, 0..schedule.memories.start)?;
            if self.agenda.has(Effect::Asserts) {
                self.check_assertions(Checked::EachIteration)?;
            }
            self.agenda.sweep(&mut self.machine, schedule.memories.clone())?;
        }
        self.agenda.check_finite(&mut self.machine)?;
        if self.agenda.has(Effect::Asserts) {
            self.check_assertions(Checked::AfterEvents)?;
        }
        self.follows_event = true;
        let switched = !self.code.monitor.slots.is_empty() && self.monitor_event()?;
        self.machine.anchor_guesses();
        Ok(self.agenda.has(Effect::Restart) || switched)
    }

    fn check_assertions(&mut self, when: Checked) -> Result<(), Diagnostic> {
        let holds =
            |machine: &Machine, position: usize| machine.memory[self.code.schedule.conditions[position].1] != 0.0;
        self.assertions.check(&mut self.machine, when, holds)
    }

    fn update_inputs(&mut self, is_running: bool) -> Result<(), Diagnostic> {
        let time = self.machine.time();
        let mut signals = std::mem::take(&mut self.signals);
        // The source is told the very time that it asked for.
        let asked = if is_running { self.next_input } else { time };
        self.next_input = self.rows.host.update(asked, is_running.then_some(&self.rows.before), &mut signals)?;
        signals.drain(..).for_each(|signal| self.drive(signal));
        self.signals = signals;
        Ok(())
    }

    pub(super) fn drive(&mut self, Signal { var, value, slope }: Signal) {
        let (inputs, time) = (&self.plan.inputs, self.machine.time());
        let Ok(position) = inputs.binary_search_by_key(&var, |input| input.var) else { return };
        let input = inputs[position];
        if let Some((slope_var, since)) = input.ramp {
            let [old, old_slope, old_since] =
                [input.value, slope_var, since].map(|var| self.machine.memory[self.slot(var)]);
            let travelled = old_slope * (time - old_since);
            let jumps = (old + travelled - value).abs() > 1e-9 * (old.abs() + travelled.abs());
            if !jumps && slope == 0.0 && old_slope == 0.0 {
                return;
            }
            if jumps {
                self.agenda.raise(Effect::Visible);
            }
            self.set(slope_var, slope);
            self.set(since, time);
        }
        self.set(input.value, value);
    }

    pub(super) fn set(&mut self, var: VarId, value: f64) {
        let slot = self.slot(var);
        self.agenda.set(&mut self.machine, var, slot, value);
    }
}
