//! Logic, comparison and arithmetic.

use cutset_source::{Span, fault};

use super::value::Measure;
use super::{Binder, Bound, Failure, Kind, Signal, Value};
use crate::signal::{Binary, Unary};
use crate::syntax::{Aggregate, Expr, Form, Operator};
use crate::twins::Wanted;

impl<'a> Binder<'a> {
    pub(super) fn not(&mut self, operand: &'a Expr) -> Bound<Value<'a>> {
        let value = self.bind(operand)?;
        let node = self.number(&value, operand.span)?.node;
        Ok(Signal::of(Kind::Boolean, self.program.unary(Unary::Not, node)).into())
    }

    pub(super) fn infix(&mut self, operator: Operator, sides: &'a [Expr; 2], span: Span) -> Bound<Value<'a>> {
        if operator == Operator::Is {
            return self.is_of_model(sides, span);
        }
        let looks_assigned =
            operator == Operator::Equal && matches!(&sides[0].form, Form::Name(name) if !name.bracketed);
        let left = self.bind(&sides[0]).map_err(|failure| match failure {
            Failure::Unbound(error) if looks_assigned => {
                Failure::Unbound(error.help("`=` compares; formulas get their names in a rules file").into())
            }
            other => other,
        });
        let values = [left?, self.bind(&sides[1])?];
        self.combine(operator, values, [sides[0].span, sides[1].span], span)
    }

    fn combine(
        &mut self,
        operator: Operator,
        values: [Value<'a>; 2],
        spans: [Span; 2],
        span: Span,
    ) -> Bound<Value<'a>> {
        let operation = match operator {
            Operator::And | Operator::Or => {
                let (left, right) = (self.number(&values[0], spans[0])?, self.number(&values[1], spans[1])?);
                let operation = if operator == Operator::And { Binary::And } else { Binary::Or };
                return Ok(Signal::of(Kind::Boolean, self.program.binary(operation, left.node, right.node)).into());
            }
            Operator::Intersection | Operator::Union => return self.set_operation(operator, &values, span),
            Operator::ElementOf => {
                self.signal(&values[0], spans[0])?;
                let each = self.combine(Operator::Equal, values, spans, span)?;
                return Ok(self.reduce(Aggregate::Any, each.members(), span)?.into());
            }
            Operator::Equal | Operator::Is => Binary::Equal,
            Operator::Unequal => Binary::Unequal,
            Operator::Less => Binary::Less,
            Operator::AtMost => Binary::AtMost,
            Operator::Greater => Binary::Greater,
            Operator::AtLeast => Binary::AtLeast,
            Operator::Plus => Binary::Plus,
            Operator::Minus => Binary::Minus,
            Operator::Times => Binary::Times,
            Operator::Over => Binary::Over,
            Operator::Raised => Binary::Power,
        };
        self.distribute(&values, span, |binder, operands| match operation {
            Binary::Plus | Binary::Minus | Binary::Times | Binary::Over | Binary::Power => {
                let operands = [binder.number(&operands[0], spans[0])?, binder.number(&operands[1], spans[1])?];
                binder.arithmetic(operation, operands, span)
            }
            _ => binder.comparison(operation, operands, spans, span),
        })
    }

    fn arithmetic(&mut self, operation: Binary, [left, right]: [Signal<'a>; 2], span: Span) -> Bound<Signal<'a>> {
        if operation == Binary::Minus && (left.kind == Kind::Boolean || right.kind == Kind::Boolean) {
            let error = fault(span, "true and false cannot be subtracted");
            return Err(error.help("write IF(condition, 1, 0) for a number").into());
        }
        let node = self.program.binary(operation, left.node, right.node);
        let is_additive = matches!(operation, Binary::Plus | Binary::Minus);
        Ok(match (left.kind, right.kind) {
            (Kind::Instant, Kind::Instant) if operation == Binary::Minus => Signal::measured(node, Measure::named("s")),
            (Kind::Instant, Kind::Number) if is_additive => {
                let size = right.unit.period().map_or(1.0, |unit| unit.seconds());
                let seconds = self.program.with_constant(Binary::Times, right.node, size);
                Signal::of(Kind::Instant, self.program.binary(operation, left.node, seconds))
            }
            _ => Signal::measured(node, self.unit_of(operation, [left, right], span)),
        })
    }

    fn comparison(
        &mut self,
        operation: Binary,
        values: &[Value<'a>],
        spans: [Span; 2],
        span: Span,
    ) -> Bound<Signal<'a>> {
        let sides = [self.signal(&values[0], spans[0])?, self.signal(&values[1], spans[1])?];
        let is_equality = matches!(operation, Binary::Equal | Binary::Unequal);
        let is_null = |side: &Signal| self.program.as_constant(side.node).is_some_and(f64::is_nan);
        let [left, right] = match sides.map(|side| side.kind) {
            _ if is_equality && sides.iter().any(is_null) => {
                sides.map(|side| self.program.unary(Unary::Lacks, side.node))
            }
            [Kind::Text, Kind::Text] if !is_equality => {
                let order = self.as_text(&values[0], spans[0])?.cmp(&self.as_text(&values[1], spans[1])?);
                [f64::from(order as i8), 0.0].map(|value| self.program.constant(value))
            }
            [left, right] if (left == Kind::Text) != (right == Kind::Text) => {
                return Err(fault(span, "this compares a text with a number").into());
            }
            [Kind::Boolean, _] | [_, Kind::Boolean] if is_equality => {
                sides.map(|side| self.program.with_constant(Binary::Greater, side.node, 0.0))
            }
            _ => sides.map(|side| side.node),
        };
        self.warn_of_unlike_units(sides, span);
        Ok(Signal::of(Kind::Boolean, self.program.binary(operation, left, right)))
    }

    fn is_of_model(&mut self, [subject, model]: &'a [Expr; 2], span: Span) -> Bound<Value<'a>> {
        let Form::Name(model) = &model.form else {
            return Err(fault(model.span, "`is` takes a model id on its right").into());
        };
        let twins = self.bind_as(subject, Wanted::Equipment)?;
        self.distribute(&[twins], span, |binder, operands| match operands[0] {
            Value::Twin(twin) => Ok(binder.constant(Kind::Boolean, binder.twins.is_a(twin, &model.text).into())),
            _ => Err(fault(subject.span, "`is` takes equipment or a point on its left").into()),
        })
    }

    fn set_operation(&mut self, operator: Operator, [left, right]: &[Value<'a>; 2], span: Span) -> Bound<Value<'a>> {
        self.spend(left.members().len().saturating_mul(right.members().len()), span)?;
        let is_in = |set: &Value, item: &Value| set.members().iter().any(|member| member.is_same(item));
        let kept = left.members().iter().filter(|item| operator == Operator::Union || is_in(right, item));
        let added = right.members().iter().filter(|item| operator == Operator::Union && !is_in(left, item));
        Ok(Value::array(kept.chain(added).cloned().collect(), None))
    }
}
