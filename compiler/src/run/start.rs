//! Solving the static system: the first values of a simulation, or a design calculation.

use std::ops::Range;

use cutset_solver::Effort;
use cutset_source::{Diagnostic, warning};

use super::machine::{Executable, Machine, Stuck};
use crate::codegen::Step;
use crate::flat::{Firmness, Language, Provenance, VarId, rounded_text};
use crate::ids::EntityRef;
use crate::structure::diagnosis;

impl<'a> Machine<'a> {
    fn step_from_guesses(&mut self, step: &Step) -> Result<(), Stuck> {
        self.step(step, Effort::Thorough)?;
        if let Step::Solve(system) = *step {
            let Executable { code, systems, .. } = self.executable;
            self.solvers[system].prefer_guessed_signs(code, &systems[system], &mut self.memory);
        }
        Ok(())
    }

    /// If the tasks hold a homotopy, solves them for its simplified form and deforms that into the actual one.
    /// Where that fails it leaves no trace.
    fn follow_homotopy(
        &mut self,
        tasks: Range<usize>,
        solve: impl Fn(&mut Self, bool) -> Result<(), Diagnostic>,
    ) -> bool {
        const STAGES: u32 = 20;
        let Executable { fixed, .. } = self.executable;
        let is_read =
            |level: VarId| tasks.clone().any(|task| fixed.initial.reads[task].contains(&(level.index() as u32)));
        let Some((_, slot)) = fixed.homotopy_level.filter(|&(level, _)| is_read(level)) else { return false };
        let saved = self.memory.clone();
        let arrived = (0..=STAGES).all(|stage| {
            self.memory[slot] = f64::from(stage) / f64::from(STAGES);
            solve(self, stage == 0).is_ok()
        });
        if !arrived {
            self.memory = saved;
        }
        arrived
    }

    /// The user may take a start value for an initial value, though a constraint has made it a guess.
    fn unused_start_values(&mut self) -> Vec<Diagnostic> {
        let (model, structure) = (self.model, &self.executable.structure);
        let least = if model.language == Language::Dymola { Firmness::Written } else { Firmness::Set };
        let is_meant =
            |&&var: &&VarId| model[var].start.is_some() && (least..=Firmness::Set).contains(&model[var].firmness);
        let mut warnings = Vec::new();
        for &var in structure.dynamics.states.constrained.iter().filter(is_meant).filter(|_| !structure.goal.steady) {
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
        let Executable { structure, fixed, .. } = self.executable;
        self.memory[fixed.is_initial] = 1.0;
        let mut cycles = fixed.initial.cycles.iter().peekable();
        let mut next = 0;
        self.lacks_solution = true;
        let mut warnings = Vec::new();
        while let Some(task) = fixed.initial.tasks.get(next) {
            let cycle = cycles.next_if(|cycle| cycle.tasks.start == next);
            let done = cycle.map_or(next..next + 1, |cycle| cycle.tasks.clone());
            let solve = |machine: &mut Self, is_first: bool| match cycle {
                Some(cycle) => machine.solve_mixed(&fixed.initial, cycle, is_first),
                None if is_first => machine.step_from_guesses(&task.step).map_err(|stuck| machine.unsolved(stuck)),
                None => machine.run_surely(std::slice::from_ref(&task.step)).map_err(|stuck| machine.unsolved(stuck)),
            };
            let is_iterated = cycle.is_some() || matches!(task.step, Step::Solve(_));
            if !(is_iterated && self.follow_homotopy(done.clone(), solve)) {
                solve(self, true)?;
            }
            next = done.end;
            for task in &fixed.initial.tasks[done] {
                self.check_finite(task)?;
                warnings.extend(self.check_unique(task).inspect_err(|_| self.lacks_solution = false)?);
            }
        }

        self.lacks_solution = false;
        warnings.append(&mut self.warnings);
        warnings.extend(self.unused_start_values());
        for equation in &structure.initialization.redundant {
            let sides = [equation.left, equation.right].map(|side| self.value(side));
            let agree = (sides[0] - sides[1]).abs() <= 1e-8 + 1e-7 * sides[0].abs().max(sides[1].abs());
            if agree {
                continue;
            }
            if equation.provenance != Provenance::Steady || structure.goal.is_design {
                return Err(diagnosis::contradiction(structure, equation, sides));
            }
            let (rate, value) = (self.model.text(equation.left), rounded_text(sides[0]));
            warnings.push(warning(equation.origin.span, format!("the start is steady but for {rate} = {value}")));
        }
        Ok(warnings)
    }
}
