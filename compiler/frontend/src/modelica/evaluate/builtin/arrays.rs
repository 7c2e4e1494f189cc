//! Functions that build, measure, reshape and reduce arrays.

use cutset_flat::{Binary, ExprId, Type};
use cutset_source::{Span, fault};

use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::slices::has_slice;
use crate::modelica::evaluate::{Dims, Evaluator, Value, size_text};
use crate::modelica::syntax::ast::{Call, Expr, ExprKind, Operator};

/// The operator of `sum`, `product`, `min` or `max`, and its result for no terms.
pub fn reduction(name: &str) -> (Binary, f64) {
    match name {
        "sum" => (Binary::Add, 0.0),
        "product" => (Binary::Mul, 1.0),
        "min" => (Binary::Min, f64::MAX),
        _ => (Binary::Max, f64::MIN),
    }
}

fn zero<'a>() -> Value<'a> {
    Value::Scalar(ExprId::ZERO, Type::Integer)
}

fn one<'a>() -> Value<'a> {
    Value::Scalar(ExprId::ONE, Type::Integer)
}

impl<'a> Evaluator<'a> {
    pub(super) fn array_function(&mut self, name: &str, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let span = call.span;
        match (name, call.positional) {
            ("size" | "ndims", [array, axis @ ..]) if axis.len() < 2 => {
                return self.measure(name, array, axis.first(), scope);
            }
            ("sum" | "product" | "min" | "max", [item]) if !call.iterators.is_empty() => {
                let (op, neutral) = self.reduction(name);
                if let ([iterator], Value::Scalar(neutral, _)) = (call.iterators, neutral)
                    && let Some(result) = self.reduce_in_run((op, neutral), item, iterator, scope)?
                {
                    return Ok(result);
                }
                let mut terms = Vec::new();
                self.for_each_index(call.iterators, scope, &mut |this| {
                    this.evaluate(item, scope).map(|term| terms.push(term))
                })?;
                return self.reduce(name, &terms, span);
            }
            ("sum" | "product" | "min" | "max", [array]) if call.named.is_empty() && has_slice(array) => {
                let neutral = self.reduction(name).1;
                let terms = self.terms_of(array, &neutral, scope)?;
                return self.reduce(name, terms.elements(), span);
            }
            _ => {}
        }
        let arguments = self.arguments(call, scope)?;
        let given = &arguments.positional[..];
        let ranks: Vec<&[usize]> = given.iter().map(Value::dims).collect();
        match (name, given, &ranks[..]) {
            _ if !arguments.named.is_empty() => Err(fault(span, format!("`{name}` takes no named arguments"))),
            ("sum" | "product" | "min" | "max", [array], _) => self.reduce(name, array.elements(), span),
            ("min" | "max", [x, y], _) => {
                let op = if name == "min" { Binary::Min } else { Binary::Max };
                self.for_pairs(name, x, y, span, |this, x, y| this.scalar_binary(op, x, y, span))
            }
            ("array", [whole], _) if !call.iterators.is_empty() => Ok(whole.clone()),
            ("array", items, _) => self.stack(&[items.len()], items.to_vec(), span),
            ("zeros", sizes @ [_, ..], _) => self.fill(&zero(), sizes, span),
            ("ones", sizes @ [_, ..], _) => self.fill(&one(), sizes, span),
            ("fill", [element, sizes @ ..], _) if !sizes.is_empty() => self.fill(element, sizes, span),
            ("identity", [size], _) => {
                self.fill(&one(), std::slice::from_ref(size), span).and_then(|it| self.diagonal(it.elements(), span))
            }
            ("diagonal", [vector], [[_]]) => self.diagonal(vector.elements(), span),
            ("linspace", [from, to, count], _) => self.linspace(from, to, count, span),
            ("scalar", [array], _) if array.elements().len() == 1 => Ok(array.elements()[0].clone()),
            ("vector", [array], [dims]) if dims.iter().filter(|&&size| size > 1).count() < 2 => {
                Ok(Value::vector(array.elements().to_vec()))
            }
            ("matrix", [array], [dims]) if dims.iter().skip(2).all(|&size| size == 1) => Ok(with_rank(array, 2)),
            ("promote", [array, rank], _) => {
                Ok(with_rank(array, self.size(rank, span)?.clamp(array.dims().len(), 32.max(array.dims().len()))))
            }
            ("transpose", [array], [[rows, columns, rest @ ..]]) => {
                let entries = (0..rows * columns).map(|at| array.slice(2, at % rows * columns + at / rows));
                Ok(Value::array(
                    &[&[*columns, *rows], rest].concat(),
                    entries.flat_map(|it| it.elements().to_vec()).collect(),
                ))
            }
            ("symmetric", [matrix], [[rows, columns]]) if rows == columns => {
                let upper = |at: usize| (at / rows).min(at % rows) * rows + (at / rows).max(at % rows);
                Ok(Value::array(
                    matrix.dims(),
                    (0..rows * rows).map(|at| matrix.elements()[upper(at)].clone()).collect(),
                ))
            }
            ("outerProduct", [x, y], [[_], [columns]]) => {
                self.product(&with_rank(x, 2), &Value::array(&[1, *columns], y.elements().to_vec()), span)
            }
            ("skew", [x], [[3]]) => self.skew(x, span),
            ("cross", [x, y], [[3], [3]]) => self.skew(x, span).and_then(|skew| self.product(&skew, y, span)),
            ("cat", [axis, arrays @ ..], _) if !arrays.is_empty() => {
                let axis = self.size(axis, span)?;
                self.join(axis.wrapping_sub(1), arrays, span)
            }
            _ => {
                let types: Vec<String> = given.iter().map(|argument| self.describe(argument)).collect();
                Err(fault(span, format!("`{name}` does not apply to the arguments ({})", types.join(", "))))
            }
        }
    }

    fn measure(
        &mut self,
        name: &str,
        array: &'a Expr<'a>,
        axis: Option<&'a Expr<'a>>,
        scope: Scope<'a>,
    ) -> Result<Value<'a>> {
        let dims: Dims = match &array.kind {
            ExprKind::Reference(reference) => self.reference_dims(reference, scope)?,
            _ => self.evaluate(array, scope)?.dims().into(),
        };
        let Some(axis) = axis else {
            return Ok(match name {
                "ndims" => self.integer_value(dims.len()),
                _ => Value::vector(dims.iter().map(|&size| self.integer_value(size)).collect()),
            });
        };
        let number = self.evaluate(axis, scope).and_then(|number| self.size(&number, axis.span))?;
        match dims.get(number.wrapping_sub(1)) {
            Some(&size) => Ok(self.integer_value(size)),
            None => Err(fault(axis.span, format!("{} has no dimension {number}", size_text(&dims)))),
        }
    }

    /// The operator of a reduction, and its result for no terms. That has no type here, and an Integer serves for a Real.
    fn reduction(&mut self, name: &str) -> (Binary, Value<'a>) {
        let (op, neutral) = reduction(name);
        (op, Value::Scalar(self.model.exprs.number(neutral), Type::Integer))
    }

    fn reduce(&mut self, name: &str, terms: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        self.spend(terms.len(), span)?;
        if name == "sum" {
            return self.sum(terms, span);
        }
        let (op, neutral) = self.reduction(name);
        let [first, rest @ ..] = terms else { return Ok(neutral) };
        rest.iter().try_fold(first.clone(), |so_far, term| self.scalar_binary(op, &so_far, term, span))
    }

    fn fill(&mut self, element: &Value<'a>, sizes: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        let mut dims = sizes.iter().map(|size| self.size(size, span)).collect::<Result<Dims>>()?;
        dims.extend_from_slice(element.dims());
        let count = self.element_count(&dims, span)?;
        Ok(Value::array(&dims, element.elements().iter().cycle().take(count).cloned().collect()))
    }

    pub fn diagonal(&mut self, elements: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        let size = elements.len();
        let entry = |at: usize| if at / size == at % size { elements[at / size].clone() } else { zero() };
        self.homogeneous(&[size, size], (0..self.element_count(&[size, size], span)?).map(entry).collect(), span)
    }

    fn linspace(&mut self, from: &Value<'a>, to: &Value<'a>, count: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let (from, to, count) =
            (self.typed(from, Type::Real, span)?, self.typed(to, Type::Real, span)?, self.size(count, span)?);
        if self.element_count(&[count], span)? < 2 {
            return Err(fault(span, "linspace needs at least two points"));
        }
        let exprs = &mut self.model.exprs;
        let length = exprs.sub(to, from);
        let point = |index: usize| {
            let fraction = exprs.number(index as f64 / (count - 1) as f64);
            let distance = exprs.mul(length, fraction);
            Value::real(exprs.add(from, distance))
        };
        Ok(Value::vector((0..count).map(point).collect()))
    }

    fn skew(&mut self, vector: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let negated = self.signed(Operator::Subtract, vector, span)?;
        let (x, minus) = (vector.elements(), negated.elements());
        let entries = [&zero(), &minus[2], &x[1], &x[2], &zero(), &minus[0], &minus[1], &x[0], &zero()];
        self.homogeneous(&[3, 3], entries.into_iter().cloned().collect(), span)
    }

    /// A row or the rows of `[a, b; c, d]`.
    pub fn join_as_matrices(&mut self, axis: usize, blocks: Vec<Value<'a>>, span: Span) -> Result<Value<'a>> {
        let rank = blocks.iter().map(|block| block.dims().len()).fold(0, usize::max);
        if rank == 0 {
            return self.homogeneous(&[1, blocks.len()], blocks, span);
        }
        self.join(axis, &blocks.iter().map(|block| with_rank(block, rank.max(2))).collect::<Vec<_>>(), span)
    }

    fn join(&mut self, axis: usize, arrays: &[Value<'a>], span: Span) -> Result<Value<'a>> {
        let mut dims: Dims = arrays[0].dims().into();
        let fits = |other: &[usize]| {
            other.len() == dims.len() && (0..dims.len()).all(|it| it == axis || other[it] == dims[it])
        };
        if let Some(odd) = arrays.iter().find(|array| axis >= dims.len() || !fits(array.dims())) {
            let (first, other, number) = (size_text(&dims), size_text(odd.dims()), axis.wrapping_add(1));
            return Err(fault(span, format!("{first} and {other} cannot be joined along dimension {number}")));
        }
        dims[axis] = arrays.iter().map(|array| array.dims()[axis]).sum();
        let mut elements = Vec::with_capacity(self.element_count(&dims, span)?);
        for outer in 0..dims[..axis].iter().product() {
            for array in arrays {
                let length: usize = array.dims()[axis..].iter().product();
                elements.extend_from_slice(&array.elements()[outer * length..][..length]);
            }
        }
        self.homogeneous(&dims, elements, span)
    }
}

/// With dimensions of size one added or dropped at the end.
fn with_rank<'a>(value: &Value<'a>, rank: usize) -> Value<'a> {
    if value.dims().len() == rank {
        return value.clone();
    }
    let mut dims: Dims = value.dims().into();
    dims.resize(rank, 1);
    Value::array(&dims, value.elements().to_vec())
}
