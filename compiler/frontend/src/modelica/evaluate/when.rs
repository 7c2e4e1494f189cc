//! When a when-clause fires.

use cutset_flat::{Binary, ExprId, Node, Origin, Type};
use cutset_source::fault;

use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::{Evaluator, is_built_in};
use crate::modelica::syntax::ast::{Expr, ExprKind};

impl<'a> Evaluator<'a> {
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
}
