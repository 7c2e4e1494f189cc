//! When-clauses.

use cutset_flat::{Binary, ExprId, Node, Origin, Type, VarId};
use cutset_source::{Span, fault};
use rustc_hash::FxHashMap;

use super::equations::{Branches, Rows};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::is_built_in;
use crate::modelica::flattener::{Flattener, unsupported};
use crate::modelica::syntax::ast::{Expr, ExprKind};

/// A variable of a when-equation, with `(fires, value)` for each branch.
type Assigned = (VarId, Origin, Vec<(ExprId, ExprId)>);

impl<'a> Flattener<'a> {
    /// True in the event iteration in which a when-clause's condition, or any of a vector of them, becomes true.
    pub fn fires(&mut self, condition: &'a Expr<'a>, scope: Scope<'a>) -> Result<ExprId> {
        if matches!(condition.kind, ExprKind::Call(call) if call.function.identifier() == Some("Clock")) {
            return Err(unsupported(condition.span, "clocks"));
        }
        if !self.context.events || !self.context.guards.is_empty() {
            return Err(fault(
                condition.span,
                "a when-clause cannot be initial, or lie under a condition that depends on time",
            ));
        }
        let origin = Origin { span: condition.span, instance: self.context.instance };
        let mut fires = ExprId::ZERO;
        for (position, element) in self.evaluate(condition, scope)?.elements().iter().enumerate() {
            let truth = self.typed(element, Type::Boolean, condition.span)?;
            let written =
                if let ExprKind::Array(items) = condition.kind { items.get(position) } else { Some(condition) };
            // What a function makes of `initial()` is an ordinary condition, which is true from the start.
            let is_call = matches!(written.map(|it| it.kind), Some(ExprKind::Call(call)) if !is_built_in(call.function.parts[0].name));
            if is_call && truth == ExprId::INITIAL {
                continue;
            }
            let watched = self.stepwise(truth);
            let edge = self.model.rising_edge(watched, origin);
            let at_start = if !is_call && self.has_initial_alternative(truth) { ExprId::INITIAL } else { ExprId::ZERO };
            let own = self.model.exprs.or(at_start, edge);
            fires = self.model.exprs.or(fires, own);
        }
        Ok(fires)
    }

    /// Libraries write `when initial() or x` and mean it to fire at the start, as `when {initial(), x}` does.
    fn has_initial_alternative(&self, mut condition: ExprId) -> bool {
        while let Node::Binary(Binary::Or, earlier, last) = self.model.exprs[condition] {
            if last == ExprId::INITIAL || earlier == ExprId::INITIAL {
                return true;
            }
            condition = earlier;
        }
        false
    }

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
            self.in_when(|this| this.guarded(is_taken, |this| this.equations(branch.body, scope, &mut rows)))?;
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
