//! Reductions whose length only the run knows: `sum(x[1:n])`, `a[1:n]*b[1:n]` and `sum(f(i) for i in 1:n)`.
//!
//! Such a slice is as long as it can get, and the elements past its present length count as neutral. So the result is
//! an ordinary expression, with exact derivatives.

use cutset_flat::{Binary, Carried, Consequence, ExprId, MessagePart, Type};
use cutset_source::{Span, fault};

use super::statement::Exit;
use super::subscript::Deferred;
use super::{Frame, Value};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Expr, ExprKind, ForIndex, Operator, Reference, ReferencePart};

/// A value, and if only its first elements count, how many. That number may be negative.
type Padded<'a> = (Value<'a>, Option<ExprId>);

/// Whether an operand has a range for a subscript, and so might be such a slice.
pub(super) fn has_slice(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Reference(reference) => sliced_axis(&reference).is_some(),
        ExprKind::Parenthesized(inner) => has_slice(inner),
        ExprKind::Chain(first, rest) => {
            let is_arithmetic = |operator: Operator| operator.precedence() > Operator::Less.precedence();
            rest.iter().all(|it| is_arithmetic(it.0)) && (has_slice(first) || rest.iter().any(|it| has_slice(&it.1)))
        }
        _ => false,
    }
}

fn sliced_axis(reference: &Reference) -> Option<usize> {
    reference.parts.last()?.subscripts.iter().position(|it| matches!(it.kind, ExprKind::Range { step: None, .. }))
}

impl<'a> Evaluator<'a> {
    /// An expression whose slices must have been reduced by scalar products.
    pub(super) fn with_slices(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let (value, length) = self.padded(expr, scope)?;
        let Some(length) = length else { return Ok(value) };
        // Only its branch or its loop may have hidden a known length.
        let length = self.constant(length, expr.span, "the length of a range")?.max(0.0) as usize;
        Ok(Value::vector(value.elements().iter().take(length).cloned().collect()))
    }

    /// The terms of a reduction, with `neutral` in the place of those that do not count.
    pub(super) fn terms_of(&mut self, expr: &'a Expr<'a>, neutral: &Value<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let padded = self.padded(expr, scope)?;
        self.masked(padded, neutral, expr.span)
    }

    fn masked(&mut self, (value, length): Padded<'a>, neutral: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let Some(length) = length else { return Ok(value) };
        let mut count = 0.0;
        value.map(|element| {
            count += 1.0;
            let position = self.model.exprs.number(count);
            let counts = self.model.exprs.binary(Binary::LessEqual, position, length);
            self.choose(counts, element, neutral, span)
        })
    }

    fn padded(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Padded<'a>> {
        match expr.kind {
            ExprKind::Reference(ref reference) if has_slice(expr) => self.slice(reference, scope),
            ExprKind::Parenthesized(inner) => self.padded(inner, scope),
            ExprKind::Chain(first, rest) if has_slice(expr) => {
                let left = self.padded(first, scope)?;
                rest.iter().try_fold(left, |left, (operator, operand)| {
                    let (right, span) = (self.padded(operand, scope)?, first.span.to(operand.span));
                    self.spend(left.0.elements().len(), span)?;
                    self.combine(*operator, left, right, span)
                })
            }
            _ => Ok((self.evaluate(expr, scope)?, None)),
        }
    }

    fn combine(&mut self, operator: Operator, left: Padded<'a>, right: Padded<'a>, span: Span) -> Result<Padded<'a>> {
        let (Some(length), Some(other)) = (left.1, right.1) else {
            let (length, whole) = (left.1.or(right.1), if left.1.is_some() { &right.0 } else { &left.0 });
            if let Some(length) = length.filter(|_| !whole.dims().is_empty()) {
                self.constant(length, span, "the length of a range")?;
            }
            return Ok((self.binary(operator, &left.0, &right.0, span)?, length));
        };
        let exprs = &mut self.model.exprs;
        let [own, other] = [length, other].map(|it| exprs.binary(Binary::Max, it, ExprId::ZERO));
        let agree = if own == other { ExprId::ONE } else { exprs.binary(Binary::Equal, own, other) };
        self.require(agree, Consequence::Error, span, |_| Ok(vec![MessagePart::Text("the sizes differ".into())]))?;
        let most = left.0.elements().len().min(right.0.elements().len());
        let [left, right] = [left.0, right.0].map(|it| Value::vector(it.elements()[..most].to_vec()));
        if operator != Operator::Multiply {
            return Ok((self.binary(operator, &left, &right, span)?, Some(length)));
        }
        let products = self.binary(Operator::MultiplyEach, &left, &right, span)?;
        let terms = self.masked((products, Some(length)), &Value::Scalar(ExprId::ZERO, Type::Integer), span)?;
        Ok((self.sum(terms.elements(), span)?, None))
    }

    fn slice(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Padded<'a>> {
        let Some((start, stop, axis)) = self.open_bounds(reference, scope)? else {
            return Ok((self.reference_value(reference, scope)?, None));
        };
        let span = reference.span();
        let mut subscripts = reference.parts[reference.parts.len() - 1].subscripts.to_vec();
        subscripts[axis].kind = ExprKind::Colon;
        let whole = self.reference_value(&self.subscripted_by(reference, self.arena.keep_all(&subscripts)), scope)?;
        let (size, length) = (whole.elements().len(), self.model.exprs.sub(stop, start));
        let length = self.model.exprs.add(length, ExprId::ONE);
        if whole.dims().len() != 1 {
            self.constant(length, span, "the length of a range")?;
        }
        let is_filled = self.model.exprs.binary(Binary::LessEqual, start, stop);
        let ends = Deferred { axis: 0, indices: vec![start, stop], keeps_axis: true, span };
        self.guarded(is_filled, |this| this.require_in_range(&ends, size))?;
        if let Some(start) = self.try_constant(start)? {
            let elements = whole.elements().iter().skip((start as usize).saturating_sub(1));
            return Ok((Value::vector(elements.cloned().collect()), Some(length)));
        }
        self.spend(size * size, span)?;
        let shifted = (0..size).map(|offset| {
            let rest = &whole.elements()[offset..];
            self.choose_element(start, rest, span)
        });
        Ok((Value::vector(shifted.collect::<Result<_>>()?), Some(length)))
    }

    /// The ends of a reference's range and its axis, if only the run knows how long it is.
    fn open_bounds(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Option<(ExprId, ExprId, usize)>> {
        let Some(axis) = sliced_axis(reference) else { return Ok(None) };
        let range = &reference.parts[reference.parts.len() - 1].subscripts[axis];
        let ExprKind::Range { start, stop, .. } = range.kind else { return Ok(None) };
        let dims = self.reference_dims(&self.subscripted_by(reference, &[]), scope)?;
        let (mark, outer_end) = (self.mark(), self.context.end);
        self.context.end = dims.get(axis).copied().or(Some(0));
        let bounds = self.range_bounds([Some(start), None, Some(stop)], scope, range.span);
        self.context.end = outer_end;
        let ([start, _, stop], _) = bounds?;
        let extent = self.extent(start, stop);
        if self.is_run_time(extent)? {
            return Ok(Some((start, stop, axis)));
        }
        // The bounds will be evaluated again.
        self.rewind(mark);
        Ok(None)
    }

    fn subscripted_by(&self, reference: &Reference<'a>, subscripts: &'a [Expr<'a>]) -> Reference<'a> {
        let mut parts = reference.parts.to_vec();
        if let Some(last) = parts.last_mut() {
            *last = ReferencePart { subscripts, ..*last };
        }
        Reference { parts: self.arena.keep_all(&parts), ..*reference }
    }

    /// A reduction over one iterator as a loop of the run, if only that knows the range.
    pub(super) fn reduce_in_run(
        &mut self,
        (op, neutral): (Binary, ExprId),
        item: &'a Expr<'a>,
        iterator: &'a ForIndex<'a>,
        scope: Scope<'a>,
    ) -> Result<Option<Value<'a>>> {
        let Some(range) = self.run_time_range(iterator, scope)? else { return Ok(None) };
        let (frames, mut item_type) = (self.context.frames.len(), Type::Integer);
        self.context.frames.extend((frames == 0).then(Frame::default));
        let total = self.model.exprs.placeholder();
        let outcome = self.count_through(&range, &[], scope, item.span, &mut |this, index, carried| {
            let term = this.with_iterator(iterator, index, |this| this.evaluate(item, scope))?;
            let Value::Scalar(term, term_type) = term else {
                return Err(fault(item.span, "over a range that only the run knows, the terms must be scalars"));
            };
            item_type = term_type;
            carried.push(Carried {
                placeholder: total,
                initial: neutral,
                next: this.model.exprs.binary(op, total, term),
            });
            Ok(Exit::NONE)
        });
        self.context.frames.truncate(frames);
        Ok(outcome?.1.last().map(|&total| Value::Scalar(total, item_type)))
    }
}
