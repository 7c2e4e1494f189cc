//! Event iteration: runs the tasks that a change reaches, again and again until nothing changes.

use std::ops::Range;

use cutset_flat::VarId;
use cutset_flat::ids::EntityRef;
use cutset_source::Diagnostic;

use super::machine::Machine;
use crate::code::{Marks, Slot, differs};
use crate::program::{Effect, Schedule};

/// The tasks that wait, and what has come of the present event.
#[derive(Clone)]
pub struct Agenda<'a> {
    schedule: &'a Schedule,
    /// As [`Schedule::layout`] lays them out.
    marks: Vec<u64>,
    old_values: Vec<f64>,
}

impl<'a> Agenda<'a> {
    pub fn new(schedule: &'a Schedule) -> Self {
        Agenda { schedule, marks: vec![0; schedule.layout.word_count()], old_values: Vec::new() }
    }

    /// Forgets what waits and what has happened.
    pub fn reset(&mut self) {
        self.marks.fill(0);
    }

    #[inline]
    pub fn add(&mut self, task: usize) {
        Marks::one(task).set(&mut self.marks);
    }

    #[inline]
    pub fn add_marked(&mut self, tasks: &[Marks]) {
        tasks.iter().for_each(|marks| marks.set(&mut self.marks));
    }

    pub fn add_all(&mut self) {
        (0..self.schedule.cascade.tasks.len()).for_each(|task| self.add(task));
        self.raise(Effect::Asserts);
    }

    #[inline]
    pub fn has(&self, effect: Effect) -> bool {
        Marks::one(self.schedule.layout.of_effect(effect)).any(&self.marks)
    }

    #[inline]
    pub fn raise(&mut self, effect: Effect) {
        Marks::one(self.schedule.layout.of_effect(effect)).set(&mut self.marks);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.marks[self.schedule.layout.waiting()].iter().all(|&word| word == 0)
    }

    pub fn waiting(&self) -> impl Iterator<Item = usize> {
        positions(&self.marks[self.schedule.layout.waiting()])
    }

    /// Gives a variable a value from outside the equations.
    pub fn set(&mut self, machine: &mut Machine, var: VarId, slot: Slot, value: f64) {
        if differs(std::mem::replace(&mut machine.memory[slot], value), value) {
            self.add_marked(&self.schedule.on_change[var.index()]);
        }
    }

    /// Runs those of `tasks` that wait, in order, with the later ones that they set off.
    #[inline]
    pub fn sweep(&mut self, machine: &mut Machine, tasks: Range<usize>) -> Result<(), Diagnostic> {
        let (schedule, mut next) = (self.schedule, tasks.start);
        while let Some(task) = first_from(&self.marks[..tasks.end.div_ceil(64)], next).filter(|&task| task < tasks.end)
        {
            next = match schedule.chain_of[task].map(|chain| &schedule.chains[chain as usize]) {
                Some((end, chain)) => {
                    machine.executable.code.run_chain(chain, &mut machine.memory, &mut self.marks);
                    *end
                }
                None => self.run(machine, task)?,
            };
        }
        Ok(())
    }

    /// Runs a task, or the whole cycle that it is in. Returns the position after it.
    pub fn run(&mut self, machine: &mut Machine, task: usize) -> Result<usize, Diagnostic> {
        let (schedule, cascade) = (self.schedule, &self.schedule.cascade);
        let cycle = schedule.cycle_of[task].map(|cycle| &cascade.cycles[cycle as usize]);
        let positions = cycle.map_or(task..task + 1, |cycle| cycle.tasks.clone());
        let tasks = &cascade.tasks[positions.clone()];
        self.old_values.clear();
        self.old_values.extend(tasks.iter().flat_map(|task| &task.writes).map(|&(_, slot)| machine.memory[slot]));
        match cycle {
            Some(cycle) => machine.solve_mixed(cascade, cycle, false)?,
            None => {
                machine.run_or_search(std::slice::from_ref(&tasks[0].step)).map_err(|stuck| machine.unsolved(stuck))?
            }
        }
        let mut written = 0;
        for (position, task) in positions.clone().zip(tasks) {
            for &(var, slot) in &task.writes {
                if differs(self.old_values[written], machine.memory[slot]) {
                    self.add_marked(&schedule.on_change[var.index()]);
                }
                if !machine.memory[slot].is_finite() {
                    Marks::one(schedule.layout.of_doubt(position)).set(&mut self.marks);
                }
                written += 1;
            }
        }
        positions.clone().for_each(|task| Marks::one(task).clear(&mut self.marks));
        Ok(positions.end)
    }

    /// Ends an event. Until then, a later iteration may mend a value that is not finite.
    #[inline]
    pub fn check_finite(&self, machine: &mut Machine) -> Result<(), Diagnostic> {
        let mut doubtful = positions(&self.marks[self.schedule.layout.doubts()]);
        doubtful.try_for_each(|task| machine.check_finite(&self.schedule.cascade.tasks[task]))
    }
}

#[inline]
fn first_from(words: &[u64], position: usize) -> Option<usize> {
    let (mut index, mut word) = (position / 64, words.get(position / 64)? & (u64::MAX << (position % 64)));
    while word == 0 {
        index += 1;
        word = *words.get(index)?;
    }
    Some(64 * index + word.trailing_zeros() as usize)
}

fn positions(words: &[u64]) -> impl Iterator<Item = usize> {
    std::iter::successors(first_from(words, 0), |&position| first_from(words, position + 1))
}
