//! Solving the static system: the first values of a simulation, or a design calculation.

use std::ops::Range;

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{ExprId, Firmness, Language, Memo, Provenance, VarId, Variability, rounded_text, variability};
use cutset_solver::Effort;
use cutset_source::{Diagnostic, warning};

use super::machine::{Machine, Stuck};
use crate::code::{Slot, Step};
use crate::program::Executable;

/// Shares of a homotopy's way. Strides stay short enough for Newton's method to keep to its branch.
const FIRST_STRIDE: f64 = 0.05;
const LONGEST_STRIDE: f64 = 0.2;
const SHORTEST_STRIDE: f64 = 1e-7;
const MOST_STRIDES: usize = 200;

impl<'a> Machine<'a> {
    fn step_from_guesses(&mut self, step: &Step) -> Result<(), Stuck> {
        self.renew_guesses(step);
        self.step(step, Effort::Thorough)?;
        if let Step::Solve(system) = *step {
            let Executable { code, systems, .. } = self.executable;
            self.solvers[system].prefer_guessed_signs(code, &systems[system], &mut self.memory);
        }
        Ok(())
    }

    /// A guess that is given in terms of free parameters has a value only once they have theirs.
    fn renew_guesses(&mut self, step: &Step) {
        let (&Step::Solve(id), executable) = (step, self.executable) else { return };
        let system = &executable.systems[id];
        for (var, &slot) in executable.block(system.block).unknowns().zip(&system.unknowns) {
            let is_late =
                |&start: &ExprId| variability(self.model, &mut Memo::default(), start) > Variability::Parameter;
            if let Some(start) = self.model[var].start.filter(is_late) {
                self.memory[slot] =
                    Some(self.value(start)).filter(|guess| guess.is_finite()).unwrap_or(self.memory[slot]);
            }
        }
        self.solvers[id].anchor(system, &self.memory);
    }

    /// Solves some tasks, or the cycles that they are in. `is_first` says that there is no solution near by to start from.
    fn solve_tasks(&mut self, tasks: Range<usize>, is_first: bool) -> Result<(), Diagnostic> {
        let initial = &self.executable.fixed.initial;
        let step = &initial.tasks[tasks.start].step;
        match initial.cycles.binary_search_by_key(&tasks.start, |cycle| cycle.tasks.start) {
            Ok(cycle) => self.solve_mixed(initial, &initial.cycles[cycle], is_first),
            Err(_) if is_first => self.step_from_guesses(step).map_err(|stuck| self.unsolved(stuck)),
            Err(_) => self.step(step, Effort::Quick).map_err(|stuck| self.unsolved(stuck)),
        }
    }

    /// Solves the tasks for the simplified form of every homotopy, and deforms that into the actual one. A stride grows
    /// while Newton's method follows, and shrinks where it does not. If it fails, it says at which level.
    fn follow_homotopy(&mut self, tasks: &[Range<usize>], slot: Slot) -> Result<(), f64> {
        let solve_at = |machine: &mut Self, level: f64| {
            machine.memory[slot] = level;
            tasks.iter().all(|tasks| machine.solve_tasks(tasks.clone(), level == 0.0).is_ok())
        };
        if !solve_at(self, 0.0) {
            return Err(0.0);
        }
        let (mut reached, mut stride, mut solution) = (0.0, FIRST_STRIDE, self.memory.clone());
        for _ in 0..MOST_STRIDES {
            let level = f64::min(reached + stride, 1.0);
            if !solve_at(self, level) {
                self.memory.clone_from(&solution);
                stride = (level - reached) / 4.0;
            } else if level == 1.0 {
                return Ok(());
            } else {
                (reached, stride) = (level, (2.0 * stride).min(LONGEST_STRIDE));
                solution.clone_from(&self.memory);
            }
            if stride < SHORTEST_STRIDE {
                break;
            }
        }
        Err(reached)
    }

    /// The tasks of the initial system, with those of each cycle together, in three stages: what no homotopy reaches,
    /// what one reaches up to the last iteration, and the rest.
    fn stages(&self) -> [Vec<Range<usize>>; 3] {
        let Executable { fixed, systems, .. } = self.executable;
        let mut is_reached = SecondaryMap::<VarId, bool>::new();
        fixed.homotopy_level.iter().for_each(|&(level, _)| is_reached[level] = true);
        let (mut cycles, mut next, mut iterated) = (fixed.initial.cycles.iter().peekable(), 0, 0);
        let (mut plain, mut deformed) = (Vec::new(), Vec::new());
        while let Some(task) = fixed.initial.tasks.get(next) {
            let cycle = cycles.next_if(|cycle| cycle.tasks.start == next);
            let tasks = cycle.map_or(next..next + 1, |cycle| cycle.tasks.clone());
            next = tasks.end;
            if !tasks
                .clone()
                .flat_map(|task| &fixed.initial.reads[task])
                .any(|&var| is_reached[VarId::new(var as usize)])
            {
                plain.push(tasks);
                continue;
            }
            fixed.initial.tasks[tasks.clone()]
                .iter()
                .flat_map(|task| &task.writes)
                .for_each(|it| is_reached[it.0] = true);
            deformed.push(tasks);
            if cycle.is_some() || matches!(task.step, Step::Solve(system) if !systems[system].is_linear) {
                iterated = deformed.len();
            }
        }
        let after = deformed.split_off(iterated);
        [plain, deformed, after]
    }

    fn check_tasks(&mut self, tasks: Range<usize>, warnings: &mut Vec<Diagnostic>) -> Result<(), Diagnostic> {
        for task in &self.executable.fixed.initial.tasks[tasks] {
            self.check_finite(task)?;
            warnings.extend(self.check_unique(task).inspect_err(|_| self.lacks_solution = false)?);
        }
        Ok(())
    }

    fn solve_static_system(&mut self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let [plain, deformed, after] = self.stages();
        let mut warnings = Vec::new();
        let mut solve = |machine: &mut Self, stage: &[Range<usize>], is_solved: bool| {
            stage.iter().try_for_each(|tasks| {
                if !is_solved {
                    machine.solve_tasks(tasks.clone(), true)?;
                }
                machine.check_tasks(tasks.clone(), &mut warnings)
            })
        };
        solve(self, &plain, false)?;
        if let Some((_, slot)) = self.executable.fixed.homotopy_level.filter(|_| !deformed.is_empty()) {
            let guesses = self.memory.clone();
            match self.follow_homotopy(&deformed, slot) {
                Ok(()) => solve(self, &deformed, true)?,
                // What the homotopy has reached may still be a better guess than the start values.
                Err(level) if level > 0.0 && self.jump_to_actual(&deformed, slot) => solve(self, &deformed, true)?,
                Err(level) => {
                    self.memory = guesses;
                    let remark =
                        format!("the homotopy was tried first, and ended at {} of its way", rounded_text(level));
                    solve(self, &deformed, false).map_err(|error| error.note(remark))?;
                }
            }
        }
        solve(self, &after, false).map(|()| warnings)
    }

    fn jump_to_actual(&mut self, tasks: &[Range<usize>], slot: Slot) -> bool {
        self.memory[slot] = 1.0;
        tasks.iter().all(|tasks| self.solve_tasks(tasks.clone(), true).is_ok())
    }

    /// The user may take a start value for an initial value, though a constraint has made it a guess.
    fn unused_start_values(&mut self) -> Vec<Diagnostic> {
        let (model, plan) = (self.model, &self.executable.plan);
        let least = if model.language == Language::Dymola { Firmness::Written } else { Firmness::Set };
        let is_meant =
            |&&var: &&VarId| model[var].start.is_some() && (least..=Firmness::Set).contains(&model[var].firmness);
        let mut warnings = Vec::new();
        for &var in plan.dynamics.states.constrained.iter().filter(is_meant).filter(|_| !plan.goal.steady) {
            let (meant, found) = (self.values[var], self.current(var));
            if meant != 0.0 && (found - meant).abs() > 1e-3 * meant.abs() {
                let [meant, found] = [meant, found].map(rounded_text);
                let warning = Diagnostic::warning(format!("{} starts at {found}, and not at {meant}", model.name(var)));
                warnings.push(
                    warning
                        .at(model[var].origin.span, "a constraint determines it, so its start value is only a guess"),
                );
            }
        }
        warnings
    }

    /// Solves the static system. Returns warnings.
    pub fn initialize(&mut self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let Executable { plan, fixed, .. } = self.executable;
        self.memory[fixed.is_initial] = 1.0;
        self.lacks_solution = true;
        let mut warnings = self.solve_static_system()?;
        self.lacks_solution = false;
        warnings.append(&mut self.warnings);
        warnings.extend(self.unused_start_values());
        for equation in &plan.initialization.redundant {
            let sides = [equation.left, equation.right].map(|side| self.value(side));
            let agree = (sides[0] - sides[1]).abs() <= 1e-8 + 1e-7 * sides[0].abs().max(sides[1].abs());
            if agree {
                continue;
            }
            if equation.provenance != Provenance::Steady || plan.goal.is_design {
                return Err(super::contradiction::contradiction(plan, equation, sides));
            }
            let (rate, value) = (self.model.text(equation.left), rounded_text(sides[0]));
            warnings.push(warning(equation.origin.span, format!("the start is steady but for {rate} = {value}")));
        }
        Ok(warnings)
    }
}
