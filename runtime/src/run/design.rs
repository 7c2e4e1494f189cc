//! Static design calculations.

use cutset_solver::Effort;
use cutset_source::Diagnostic;

use super::assertions::Assertions;
use super::machine::{Executable, Fixed, Machine};
use crate::codegen::{BlockRef, Generator, TangentProgram, Urgency};
use crate::flat::{ExprId, FlatModel, Form, Role, Type, VarId};
use crate::structure::{Block, Goal, Question, Structure, analyze};

/// A design question, translated once for any values of its knowns.
pub struct Designer {
    executable: Executable,
    /// The model as it was given, for the other questions that may lead to this one's answer.
    pub(super) original: FlatModel,
    /// Every variable, derivative and parameter of the model.
    reported: Vec<VarId>,
    stand_ins: Vec<ExprId>,
    sensitivity: Option<TangentProgram>,
    /// Of the translation.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// In the order of [`Designer::reported`].
    pub values: Vec<f64>,
    /// If asked for: for each known, the derivative of each value by it.
    pub sensitivities: Vec<Vec<f64>>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) enum Failed {
    /// The iteration has failed, which it might not from another guess.
    NotFound(Diagnostic),
    Refused(Diagnostic),
}

impl From<Diagnostic> for Failed {
    fn from(error: Diagnostic) -> Self {
        Failed::Refused(error)
    }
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
        let fixed = Fixed::new(&mut generator, initialization, system);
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
        Ok(Designer {
            executable: Executable { structure, code, systems, fixed },
            original,
            reported,
            stand_ins,
            sensitivity,
            warnings,
        })
    }

    pub fn structure(&self) -> &Structure {
        &self.executable.structure
    }

    pub fn reported(&self) -> &[VarId] {
        &self.reported
    }

    /// `changes` are other values for knowns, parameters, inputs and guesses. Expressions of time are taken at `time`.
    pub fn solve(&self, changes: &[(VarId, f64)], time: f64) -> Result<Solution, Diagnostic> {
        match self.solve_directly(changes, time) {
            Ok(solution) => Ok(solution),
            Err(Failed::Refused(error)) => Err(error),
            Err(Failed::NotFound(error)) => self.solve_by_detours(changes, time).ok_or_else(|| {
                error.note("continuation and integrating towards the steady state have found none either")
            }),
        }
    }

    pub(super) fn solve_directly(&self, changes: &[(VarId, f64)], time: f64) -> Result<Solution, Failed> {
        let Structure { model, goal, system, .. } = self.structure();
        let holder = |var: VarId| goal.knowns.iter().find(|known| known.var == var).map_or(var, |known| known.holder);
        let changes: Vec<(VarId, f64)> = changes.iter().map(|&(var, value)| (holder(var), value)).collect();
        let mut machine = Machine::new(&self.executable, &changes, time)?;
        let mut warnings = match machine.initialize() {
            Err(error) if machine.lacks_solution => return Err(Failed::NotFound(error)),
            outcome => outcome?,
        };

        let mut assertions = Assertions::new(model, &system.assertions);
        for (position, assertion) in system.assertions.iter().enumerate() {
            if machine.value(assertion.condition) == 0.0 {
                assertions.fail(&mut machine, position)?;
            }
        }
        warnings.append(&mut assertions.warnings);
        machine.evaluator.clear();
        let values = self.stand_ins.iter().map(|&expr| machine.value_with_known(expr) + 0.0).collect();
        let mut sensitivities = Vec::new();
        if let Some(tangent) = &self.sensitivity {
            for &direction in &tangent.seeds {
                tangent.seeds.iter().for_each(|&seed| machine.memory[seed] = f64::from(seed == direction));
                machine
                    .run(&tangent.steps, Effort::Quick)
                    .map_err(|stuck| machine.unsolved(stuck).note("so there are no sensitivities here"))?;
                sensitivities.push(tangent.slots.iter().map(|&slot| machine.memory[slot] + 0.0).collect());
            }
        }
        Ok(Solution { values, sensitivities, warnings })
    }
}
