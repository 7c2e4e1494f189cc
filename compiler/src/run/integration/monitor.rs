//! What is looked at after each step and event: assertions, delayed signals, and the choice of states.

use cutset_source::Diagnostic;

use super::Integration;
use crate::run::machine::Machine;
use crate::structure::StateSet;

impl Integration<'_> {
    fn run_monitor(&mut self) -> Result<(), Diagnostic> {
        let monitor = &self.code.monitor;
        self.machine.run_surely(&monitor.steps).map_err(|stuck| self.machine.fault(monitor, Some(stuck)))?;
        let bounds = &self.code.bounds;
        self.bounds.check(&mut self.machine, bounds, &monitor.slots[monitor.slots.len() - bounds.len()..])
    }

    /// Returns whether an event is needed, to switch states.
    pub(super) fn monitor_step(&mut self) -> Result<bool, Diagnostic> {
        self.run_monitor()?;
        self.record_step()?;
        let code = self.code;
        let wants_switch = self.structure.dynamics.states.sets.iter().any(|set| self.better_states(set).is_some());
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
        let mut switched = false;
        for set in &self.structure.dynamics.states.sets {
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
