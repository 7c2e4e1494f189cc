//! What every flat model keeps to, from the front end's last step to the end of a run.

use super::{FlatModel, Role, VarId};
use crate::ExprId;
use crate::ids::EntityRef;

/// Returns the formatted text as an error unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($text:tt)+) => {
        if !$condition {
            return Err(format!($($text)+));
        }
    };
}

impl FlatModel {
    /// Says what is wrong, which is never the user's fault.
    pub fn verify(&self) -> Result<(), String> {
        for (id, instance) in self.instances.iter() {
            ensure!(instance.parent.is_none_or(|parent| parent < id), "an instance comes before its parent");
        }
        for id in (0..self.exprs.node_count()).map(ExprId::new) {
            ensure!(
                self.exprs.operands(id).iter().all(|&operand| operand < id),
                "an expression comes before its operand"
            );
            ensure!(
                self.exprs.as_var(id).is_none_or(|var| self.variables.is_valid(var)),
                "an expression names no variable of the model"
            );
        }
        self.variables.keys().try_for_each(|var| self.verify_variable(var))?;
        let sides =
            self.equations.iter().chain(&self.initial_equations).flat_map(|equation| [equation.left, equation.right]);
        let conditions = self.assertions.iter().map(|assertion| assertion.condition);
        let resets = self.reinits.iter().flat_map(|reinit| [reinit.fires, reinit.value]);
        ensure!(
            sides.chain(conditions).chain(resets).all(|expr| expr.index() < self.exprs.node_count()),
            "an equation lacks an expression"
        );
        Ok(())
    }

    fn verify_variable(&self, var: VarId) -> Result<(), String> {
        let variable = &self[var];
        ensure!(self.instances.is_valid(variable.origin.instance), "a variable belongs to no instance");
        let attributes = [variable.binding, variable.start, variable.nominal, variable.min, variable.max];
        ensure!(
            attributes.into_iter().flatten().all(|expr| expr.index() < self.exprs.node_count()),
            "an attribute lacks its expression"
        );
        let has_role = |other: Option<VarId>, role: Role| {
            other.is_none_or(|other| self.variables.get(other).is_some_and(|other| other.role == role))
        };
        ensure!(has_role(variable.derivative(), Role::Derivative(var)), "a derivative belongs to another variable");
        ensure!(has_role(variable.previous(), Role::Previous(var)), "a previous value belongs to another variable");
        Ok(())
    }
}
