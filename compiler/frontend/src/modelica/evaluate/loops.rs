//! Loops. One is unrolled for as long as its length is known; what is left becomes a routine that the run executes.

use cutset_flat::{Assertion, Carried, Consequence, ExprId, Exprs, Heading, MessagePart, Type};
use cutset_source::Span;
use rustc_hash::FxHashSet;

use super::Value;
use super::statement::Exit;
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Expr, ExprKind, ForIndex, Statement};

/// A while-loop that the run may never reach need not end, so after so many iterations the rest is left to the run.
const MOST_UNROLLED_IN_DOUBT: usize = 10_000;

/// Executes one iteration on placeholders. It gives the loop's condition and how the body was left, and may add
/// values of its own to be carried.
type Iteration<'w, 'a> = dyn FnMut(&mut Evaluator<'a>, &mut Vec<Carried>) -> Result<(ExprId, Exit)> + 'w;

/// The same for one value of an iterator.
type CountedIteration<'w, 'a> = dyn FnMut(&mut Evaluator<'a>, Value<'a>, &mut Vec<Carried>) -> Result<Exit> + 'w;

/// The start, step and stop of a range, and the type of its elements.
type Bounds = ([ExprId; 3], Type);

impl<'a> Evaluator<'a> {
    pub(super) fn for_loop(
        &mut self,
        iterators: &'a [ForIndex<'a>],
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Exit> {
        let [iterator, inner @ ..] = iterators else { return self.execute(body, scope) };
        let once = |this: &mut Self, value| {
            let exit = this.with_iterator(iterator, value, |this| this.for_loop(inner, body, scope, span))?;
            // Each iterator is a loop of its own, and `break` leaves the innermost.
            Ok(if inner.is_empty() { exit } else { Exit { broke: ExprId::ZERO, ..exit } })
        };
        if let Some(range) = self.run_time_range(iterator, scope)? {
            if self.finish_in_run(span)? {
                return Ok(Exit::RETURN);
            }
            return Ok(self.count_through(&range, body, scope, span, &mut |this, value, _| once(this, value))?.0);
        }
        let values = self.iterator_values(iterator, scope)?;
        self.in_sequence(values.dims()[0], span, |this, index| match this.finish_if_large(span)? {
            true => Ok(Exit::RETURN),
            false => once(this, values.slice(1, index)),
        })
    }

    /// An iterator's range, if only the run knows it.
    pub(super) fn run_time_range(&mut self, iterator: &'a ForIndex<'a>, scope: Scope<'a>) -> Result<Option<Bounds>> {
        let Some(Expr { kind: ExprKind::Range { start, step, stop }, span }) = iterator.range else { return Ok(None) };
        let mark = self.mark();
        let range = self.range_bounds([Some(start), step, Some(stop)], scope, span)?;
        for bound in range.0 {
            if self.is_run_time(bound)? {
                return Ok(Some(range));
            }
        }
        // The bounds will be evaluated again.
        self.rewind(mark);
        Ok(None)
    }

    /// Also gives the final values of what the iteration has added to be carried.
    pub(super) fn count_through(
        &mut self,
        &([start, step, stop], value_type): &Bounds,
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
        iteration: &mut CountedIteration<'_, 'a>,
    ) -> Result<(Exit, Vec<ExprId>)> {
        self.with_events(false, |this| {
            this.run_time_loop(body, scope, span, Exit::NONE, &mut |this, carried| {
                // Adding up a Real step would add up its rounding too.
                let exprs = &mut this.model.exprs;
                let index = exprs.placeholder();
                carried.push(Carried {
                    placeholder: index,
                    initial: ExprId::ZERO,
                    next: exprs.add(index, ExprId::ONE),
                });
                let (offset, extent) = (exprs.mul(index, step), exprs.sub(stop, start));
                let (value, goes_on) = (exprs.add(start, offset), exprs.range_reaches(index, extent, step));
                Ok((goes_on, iteration(this, Value::Scalar(value, value_type), carried)?))
            })
        })
    }

    pub(super) fn while_loop(
        &mut self,
        condition: &'a Expr<'a>,
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Exit> {
        let mut exit = Exit::NONE;
        for _ in 0..if self.is_certain() { usize::MAX } else { MOST_UNROLLED_IN_DOUBT } {
            self.step(span)?;
            let left = self.model.exprs.or(exit.broke, exit.returned);
            match self.decide(left)? {
                Some(true) => return Ok(exit),
                Some(false) => exit = Exit::NONE,
                None => break,
            }
            let mark = self.mark();
            let holds = self.boolean(condition, scope)?;
            match self.decide(holds)? {
                Some(true) => exit = self.execute(body, scope)?,
                Some(false) => return Ok(exit),
                None => {
                    self.rewind(mark);
                    break;
                }
            }
        }
        if self.finish_in_run(span)? {
            return Ok(Exit::RETURN);
        }
        let outcome = self.run_time_loop(body, scope, span, exit, &mut |this, _| {
            let mark = this.mark();
            let holds = this.boolean(condition, scope)?;
            if !this.has_effects_since(&mark) {
                return Ok((holds, this.execute(body, scope)?));
            }
            // What the last test does counts too, so the test is part of the body: `if holds then … else break`.
            let skipped = (this.frame().locals.clone(), Exit { broke: ExprId::ONE, ..Exit::NONE });
            let exit = this.guarded(holds, |this| this.execute(body, scope))?;
            let done = (std::mem::take(&mut this.frame().locals), exit);
            let (locals, exit) = this.merge(holds, done, skipped, span)?;
            this.frame().locals = locals;
            Ok((ExprId::ONE, exit))
        });
        Ok(outcome?.0)
    }

    /// `so_far` is how the iterations that were unrolled have been left.
    fn run_time_loop(
        &mut self,
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
        so_far: Exit,
        iteration: &mut Iteration<'_, 'a>,
    ) -> Result<(Exit, Vec<ExprId>)> {
        let assigned = self.assigned_locals(body, scope)?;
        let mut carried = Vec::new();
        let mut before = self.frame().locals.clone();
        for &index in &assigned {
            before[index] = before[index].as_ref().map(|value| {
                value.map_scalars(&mut |initial| {
                    let placeholder = self.model.exprs.placeholder();
                    carried.push(Carried { placeholder, initial, next: placeholder });
                    placeholder
                })
            });
        }
        self.frame().locals = before.clone();

        let (applies, first_assertion) = (self.guard(), self.model.assertions.len());
        let running = self.model.exprs.placeholder();
        // Nothing is certain to happen in a loop that may not run.
        let guards = std::mem::replace(&mut self.context.guards, vec![running]);
        let mut extra = vec![Carried { placeholder: running, initial: applies, next: running }];
        let in_when = std::mem::take(&mut self.context.in_when);
        let caller_events = std::mem::take(&mut self.context.caller_events);
        let entry = self.shared.states.enter_loop(&mut self.model);
        let in_loop = std::mem::replace(&mut self.frame().in_loop, true);
        let outcome = iteration(self, &mut extra);
        self.frame().in_loop = in_loop;
        let states = self.shared.states.leave_loop(&mut self.model, entry);
        (self.context.guards, self.context.in_when, self.context.caller_events) = (guards, in_when, caller_events);
        let (holds, exit) = outcome?;

        let mut next = Vec::new();
        for &index in &assigned {
            let (Some(old), Some(new)) = (&before[index], &self.frame().locals[index]) else { continue };
            if old.dims() != new.dims() || matches!(old, Value::Text(_)) && !old.is_same(new) {
                self.constants.has_met_run_time = true;
                return Err(unsupported(
                    span,
                    "changing a size or a string in a loop whose length is known only at run time",
                ));
            }
            new.collect_scalars(&mut next);
        }
        carried.iter_mut().zip(next).for_each(|(value, next)| value.next = next);
        let own = carried.len()..carried.len() + extra.len();
        carried.extend(extra.into_iter().chain(states.iter().map(|state| state.1)));

        let mut assertions = self.take_assertions(first_assertion);
        let (exprs, mut stops) = (&mut self.model.exprs, Vec::new());
        let mut carry_flag = |exprs: &mut Exprs, carried: &mut Vec<Carried>, initial, raised, ends_loop: bool| {
            let placeholder = exprs.placeholder();
            carried.push(Carried { placeholder, initial, next: exprs.or(placeholder, raised) });
            stops.extend(ends_loop.then_some(placeholder));
            carried.len() - 1
        };
        carry_flag(exprs, &mut carried, so_far.broke, exit.broke, true);
        let returned = carry_flag(exprs, &mut carried, so_far.returned, exit.returned, true);
        if let Some(write) = assertions.iter().find(|it| matches!(it.consequence, Consequence::Write(..))) {
            let what = "writing to a file in a loop whose length is known only at run time";
            return Err(unsupported(span, what).at(write.origin.span, ""));
        }
        let mut seen = FxHashSet::default();
        assertions.retain(|assertion| seen.insert(assertion.condition));
        let first_failure = carried.len();
        for Assertion { condition, message, consequence, .. } in &assertions {
            let failed = exprs.not(*condition);
            let flag = carry_flag(exprs, &mut carried, ExprId::ZERO, failed, *consequence == Consequence::Error);
            // The message shows the values of the first iteration that fails.
            for value in message.iter().filter_map(MessagePart::value) {
                let placeholder = exprs.placeholder();
                let is_new = exprs.select(carried[flag].placeholder, ExprId::ZERO, failed);
                carried.push(Carried {
                    placeholder,
                    initial: ExprId::ZERO,
                    next: exprs.select(is_new, value, placeholder),
                });
            }
        }
        let goes_on = stops.into_iter().fold(exprs.and(running, holds), |goes_on, stop| {
            let stays = exprs.not(stop);
            exprs.and(goes_on, stays)
        });

        let function = self.frame().instance;
        let name = function.map_or(self.model.title(), |instance| instance.class.full_name);
        let heading = Heading { name: format!("{name}.loop"), span, limits: self.model.sources.limits };
        let results = self.model.exprs.repeat(heading, goes_on, &carried);
        let mut final_values = results.iter().copied();
        for &index in &assigned {
            before[index] =
                before[index].as_ref().map(|it| it.map_scalars(&mut |old| final_values.next().unwrap_or(old)));
        }
        self.frame().locals = before;
        for (&(state, _), &value) in states.iter().zip(&results[own.end..]) {
            self.shared.states.set(&mut self.model, state, value);
        }
        let mut failures = results[first_failure..].iter().copied();
        for mut assertion in assertions {
            let values = assertion.message.iter_mut().filter_map(MessagePart::value_mut);
            std::iter::once(&mut assertion.condition)
                .chain(values)
                .zip(&mut failures)
                .for_each(|(old, new)| *old = new);
            assertion.condition = self.model.exprs.not(assertion.condition);
            self.model.assertions.push(assertion);
        }
        let may_return = so_far.returned != ExprId::ZERO || exit.returned != ExprId::ZERO;
        let returned = if may_return { results[returned] } else { ExprId::ZERO };
        Ok((Exit { broke: ExprId::ZERO, returned }, results[own].to_vec()))
    }
}
