//! A flat model and a question to the program of a design calculation.

use cutset_flat::{ExprId, FlatModel, Form, Role, Type, VarId};
use cutset_runtime::code::{BlockRef, Urgency};
use cutset_runtime::plan::{Block, Plan};
use cutset_runtime::program::{DesignProgram, Executable};
use cutset_runtime::{Failed, Solution};
use cutset_source::Diagnostic;

use crate::codegen::Generator;
use crate::structure::{Goal, Question, Structure, analyze};

/// A design question, translated once for any values of its knowns.
pub struct Designer {
    pub(super) program: DesignProgram,
    /// The model as it was given, for the other questions that may lead to this one's answer.
    pub(super) original: FlatModel,
    /// Of the translation.
    pub warnings: Vec<Diagnostic>,
}

impl Designer {
    pub fn new(model: FlatModel, question: &Question, with_sensitivity: bool) -> Result<Designer, Diagnostic> {
        let is_reported = |&var: &VarId| model[var].is_declared() || matches!(model[var].role, Role::Derivative(_));
        let reported: Vec<VarId> = model.variables.keys().filter(is_reported).collect();
        let original = model.clone();
        let mut structure = analyze(model, &Goal::Design(question.clone()))?;
        let Structure { model, goal, system, parameters, initialization, .. } = &mut structure;
        let warnings = std::mem::take(&mut model.warnings);
        let stand_ins: Vec<ExprId> = reported.iter().map(|&var| system.lowering.stand_in(model, var)).collect();
        let mut generator = Generator::new(model);
        let fixed = generator.fixed_code(initialization, system);
        let sensitivity = with_sensitivity.then(|| {
            let blocks = initialization.sorted.blocks.iter().enumerate();
            let model = &*generator.model;
            let is_real = |block: &Block| {
                block.unknowns().all(|var| model[var].value_type == Type::Real)
                    && block.equations().all(|equation| equation.form != Form::Discrete)
            };
            let blocks: Vec<BlockRef> = blocks
                .filter(|(_, block)| is_real(block))
                .map(|(index, _)| BlockRef { is_static: true, index })
                .collect();
            let seeds: Vec<VarId> = goal.knowns.iter().map(|known| known.holder).collect();
            generator.tangent(
                &initialization.sorted,
                blocks.iter().copied(),
                (&seeds, &parameters.order),
                &stand_ins,
                Urgency::WhenHot,
            )
        });
        let (code, systems) = generator.finish();
        let executable = Executable { plan: structure.into_plan(), code, systems, fixed };
        debug_assert_eq!(executable.verify(), Ok(()));
        Ok(Designer { program: DesignProgram { executable, reported, stand_ins, sensitivity }, original, warnings })
    }

    pub fn plan(&self) -> &Plan {
        &self.program.executable.plan
    }

    pub fn reported(&self) -> &[VarId] {
        &self.program.reported
    }

    /// `changes` are other values for knowns, parameters, inputs and guesses. Expressions of time are taken at `time`.
    pub fn solve(&self, changes: &[(VarId, f64)], time: f64) -> Result<Solution, Diagnostic> {
        match self.program.solve(changes, time) {
            Ok(solution) => Ok(solution),
            Err(Failed::Refused(error)) => Err(error),
            Err(Failed::NotFound(error)) => self.solve_by_detours(changes, time).ok_or_else(|| {
                error.note("continuation and integrating towards the steady state have found none either")
            }),
        }
    }
}
