//! Compiling statements and loops.

use cutset_flat::procedure::{Kind, Op, Operand};
use cutset_flat::{Binary, range_length};

use super::compiler::{Compiler, Item};
use crate::modelica::classes::{Base, Scope};
use crate::modelica::evaluate::assign::listed;
use crate::modelica::evaluate::operators::flat_operator;
use crate::modelica::syntax::ast::*;

/// A short loop of known length is unrolled, so that subscripts of constants become numbers.
const MOST_UNROLLED: usize = 16;

impl<'a> Compiler<'_, 'a> {
    pub fn statements(&mut self, statements: &'a [Statement<'a>], scope: Scope<'a>) -> Option<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, scope))
    }

    fn statement(&mut self, statement: &'a Statement<'a>, scope: Scope<'a>) -> Option<()> {
        self.body.span = statement.span;
        match statement.kind {
            StatementKind::Assign(Expr { kind: ExprKind::Reference(target), .. }, source) => {
                let value = self.item(source, scope)?;
                self.store(target, value, scope)?;
            }
            StatementKind::Assign(targets, Expr { kind: ExprKind::Call(call), .. }) => {
                let (targets, results) = (listed(targets), self.call(call, scope)?);
                for (position, target) in targets.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
                    let ExprKind::Reference(target) = &target.kind else { return None };
                    self.store(target, results.get(position)?.clone(), scope)?;
                }
            }
            StatementKind::Call(call) => drop(self.call(call, scope)?),
            StatementKind::If(branches, otherwise) => {
                let conditions = branches.iter().map(|branch| &branch.condition);
                self.choice(conditions, scope, &mut |this, at| {
                    this.statements(branches.get(at).map_or(otherwise, |it| it.body), scope)
                })?
            }
            StatementKind::For(iterators, body) => {
                self.for_each(iterators, scope, &mut |this| this.statements(body, scope))?
            }
            StatementKind::While(condition, body) => {
                self.is_open_ended = true;
                let zero = self.constant(0.0);
                let done = self.compute(|to| Op::Copy(to, zero.register));
                let head = self.label();
                self.emit(Op::Iterate(done.register));
                let exits = self.jumps_if(condition, false, scope)?;
                self.body.breaks.push(exits);
                self.statements(body, scope)?;
                self.emit(Op::Jump(head));
                let exits = self.body.breaks.pop()?;
                self.land(&exits);
            }
            StatementKind::Break => {
                let jump = self.jump(Op::Jump(0));
                self.body.breaks.last_mut()?.push(jump);
            }
            StatementKind::Return => self.emit(Op::Return),
            StatementKind::Assign(..) | StatementKind::When(_) => return None,
        }
        Some(())
    }

    fn store(&mut self, target: &Reference<'a>, value: Item<'a>, scope: Scope<'a>) -> Option<()> {
        let component = self.local_index(target, scope).and_then(|index| self.component(index))?;
        if component.prefixes.causality == Causality::Input || component.prefixes.variability == Variability::Constant {
            return None;
        } else if matches!(component.layout.base, Base::Structure | Base::String) {
            return self.reference(target, scope).and_then(|part| self.assign_item(&part, &value));
        }
        let variable = self.local_index(target, scope).and_then(|index| self.local(index))?;
        let ([part], Item::Number(variable, _), Item::Number(value, _)) = (target.parts, variable, value) else {
            return None;
        };
        if part.subscripts.is_empty() {
            let resizes = component.declared_dimensions().iter().any(|it| matches!(it.0.kind, ExprKind::Colon));
            let is_stored = !self.is_variable(value) && self.redirect(variable, value);
            return if is_stored { Some(()) } else { self.assign(variable, value, resizes) };
        }
        let (mut subscripts, rank) = self.subscripts(variable, part.subscripts, scope)?;
        let mut value = Some(value).filter(|value| value.rank == rank)?;
        for operand in subscripts.iter_mut().flatten().chain([&mut value]).filter(|operand| **operand == variable) {
            *operand = self.compute_array(variable.rank, Kind::Assign(variable, true));
        }
        self.body.span = part.span;
        self.emit_array(variable, Kind::Write(subscripts, value));
        Some(())
    }

    /// `arm` compiles what follows the condition at a position, or past the last one what holds otherwise.
    pub fn choice(
        &mut self,
        conditions: impl ExactSizeIterator<Item = &'a Expr<'a>>,
        scope: Scope<'a>,
        arm: &mut dyn FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
        let (count, mut ends) = (conditions.len(), Vec::new());
        self.body.branches += 1;
        for (position, condition) in conditions.enumerate() {
            let skips = self.jumps_if(condition, false, scope)?;
            arm(self, position)?;
            ends.push(self.jump(Op::Jump(0)));
            self.land(&skips);
        }
        arm(self, count)?;
        self.land(&ends);
        self.body.branches -= 1;
        Some(())
    }

    /// The jumps that are taken if a condition has the given truth. The right side of `and` and `or` counts only where
    /// the left does not decide.
    pub fn jumps_if(&mut self, condition: &'a Expr<'a>, truth: bool, scope: Scope<'a>) -> Option<Vec<usize>> {
        match condition.kind {
            ExprKind::Parenthesized(inner) => return self.jumps_if(inner, truth, scope),
            ExprKind::Not(inner) => return self.jumps_if(inner, !truth, scope),
            ExprKind::Chain(first, [earlier @ .., (operator @ (Operator::And | Operator::Or), last)]) => {
                let (deciding, mut decided) = (*operator == Operator::Or, Vec::new());
                self.body.branches += 1;
                for operand in [first].into_iter().chain(earlier.iter().map(|it| &it.1)) {
                    decided.extend(self.jumps_if(operand, deciding, scope)?);
                }
                let mut jumps = self.jumps_if(last, truth, scope)?;
                self.body.branches -= 1;
                if deciding == truth {
                    jumps.extend(decided)
                } else {
                    self.land(&decided)
                }
                return Some(jumps);
            }
            ExprKind::Chain(left, [(operator, right)]) if operator.precedence() == Precedence::Relation => {
                let sides = self.attempt(|this| Some((this.scalar(left, scope)?, this.scalar(right, scope)?)));
                if let Some((left, right)) = sides {
                    self.body.span = condition.span;
                    return Some(vec![self.jump(Op::Branch(flat_operator(*operator), left, right, truth, 0))]);
                }
            }
            _ => {}
        }
        let (value, zero) = (self.scalar(condition, scope)?, self.constant(0.0).register);
        Some(vec![self.jump(Op::Branch(Binary::NotEqual, value, zero, truth, 0))])
    }

    /// Loops inside one another, of which the first iterator's is the outermost.
    pub fn for_each(
        &mut self,
        iterators: &'a [ForIndex<'a>],
        scope: Scope<'a>,
        body: &mut dyn FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let [iterator, inner @ ..] = iterators else { return body(self) };
        let mut once = |this: &mut Self, item| {
            this.body.iterators.push((iterator.name, item));
            this.for_each(inner, scope, body)?;
            this.body.iterators.pop().map(drop)
        };
        let range = iterator.range.as_ref()?;
        if let ExprKind::Range { start, step, stop } = range.kind {
            let (bounds, value_type) = self.bounds(start, step, stop, scope)?;
            return self.count_through(bounds, &mut |this, value| once(this, Item::Number(value, value_type)));
        }
        // The body may change the array that it runs over.
        let (values, value_type) = self.number(range, scope).filter(|it| it.0.rank > 0)?;
        let values = self.compute_array(values.rank, Kind::Assign(values, true));
        let bounds = [self.constant(1.0), self.constant(1.0), self.size(values, 0)];
        self.count_through(bounds, &mut |this, index| {
            let subscripts = (0..values.rank).map(|axis| (axis == 0).then_some(index)).collect();
            let entry = this.compute_array(values.rank - 1, Kind::Read(values, subscripts));
            once(this, Item::Number(entry, value_type))
        })
    }

    /// A loop over a range, by its start, step and stop.
    pub fn count_through(
        &mut self,
        bounds: [Operand; 3],
        body: &mut dyn FnMut(&mut Self, Operand) -> Option<()>,
    ) -> Option<()> {
        if let [Some(start), Some(step @ (..0.0 | f64::MIN_POSITIVE..)), Some(stop)] =
            bounds.map(|it| self.as_constant(it))
            && let (count @ 1.., copies) = (range_length(stop - start, step) as usize, self.body.copies)
            && count.saturating_mul(copies) <= MOST_UNROLLED
        {
            self.body.breaks.push(Vec::new());
            (self.body.copies, self.body.branches) = (copies * count, self.body.branches + 1);
            for index in 0..count {
                let value = self.constant(start + index as f64 * step);
                body(self, value)?;
            }
            (self.body.copies, self.body.branches) = (copies, self.body.branches - 1);
            return self.body.breaks.pop().map(|exits| self.land(&exits));
        }
        // The body may change the variables that the range is made of.
        let [start, step] = [bounds[0], bounds[1]]
            .map(|it| if self.is_variable(it) { self.compute(|to| Op::Copy(to, it.register)) } else { it });
        let (extent, zero) = (self.binary(Binary::Sub, bounds[2], start).register, self.constant(0.0).register);
        let (start, step) = (start.register, step.register);
        let count = self.compute(|to| Op::Count(to, extent, step)).register;
        let (index, value) = (self.compute(|to| Op::Copy(to, zero)).register, self.temporary(0));
        let entry = self.jump(Op::Jump(0));
        let label = self.label();
        self.body.breaks.push(Vec::new());
        self.body.branches += 1;
        body(self, value)?;
        self.body.branches -= 1;
        self.land(&[entry]);
        self.emit(Op::Next { value: value.register, index, count, start, step, body: label });
        let exits = self.body.breaks.pop()?;
        self.land(&exits);
        Some(())
    }
}
