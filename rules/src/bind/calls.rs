//! Calls of functions and macros.

use cutset_results::Calendar;
use cutset_source::{Span, fault};

use super::value::{Measure, those_that_bind};
use super::{Binder, Bound, Failure, Kind, Signal, Value, optional};
use crate::signal::{Binary, Node, NodeId, Unary};
use crate::syntax::{Expr, Form, Function, Name, TextFunction};
use crate::twins::Wanted;

impl<'a> Binder<'a> {
    /// `RuleSet::check` has seen to it that the function exists and has its arguments.
    pub(super) fn call(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        wanted: Wanted,
        span: Span,
    ) -> Bound<Value<'a>> {
        let Some(entry) = Function::named(&name.text) else { return self.call_macro(name, arguments) };
        match entry.function {
            Function::Option => self.first_that_binds(arguments, wanted, span),
            Function::TolerantOption => self.first_with_data(arguments, span),
            Function::Exists | Function::CountBindings => {
                let count =
                    optional(self.bind_present(&arguments[0], wanted))?.map_or(0, |value| value.members().len());
                Ok(match entry.function {
                    Function::Exists => self.constant(Kind::Boolean, (count > 0).into()).into(),
                    _ => self.constant(Kind::Number, count as f64).into(),
                })
            }
            Function::Each => self.each(arguments),
            Function::FindAll => self.find_all(name, arguments),
            Function::Under => Err(fault(span, "UNDER is a condition of FINDALL").into()),
            Function::First => {
                let empty = || fault(span, "an empty array has no first member").into();
                self.bind_as(&arguments[0], wanted)?.members().first().cloned().ok_or_else(empty)
            }
            Function::Tolerance => self.tolerate(arguments),
            Function::Aggregate(kind) => self.aggregate(kind, name, arguments, span),
            Function::Window(statistic) => self.windowed(statistic, arguments),
            Function::Timer | Function::DeltaTime => self.elapsed(entry.function, arguments),
            function => {
                if function == Function::If
                    && let Some(branch) = self.branch_that_exists(arguments)?
                {
                    return self.bind_as(branch, wanted);
                }
                let values = self.bind_all(arguments)?;
                self.distribute(&values, span, |binder, values| binder.scalar(function, values, arguments, span))
            }
        }
    }

    fn call_macro(&mut self, name: &'a Name, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        let Some(index) = self.set.definition(&name.text).filter(|&index| index < self.visible_definitions) else {
            let error = fault(name.span, format!("`{name}` is called before it is defined"));
            return Err(error.note("a definition builds only on those before it").into());
        };
        let values = arguments.iter().map(|argument| self.bind(argument)).collect();
        self.expand(index, values)
    }

    /// Binds an expression whose points must all be in the table.
    fn bind_present(&mut self, expr: &'a Expr, wanted: Wanted) -> Bound<Value<'a>> {
        let value = self.bind_as(expr, wanted)?;
        for member in value.members() {
            match *member {
                Value::Twin(twin) if self.twins[twin].point.is_some() => self.point(twin, expr.span).map(drop)?,
                _ => {}
            }
        }
        Ok(value)
    }

    /// Equipment that merely shares a word with a name is no choice where a value is wanted, unless nothing else is.
    fn first_that_binds(&mut self, choices: &'a [Expr], wanted: Wanted, span: Span) -> Bound<Value<'a>> {
        let mut error = fault(span, "no choice of this OPTION can be bound");
        let mut equipment = None;
        for choice in choices {
            match self.bind_present(choice, wanted) {
                Err(Failure::Unbound(reason)) => error = error.note(reason.message),
                Ok(value) if wanted == Wanted::Points && self.is_equipment(&value) => {
                    equipment = equipment.or(Some(value))
                }
                other => return other,
            }
        }
        equipment.ok_or(Failure::Unbound(error.into()))
    }

    pub(super) fn is_equipment(&self, value: &Value) -> bool {
        matches!(value.members().first(), Some(&Value::Twin(twin)) if self.twins[twin].point.is_none())
    }

    fn first_with_data(&mut self, choices: &'a [Expr], span: Span) -> Bound<Value<'a>> {
        let bound = those_that_bind(choices.iter().map(|choice| {
            let value = self.bind(choice)?;
            self.number(&value, choice.span)
        }))?;
        let nodes = bound.iter().map(|signal| signal.node);
        let node =
            nodes.reduce(|first, next| self.program.binary(Binary::Fallback, first, next)).unwrap_or(bound[0].node);
        Ok(self.either(node, &bound, span).into())
    }

    /// A signal that takes its values from several.
    fn either(&mut self, node: NodeId, among: &[Signal<'a>], span: Span) -> Signal<'a> {
        let kind = if among.iter().all(|signal| signal.kind == among[0].kind) { among[0].kind } else { Kind::Number };
        Signal { node, kind, unit: self.shared_unit(among, span) }
    }

    /// `IF(EXISTS(x), x, 0)` is decided while binding, so the other branch need not bind.
    fn branch_that_exists(&mut self, arguments: &'a [Expr]) -> Bound<Option<&'a Expr>> {
        let asks = |(name, _): &(&Name, _)| {
            Function::named(&name.text)
                .is_some_and(|entry| matches!(entry.function, Function::Exists | Function::CountBindings))
        };
        if !arguments[0].calls().iter().any(asks) {
            return Ok(None);
        }
        let Value::Signal(condition) = self.bind(&arguments[0])? else { return Ok(None) };
        Ok(self.program.as_constant(condition.node).map(|value| &arguments[if value != 0.0 { 1 } else { 2 }]))
    }

    fn each(&mut self, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        let Form::Name(variable) = &arguments[1].form else {
            return Err(fault(arguments[1].span, "the second argument of EACH is a name").into());
        };
        let set = self.bind_as(&arguments[0], Wanted::Equipment)?;
        let outer = self.this;
        let results = those_that_bind(set.members().iter().map(|member| {
            self.this = if let Value::Twin(twin) = member { *twin } else { outer };
            self.scope.push((&variable.text, Ok(member.clone())));
            let result = self.bind_present(&arguments[2], Wanted::Points);
            self.scope.pop();
            self.spend(result.as_ref().map_or(0, |value| value.members().len()), arguments[2].span)?;
            result
        }));
        self.this = outer;
        Ok(Value::one_or_array(results?, set.origin()))
    }

    fn scalar(&mut self, function: Function, values: &[Value<'a>], exprs: &[Expr], span: Span) -> Bound<Signal<'a>> {
        match function {
            Function::Text(function) => return self.text_function(function, values, exprs),
            Function::DateTime => {
                let text = self.as_text(&values[0], exprs[0].span)?;
                let unread = || fault(span, format!("`{text}` is not a date such as 2024-07-01T06:00"));
                return Ok(self.constant(Kind::Instant, Calendar::wall_of(&text).ok_or_else(unread)?));
            }
            Function::If => {
                let condition = self.number(&values[0], exprs[0].span)?;
                let branches = [self.signal(&values[1], exprs[1].span)?, self.signal(&values[2], exprs[2].span)?];
                if (branches[0].kind == Kind::Text) != (branches[1].kind == Kind::Text) {
                    return Err(fault(span, "one branch is a text and the other a number").into());
                }
                let node = self.program.add(Node::Select([condition.node, branches[0].node, branches[1].node]));
                return Ok(self.either(node, &branches, span));
            }
            _ => {}
        }
        let numbers = values.iter().zip(exprs).map(|(value, expr)| self.number(value, expr.span));
        let numbers = numbers.collect::<Bound<Vec<_>>>()?;
        let (first, program) = (numbers[0], &mut self.program);
        Ok(match function {
            Function::Convert(scale) => self.convert(scale, first, span)?,
            Function::Date(_) if first.kind != Kind::Instant => {
                return Err(fault(exprs[0].span, "this needs a time, such as NOW").into());
            }
            Function::Date(part) => Signal::of(Kind::Number, program.unary(Unary::Date(part), first.node)),
            Function::Unary(Unary::Lacks) => Signal::of(Kind::Boolean, program.unary(Unary::Lacks, first.node)),
            Function::Unary(operation) => {
                let keeps_unit = matches!(operation, Unary::Abs | Unary::Round | Unary::Floor | Unary::Ceiling);
                Signal::measured(
                    program.unary(operation, first.node),
                    if keeps_unit { first.unit } else { Measure::default() },
                )
            }
            Function::Binary(operation) => {
                let node = program.binary(operation, first.node, numbers[1].node);
                if operation == Binary::Fallback {
                    self.either(node, &numbers, span)
                } else {
                    Signal::of(Kind::Number, node)
                }
            }
            Function::Deadband => Signal::measured(
                program.excess(first.node, [numbers[1].node, numbers[2].node]),
                first.unit.difference(),
            ),
            Function::Clamp => {
                let raised = program.binary(Binary::Max, first.node, numbers[1].node);
                Signal::measured(program.binary(Binary::Min, raised, numbers[2].node), first.unit)
            }
            Function::Random => {
                let (width, draw) =
                    (program.binary(Binary::Minus, numbers[1].node, first.node), Node::Random(program.size()));
                let draw = program.add(draw);
                let part = program.binary(Binary::Times, draw, width);
                Signal::of(Kind::Number, program.binary(Binary::Plus, first.node, part))
            }
            other => unreachable!("`call` binds {other:?} itself"),
        })
    }

    fn text_function(&mut self, function: TextFunction, values: &[Value<'a>], exprs: &[Expr]) -> Bound<Signal<'a>> {
        let texts = values.iter().zip(exprs).map(|(value, expr)| self.as_text(value, expr.span));
        let texts = texts.collect::<Bound<Vec<_>>>()?;
        let holds = match function {
            TextFunction::Upper => return Ok(self.text(&texts[0].to_uppercase())),
            TextFunction::Lower => return Ok(self.text(&texts[0].to_lowercase())),
            TextFunction::Trim => return Ok(self.text(texts[0].trim())),
            TextFunction::Contains => texts[0].contains(&texts[1]),
            TextFunction::StartsWith => texts[0].starts_with(&texts[1]),
            TextFunction::EndsWith => texts[0].ends_with(&texts[1]),
        };
        Ok(self.constant(Kind::Boolean, holds.into()))
    }
}
