//! Static design calculations.

use cutset_flat::VarId;
use cutset_solver::Effort;
use cutset_source::Diagnostic;

use super::assertions::Assertions;
use super::machine::Machine;
use crate::plan::Plan;
use crate::program::DesignProgram;

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// In the order of [`DesignProgram::reported`].
    pub values: Vec<f64>,
    /// If asked for: for each known, the derivative of each value by it.
    pub sensitivities: Vec<Vec<f64>>,
    pub warnings: Vec<Diagnostic>,
}

pub enum Failed {
    /// The iteration has failed, which it might not from another guess.
    NotFound(Diagnostic),
    Refused(Diagnostic),
}

impl From<Diagnostic> for Failed {
    fn from(error: Diagnostic) -> Self {
        Failed::Refused(error)
    }
}

impl DesignProgram {
    pub fn solve(&self, changes: &[(VarId, f64)], time: f64) -> Result<Solution, Failed> {
        let plan @ Plan { model, goal, .. } = &self.executable.plan;
        let holder = |var: VarId| goal.knowns.iter().find(|known| known.var == var).map_or(var, |known| known.holder);
        let changes: Vec<(VarId, f64)> = changes.iter().map(|&(var, value)| (holder(var), value)).collect();
        let mut machine = Machine::new(&self.executable, &changes, time)?;
        let mut warnings = match machine.initialize() {
            Err(error) if machine.lacks_solution => return Err(Failed::NotFound(error)),
            outcome => outcome?,
        };

        let mut assertions = Assertions::new(model, &plan.assertions);
        for (position, assertion) in plan.assertions.iter().enumerate() {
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
