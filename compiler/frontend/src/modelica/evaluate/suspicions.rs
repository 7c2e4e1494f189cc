//! What may break the rules of variability. A Real is discrete if any when-clause assigns it, which is known only once
//! the model is flat. So this notes the first expression at each place that needs a discrete one, to be judged then.

use cutset_flat::{Equation, ExprId, Memo, Type, VarId, Variability};
use cutset_source::Span;
use rustc_hash::FxHashSet;

use crate::modelica::evaluate::{Evaluator, ExprVariability, Value};
use crate::modelica::syntax::ast::{self, ForIndex};

/// What needs an expression to change at events only.
#[derive(Clone, Copy)]
pub enum Need {
    Previous,
    Equality,
    DiscreteVariable,
}

#[derive(Default)]
pub struct Suspicions {
    pub list: Vec<(ExprId, Need, Span)>,
    places: FxHashSet<Span>,
    /// The variables that `der` was applied to after a when-clause had made them discrete.
    pub differentiated: FxHashSet<VarId>,
    /// The equations before this one have been looked at.
    pub next_equation: usize,
}

impl<'a> Evaluator<'a> {
    fn suspect(&mut self, expr: ExprId, need: Need, span: Span) {
        // Without events, as in a when-clause, a function or an initial equation, everything is discrete.
        if self.context.events
            && self.variability_of(expr) == ExprVariability::Continuous
            && self.suspicions.places.insert(span)
        {
            self.suspicions.list.push((expr, need, span));
        }
    }

    /// The operand of `pre`, `edge` or `change`.
    pub fn note_previous(&mut self, operand: ExprId, span: Span) {
        self.suspect(operand, Need::Previous, span);
    }

    /// The sides of `==` or `<>`.
    pub fn note_equality(&mut self, sides: [&Value<'a>; 2], span: Span) {
        let in_function = self.context.frames.last().is_some_and(|frame| frame.instance.is_some());
        for side in sides.into_iter().filter(|_| !in_function) {
            if let Value::Scalar(expr, Type::Real) = *side {
                self.suspect(expr, Need::Equality, span);
            }
        }
    }

    /// [`Evaluator::stepwise`] for the value of a Boolean, Integer or enumeration variable.
    pub fn discrete_value(&mut self, value: ExprId, span: Span) -> ExprId {
        self.suspect(value, Need::DiscreteVariable, span);
        self.stepwise(value)
    }

    /// The operand of `der`, with the first element of its value.
    pub fn check_differentiable(&mut self, value: &Value<'a>, operand: &ast::Expr<'a>) {
        let (&Value::Scalar(expr, value_type), ast::ExprKind::Reference(name)) = (value, operand.kind) else { return };
        let is_discrete = |&var: &VarId| self.model[var].variability == Variability::Discrete;
        if value_type == Type::Integer {
            self.breach(operand.span, format!("`{name}` is an Integer, so it has no derivative"), "make it a Real");
        } else if let Some(var) = self.model.exprs.as_var(expr).filter(is_discrete) {
            self.suspicions.differentiated.insert(var);
        }
    }

    /// `x = x + 1` in a when-equation is solved for `x`, which is hardly ever meant.
    pub fn check_reads_itself(&mut self, var: VarId, row: &Equation) {
        let span = row.origin.span;
        if !self.suspicions.places.insert(span) {
            return;
        }
        let mut is_read = false;
        Memo::default().walk(&self.model.exprs, row.right, |id| {
            is_read |= id == row.left;
            true
        });
        if is_read {
            self.warn(span, |this| {
                let name = &this.model.symbols[this.model[var].name];
                format!("{name} is on both sides of this equation; for its value before the event, write `pre({name})`")
            });
        }
    }

    pub fn loops_over_rows(&mut self, range: Span) {
        self.breach(range, "the range of a loop must be a vector", "loop over the indices of its rows");
    }

    /// In a turn of a for-equation, whose iterators are the last of the context.
    pub fn check_loop_values(&mut self, iterators: &[ForIndex<'a>]) {
        for (back, iterator) in iterators.iter().rev().enumerate() {
            if let Some(&(_, Value::Scalar(value, _))) = self.context.iterators.iter().nth_back(back)
                && self.variability_of(value) > ExprVariability::Parameter
            {
                let message = "the range of a for-equation must be a parameter expression";
                self.breach(iterator.span, message, "loop over the indices of the array");
            }
        }
    }
}
