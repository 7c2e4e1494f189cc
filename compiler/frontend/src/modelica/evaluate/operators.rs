//! Arithmetic, relations and logic on scalars and arrays.

use cutset_flat::{Binary, ExprId, Node, Role, Type, Unary};
use cutset_source::{Diagnostic, Span, fault};

use super::value::common_type;
use super::{ExprVariability, Value};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Expr, Operator};

pub(super) fn flat_operator(operator: Operator) -> Binary {
    match operator {
        Operator::Or => Binary::Or,
        Operator::And => Binary::And,
        Operator::Less => Binary::Less,
        Operator::LessOrEqual => Binary::LessEqual,
        Operator::Greater => Binary::Greater,
        Operator::GreaterOrEqual => Binary::GreaterEqual,
        Operator::Equal => Binary::Equal,
        Operator::NotEqual => Binary::NotEqual,
        Operator::Add | Operator::AddEach => Binary::Add,
        Operator::Subtract | Operator::SubtractEach => Binary::Sub,
        Operator::Multiply | Operator::MultiplyEach => Binary::Mul,
        Operator::Divide | Operator::DivideEach => Binary::Div,
        Operator::Power | Operator::PowerEach => Binary::Pow,
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn chain(
        &mut self,
        first: &'a Expr<'a>,
        rest: &'a [(Operator, Expr<'a>)],
        scope: Scope<'a>,
    ) -> Result<Value<'a>> {
        let mut left = self.evaluate(first, scope)?;
        for (operator, operand) in rest {
            let span = first.span.to(operand.span);
            left = match (operator, left.as_type(Type::Boolean)) {
                (Operator::And | Operator::Or, Some(truth)) => self.short_circuit(*operator, truth, operand, scope)?,
                _ => {
                    let right = self.evaluate(operand, scope)?;
                    self.spend(left.elements().len(), span)?;
                    if matches!(operator, Operator::Equal | Operator::NotEqual) {
                        self.note_equality([&left, &right], span);
                    }
                    self.binary(*operator, &left, &right, span)?
                }
            };
        }
        Ok(left)
    }

    /// The right side counts only where the left does not decide, so `i <= n and x[i] > 0` is safe.
    fn short_circuit(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: &'a Expr<'a>,
        scope: Scope<'a>,
    ) -> Result<Value<'a>> {
        let deciding = operator == Operator::Or;
        let side = |this: &mut Self, holds: bool| match holds == deciding {
            true => Ok(if deciding { ExprId::ONE } else { ExprId::ZERO }),
            false => this.boolean(right, scope),
        };
        let truth = match self.decide(left)? {
            Some(holds) => side(self, holds),
            None => self.fork(left, side, |this, then, otherwise| {
                Ok(this.model.exprs.binary(flat_operator(operator), left, if deciding { otherwise } else { then }))
            }),
        };
        truth.map(Value::boolean)
    }

    pub(super) fn signed(&mut self, sign: Operator, operand: &Value<'a>, span: Span) -> Result<Value<'a>> {
        if flat_operator(sign) == Binary::Add {
            return Ok(operand.clone());
        }
        operand.map(|element| match *element {
            Value::Scalar(expr, it @ (Type::Real | Type::Integer)) => Ok(Value::Scalar(self.model.exprs.neg(expr), it)),
            _ => (self.overloaded("-", std::slice::from_ref(element), span)?)
                .ok_or_else(|| fault(span, format!("type mismatch: {} has no negative", self.describe(element)))),
        })
    }

    pub fn binary(&mut self, operator: Operator, left: &Value<'a>, right: &Value<'a>, span: Span) -> Result<Value<'a>> {
        use Operator::*;
        let (left_rank, right_rank) = (left.dims().len(), right.dims().len());
        if left_rank + right_rank == 0 {
            return self.scalar_binary(flat_operator(operator), left, right, span);
        }
        if let Some(result) = self.overloaded(operator.symbol(), &[left.clone(), right.clone()], span)? {
            return Ok(result);
        }
        let (alike, one_is_scalar) = (left.has_size(right.dims()), left_rank == 0 || right_rank == 0);
        let is_elementwise = match operator {
            Add | Subtract | And | Or => alike,
            AddEach | SubtractEach | MultiplyEach | DivideEach | PowerEach => alike || one_is_scalar,
            Multiply if one_is_scalar => true,
            Multiply => return self.product(left, right, span),
            Divide => right_rank == 0,
            Power if right_rank == 0 => return self.matrix_power(left, right, span),
            _ => false,
        };
        if !is_elementwise {
            return Err(self.mismatch(operator.symbol(), left, right, span));
        }
        self.elementwise(left, right, |this, a, b| this.scalar_binary(flat_operator(operator), a, b, span))
    }

    /// For operands of one size, or where one is a scalar.
    pub(super) fn elementwise(
        &mut self,
        left: &Value<'a>,
        right: &Value<'a>,
        mut combine: impl FnMut(&mut Self, &Value<'a>, &Value<'a>) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let shaped = if left.dims().is_empty() { right } else { left };
        let pairs = left.elements().iter().cycle().zip(right.elements().iter().cycle()).take(shaped.elements().len());
        Ok(Value::array(shaped.dims(), pairs.map(|(a, b)| combine(self, a, b)).collect::<Result<_>>()?))
    }

    pub(super) fn mismatch(&self, operation: &str, left: &Value<'a>, right: &Value<'a>, span: Span) -> Diagnostic {
        let (left, right) = (self.describe(left), self.describe(right));
        fault(span, format!("type mismatch: `{operation}` does not apply to {left} and {right}"))
    }

    pub(super) fn scalar_binary(
        &mut self,
        op: Binary,
        left: &Value<'a>,
        right: &Value<'a>,
        span: Span,
    ) -> Result<Value<'a>> {
        let is_relation = op.is_inequality() || matches!(op, Binary::Equal | Binary::NotEqual);
        let result = match (left, right) {
            (&Value::Scalar(a, a_type), &Value::Scalar(b, b_type)) => {
                let result_type = match (common_type(a_type, b_type), op) {
                    (Some(_), _) if is_relation => Some(Type::Boolean),
                    (Some(Type::Boolean), Binary::And | Binary::Or) => Some(Type::Boolean),
                    (_, Binary::And | Binary::Or) => None,
                    (Some(Type::Real | Type::Integer), Binary::Div | Binary::Pow | Binary::Atan2) => Some(Type::Real),
                    (common @ Some(Type::Real | Type::Integer), _) | (common, Binary::Min | Binary::Max) => common,
                    _ => None,
                };
                let expr = self.model.exprs.binary(op, a, b);
                let crosses = op.is_inequality() && (a_type == Type::Real || b_type == Type::Real);
                result_type
                    .map(|result_type| Value::Scalar(if crosses { self.crossing(op, a, b) } else { expr }, result_type))
            }
            (Value::Text(a), Value::Text(b)) if op == Binary::Add => Some(self.concatenate(a, b, span)?),
            (Value::Text(_), Value::Text(_)) if is_relation => {
                let order = self.order_of_texts(left, right, span)?;
                Some(Value::boolean(self.model.exprs.binary(op, order, ExprId::ZERO)))
            }
            _ => self.overloaded(op.name(), &[left.clone(), right.clone()], span)?,
        };
        result.ok_or_else(|| self.mismatch(op.name(), left, right, span))
    }

    /// An inequality between Reals. In `pre(on) and u > low`, half of every hysteresis, it matters only while `on`
    /// was true, so at other times its sides are made constants that cause no events.
    fn crossing(&mut self, op: Binary, a: ExprId, b: ExprId) -> ExprId {
        let relation = self.model.exprs.binary(op, a, b);
        if self.context.is_smooth && a != ExprId::TIME && b != ExprId::TIME {
            return relation;
        }
        let held = self.with_event(relation);
        let model = &mut self.model;
        let is_memory = |&&guard: &&ExprId| {
            let var = if let Node::Unary(Unary::Not, inner) = model.exprs[guard] { inner } else { guard };
            model.exprs.as_var(var).is_some_and(|var| matches!(model[var].role, Role::Previous(_)))
        };
        match self.context.guards.last().filter(is_memory) {
            Some(&guard) if held != relation && a != ExprId::TIME && b != ExprId::TIME => {
                let (a, b) = (model.exprs.select(guard, a, ExprId::ZERO), model.exprs.select(guard, b, ExprId::ONE));
                let relation = model.exprs.binary(op, a, b);
                model.exprs.held(relation)
            }
            _ => held,
        }
    }

    /// A Boolean or whole value that causes an event when it changes. Most do so through their own relations, but not
    /// one that a function computes from a continuous argument.
    pub fn stepwise(&mut self, expr: ExprId) -> ExprId {
        if !self.context.events || self.variability_of(expr) < ExprVariability::Continuous {
            return expr;
        }
        let exprs = &mut self.model.exprs;
        let held = exprs.held(expr);
        if held != expr {
            return held;
        }
        let half = exprs.number(0.5);
        let raised = exprs.add(expr, half);
        let nearest = exprs.unary(Unary::Floor, raised);
        exprs.held(nearest)
    }

    /// Makes a relation or a rounding cause events, if it may here and can change between them.
    pub(super) fn with_event(&mut self, expr: ExprId) -> ExprId {
        if self.context.events && self.variability_of(expr) == ExprVariability::Continuous {
            self.model.exprs.held(expr)
        } else {
            expr
        }
    }

    pub(super) fn sum(&mut self, terms: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        for value_type in [Type::Integer, Type::Real] {
            if let Some(numbers) = terms.iter().map(|term| term.as_type(value_type)).collect::<Option<Vec<_>>>() {
                return Ok(Value::Scalar(self.model.exprs.sum(&numbers), value_type));
            }
        }
        if let Value::Scalar(..) = terms[0] {
            return Err(fault(span, format!("type mismatch: {} cannot be summed", self.describe(&terms[0]))));
        }
        terms[1..].iter().try_fold(terms[0].clone(), |sum, term| self.binary(Operator::Add, &sum, term, span))
    }

    /// Of vectors and matrices.
    pub(super) fn product(&mut self, left: &Value<'a>, right: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let (([rows @ .., inner], [same, columns @ ..]), (..=2, ..=2)) =
            ((left.dims(), right.dims()), (left.dims().len(), right.dims().len()))
        else {
            return Err(self.mismatch("*", left, right, span));
        };
        if inner != same {
            return Err(self.mismatch("*", left, right, span));
        }
        let dims = [rows, columns].concat();
        let width: usize = columns.iter().product();
        let (mut elements, mut terms) = (Vec::new(), Vec::new());
        for position in 0..self.element_count(&dims, span)? {
            terms.clear();
            for k in 0..*inner {
                self.spend(4, span)?;
                let (a, b) =
                    (&left.elements()[position / width * inner + k], &right.elements()[k * width + position % width]);
                terms.push(self.scalar_binary(Binary::Mul, a, b, span)?);
            }
            elements.push(self.sum(&terms, span)?);
        }
        Ok(Value::array(&dims, elements))
    }

    fn matrix_power(&mut self, base: &Value<'a>, exponent: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let (&[rows, columns], Some(count)) = (base.dims(), exponent.as_type(Type::Integer)) else {
            return Err(self.mismatch("^", base, exponent, span).help("for the power of each element, write `.^`"));
        };
        let count = self.constant(count, span, "the power of a matrix")?;
        if rows != columns || count < 0.0 {
            return Err(fault(span, "a matrix's power needs a square matrix and an exponent that is not negative"));
        }
        let identity = self.diagonal(&vec![Value::Scalar(ExprId::ONE, Type::Integer); rows], span)?;
        (0..count as usize)
            .try_fold(identity, |power, _| self.step(span).and_then(|()| self.product(&power, base, span)))
    }
}
