//! Loops. One is unrolled for as long as its length is known; what is left becomes a routine that the run executes.

use cutset_source::{Limit, Span};

use super::statement::Exit;
use super::{Pace, Value};
use crate::flat::{Binary, Carried, Consequence, ExprId, MessagePart};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::flattener::{Flattener, unsupported};
use crate::modelica::syntax::ast::{Expr, ExprKind, ForIndex, Statement};

/// Executes one iteration on placeholders. It gives the loop's condition and how the body was left, and may add
/// values of its own to be carried.
type Iteration<'w, 'a> = dyn FnMut(&mut Flattener<'a>, &mut Vec<Carried>) -> Result<(ExprId, Exit)> + 'w;

impl<'a> Flattener<'a> {
    pub(super) fn for_loop(
        &mut self,
        iterators: &'a [ForIndex<'a>],
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Exit> {
        let [iterator, inner @ ..] = iterators else { return self.execute(body, scope) };
        let once = |this: &mut Self, value| {
            this.with_iterator(iterator, value, |this| this.for_loop(inner, body, scope, span))
        };
        if let Some(Expr { kind: ExprKind::Range { start, step, stop }, .. }) = iterator.range {
            let (bounds, value_type) = self.range_bounds([Some(start), step, Some(stop)], scope, span)?;
            if bounds.iter().any(|&bound| self.pace(bound) > Pace::Parameter) {
                let [start, step, stop] = bounds;
                return self.with_events(false, |this| {
                    this.run_time_loop(body, scope, span, Exit::NONE, &mut |this, carried| {
                        let exprs = &mut this.model.exprs;
                        let counter = exprs.placeholder();
                        carried.push(Carried { placeholder: counter, initial: start, next: exprs.add(counter, step) });
                        let distance = exprs.sub(stop, counter);
                        let ahead = exprs.mul(distance, step);
                        let goes_on = exprs.binary(Binary::GreaterEqual, ahead, ExprId::ZERO);
                        Ok((goes_on, once(this, Value::Scalar(counter, value_type))?))
                    })
                });
            }
        }
        let values = self.iterator_values(iterator, scope)?;
        self.in_sequence(values.dims()[0], span, |this, index| once(this, values.slice(1, index)))
    }

    pub(super) fn while_loop(
        &mut self,
        condition: &'a Expr<'a>,
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
    ) -> Result<Exit> {
        let mut exit = Exit::NONE;
        loop {
            self.step(span)?;
            let left = self.model.exprs.or(exit.broke, exit.returned);
            match self.decide(left)? {
                Some(true) => return Ok(exit),
                Some(false) => exit = Exit::NONE,
                None => break,
            }
            let holds = self.boolean(condition, scope)?;
            match self.decide(holds)? {
                Some(true) => exit = self.execute(body, scope)?,
                Some(false) => return Ok(exit),
                None => break,
            }
        }
        self.run_time_loop(body, scope, span, exit, &mut |this, _| {
            Ok((this.boolean(condition, scope)?, this.execute(body, scope)?))
        })
    }

    /// `so_far` is how the iterations that were unrolled have been left.
    fn run_time_loop(
        &mut self,
        body: &'a [Statement<'a>],
        scope: Scope<'a>,
        span: Span,
        so_far: Exit,
        iteration: &mut Iteration<'_, 'a>,
    ) -> Result<Exit> {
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
        let outcome = iteration(self, &mut extra);
        (self.context.guards, self.context.in_when) = (guards, in_when);
        let (holds, exit) = outcome?;

        let mut next = Vec::new();
        for &index in &assigned {
            let (Some(old), Some(new)) = (&before[index], &self.frame().locals[index]) else { continue };
            if old.dims() != new.dims() || matches!(old, Value::Text(_)) && !old.is_same(new) {
                return Err(unsupported(
                    span,
                    "changing a size or a string in a loop whose length is known only at run time",
                ));
            }
            new.collect_scalars(&mut next);
        }
        carried.iter_mut().zip(next).for_each(|(value, next)| value.next = next);
        carried.append(&mut extra);

        let mut goes_on = self.model.exprs.and(running, holds);
        let mut carry_flag = |this: &mut Self, initial: ExprId, raised: ExprId, stops: bool| {
            let exprs = &mut this.model.exprs;
            let placeholder = exprs.placeholder();
            carried.push(Carried { placeholder, initial, next: exprs.or(placeholder, raised) });
            let lowered = if stops { exprs.not(placeholder) } else { ExprId::ONE };
            goes_on = exprs.and(goes_on, lowered);
            carried.len() - 1
        };
        carry_flag(self, so_far.broke, exit.broke, true);
        let returned = carry_flag(self, so_far.returned, exit.returned, true);
        let mut assertions = self.model.assertions.split_off(first_assertion);
        assertions.sort_by_key(|assertion| assertion.condition);
        assertions.dedup_by_key(|assertion| assertion.condition);
        let failures: Vec<usize> = (assertions.iter())
            .map(|assertion| {
                let failed = self.model.exprs.not(assertion.condition);
                carry_flag(self, ExprId::ZERO, failed, assertion.consequence == Consequence::Error)
            })
            .collect();

        let name = self.frame().instance.map_or("loop", |instance| instance.class.full_name);
        let results = self.model.exprs.repeat(name, goes_on, &carried, self.model.sources.limits[Limit::Iterations]);
        let mut final_values = results.iter().copied();
        for &index in &assigned {
            before[index] =
                before[index].as_ref().map(|it| it.map_scalars(&mut |old| final_values.next().unwrap_or(old)));
        }
        self.frame().locals = before;
        for (mut assertion, failure) in assertions.into_iter().zip(failures) {
            assertion.condition = self.model.exprs.not(results[failure]);
            // The values that the message would show are gone with their iteration.
            for part in assertion.message.iter_mut().filter(|part| matches!(part, MessagePart::Value(_))) {
                *part = MessagePart::Text("…".into());
            }
            self.model.assertions.push(assertion);
        }
        let may_return = so_far.returned != ExprId::ZERO || exit.returned != ExprId::ZERO;
        Ok(Exit { broke: ExprId::ZERO, returned: if may_return { results[returned] } else { ExprId::ZERO } })
    }
}
