//! What is looked at after each step and event: assertions, delayed signals, features, roots, and the choice of states.

use cutset_flat::ExprId;
use cutset_solver::{Effort, HybridSystem, Settings};
use cutset_source::Diagnostic;

use super::Integration;
use crate::plan::{Feature, Shape, StateSet};
use crate::program::{DynamicCode, Effect};
use crate::run::Host;
use crate::run::lookout::{Lookout, Watch};
use crate::run::machine::Machine;

impl<H: Host> Integration<'_, H> {
    pub(super) fn post_lookout(&mut self) {
        let watch = |feature: &Feature| match &feature.shape {
            Shape::Kink => Watch::Kink,
            Shape::Peak => Watch::Peak,
            Shape::Phase => Watch::Phase,
            Shape::Stairs => Watch::Stairs,
            Shape::Table { nodes, is_periodic } => {
                let found = |nodes: Vec<ExprId>| nodes.into_iter().map(|node| self.machine.value(node)).collect();
                Watch::Table { nodes: nodes.clone().unwrap_or_else(found), is_periodic: *is_periodic }
            }
        };
        let Settings { start, stop, tolerance, .. } = self.settings;
        let watches = self.code.features.iter().map(watch).zip(self.code.features.iter().map(|it| it.is_exact));
        self.lookout = Lookout::new(watches, stop - start, tolerance, self.code.finds_extremes);
    }

    /// A failure here is none of the run's, unless an output meets it too.
    pub(super) fn follow_roots(&mut self) {
        if !self.code.roots.slots.is_empty() && self.machine.run(&self.code.roots.steps, Effort::Quick).is_ok() {
            self.machine.anchor_guesses();
        }
    }

    fn run_monitor(&mut self) -> Result<(), Diagnostic> {
        let monitor = &self.code.monitor;
        self.machine.run_or_search(&monitor.steps).map_err(|stuck| self.machine.fault(monitor, Some(stuck)))?;
        let (bounds, end) = (&self.code.bounds, monitor.slots.len() - self.code.features.len());
        self.bounds.check(&mut self.machine, bounds, &monitor.slots[end - bounds.len()..end])
    }

    /// Returns whether an event is needed, to switch states.
    pub(super) fn monitor_step(&mut self) -> Result<bool, Diagnostic> {
        self.run_monitor()?;
        self.record_step()?;
        let Integration { lookout, machine, code, .. } = self;
        lookout.record_step(machine.time(), feature_values(code, machine));
        let code = self.code;
        let wants_switch = self.plan.dynamics.states.sets.iter().any(|set| self.better_states(set).is_some());
        for (&position, &slot) in code.monitored_assertions.iter().zip(&code.monitor.slots) {
            if self.machine.memory[slot] == 0.0 && !self.assertions.is_silenced(position) {
                // The message may show values that only an event needs.
                self.refresh();
                self.assertions.fail(&mut self.machine, position)?;
            }
        }
        Ok(wants_switch)
    }

    /// Returns whether the states were switched.
    pub(super) fn monitor_event(&mut self) -> Result<bool, Diagnostic> {
        self.run_monitor()?;
        self.record_event()?;
        if !self.lookout.is_idle() {
            let time = self.machine.time();
            self.foreseen = None;
            let next = self.next_time_event(time);
            self.foreseen = Some(next);
            let is_far = next - time > 1.01 * self.lookout.memory();
            let is_break = is_far && self.agenda.has(Effect::Restart);
            self.lookout.record_event(time, feature_values(self.code, &self.machine), is_break);
        }
        let mut switched = false;
        for set in &self.plan.dynamics.states.sets {
            if let Some(choice) = self.better_states(set) {
                self.choose_states(set, &choice);
                switched = true;
            }
        }
        Ok(switched)
    }

    fn better_states(&self, set: &StateSet) -> Option<Vec<usize>> {
        let Machine { executable, memory, .. } = &self.machine;
        let matrix = set.matrix(|entry| executable.code.slot(entry).map_or(0.0, |slot| memory[slot]));
        let current: Vec<usize> = set.choices.iter().map(|&choice| memory[self.slot(choice)] as usize).collect();
        set.better_choice(&matrix, &current)
    }

    pub(super) fn choose_states(&mut self, set: &StateSet, members: &[usize]) {
        for ((&state, &choice), &member) in set.states.iter().zip(&set.choices).zip(members) {
            let [state, choice, source] = [state, choice, set.members[member]].map(|var| self.slot(var));
            let memory = &mut self.machine.memory;
            (memory[state], memory[choice]) = (memory[source], member as f64);
        }
    }
}

fn feature_values(code: &DynamicCode, machine: &Machine) -> impl Iterator<Item = f64> {
    let slots = &code.monitor.slots;
    slots[slots.len() - code.features.len()..].iter().map(|&slot| machine.memory[slot])
}
