//! Expressions, by kind.

use cutset_flat::{Binary, ExprId, Node, Type, Unary, range_length};
use cutset_source::{Span, fault};

use super::slices::has_slice;
use super::value::common_type;
use super::{Dims, ExprVariability, Target, Text, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Found, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Branch, Expr, ExprKind, ForIndex, Reference};
use crate::modelica::syntax::unescape;

impl<'a> Evaluator<'a> {
    pub fn evaluate(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let value = match expr.kind {
            ExprKind::Integer(value) => Value::Scalar(self.model.exprs.number(value), Type::Integer),
            ExprKind::Real(value) => Value::real(self.model.exprs.number(value)),
            ExprKind::Boolean(value) => Value::boolean(if value { ExprId::ONE } else { ExprId::ZERO }),
            ExprKind::Reference(ref reference) => self.reference_value(reference, scope)?,
            _ => self.deeper(expr.span, |this| this.compound(expr, scope))?,
        };
        self.spend(value.cost(), expr.span)?;
        Ok(value)
    }

    fn compound(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let span = expr.span;
        match expr.kind {
            ExprKind::String(raw) => Ok(Text::literal(unescape(raw))),
            ExprKind::Call(call) => self.call(call, scope)?.into_iter().next().ok_or_else(|| {
                fault(span, format!("{} gives no value, so it cannot stand in an expression", call.function))
            }),
            ExprKind::PartialCall(call) => self.partial_call(call, scope),
            ExprKind::Signed(sign, operand) => {
                let operand = self.evaluate(operand, scope)?;
                self.signed(sign, &operand, span)
            }
            ExprKind::Not(operand) => self.evaluate(operand, scope)?.map(|element| {
                if let Some(result) = self.overloaded("not", std::slice::from_ref(element), span)? {
                    return Ok(result);
                }
                let truth = self.typed(element, Type::Boolean, operand.span)?;
                Ok(Value::boolean(self.model.exprs.not(truth)))
            }),
            ExprKind::Chain(..) if has_slice(expr) => self.with_slices(expr, scope),
            ExprKind::Chain(first, rest) => self.chain(first, rest, scope),
            ExprKind::Range { start, step, stop } => self.range(start, step, stop, scope, span),
            ExprKind::If(branches, otherwise) => self.conditional(branches, otherwise, scope, span),
            ExprKind::Array(items) => {
                let entries = self.evaluate_all(items, scope)?;
                self.stack(&[items.len()], entries, span)
            }
            ExprKind::Comprehension(item, iterators) => self.comprehension(item, iterators, scope),
            ExprKind::Matrix(rows) => {
                let rows = rows.iter().map(|row| {
                    let blocks = self.evaluate_all(row, scope)?;
                    self.join_as_matrices(1, blocks, span)
                });
                let rows = rows.collect::<Result<_>>()?;
                self.join_as_matrices(0, rows, span)
            }
            ExprKind::Parenthesized(inner) => self.evaluate(inner, scope),
            ExprKind::Subscripted(inner, subscripts) => {
                let value = self.evaluate(inner, scope)?;
                self.subscripted(&value, subscripts, scope)
            }
            ExprKind::End => match self.context.end {
                Some(size) => Ok(self.integer_value(size)),
                None => Err(fault(span, "`end` has a value only in a subscript")),
            },
            ExprKind::Tuple(_) => Err(fault(span, "a list in brackets can only take the results of a function")),
            ExprKind::Colon | ExprKind::Break => Err(fault(span, "a value is needed here")),
            ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Boolean(_) | ExprKind::Reference(_) => {
                self.evaluate(expr, scope)
            }
        }
    }

    pub fn evaluate_all(&mut self, exprs: &'a [Expr<'a>], scope: Scope<'a>) -> Result<Vec<Value<'a>>> {
        exprs.iter().map(|expr| self.evaluate(expr, scope)).collect()
    }

    pub fn typed(&self, value: &Value<'a>, wanted: Type, span: Span) -> Result<ExprId> {
        value.as_type(wanted).ok_or_else(|| {
            let (wanted, given) = (self.type_name(wanted), self.describe(value));
            fault(span, format!("type mismatch: {wanted} is needed here, not {given}"))
        })
    }

    pub fn scalar(&mut self, expr: &'a Expr<'a>, wanted: Type, scope: Scope<'a>) -> Result<ExprId> {
        let value = self.evaluate(expr, scope)?;
        self.typed(&value, wanted, expr.span)
    }

    pub fn boolean(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<ExprId> {
        self.scalar(expr, Type::Boolean, scope)
    }

    /// An Integer that says how large something is.
    pub fn size(&mut self, value: &Value<'a>, span: Span) -> Result<usize> {
        let expr = self.typed(value, Type::Integer, span)?;
        match self.constant(expr, span, "the size of an array")? {
            size if size < 0.0 => Err(fault(span, format!("the size of an array cannot be {size}"))),
            size => Ok(size as usize),
        }
    }

    /// A declared dimension: a number, or a type that has so many values.
    pub fn dimension(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<usize> {
        if let Some(values) = self.values_of_type(expr, scope)? {
            return Ok(values.elements().len());
        }
        let size = self.evaluate(expr, scope)?;
        self.size(&size, expr.span)
    }

    /// Every value of `Boolean` or an enumeration, if the expression names one.
    pub(super) fn values_of_type(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Option<Value<'a>>> {
        let ExprKind::Reference(reference) = &expr.kind else { return Ok(None) };
        let selection = self.select(reference, scope)?;
        match selection.as_ref().map(|selection| &selection.targets[..]) {
            Some(&[Target::Class(class)]) => self.all_values(class, expr.span).map(Some),
            _ => Ok(None),
        }
    }

    fn all_values(&mut self, class: &'a Class<'a>, span: Span) -> Result<Value<'a>> {
        let (value_type, ordinals) = match self.resolver().layout(class)?.base {
            Base::Number(Type::Boolean) => (Type::Boolean, 0..=1),
            Base::Number(it @ Type::Enumeration(id)) => (it, 1..=self.model.enumerations[id].literals.len()),
            _ => return Err(fault(span, format!("{} is a class, where a value is needed", class.full_name))),
        };
        Ok(Value::vector(ordinals.map(|it| Value::Scalar(self.model.exprs.number(it as f64), value_type)).collect()))
    }

    fn conditional(
        &mut self,
        branches: &'a [Branch<'a, Expr<'a>>],
        otherwise: &'a Expr<'a>,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Value<'a>> {
        for (position, branch) in branches.iter().enumerate() {
            let condition = self.boolean(&branch.condition, scope)?;
            match self.decide(condition)? {
                Some(true) => return self.evaluate(&branch.body, scope),
                Some(false) => {}
                None => {
                    let side = |this: &mut Self, holds| match holds {
                        true => this.evaluate(&branch.body, scope),
                        false => this
                            .deeper(span, |this| this.conditional(&branches[position + 1..], otherwise, scope, span)),
                    };
                    return self.fork(condition, side, |this, a, b| this.choose(condition, &a, &b, span));
                }
            }
        }
        self.evaluate(otherwise, scope)
    }

    /// The start, step and stop of a range, and the type of its elements.
    pub(super) fn range_bounds(
        &mut self,
        bounds: [Option<&'a Expr<'a>>; 3],
        scope: Scope<'a>,
        span: Span,
    ) -> Result<([ExprId; 3], Type)> {
        let (mut values, mut value_type) = ([ExprId::ONE; 3], None);
        for (slot, bound) in values.iter_mut().zip(bounds) {
            let Some(bound) = bound else { continue };
            let value = self.evaluate(bound, scope)?;
            let common = match value {
                Value::Scalar(expr, own) => {
                    *slot = expr;
                    common_type(value_type.unwrap_or(own), own)
                }
                _ => None,
            };
            let mismatch =
                || fault(span, format!("type mismatch: this range cannot have {} in it", self.describe(&value)));
            value_type = Some(common.ok_or_else(mismatch)?);
        }
        Ok((values, value_type.unwrap_or_default()))
    }

    fn range(
        &mut self,
        start: &'a Expr<'a>,
        step: Option<&'a Expr<'a>>,
        stop: &'a Expr<'a>,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Value<'a>> {
        let ([start, step, stop], value_type) = self.range_bounds([Some(start), step, Some(stop)], scope, span)?;
        let what = "the length of a range";
        let moves = self.is_run_time(start)?;
        let extent = if moves { self.extent(start, stop) } else { self.model.exprs.sub(stop, start) };
        let (extent, step) = (self.constant(extent, span, what)?, self.constant(step, span, what)?);
        if step == 0.0 {
            return Err(fault(span, "the step of a range cannot be zero"));
        }
        let count = range_length(extent, step) as usize;
        self.element_count(&[count], span)?;
        let first = if moves { None } else { Some(self.constant(start, span, what)?) };
        let exprs = &mut self.model.exprs;
        let mut element = |offset: f64| match first {
            Some(first) => exprs.number(first + offset),
            None => {
                let offset = exprs.number(offset);
                exprs.add(start, offset)
            }
        };
        Ok(Value::vector((0..count).map(|index| Value::Scalar(element(index as f64 * step), value_type)).collect()))
    }

    /// `stop - start`, without the terms that vary and cancel, as in `i - 1:i + 1`.
    pub(super) fn extent(&mut self, start: ExprId, stop: ExprId) -> ExprId {
        const MOST_TERMS: usize = 64;
        let (mut pending, mut terms) = (vec![(stop, 1.0), (start, -1.0)], Vec::<(ExprId, f64)>::new());
        for visits in 0.. {
            let Some((id, sign)) = pending.pop() else { break };
            let splits = visits < MOST_TERMS && self.variability_of(id) > ExprVariability::Constant;
            match self.model.exprs[id] {
                Node::Binary(Binary::Add, a, b) if splits => pending.extend([(a, sign), (b, sign)]),
                Node::Binary(Binary::Sub, a, b) if splits => pending.extend([(a, sign), (b, -sign)]),
                Node::Unary(Unary::Neg, a) if splits => pending.push((a, -sign)),
                _ => match terms.iter_mut().find(|term| term.0 == id) {
                    Some(term) => term.1 += sign,
                    None => terms.push((id, sign)),
                },
            }
        }
        let exprs = &mut self.model.exprs;
        terms.into_iter().fold(ExprId::ZERO, |sum, (term, factor)| {
            let factor = exprs.number(factor);
            let term = exprs.mul(factor, term);
            exprs.add(sum, term)
        })
    }

    /// The values of the type that an array's dimension is declared by, if it is declared by one.
    fn index_values(&mut self, array: &Reference<'a>, axis: usize, scope: Scope<'a>) -> Result<Option<Value<'a>>> {
        let [path @ .., last] = array.parts else { return Ok(None) };
        let found = match path {
            [] => self.resolver().lookup(scope, last.name)?,
            parts => match self.present(&Reference { parts, ..*array }, scope)?.targets[..] {
                [Target::Instance(owner)] => self.resolver().member_of(owner, last.name)?,
                _ => None,
            },
        };
        let Some(Found::Member(owner, index)) = found else { return Ok(None) };
        let Some(component) = self.component(owner, index)? else { return Ok(None) };
        let (member, own_scope) = (component.member, Scope::of(component.member.declared_in, component.owner));
        let own = member.declaration.dimensions.iter().chain(member.clause.dimensions).map(|it| (it, own_scope));
        match own.chain(component.layout.dimensions.iter().copied()).nth(axis) {
            Some((dimension, scope)) => self.values_of_type(dimension, scope),
            None => Ok(None),
        }
    }

    /// The values that an iterator takes.
    pub fn iterator_values(&mut self, iterator: &'a ForIndex<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let Some(range) = &iterator.range else {
            let dims: Option<Result<_>> =
                iterator.implied_by.map(|(array, axis)| Ok((self.reference_dims(&array, scope)?, axis)));
            let size = dims.transpose()?.and_then(|(dims, axis)| dims.get(axis).copied());
            let size = size.ok_or_else(|| {
                fault(iterator.span, format!("`{}` has no range, and subscripts no array", iterator.name))
            })?;
            if let Some((array, axis)) = &iterator.implied_by
                && let Some(values) = self.index_values(array, *axis, scope)?.filter(|it| it.dims() == [size])
            {
                return Ok(values);
            }
            return Ok(Value::vector((1..=size).map(|index| self.integer_value(index)).collect()));
        };
        let values = match self.values_of_type(range, scope)? {
            Some(values) => values,
            None => self.evaluate(range, scope)?,
        };
        match values.dims() {
            [] => Err(fault(range.span, format!("a loop needs a vector to run over, not {}", self.describe(&values)))),
            [_] => Ok(values),
            _ => {
                self.loops_over_rows(range.span);
                Ok(values)
            }
        }
    }

    pub fn with_iterator<T>(
        &mut self,
        iterator: &ForIndex<'a>,
        value: Value<'a>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.step(iterator.span)?;
        let depth = self.context.iterators.len();
        self.context.iterators.push((iterator.name, value));
        let result = self.deeper(iterator.span, work);
        self.context.iterators.truncate(depth);
        result
    }

    /// Runs `work` for each combination of values; the first iterator is the outermost.
    pub fn for_each_index(
        &mut self,
        iterators: &'a [ForIndex<'a>],
        scope: Scope<'a>,
        work: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let [first, rest @ ..] = iterators else { return work(self) };
        let values = self.iterator_values(first, scope)?;
        (0..values.dims()[0]).try_for_each(|index| {
            self.with_iterator(first, values.slice(1, index), |this| this.for_each_index(rest, scope, work))
        })
    }

    /// The last iterator runs along the first dimension.
    pub(super) fn comprehension(
        &mut self,
        item: &'a Expr<'a>,
        iterators: &'a [ForIndex<'a>],
        scope: Scope<'a>,
    ) -> Result<Value<'a>> {
        let [rest @ .., last] = iterators else { return self.evaluate(item, scope) };
        let values = self.iterator_values(last, scope)?;
        let length = values.dims()[0];
        let entry =
            |index| self.with_iterator(last, values.slice(1, index), |this| this.comprehension(item, rest, scope));
        let entries = (0..length).map(entry).collect::<Result<_>>()?;
        let dims: Dims = std::iter::once(length).chain(rest.iter().filter(|_| length == 0).map(|_| 0)).collect();
        self.stack(&dims, entries, item.span)
    }
}
