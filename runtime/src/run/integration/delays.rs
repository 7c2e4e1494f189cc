//! Delayed and transported signals: recording them, and bringing their past back.

use cutset_flat::rounded_text;
use cutset_source::Diagnostic;

use super::Integration;
use crate::program::Effect;
use crate::run::Host;
use crate::run::delay::History;
use crate::run::profile::{Inflow, Profile};

impl<H: Host> Integration<'_, H> {
    pub(super) fn begin_histories(&mut self) -> Result<(), Diagnostic> {
        let (settings, varying) = (self.settings, &self.code.varying_delays);
        for (index, delayed) in self.plan.lowered.delays.iter().enumerate() {
            let (slot, longest) = (self.slot(delayed.var), self.machine.value(delayed.longest));
            let (value, span) = (self.machine.memory[slot], settings.stop - settings.start);
            let mut history = History::new(settings.start, value, longest, span, settings.tolerance);
            history.varies = varying.contains(&index);

            self.histories.push((slot, history));
        }
        let delay_times = &self.code.delay_times;
        self.machine.run_or_search(&delay_times.steps).map_err(|stuck| self.machine.fault(delay_times, Some(stuck)))?;
        for (transport, &slot) in self.plan.lowered.transports.iter().zip(&delay_times.slots[varying.len()..]) {
            let position = self.machine.memory[slot];
            let start = transport.profile.iter().map(|&(place, value)| (place, self.machine.value(value)));
            let profile =
                Profile::new(start, settings.start, position, settings.stop - settings.start, settings.tolerance);
            self.profiles.push((transport.outputs.map(|var| self.slot(var)), profile));
        }
        self.update_delay_times()
    }

    /// Sets the delayed values for the present time.
    pub(super) fn recall(&mut self) {
        let (code, time) = (self.code, self.machine.time());
        for (slot, history) in self.histories.iter().filter(|(_, history)| !history.varies) {
            self.machine.memory[*slot] = history.value(time);
        }
        if code.delay_times.slots.is_empty() || self.machine.run_or_search(&code.delay_times.steps).is_err() {
            return;
        }
        for (&index, &delay) in code.varying_delays.iter().zip(&code.delay_times.slots) {
            let (slot, history) = &mut self.histories[index];
            history.delay = self.machine.memory[delay];
            self.machine.memory[*slot] = history.value(time);
        }
        for ((slots, profile), &position) in
            self.profiles.iter().zip(&code.delay_times.slots[code.varying_delays.len()..])
        {
            let ends = profile.ends(self.machine.memory[position]);
            self.machine.memory.scatter(slots, &ends);
        }
    }

    fn record_inflows(&mut self) {
        let slots = &self.code.monitor.slots[self.code.monitored_assertions.len() + self.histories.len()..];
        for ((_, profile), slots) in self.profiles.iter_mut().zip(slots.as_chunks().0) {
            let [position, first, second, is_forward] = slots.map(|slot| self.machine.memory[slot]);
            profile.record(Inflow {
                time: self.machine.time(),
                position,
                values: [first, second],
                is_forward: is_forward != 0.0,
            });
        }
    }

    pub(super) fn return_jumps(&mut self, time: f64) {
        for ((slot, history), delayed) in self.histories.iter_mut().zip(&self.plan.lowered.delays) {
            if history.advance(time) {
                self.agenda.set(&mut self.machine, delayed.var, *slot, history.value(time));
                self.agenda.raise(Effect::Visible);
                self.agenda.raise(Effect::Restart);
            }
        }
    }

    /// After the monitor has run at the end of a step.
    pub(super) fn record_step(&mut self) -> Result<(), Diagnostic> {
        let (time, slots) = (self.machine.time(), &self.code.monitor.slots[self.code.monitored_assertions.len()..]);
        for ((_, history), &slot) in self.histories.iter_mut().zip(slots) {
            history.record_step(time, self.machine.memory[slot]);
        }
        self.record_inflows();
        self.code.varying_delays.iter().try_for_each(|&index| self.check_delay_time(index))
    }

    /// After the monitor has run at the end of an event.
    pub(super) fn record_event(&mut self) -> Result<(), Diagnostic> {
        let (time, slots) = (self.machine.time(), &self.code.monitor.slots[self.code.monitored_assertions.len()..]);
        for ((_, history), &slot) in self.histories.iter_mut().zip(slots) {
            history.record_event(time, self.machine.memory[slot], self.agenda.has(Effect::Visible));
        }
        self.record_inflows();
        self.update_delay_times()
    }

    fn update_delay_times(&mut self) -> Result<(), Diagnostic> {
        let before: Vec<f64> = self.histories.iter().map(|(_, history)| history.delay).collect();
        for ((_, history), delayed) in self.histories.iter_mut().zip(&self.plan.lowered.delays) {
            if !history.varies {
                history.delay = self.machine.value(delayed.delay);
            }
        }
        self.recall();
        if self.histories.iter().zip(before).any(|((_, history), before)| history.delay != before) {
            self.agenda.raise(Effect::Restart);
        }
        (0..self.histories.len()).try_for_each(|index| self.check_delay_time(index))
    }

    fn check_delay_time(&self, index: usize) -> Result<(), Diagnostic> {
        let (History { delay, longest, .. }, delayed) = (&self.histories[index].1, &self.plan.lowered.delays[index]);
        if (0.0..=longest * (1.0 + 1e-9)).contains(delay) {
            return Ok(());
        }
        let headline = match *delay > 0.0 {
            true => format!("a delay time exceeds its stated maximum of {}", rounded_text(*longest)),
            false => "a delay time has to be positive".into(),
        };
        let label =
            format!("{} = {}{}", self.plan.model.text(delayed.delay), rounded_text(*delay), self.machine.moment());
        Err(Diagnostic::error(headline).at(delayed.origin.span, label))
    }
}
