//! A model's code together with the memory of one run.

use cutset_flat::ids::PrimaryMap;
use cutset_flat::symbolic::Evaluator;
use cutset_flat::{ExprId, FlatModel, Language, Values, VarId, leaf_value};
use cutset_solver::{Effort, Unknown};
use cutset_source::{Diagnostic, Severity};

use super::systems::{SystemSolver, Unsolved};
use crate::code::{Memory, Step, SystemCode, SystemId};
use crate::plan::Plan;
use crate::program::Executable;

/// A system that could not be solved.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    pub system: SystemId,
    pub reason: Unsolved,
}

#[derive(Clone)]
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
    /// A Modelica simulation may leave bounds and pass singular points, as its libraries expect.
    is_lenient: bool,
    /// A mixed system is trying out values of its relations, and a singular system only shows that they are wrong.
    pub(super) is_searching: bool,
    singular_systems: Vec<SystemId>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) solvers: PrimaryMap<SystemId, SystemSolver>,
    /// How exactly roots are followed, once the run has some to follow.
    pub(super) tracking: Option<f64>,
    /// Counts the points at which directional derivatives are taken.
    pub(super) round: u64,
    /// The nonlinear systems of the dynamics.
    nonlinear: Vec<SystemId>,
}

impl<'a> Machine<'a> {
    /// `changes` are other values for parameters and start values.
    pub fn new(executable: &'a Executable, changes: &[(VarId, f64)], time: f64) -> Result<Self, Diagnostic> {
        let Plan { model, parameters, inputs, .. } = &executable.plan;
        let mut values =
            if changes.is_empty() { parameters.values.clone() } else { parameters.evaluate(model, changes) };
        inputs.iter().for_each(|input| values[input.value] = values[input.var]);
        let mut evaluator = Evaluator::default();
        let mut preset = |cell| match model.exprs.as_var(cell) {
            Some(var) => values[var],
            None => evaluator.value(&model.exprs, cell, |leaf| leaf_value(model, &values, leaf)),
        };
        let mut memory = executable.code.memory(&mut preset);
        memory[executable.fixed.time] = time;
        let is_lenient = model.language == Language::Modelica && !executable.plan.goal.is_design;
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
                is_lenient,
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
            is_lenient,
            is_searching: false,
            singular_systems: Vec::new(),
            warnings: Vec::new(),
            solvers,
            tracking: None,
            round: 0,
            nonlinear,
        };
        let undefined = executable.code.preset_cells().filter(|&(_, slot)| !machine.memory[slot].is_finite());
        match parameters.first_undefined(model, &machine.values, undefined.map(|(cell, _)| cell)) {
            Some(parameter) => Err(machine.undefined_parameter(parameter)),
            None => parameters.check_bounds(model, &machine.values).and_then(|()| machine.within_bounds(changes)),
        }
    }

    /// The present solutions of the nonlinear systems are those of a point that the run has really reached.
    #[inline]
    pub fn anchor_guesses(&mut self) {
        let Executable { systems, .. } = self.executable;
        self.nonlinear.iter().for_each(|&id| self.solvers[id].anchor(&systems[id], &self.memory));
    }

    /// Keeps the anchored guesses for the rows within a step, since its end may lie on another branch of solutions.
    #[inline]
    pub fn keep_guesses_for_rows(&mut self) {
        self.nonlinear.iter().for_each(|&id| self.solvers[id].keep_as_earlier());
    }

    /// Goes over to the guesses of the rows, or back from them.
    pub fn swap_guesses(&mut self) {
        let Executable { systems, .. } = self.executable;
        self.nonlinear.iter().for_each(|&id| self.solvers[id].swap_with_earlier(&systems[id], &mut self.memory));
    }

    /// A trial step may have gone beyond the end of a branch of solutions, and must not leave its root as the guess.
    pub fn restore_guesses(&mut self) {
        let Executable { systems, .. } = self.executable;
        self.nonlinear.iter().for_each(|&id| self.solvers[id].restore(&systems[id], &mut self.memory));
    }

    pub fn factorizations(&self) -> u64 {
        self.solvers.values().map(|solver| solver.factorizations).sum()
    }

    /// NaN for one that has no value, and that nothing needs.
    pub fn parameter(&self, var: VarId) -> f64 {
        let slot = self.model.exprs.find_var(var).and_then(|cell| self.executable.code.slot(cell));
        slot.map_or(self.values[var], |slot| self.memory[slot])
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
    pub fn run_or_search(&mut self, steps: &[Step]) -> Result<(), Stuck> {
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
            Step::Solve(system) => match self.solvers[system].solve(
                code,
                &systems[system],
                memory,
                effort,
                self.tracking.filter(|_| effort == Effort::Quick),
            ) {
                Err(Unsolved::Singular) if self.tolerates_singular => {
                    (system, self.solvers[system].solve_singular(code, &systems[system], memory))
                }
                Err(Unsolved::Singular) if self.is_lenient && !self.is_searching => {
                    (system, self.accept_singular(system))
                }
                outcome => (system, outcome),
            },
            Step::Linearized { system, ref residuals, ref changes } => (
                system,
                self.solvers[system].step(code, &systems[system], memory, (residuals, changes), Some(self.round)),
            ),
        };
        outcome.map_err(|reason| Stuck { system, reason })
    }

    /// Where nothing flows, the balances do not say what the flow carries. Any solution will do then, with a warning.
    fn accept_singular(&mut self, system: SystemId) -> Result<(), Unsolved> {
        let Executable { code, systems, .. } = self.executable;
        let warning = (!self.singular_systems.contains(&system))
            .then(|| self.unsolved(Stuck { system, reason: Unsolved::Singular }));
        self.solvers[system].solve_singular(code, &systems[system], &mut self.memory)?;
        if let Some(warning) = warning {
            self.singular_systems.push(system);
            let remark = "they have many solutions, and the run goes on with the one nearest to the start values";
            self.warnings.push(Diagnostic { severity: Severity::Warning, ..warning }.note(remark));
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
}
