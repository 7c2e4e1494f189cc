//! Operators on time and events, and the other operators that are no plain functions of their arguments' values.

use cutset_flat::{Binary, Consequence, ExprId, Memo, MessagePart, Node, Origin, Reinit, Type, Variability};
use cutset_source::{Span, fault};

use super::{arguments, exactly};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::{Evaluator, ExprVariability, Text, Value};
use crate::modelica::syntax::ast::{Call, Expr, ExprKind};

impl<'a> Evaluator<'a> {
    pub(super) fn event_operator(
        &mut self,
        name: &str,
        call: &'a Call<'a>,
        scope: Scope<'a>,
    ) -> Result<Option<Value<'a>>> {
        let span = call.span;
        let in_function = self.context.frames.last().is_some_and(|frame| frame.instance.is_some());
        if in_function
            && !matches!(name, "noEvent" | "smooth" | "assert" | "terminate" | "homotopy" | "pure" | "getInstanceName")
        {
            return Err(fault(span, format!("a function cannot use `{name}`")));
        }
        Ok(Some(match name {
            "initial" => exactly(call, []).map(|_| Value::boolean(ExprId::INITIAL))?,
            "terminal" => exactly(call, []).map(|_| Value::boolean(ExprId::TERMINAL))?,
            "der" => {
                let [operand] = exactly(call, ["expr"])?;
                self.context.derivatives += 1;
                let value = self.as_declared(operand, scope);
                self.context.derivatives -= 1;
                let value = value?;
                value.elements().iter().take(1).for_each(|first| self.check_differentiable(first, operand));
                value.map(|element| match element {
                    Value::Record(_) => Ok(element.map_scalars(&mut |expr| self.model.der(expr))),
                    _ => self.typed(element, Type::Real, span).map(|expr| Value::real(self.model.der(expr))),
                })?
            }
            "pre" | "edge" | "change" => self.with_previous(name, exactly(call, ["y"])?[0], scope, span)?,
            "noEvent" => self.with_events(false, |this| this.evaluate(exactly(call, ["expr"])?[0], scope))?,
            "pure" => self.evaluate(exactly(call, ["expr"])?[0], scope)?,
            "smooth" => self.smoothly(|this| this.evaluate(exactly(call, ["p", "expr"])?[1], scope))?,
            "inStream" | "actualStream" => self.stream_operator(name, call, scope)?,
            "homotopy" => self.homotopy(call, scope)?,
            "sample" => self.sample(call, scope)?,
            "delay" => self.delay(call, scope)?,
            "cardinality" => match &exactly(call, ["c"])?[0].kind {
                ExprKind::Reference(connector) => {
                    self.cardinality(connector, scope).map(|count| self.integer_value(count))?
                }
                _ => return Err(fault(span, "cardinality takes a connector")),
            },
            "getInstanceName" => {
                let path = self.model.path(self.context.instance);
                let top = self.model.title().rsplit('.').next().unwrap_or_default();
                Text::literal(if path.is_empty() { top.into() } else { format!("{top}.{path}") })
            }
            "reinit" => return self.reinit(call, scope).map(|()| None),
            "terminate" => {
                let [message] = exactly(call, ["message"])?;
                return self
                    .require(ExprId::ZERO, Consequence::Terminate, span, |this| this.message_of(message, scope))
                    .map(|()| None);
            }
            _ => return self.with_events(false, |this| this.assert(call, scope)).map(|()| None),
        }))
    }

    /// Evaluates with the model's variables themselves, not what an algorithm section has assigned them so far.
    fn as_declared(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let frames = std::mem::take(&mut self.context.frames);
        let value = self.evaluate(expr, scope);
        self.context.frames = frames;
        value
    }

    fn with_previous(&mut self, name: &str, operand: &'a Expr<'a>, scope: Scope<'a>, span: Span) -> Result<Value<'a>> {
        let previous = match &operand.kind {
            // The subscripts of `pre(x[i])` are current.
            ExprKind::Reference(reference) => {
                let mut selection = self.present(reference, scope)?;
                let deferred = std::mem::take(&mut selection.deferred);
                let frames = std::mem::take(&mut self.context.frames);
                let whole = self.selection_value(&selection, span);
                self.context.frames = frames;
                let whole = whole?.map_scalars(&mut |expr| {
                    self.note_previous(expr, span);
                    self.previous(expr)
                });
                self.apply_deferred(whole, &deferred)?
            }
            _ => self
                .with_events(false, |this| this.as_declared(operand, scope))?
                .map_scalars(&mut |expr| self.previous(expr)),
        };
        if name == "pre" {
            return Ok(previous);
        }
        let current = self.evaluate(operand, scope)?;
        self.elementwise(&current, &previous, |this, now, before| match name {
            "change" => this.scalar_binary(Binary::NotEqual, now, before, span),
            _ => {
                let (now, before) = (this.typed(now, Type::Boolean, span)?, this.typed(before, Type::Boolean, span)?);
                let was_false = this.model.exprs.not(before);
                Ok(Value::boolean(this.model.exprs.and(now, was_false)))
            }
        })
    }

    /// The expression with each variable replaced by its `pre`.
    fn previous(&mut self, expr: ExprId) -> ExprId {
        let of_variable = |this: &mut Self, id: ExprId| match this.model.exprs[id] {
            Node::Var(var) if !this.model[var].is_parameter() => {
                let previous = this.model.previous_of(var);
                this.model.exprs.var(previous)
            }
            _ => id,
        };
        if self.model.exprs.operands(expr).is_empty() {
            return of_variable(self, expr);
        }
        let mut memo = Memo::default();
        memo.start(expr);
        while let Some(id) = memo.next(&self.model.exprs) {
            let rebuilt = match self.model.exprs[id] {
                Node::Var(_) => of_variable(self, id),
                _ => self.model.exprs.rebuild(id, |operand| memo[operand]),
            };
            memo.set(id, rebuilt);
        }
        memo[expr]
    }

    fn stream_operator(&mut self, name: &str, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let [operand] = exactly(call, ["v"])?;
        self.as_declared(operand, scope)?.map(|element| {
            let stream = self.typed(element, Type::Real, operand.span)?;
            let carried = if name == "inStream" { Self::in_stream } else { Self::actual_stream };
            carried(self, stream, operand.span).map(Value::real)
        })
    }

    fn sample(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        if call.positional.len() + call.named.len() == 1 {
            return Err(unsupported(call.span, "clocks (`sample` with one argument)"));
        }
        let [start, interval] = exactly(call, ["start", "interval"])?;
        let (start, interval) = (self.parameter_expression(start, scope)?, self.parameter_expression(interval, scope)?);
        Ok(Value::boolean(self.model.exprs.sample(start, interval)))
    }

    fn parameter_expression(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<ExprId> {
        let value = self.scalar(expr, Type::Real, scope)?;
        if self.variability_of(value) > ExprVariability::Parameter {
            return Err(fault(expr.span, "this must be a parameter expression, but it varies with time"));
        }
        Ok(value)
    }

    fn delay(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let [Some(value), Some(delay), longest] = arguments(call, ["expr", "delayTime", "delayMax"], 2)? else {
            return Err(fault(call.span, "delay takes a value and a time"));
        };
        let longest = self.parameter_expression(longest.unwrap_or(delay), scope)?;
        let delay = self.scalar(delay, Type::Real, scope)?;
        // The past is recorded whether or not the condition around this call holds.
        let guards = std::mem::take(&mut self.context.guards);
        let present = self.evaluate(value, scope);
        self.context.guards = guards;
        present?.map(|element| match *element {
            Value::Scalar(expr, value_type) => {
                let delayed = self.model.exprs.delay(expr, delay, longest);
                Ok(Value::Scalar(if value_type == Type::Real { delayed } else { self.stepwise(delayed) }, value_type))
            }
            _ => Err(unsupported(value.span, format!("delaying {}", self.describe(element)))),
        })
    }

    fn homotopy(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let [actual, simplified] = exactly(call, ["actual", "simplified"])?;
        let (actual, simplified) = (self.evaluate(actual, scope)?, self.evaluate(simplified, scope)?);
        self.elementwise(&actual, &simplified, |this, actual, simplified| match (actual, simplified) {
            (&Value::Scalar(actual, _), &Value::Scalar(simplified, _)) => {
                Ok(Value::real(this.model.homotopy(actual, simplified)))
            }
            _ => Err(this.mismatch("homotopy", actual, simplified, call.span)),
        })
    }

    fn reinit(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<()> {
        let [state, value] = exactly(call, ["x", "expr"])?;
        if !self.context.in_when {
            return Err(fault(call.span, "`reinit` can stand only in a when-clause"));
        }
        let (states, values) = (self.as_declared(state, scope)?, self.evaluate(value, scope)?);
        if !values.has_size(states.dims()) {
            return Err(self.mismatch("reinit", &states, &values, call.span));
        }
        let (fires, origin) = (self.guard(), Origin { span: call.span, instance: self.context.instance });
        for (target, new) in states.elements().iter().zip(values.elements()) {
            let var = self.model.exprs.as_var(self.typed(target, Type::Real, state.span)?);
            let Some(state) = var.filter(|&var| self.model[var].variability == Variability::Continuous) else {
                return Err(fault(state.span, "`reinit` needs a continuous Real variable here"));
            };
            self.model.reinits.push(Reinit { fires, state, value: self.typed(new, Type::Real, value.span)?, origin });
        }
        Ok(())
    }

    fn assert(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<()> {
        let [Some(condition), Some(message), level] = arguments(call, ["condition", "message", "level"], 2)? else {
            return Err(fault(call.span, "assert takes a condition and a message"));
        };
        let condition = self.boolean(condition, scope)?;
        let is_warning = match level {
            Some(level) => {
                let levels = self.resolver().predefined_enumeration("AssertionLevel")?;
                let ordinal = self.scalar(level, levels, scope)?;
                self.constant(ordinal, level.span, "the level of an assertion")? == 1.0
            }
            None => false,
        };
        let consequence = if is_warning { Consequence::Warning } else { Consequence::Error };
        let fails = self.model.exprs.not(condition);
        self.require(condition, consequence, call.span, |this| {
            this.guarded(fails, |this| this.message_of(message, scope))
        })
    }

    fn message_of(&mut self, message: &'a Expr<'a>, scope: Scope<'a>) -> Result<Vec<MessagePart>> {
        let text = self.evaluate(message, scope)?;
        self.message(&text, message.span)
    }
}
