//! Event iteration: runs the tasks that a change reaches, again and again until nothing changes.

use std::ops::Range;

use cutset_source::Diagnostic;

use super::machine::Machine;
use super::schedule::{Effect, Schedule};
use crate::codegen::{Slot, Step, Task};
use crate::flat::VarId;
use crate::ids::EntityRef;

/// The tasks that wait, and what has come of the present event.
pub struct Agenda<'a> {
    schedule: &'a Schedule,
    /// One bit for each task.
    waiting: Vec<u64>,
    pub effect: Effect,
    /// Tasks that have given a value which is not finite. A later iteration may still mend it.
    doubtful: Vec<usize>,
    old_values: Vec<f64>,
}

impl<'a> Agenda<'a> {
    pub fn new(schedule: &'a Schedule) -> Self {
        let waiting = vec![0; schedule.cascade.tasks.len().div_ceil(64)];
        Agenda { schedule, waiting, effect: Effect::default(), doubtful: Vec::new(), old_values: Vec::new() }
    }

    /// Forgets what waits and what has happened.
    pub fn reset(&mut self) {
        self.waiting.fill(0);
        self.doubtful.clear();
        self.effect = Effect::default();
    }

    pub fn add(&mut self, task: usize) {
        self.waiting[task / 64] |= 1 << (task % 64);
    }

    pub fn add_all(&mut self) {
        (0..self.schedule.cascade.tasks.len()).for_each(|task| self.add(task));
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.iter().all(|&word| word == 0)
    }

    pub fn waiting(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first_from(0), |&task| self.first_from(task + 1))
    }

    fn first_from(&self, task: usize) -> Option<usize> {
        let (mut index, mut word) = (task / 64, self.waiting.get(task / 64)? & (u64::MAX << (task % 64)));
        while word == 0 {
            index += 1;
            word = *self.waiting.get(index)?;
        }
        Some(64 * index + word.trailing_zeros() as usize)
    }

    /// Gives a variable a value from outside the equations.
    pub fn set(&mut self, machine: &mut Machine, var: VarId, slot: Slot, value: f64) {
        if std::mem::replace(&mut machine.memory[slot], value) != value {
            self.changed(var);
        }
    }

    fn changed(&mut self, var: VarId) {
        let (schedule, effect) = (self.schedule, self.schedule.effects[var]);
        self.effect.is_visible |= effect.is_visible;
        self.effect.restarts |= effect.restarts;
        schedule.readers[var.index()].iter().for_each(|&task| self.add(task as usize));
    }

    /// Runs those of `tasks` that wait, in order, with the later ones that they set off.
    pub fn sweep(&mut self, machine: &mut Machine, tasks: Range<usize>) -> Result<(), Diagnostic> {
        let mut next = tasks.start;
        while let Some(task) = self.first_from(next).filter(|&task| task < tasks.end) {
            next = self.run(machine, task)?;
        }
        Ok(())
    }

    /// Runs a task, or the whole cycle that it is in. Returns the position after it.
    #[inline]
    pub fn run(&mut self, machine: &mut Machine, task: usize) -> Result<usize, Diagnostic> {
        let Task { step, writes, block } = &self.schedule.cascade.tasks[task];
        let (&Step::Run(kernel), &[(var, slot)], None) = (step, &writes[..], self.schedule.cycle_of[task]) else {
            return self.run_system(machine, task);
        };
        let old = machine.memory[slot];
        machine.executable.code.run(kernel, &mut machine.memory);
        self.note(task, block.is_some(), var, [old, machine.memory[slot]]);
        self.remove(task);
        Ok(task + 1)
    }

    #[inline]
    fn note(&mut self, task: usize, must_be_finite: bool, var: VarId, [old, new]: [f64; 2]) {
        if old != new && !(old.is_nan() && new.is_nan()) {
            self.changed(var);
        }
        if must_be_finite && !new.is_finite() {
            self.doubtful.push(task);
        }
    }

    fn remove(&mut self, task: usize) {
        self.waiting[task / 64] &= !(1 << (task % 64));
    }

    fn run_system(&mut self, machine: &mut Machine, task: usize) -> Result<usize, Diagnostic> {
        let cascade = &self.schedule.cascade;
        let cycle = self.schedule.cycle_of[task].map(|cycle| &cascade.cycles[cycle as usize]);
        let positions = cycle.map_or(task..task + 1, |cycle| cycle.tasks.clone());
        let tasks = &cascade.tasks[positions.clone()];
        self.old_values.clear();
        self.old_values.extend(tasks.iter().flat_map(|task| &task.writes).map(|&(_, slot)| machine.memory[slot]));
        match cycle {
            Some(cycle) => machine.solve_mixed(cascade, cycle, false)?,
            None => {
                machine.run_surely(std::slice::from_ref(&tasks[0].step)).map_err(|stuck| machine.unsolved(stuck))?
            }
        }
        let mut written = 0;
        for (position, task) in positions.clone().zip(tasks) {
            for &(var, slot) in &task.writes {
                self.note(position, true, var, [self.old_values[written], machine.memory[slot]]);
                written += 1;
            }
        }
        positions.clone().for_each(|task| self.remove(task));
        Ok(positions.end)
    }

    /// Ends an event.
    pub fn check_finite(&mut self, machine: &mut Machine) -> Result<(), Diagnostic> {
        if self.doubtful.is_empty() {
            return Ok(());
        }
        self.doubtful.sort_unstable();
        self.doubtful.drain(..).try_for_each(|task| machine.check_finite(&self.schedule.cascade.tasks[task]))
    }
}
