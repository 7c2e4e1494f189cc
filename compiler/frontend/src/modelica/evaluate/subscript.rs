//! Subscripts. Those known at translation time pick elements; the others become a choice made at run time.

use std::sync::Arc;

use cutset_flat::external::Element;
use cutset_flat::{Binary, Consequence, ExprId, MessagePart, Type};
use cutset_source::{Span, fault};
use smallvec::{SmallVec, smallvec};

use super::{Dims, ExprVariability, Value};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Expr, ExprKind};

/// A longer array of parameters is evaluated into a table, which a run-time subscript reads in constant time.
const LONGEST_CHOICE: usize = 48;

/// The elements that a list of subscripts selects.
pub struct Picked {
    pub dims: Dims,
    /// In the row-major order of the array subscripted.
    pub positions: SmallVec<[usize; 2]>,
    /// Dimensions that are taken whole for now.
    pub deferred: Vec<Deferred>,
}

/// A subscript that only the run knows.
#[derive(Clone)]
pub struct Deferred {
    pub axis: usize,
    /// Counted from 1.
    pub indices: Vec<ExprId>,
    pub keeps_axis: bool,
    pub span: Span,
}

impl<'a> Evaluator<'a> {
    pub(super) fn pick(&mut self, dims: &[usize], subscripts: &'a [Expr<'a>], scope: Scope<'a>) -> Result<Picked> {
        if let Some(extra) = subscripts.get(dims.len()) {
            let size = super::size_text(dims);
            return Err(fault(extra.span, format!("too many subscripts for {size}")));
        }
        let mut picked = Picked { dims: Dims::new(), positions: smallvec![0], deferred: Vec::new() };
        for (axis, &size) in dims.iter().enumerate() {
            let known = match subscripts.get(axis).filter(|subscript| !matches!(subscript.kind, ExprKind::Colon)) {
                Some(subscript) => self.subscript(subscript, size, scope, &mut picked)?,
                None => None,
            };
            let indices = known.unwrap_or_else(|| {
                picked.dims.push(size);
                (0..size).collect()
            });
            if let [index] = indices[..] {
                picked.positions.iter_mut().for_each(|position| *position = *position * size + index);
                continue;
            }
            self.element_count(&picked.dims, subscripts.first().map_or(Span::NONE, |first| first.span))?;
            let outer = picked.positions.iter();
            picked.positions =
                outer.flat_map(|position| indices.iter().map(move |index| position * size + index)).collect();
        }
        Ok(picked)
    }

    /// The indices from 0, or `None` if the subscript has been deferred.
    fn subscript(
        &mut self,
        subscript: &'a Expr<'a>,
        size: usize,
        scope: Scope<'a>,
        picked: &mut Picked,
    ) -> Result<Option<SmallVec<[usize; 2]>>> {
        let span = subscript.span;
        let outer_end = self.context.end.replace(size);
        let value = self.evaluate(subscript, scope);
        self.context.end = outer_end;
        let value = value?;
        let (mut indices, mut known) = (SmallVec::<[ExprId; 2]>::new(), SmallVec::new());
        for element in value.elements() {
            let index = match *element {
                Value::Scalar(truth, Type::Boolean) => self.model.exprs.add(truth, ExprId::ONE),
                Value::Scalar(index, Type::Integer | Type::Enumeration(_)) if value.dims().len() < 2 => index,
                _ => return Err(fault(span, format!("type mismatch: {} is no subscript", self.describe(&value)))),
            };
            indices.push(index);
            match self.try_constant(index)? {
                Some(index) if (1.0..=size as f64).contains(&index) => known.push(index as usize - 1),
                // Under a run-time condition, it is a fault only if the run gets here.
                Some(index) if self.is_certain() => {
                    return Err(fault(span, format!("the subscript is {index}, but the array's size is {size}")));
                }
                _ => {}
            }
        }
        if known.len() == indices.len() {
            picked.dims.extend_from_slice(value.dims());
            return Ok(Some(known));
        }
        let keeps_axis = !value.dims().is_empty();
        picked.deferred.push(Deferred { axis: picked.dims.len(), indices: indices.to_vec(), keeps_axis, span });
        Ok(None)
    }

    pub(super) fn subscripted(
        &mut self,
        value: &Value<'a>,
        subscripts: &'a [Expr<'a>],
        scope: Scope<'a>,
    ) -> Result<Value<'a>> {
        if subscripts.is_empty() {
            return Ok(value.clone());
        }
        let picked = self.pick(value.dims(), subscripts, scope)?;
        self.apply_deferred(picked.gather(value), &picked.deferred)
    }

    pub(super) fn apply_deferred(&mut self, mut value: Value<'a>, deferred: &[Deferred]) -> Result<Value<'a>> {
        for subscript in deferred.iter().rev() {
            let (before, size, after) = subscript.split(value.dims());
            self.require_in_range(subscript, size)?;
            self.spend(value.elements().len().saturating_mul(subscript.indices.len()), subscript.span)?;
            let mut elements = Vec::new();
            for outer in 0..before {
                for &index in &subscript.indices {
                    for inner in 0..after {
                        let candidate = |k: usize| value.elements()[(outer * size + k) * after + inner].clone();
                        elements.push(self.choose_element(
                            index,
                            &(0..size).map(candidate).collect::<Vec<_>>(),
                            subscript.span,
                        )?);
                    }
                }
            }
            value = Value::array(&subscript.resize(value.dims()), elements);
        }
        Ok(value)
    }

    pub(super) fn require_in_range(&mut self, subscript: &Deferred, size: usize) -> Result<()> {
        for &index in &subscript.indices {
            let exprs = &mut self.model.exprs;
            let last = exprs.number(size as f64);
            let (from, to) =
                (exprs.binary(Binary::GreaterEqual, index, ExprId::ONE), exprs.binary(Binary::LessEqual, index, last));
            let inside = exprs.and(from, to);
            self.require(inside, Consequence::Error, subscript.span, |_| {
                let (lead, end) = ("the subscript is ".into(), format!(", but the array's size is {size}"));
                Ok(vec![MessagePart::Text(lead), MessagePart::Value(index), MessagePart::Text(end)])
            })?;
        }
        Ok(())
    }

    pub(super) fn choose_element(&mut self, index: ExprId, candidates: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        if candidates.len() > LONGEST_CHOICE
            && let Value::Scalar(_, value_type) = candidates[0]
            && let Some(table) = self.tabulate(candidates)?
        {
            let routine = self.model.exprs.add_routine(Arc::new(table));
            return Ok(Value::Scalar(self.model.exprs.call(routine, &[index])[0], value_type));
        }
        self.bisect(index, 0, candidates, span)
    }

    fn tabulate(&mut self, candidates: &[Value<'a>]) -> Result<Option<Element>> {
        let mut exprs = Vec::new();
        candidates.iter().for_each(|candidate| candidate.collect_scalars(&mut exprs));
        if exprs.iter().any(|&expr| self.variability_of(expr) > ExprVariability::Parameter) {
            return Ok(None);
        }
        Ok(exprs.into_iter().map(|expr| self.try_constant(expr)).collect::<Result<Option<_>>>()?.map(Element))
    }

    fn bisect(&mut self, index: ExprId, skipped: usize, candidates: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        if candidates.len() < 2 {
            return Ok(candidates.first().cloned().unwrap_or(Value::Scalar(ExprId::ZERO, Type::Integer)));
        }
        let (low, high) = candidates.split_at(candidates.len() / 2);
        let middle = self.model.exprs.number((skipped + low.len()) as f64);
        let is_low = self.model.exprs.binary(Binary::LessEqual, index, middle);
        let (high, low) =
            (self.bisect(index, skipped + low.len(), high, span)?, self.bisect(index, skipped, low, span)?);
        self.choose(is_low, &low, &high, span)
    }
}

impl Picked {
    pub fn gather<'a>(&self, value: &Value<'a>) -> Value<'a> {
        match self.positions[..] {
            [only] if self.dims.is_empty() => value.elements()[only].clone(),
            _ => Value::array(&self.dims, self.positions.iter().map(|&it| value.elements()[it].clone()).collect()),
        }
    }
}

impl Deferred {
    /// The number of positions before its axis, along it, and after it.
    pub fn split(&self, dims: &[usize]) -> (usize, usize, usize) {
        (dims[..self.axis].iter().product(), dims[self.axis], dims[self.axis + 1..].iter().product())
    }

    pub fn resize(&self, dims: &[usize]) -> Dims {
        let own = self.keeps_axis.then_some(self.indices.len());
        dims[..self.axis].iter().copied().chain(own).chain(dims[self.axis + 1..].iter().copied()).collect()
    }
}
