//! Mixed systems: relations and discrete variables that depend on the very solution that they decide, as an ideal
//! diode's state does. Looks for values of the relations that agree with their own consequences.

use std::collections::VecDeque;

use cutset_flat::{ExprId, Type, Variability};
use cutset_solver::Effort;
use cutset_source::{Diagnostic, Severity};
use smallvec::SmallVec;

use super::machine::{Machine, Stuck};
use crate::code::{Cascade, Cycle, Slot, Step, Task};

const MOST_COMBINATIONS: usize = 4096;
/// A relation that is wrong by no more than this is at its threshold, where either value will do.
const NEGLIGIBLE: f64 = 1e-9;

impl Machine<'_> {
    pub fn solve_mixed(&mut self, cascade: &Cascade, cycle: &Cycle, from_start_values: bool) -> Result<(), Diagnostic> {
        let entry: SmallVec<[f64; 32]> = written(cascade, cycle).map(|slot| self.memory[slot]).collect();
        let Err(failure) = self.search_mixed(cascade, cycle, from_start_values) else { return Ok(()) };
        // Two brakes that hold one shaft share its torque in no particular way, and it stands still all the same.
        if !self.executable.plan.goal.is_design && !std::mem::replace(&mut self.tolerates_singular, true) {
            written(cascade, cycle).zip(entry).for_each(|(slot, value)| self.memory[slot] = value);
            if self.search_mixed(cascade, cycle, from_start_values).is_ok() {
                let remark = "they have many solutions, and the run goes on with one of them";
                self.warnings.push(Diagnostic { severity: Severity::Warning, ..failure }.note(remark));
                return Ok(());
            }
            self.tolerates_singular = false;
        }
        Err(failure)
    }

    fn search_mixed(&mut self, cascade: &Cascade, cycle: &Cycle, from_start_values: bool) -> Result<(), Diagnostic> {
        self.is_searching = true;
        let outcome = self.find_consistent(cascade, cycle, from_start_values);
        self.is_searching = false;
        outcome
    }

    fn find_consistent(&mut self, cascade: &Cascade, cycle: &Cycle, from_start_values: bool) -> Result<(), Diagnostic> {
        let tasks = &cascade.tasks[cycle.tasks.clone()];
        if from_start_values {
            self.begin_from_start_values(cascade, cycle);
        }
        let is_boolean = |task: usize| self.model[cascade.tasks[task].writes[0].0].value_type == Type::Boolean;
        let switches: Vec<(Slot, ExprId)> = cycle
            .relations
            .iter()
            .filter(|&&(task, _)| is_boolean(task))
            .map(|&(task, margin)| (cascade.tasks[task].writes[0].1, margin))
            .collect();
        let before: Vec<bool> = switches.iter().map(|&(slot, _)| self.memory[slot] != 0.0).collect();
        let stuck = match self.repeat(tasks.iter(), 10 + switches.len().min(50)) {
            Ok(true) => return Ok(()),
            Ok(false) => None,
            Err(stuck) => Some(self.unsolved(stuck)),
        };
        let others = tasks.iter().filter(|task| switches.iter().all(|&(slot, _)| slot != task.writes[0].1)).collect();
        let mut search = Search { switches, others, best: None };
        if search.run(self, before) {
            return Ok(());
        }
        Err(stuck
            .unwrap_or_else(|| self.unsettled(tasks.iter(), "no values of these agree with their own consequences")))
    }

    /// A discrete variable's start value, such as a diode's `off`, says which solution is meant.
    fn begin_from_start_values(&mut self, cascade: &Cascade, cycle: &Cycle) {
        let relations = cycle.relations.iter().map(|&(task, _)| &cascade.tasks[task]);
        let is_guessed = |task: &&Task| {
            let variable = &self.model[task.writes[0].0];
            variable.variability == Variability::Discrete && variable.start.is_some()
        };
        let unguessed: Vec<&Task> =
            cascade.tasks[cycle.tasks.clone()].iter().filter(|task| !is_guessed(task)).collect();
        // A failure here only means a poorer guess.
        let _ = relations.chain(unguessed).try_for_each(|task| self.step(&task.step, Effort::Thorough));
    }

    /// Runs the tasks until no discrete variable changes, and says whether that came about.
    fn repeat<'t>(&mut self, tasks: impl Iterator<Item = &'t Task> + Clone, most_passes: usize) -> Result<bool, Stuck> {
        for _ in 0..most_passes {
            let mut changed = false;
            for task in tasks.clone() {
                let (var, slot) = task.writes[0];
                let old = self.memory[slot];
                self.run_or_search(std::slice::from_ref(&task.step))?;
                let is_assigned =
                    matches!(task.step, Step::Run(_)) && self.model[var].variability == Variability::Discrete;
                changed |= is_assigned && old.to_bits() != self.memory[slot].to_bits();
            }
            if !changed {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn written(cascade: &Cascade, cycle: &Cycle) -> impl Iterator<Item = Slot> {
    cascade.tasks[cycle.tasks.clone()].iter().flat_map(|task| &task.writes).map(|&(_, slot)| slot)
}

struct Search<'t> {
    /// The Boolean relations, with their margins.
    switches: Vec<(Slot, ExprId)>,
    others: Vec<&'t Task>,
    /// The least violation found, and the values that gave it.
    best: Option<(f64, Vec<bool>)>,
}

enum Verdict {
    Consistent,
    /// This is the first relation that disagrees.
    Violates(usize),
    Unsolvable,
}

impl Search<'_> {
    fn run(&mut self, machine: &mut Machine, before: Vec<bool>) -> bool {
        let count = self.switches.len();
        // Changing only the first wrong relation ends for any passive circuit (Murty, Opsearch 11, 1974).
        let mut values = before.clone();
        for _ in 0..20 * count {
            match self.try_values(machine, &values) {
                Verdict::Consistent => return true,
                Verdict::Violates(switch) => values[switch] ^= true,
                Verdict::Unsolvable => break,
            }
        }
        // Otherwise try combinations, those nearest to the values before first.
        let mut flips: VecDeque<Vec<usize>> = [Vec::new()].into();
        for _ in 0..MOST_COMBINATIONS {
            if self.best.as_ref().is_some_and(|(violation, _)| *violation <= NEGLIGIBLE)
                && flips.front().is_none_or(|next| next.len() > 2)
            {
                break;
            }
            let Some(flipped) = flips.pop_front() else { break };
            values.clone_from(&before);
            flipped.iter().for_each(|&switch| values[switch] ^= true);
            if let Verdict::Consistent = self.try_values(machine, &values) {
                return true;
            }
            let further = flipped.last().map_or(0, |last| last + 1)..count;
            flips.extend(
                further
                    .take(MOST_COMBINATIONS.saturating_sub(flips.len()))
                    .map(|switch| [&flipped[..], &[switch]].concat()),
            );
        }
        let best = self.best.take().filter(|(violation, _)| *violation <= NEGLIGIBLE);
        best.is_some_and(|(_, values)| !matches!(self.try_values(machine, &values), Verdict::Unsolvable))
    }

    fn try_values(&mut self, machine: &mut Machine, values: &[bool]) -> Verdict {
        self.switches.iter().zip(values).for_each(|(&(slot, _), &value)| machine.memory[slot] = f64::from(value));
        if !matches!(machine.repeat(self.others.iter().copied(), 5), Ok(true)) {
            return Verdict::Unsolvable;
        }
        let margins: Vec<f64> = self.switches.iter().map(|&(_, margin)| machine.value(margin)).collect();
        if margins.iter().any(|margin| margin.is_nan()) {
            return Verdict::Unsolvable;
        }
        let violation = margins.iter().fold(0.0, |worst, margin| f64::max(worst, -margin));
        if self.best.as_ref().is_none_or(|(least, _)| violation < *least) {
            self.best = Some((violation, values.to_vec()));
        }
        margins.iter().position(|&margin| margin < 0.0).map_or(Verdict::Consistent, Verdict::Violates)
    }
}
