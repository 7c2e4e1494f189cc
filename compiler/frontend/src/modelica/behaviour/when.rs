//! When-clauses.

use cutset_flat::{ExprId, Origin, VarId};
use cutset_source::{Span, fault};
use rustc_hash::FxHashMap;

use super::Behaviour;
use crate::modelica::Result;
use crate::modelica::behaviour::equations::{Branches, Rows};
use crate::modelica::classes::Scope;

/// A variable of a when-equation, with `(fires, value)` for each branch.
type Assigned = (VarId, Origin, Vec<(ExprId, ExprId)>);

impl<'a> Behaviour<'_, 'a> {
    pub(super) fn when_equation(&mut self, branches: Branches<'a>, scope: Scope<'a>, span: Span) -> Result<()> {
        let mut assigned: Vec<Assigned> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut none_earlier = ExprId::ONE;
        for (number, branch) in branches.iter().enumerate() {
            let fires = self.fires(&branch.condition, scope)?;
            let exprs = &mut self.model.exprs;
            let (is_taken, quiet) = (exprs.and(none_earlier, fires), exprs.not(fires));
            none_earlier = exprs.and(none_earlier, quiet);
            let mut rows = Rows::new();
            self.in_when(|this| {
                this.guarded(is_taken, |this| Behaviour { evaluator: this }.equations(branch.body, scope, &mut rows))
            })?;
            for row in rows {
                let Some(var) = self
                    .model
                    .exprs
                    .as_var(row.left)
                    .filter(|&var| self.model[var].is_declared() && !self.model[var].is_parameter())
                else {
                    return Err(fault(
                        row.origin.span,
                        "an equation in a when-clause needs a variable alone on its left side",
                    )
                    .note("the branches of an `if` in it must also determine the same variables"));
                };
                self.check_reads_itself(var, &row);
                let position = *positions.entry(var).or_insert(assigned.len());
                if position == assigned.len() {
                    assigned.push((var, row.origin, Vec::new()));
                }
                if assigned[position].2.len() > number {
                    return Err(fault(
                        row.origin.span,
                        format!("this when-clause determines {} twice", self.model.name(var)),
                    ));
                }
                assigned[position].2.push((fires, row.right));
            }
        }
        for (var, origin, values) in assigned {
            if values.len() != branches.len() {
                return Err(fault(
                    span,
                    format!("every branch of this when-clause must determine {}", self.model.name(var)),
                ));
            }
            self.model.assign_when(var, &values, origin);
        }
        Ok(())
    }
}
