//! Compiling expressions. Ranks are known here, and sizes only when the program runs.

use cutset_flat::procedure::{Kind, Op, Operand, Phrase, Register, Subscript};
use cutset_flat::{Binary, Type, Unary};

use super::compiler::{Compiler, Item};
use crate::modelica::classes::{Found, Scope};
use crate::modelica::evaluate::operators::flat_operator;
use crate::modelica::evaluate::value::common_type;
use crate::modelica::syntax::ast::*;
use crate::modelica::syntax::unescape;

pub type Number = (Operand, Type);

impl<'a> Compiler<'_, 'a> {
    pub fn number(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Option<Number> {
        if let Item::Number(operand, value_type) = self.item(expr, scope)? { Some((operand, value_type)) } else { None }
    }

    pub fn scalar(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Option<Register> {
        self.number(expr, scope).and_then(|(operand, _)| (operand.rank == 0).then_some(operand.register))
    }

    pub fn dimension(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Option<Register> {
        self.scalar(expr, scope).or_else(|| {
            let values = self.evaluator.values_of_type(expr, scope).ok()??;
            Some(self.constant(values.elements().len() as f64).register)
        })
    }

    pub fn item(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Option<Item<'a>> {
        let (operand, value_type) = match expr.kind {
            ExprKind::Integer(value) => (self.constant(value), Type::Integer),
            ExprKind::Real(value) => (self.constant(value), Type::Real),
            ExprKind::Boolean(value) => (self.constant(value.into()), Type::Boolean),
            ExprKind::String(raw) => return Some(Item::Text(vec![Phrase::Text(unescape(raw).into())])),
            ExprKind::Reference(ref reference) => return self.reference(reference, scope),
            ExprKind::Call(call) => return self.call(call, scope)?.into_iter().next(),
            ExprKind::PartialCall(call) => return self.partial_call(call, scope),
            ExprKind::Parenthesized(inner) => return self.item(inner, scope),
            ExprKind::Signed(sign, inner) => match self.item(inner, scope)? {
                item if flat_operator(sign) == Binary::Add => return Some(item),
                Item::Number(operand, value_type) => (self.unary(Unary::Neg, operand), value_type),
                record => return self.overloaded("-", vec![record]),
            },
            ExprKind::Not(inner) => (self.number(inner, scope).map(|it| self.unary(Unary::Not, it.0))?, Type::Boolean),
            ExprKind::Chain(_, [(Operator::And | Operator::Or, _), ..]) => {
                let result = self.temporary(0);
                self.choice([expr].into_iter(), scope, &mut |this, arm| {
                    let truth = this.constant((arm == 0).into());
                    this.assign(result, truth, true)
                })?;
                (result, Type::Boolean)
            }
            ExprKind::Chain(first, rest) => {
                let first = self.item(first, scope)?;
                return rest.iter().try_fold(first, |left, (operator, right)| {
                    let right = self.item(right, scope)?;
                    self.body.span = expr.span;
                    self.operation(*operator, left, right)
                });
            }
            ExprKind::Range { start, step, stop } => {
                let ((bounds, value_type), result) = (self.bounds(start, step, stop, scope)?, self.empty_vector());
                self.count_through(bounds, &mut |this, value| {
                    this.emit_array(result, Kind::Push(value));
                    Some(())
                })?;
                (result, value_type)
            }
            ExprKind::If(branches, otherwise) => return self.conditional(branches, otherwise, scope),
            ExprKind::Array(items) => {
                let (entries, value_type) = self.numbers(items, scope)?;
                let rank = entries.iter().all(|entry| entry.rank == entries[0].rank).then_some(entries[0].rank)?;
                (self.compute_array(rank.checked_add(1)?, Kind::Stack(entries)), value_type)
            }
            ExprKind::Comprehension(item, iterators) => self.comprehension(item, iterators, scope)?,
            ExprKind::Matrix(rows) => {
                let rows = rows
                    .iter()
                    .map(|row| self.numbers(row, scope).map(|(row, it)| (self.join_as_matrices(1, row), it)));
                let (rows, value_type) = of_one_type(rows.collect::<Option<_>>()?)?;
                (self.join_as_matrices(0, rows), value_type)
            }
            ExprKind::Subscripted(inner, subscripts) => {
                return self.item(inner, scope).and_then(|item| self.subscripted(item, subscripts, scope));
            }
            ExprKind::End => (self.body.end.map(|(array, axis)| self.size(array, axis))?, Type::Integer),
            ExprKind::Tuple(_) | ExprKind::Colon | ExprKind::Break => return None,
        };
        Some(Item::Number(operand, value_type))
    }

    /// At least one, with the type that holds them all.
    pub fn numbers(&mut self, exprs: &'a [Expr<'a>], scope: Scope<'a>) -> Option<(Vec<Operand>, Type)> {
        of_one_type(exprs.iter().map(|expr| self.number(expr, scope)).collect::<Option<_>>()?)
    }

    pub fn bounds(
        &mut self,
        start: &'a Expr<'a>,
        step: Option<&'a Expr<'a>>,
        stop: &'a Expr<'a>,
        scope: Scope<'a>,
    ) -> Option<([Operand; 3], Type)> {
        let (start, step) = (self.number(start, scope)?, step.map(|step| self.number(step, scope)));
        let step = step.unwrap_or_else(|| Some((self.constant(1.0), start.1)))?;
        let (bounds, value_type) = of_one_type(vec![start, step, self.number(stop, scope)?])?;
        bounds.iter().all(|bound| bound.rank == 0).then_some((bounds.try_into().ok()?, value_type))
    }

    pub fn empty_vector(&mut self) -> Operand {
        self.compute_array(1, Kind::Stack(Vec::new()))
    }

    fn join_as_matrices(&mut self, axis: usize, blocks: Vec<Operand>) -> Operand {
        self.compute_array(blocks.iter().map(|block| block.rank).fold(2, u8::max), Kind::Join(axis, blocks))
    }

    /// The last iterator runs along the first dimension. Joining gives even an empty result its rank.
    pub fn comprehension(
        &mut self,
        item: &'a Expr<'a>,
        iterators: &'a [ForIndex<'a>],
        scope: Scope<'a>,
    ) -> Option<Number> {
        let [rest @ .., last] = iterators else { return self.number(item, scope) };
        let (entries, mut shape) = (self.empty_vector(), None);
        self.for_each(std::slice::from_ref(last), scope, &mut |this| {
            let entry = shape.insert(this.comprehension(item, rest, scope)?).0;
            this.emit_array(entries, Kind::Push(entry));
            Some(())
        })?;
        let (rank, value_type) =
            shape.and_then(|(entry, value_type)| Some((entry.rank.checked_add(1)?, value_type)))?;
        Some((if rank == 1 { entries } else { self.compute_array(rank, Kind::Join(0, vec![entries])) }, value_type))
    }

    fn conditional(
        &mut self,
        branches: &'a [Branch<'a, Expr<'a>>],
        otherwise: &'a Expr<'a>,
        scope: Scope<'a>,
    ) -> Option<Item<'a>> {
        let mut result: Option<Item> = None;
        self.choice(branches.iter().map(|branch| &branch.condition), scope, &mut |this, arm| {
            let value = this.item(branches.get(arm).map_or(otherwise, |branch| &branch.body), scope)?;
            let value = this.spelt(value);
            let mut target = result.take().or_else(|| this.allocate(value.clone()))?;
            if let (Item::Number(_, so_far), Item::Number(_, own)) = (&mut target, &value) {
                *so_far = common_type(*so_far, *own)?;
            }
            this.assign_item(result.insert(target), &value)
        })?;
        result
    }

    pub fn unary(&mut self, op: Unary, a: Operand) -> Operand {
        match self.as_constant(a) {
            _ if a.rank > 0 => self.compute_array(a.rank, Kind::Unary(op, a)),
            Some(value) => self.constant(op.apply(value)),
            None => self.compute(|to| Op::Unary(to, op, a.register)),
        }
    }

    /// Element by element. The ranks are equal, or one is 0.
    pub fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> Operand {
        match (op, self.as_constant(a), self.as_constant(b)) {
            (Binary::Pow, _, Some(2.0)) => return self.binary(Binary::Mul, a, a),
            _ if a.rank.max(b.rank) > 0 => return self.compute_array(a.rank.max(b.rank), Kind::Binary(op, a, b)),
            (_, Some(a), Some(b)) => return self.constant(op.apply(a, b)),
            _ => {}
        }
        self.compute(|to| Op::binary(to, op, a.register, b.register))
    }

    fn operation(&mut self, operator: Operator, left: Item<'a>, right: Item<'a>) -> Option<Item<'a>> {
        use Operator::*;
        let (a, b, common) = match (left, right) {
            (left @ (Item::Text(_) | Item::String(_)), right) => {
                return self.on_strings(flat_operator(operator), &left, &right);
            }
            (Item::Number(a, a_type), Item::Number(b, b_type)) => (a, b, common_type(a_type, b_type)?),
            (left, right) => return self.overloaded(flat_operator(operator).name(), vec![left, right]),
        };
        let (op, alike, one_is_scalar) = (flat_operator(operator), a.rank == b.rank, a.rank.min(b.rank) == 0);
        let fits = match operator {
            Multiply if !one_is_scalar && a.rank.max(b.rank) <= 2 => {
                return Some(Item::Number(self.compute_array(a.rank + b.rank - 2, Kind::Product(a, b)), common));
            }
            Add | Subtract => alike,
            AddEach | SubtractEach | MultiplyEach | DivideEach | PowerEach => alike || one_is_scalar,
            Multiply => one_is_scalar,
            Divide => b.rank == 0,
            _ => alike && one_is_scalar,
        };
        let value_type = match op {
            Binary::Div | Binary::Pow => Type::Real,
            _ if op.is_stepwise() => Type::Boolean,
            _ => common,
        };
        fits.then(|| Item::Number(self.binary(op, a, b), value_type))
    }

    /// The function's own variable that a reference starts with, unless an iterator hides it.
    pub fn local_index(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Option<usize> {
        let name = reference.parts[0].name;
        match self.evaluator.resolver().lookup(scope, name).ok()?? {
            _ if reference.global || self.body.iterators.iter().any(|iterator| iterator.0 == name) => None,
            Found::Member(instance, index) if std::ptr::eq(instance, self.body.instance) => Some(index),
            _ => None,
        }
    }

    pub fn reference(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Option<Item<'a>> {
        let (first, rest) = reference.parts.split_first()?;
        let iterator = self.body.iterators.iter().rev().find(|it| it.0 == first.name && !reference.global);
        let own = match (iterator.map(|it| it.1.clone()), self.local_index(reference, scope)) {
            (Some(item), _) => item,
            (None, Some(index)) => self.local(index)?,
            (None, None) => return self.outer_constant(reference, scope),
        };
        rest.iter().try_fold(self.subscripted(own, first.subscripts, scope)?, |whole, part| {
            let Item::Bundle(_, fields) = whole else { return None };
            self.subscripted(fields.into_iter().find(|field| field.0 == part.name)?.1, part.subscripts, scope)
        })
    }

    fn outer_constant(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Option<Item<'a>> {
        let mut parts = reference.parts.to_vec();
        let subscripts = std::mem::take(&mut parts.last_mut()?.subscripts);
        if parts.iter().any(|part| !part.subscripts.is_empty()) {
            return None;
        }
        let whole = Reference { parts: self.evaluator.arena.keep_all(&parts), ..*reference };
        let value = self.evaluator.reference_value(&whole, scope).ok()?;
        self.constant_item(&value).and_then(|item| self.subscripted(item, subscripts, scope))
    }

    fn subscripted(&mut self, item: Item<'a>, subscripts: &'a [Expr<'a>], scope: Scope<'a>) -> Option<Item<'a>> {
        let (Item::Number(array, value_type), [first, ..]) = (item.clone(), subscripts) else {
            return subscripts.is_empty().then_some(item);
        };
        let (subscripts, rank) = self.subscripts(array, subscripts, scope)?;
        self.body.span = first.span;
        let part = match subscripts[..] {
            [Some(index)] if rank == 0 => {
                let known = self.constant_array(array.register).zip(self.as_constant(index));
                match known.and_then(|(array, index)| array.values.get((index as usize).wrapping_sub(1)).copied()) {
                    Some(value) => self.constant(value),
                    None => self.compute(|to| Op::Element(to, array.register, index.register)),
                }
            }
            _ => self.compute_array(rank, Kind::Read(array, subscripts)),
        };
        Some(Item::Number(part, value_type))
    }

    /// One for each axis, and the rank of what they select.
    pub fn subscripts(
        &mut self,
        array: Operand,
        written: &'a [Expr<'a>],
        scope: Scope<'a>,
    ) -> Option<(Vec<Subscript>, u8)> {
        let (mut subscripts, outer_end) = (vec![None; array.rank.into()], self.body.end);
        for (axis, subscript) in written.iter().enumerate().filter(|it| !matches!(it.1.kind, ExprKind::Colon)) {
            self.body.end = Some((array, axis));
            let (indices, index_type) =
                self.number(subscript, scope).filter(|it| it.0.rank < 2 && it.1 != Type::Real)?;
            let one = self.constant(1.0);
            *subscripts.get_mut(axis)? =
                Some(if index_type == Type::Boolean { self.binary(Binary::Add, indices, one) } else { indices });
        }
        self.body.end = outer_end;
        let rank = subscripts.iter().map(|it| it.map_or(1, |indices: Operand| indices.rank)).sum();
        Some((subscripts, rank))
    }
}

fn of_one_type(numbers: Vec<Number>) -> Option<(Vec<Operand>, Type)> {
    let value_type = numbers.iter().try_fold(numbers.first()?.1, |so_far, number| common_type(so_far, number.1))?;
    Some((numbers.into_iter().map(|number| number.0).collect(), value_type))
}
