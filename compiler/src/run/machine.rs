//! A model's code together with the memory of one run.

use std::ops::Range;

use cutset_solver::{Effort, Unknown};
use cutset_source::Diagnostic;

use super::systems::{SystemSolver, Unsolved};
use crate::codegen::{BlockRef, Cascade, Code, Generator, Memory, Slot, Step, SystemCode, SystemId};
use crate::flat::{ExprId, Firmness, FlatModel, Language, Provenance, VarId, rounded_text};
use crate::ids::{EntityRef, PrimaryMap};
use crate::structure::{Block, Initialization, Structure, System, Values, diagnosis, leaf_value};
use crate::symbolic::Evaluator;

/// What all runs of a model share.
pub struct Executable {
    pub structure: Structure,
    pub code: Code,
    pub systems: PrimaryMap<SystemId, SystemCode>,
    pub fixed: Fixed,
}

/// The code that every goal has.
pub struct Fixed {
    pub initial: Cascade,
    pub time: Slot,
    pub is_initial: Slot,
    pub is_terminal: Slot,
    pub homotopy_level: Option<(VarId, Slot)>,
}

impl Fixed {
    pub fn new(generator: &mut Generator, initialization: &Initialization, system: &System) -> Fixed {
        let watches = &system.lowering.made.watches;
        let homotopy_level =
            system.homotopy.as_ref().map(|homotopy| (homotopy.level, generator.var_slot(homotopy.level)));
        let blocks: Vec<usize> = (0..initialization.sorted.blocks.len()).collect();
        let [time, is_initial, is_terminal] =
            [ExprId::TIME, ExprId::INITIAL, ExprId::TERMINAL].map(|cell| generator.slot(cell));
        Fixed {
            initial: generator.cascade(&initialization.sorted, &blocks, true, watches),
            time,
            is_initial,
            is_terminal,
            homotopy_level,
        }
    }
}

impl Executable {
    pub fn block(&self, BlockRef { is_static, index }: BlockRef) -> &Block {
        let Structure { initialization, dynamics, .. } = &self.structure;
        &if is_static { &initialization.sorted } else { &dynamics.sorted }.blocks[index]
    }
}

/// A system that could not be solved.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    pub system: SystemId,
    pub reason: Unsolved,
}

pub struct Machine<'a> {
    pub executable: &'a Executable,
    pub model: &'a FlatModel,
    pub memory: Memory,
    /// Parameters and start values.
    pub values: Values,
    pub(super) evaluator: Evaluator,
    /// The initial system has failed for want of a solution, which better guesses might mend.
    pub(super) lacks_solution: bool,
    /// A mixed system has had no regular solution, so any solution of a singular system is accepted from now on.
    pub(super) tolerates_singular: bool,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) solvers: PrimaryMap<SystemId, SystemSolver>,
    /// The nonlinear systems of the dynamics.
    nonlinear: Vec<SystemId>,
}

impl<'a> Machine<'a> {
    /// `changes` are other values for parameters and start values.
    pub fn new(executable: &'a Executable, changes: &[(VarId, f64)], time: f64) -> Result<Self, Diagnostic> {
        let Structure { model, parameters, system, .. } = &executable.structure;
        let mut values =
            if changes.is_empty() { parameters.values.clone() } else { parameters.evaluate(model, changes) };
        system.inputs.iter().for_each(|input| values[input.value] = values[input.var]);
        let mut evaluator = Evaluator::default();
        let mut preset = |cell| match model.exprs.as_var(cell) {
            Some(var) => values[var],
            None => evaluator.value(&model.exprs, cell, |leaf| leaf_value(model, &values, leaf)),
        };
        let mut memory = executable.code.memory(&mut preset);
        memory[executable.fixed.time] = time;
        let solver = |system: &SystemCode| {
            let describe = |var: VarId| {
                let (variable, usual) = (&model[var], Unknown::default());
                let mut given = |expr: Option<ExprId>| expr.map(&mut preset).filter(|value| value.is_finite());
                // A freed parameter's old value tells its order of magnitude.
                let nominal = given(variable.nominal).or(given(variable.start).filter(|_| variable.free));
                Unknown {
                    nominal: nominal.map(f64::abs).filter(|&size| size > 0.0).unwrap_or(usual.nominal),
                    min: given(variable.min).unwrap_or(usual.min),
                    max: given(variable.max).unwrap_or(usual.max),
                }
            };
            SystemSolver::new(
                system,
                &memory,
                executable.block(system.block).unknowns().take(system.unknowns.len()).map(describe),
            )
        };
        let solvers = executable.systems.values().map(solver).collect();
        let nonlinear = executable.systems.iter().filter(|(_, system)| !system.is_linear && !system.block.is_static);
        let nonlinear = nonlinear.map(|(id, _)| id).collect();
        let mut machine = Machine {
            executable,
            model,
            memory,
            values,
            evaluator,
            lacks_solution: false,
            tolerates_singular: false,
            warnings: Vec::new(),
            solvers,
            nonlinear,
        };
        let undefined = executable.code.preset_cells().filter(|&(_, slot)| !machine.memory[slot].is_finite());
        match parameters.first_undefined(model, &machine.values, undefined.map(|(cell, _)| cell)) {
            Some(parameter) => Err(machine.undefined_parameter(parameter)),
            None => parameters.check_bounds(model, &machine.values).map(|()| machine),
        }
    }

    /// The present solutions of the nonlinear systems are those of a point that the run has really reached.
    #[inline]
    pub fn anchor_guesses(&mut self) {
        let Executable { systems, .. } = self.executable;
        self.nonlinear.iter().for_each(|&id| self.solvers[id].anchor(&systems[id], &self.memory));
    }

    /// A trial step may have gone beyond the end of a branch of solutions, and must not leave its root as the guess.
    pub fn restore_guesses(&mut self) {
        let Executable { systems, .. } = self.executable;
        self.nonlinear.iter().for_each(|&id| self.solvers[id].restore(&systems[id], &mut self.memory));
    }

    pub fn factorizations(&self) -> u64 {
        self.solvers.values().map(|solver| solver.factorizations).sum()
    }

    pub fn time(&self) -> f64 {
        self.memory[self.executable.fixed.time]
    }

    #[inline]
    pub fn run(&mut self, steps: &[Step], effort: Effort) -> Result<(), Stuck> {
        steps.iter().try_for_each(|step| self.step(step, effort))
    }

    /// Stays with the nearest solution if there is one, and otherwise looks further.
    #[inline]
    pub fn run_surely(&mut self, steps: &[Step]) -> Result<(), Stuck> {
        steps.iter().try_for_each(|step| self.step(step, Effort::Quick).or_else(|_| self.step(step, Effort::Thorough)))
    }

    #[inline(always)]
    pub fn step(&mut self, step: &Step, effort: Effort) -> Result<(), Stuck> {
        let Step::Run(kernel) = *step else { return self.solve(step, effort) };
        self.executable.code.run(kernel, &mut self.memory);
        Ok(())
    }

    fn solve(&mut self, step: &Step, effort: Effort) -> Result<(), Stuck> {
        let Executable { code, systems, .. } = self.executable;
        let memory = &mut self.memory;
        let (system, outcome) = match *step {
            Step::Run(_) => return self.step(step, effort),
            Step::Solve(system) => match self.solvers[system].solve(code, &systems[system], memory, effort) {
                Err(Unsolved::Singular) if self.tolerates_singular => {
                    (system, self.solvers[system].solve_singular(code, &systems[system], memory))
                }
                outcome => (system, outcome),
            },
            Step::Linearized { system, ref residuals, ref changes } => {
                (system, self.solvers[system].step(code, &systems[system], memory, residuals, changes))
            }
        };
        outcome.map_err(|reason| Stuck { system, reason })
    }

    fn step_from_guesses(&mut self, step: &Step) -> Result<(), Stuck> {
        self.step(step, Effort::Thorough)?;
        if let Step::Solve(system) = *step {
            let Executable { code, systems, .. } = self.executable;
            self.solvers[system].prefer_guessed_signs(code, &systems[system], &mut self.memory);
        }
        Ok(())
    }

    /// The value of an expression by what memory holds now.
    pub fn value(&mut self, expr: ExprId) -> f64 {
        self.evaluator.clear();
        self.value_with_known(expr)
    }

    /// The same, while memory has not changed since the last call.
    pub fn value_with_known(&mut self, expr: ExprId) -> f64 {
        let Machine { executable, model, memory, values, evaluator, .. } = self;
        let leaf =
            |leaf| executable.code.slot(leaf).map_or_else(|| leaf_value(model, values, leaf), |slot| memory[slot]);
        evaluator.value(&model.exprs, expr, leaf)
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
            warnings.push(
                Diagnostic::warning(format!("the start is steady but for {rate} = {value}"))
                    .at(equation.origin.span, ""),
            );
        }
        Ok(warnings)
    }
}
