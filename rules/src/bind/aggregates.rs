//! Functions of many values: those of an array, or those of a window of time.

use cutset_source::{Span, fault};

use super::value::Measure;
use super::{Binder, Bound, Kind, Signal, Value};
use crate::duration::TimeUnit;
use crate::rule::LONGEST_WINDOW;
use crate::signal::{Binary, Lack, Node, NodeId, Offset, Running, Statistic, Unary};
use crate::syntax::{Aggregate, Expr, Form, Function, Name};

impl<'a> Binder<'a> {
    pub(super) fn aggregate(
        &mut self,
        kind: Aggregate,
        name: &Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Bound<Value<'a>> {
        if let Some(common) = self.common_aggregate(kind, name, arguments, span)? {
            return Ok(common);
        }
        let values = self.bind_all(arguments)?;
        let constant = |value: &Value<'a>| match value {
            Value::Signal(signal) => self.program.as_constant(signal.node).map(|_| signal.unit),
            _ => None,
        };
        let second = values.get(1).and_then(constant);
        let is_extreme = matches!(kind, Aggregate::Min | Aggregate::Max);
        if matches!(values.get(1), Some(Value::Signal(signal)) if signal.unit.period().is_some()) {
            let statistic = match kind {
                Aggregate::Sum => {
                    let error = fault(span, "there is no sum over a window");
                    return Err(error.help("multiply the AVERAGE by the length of the window").into());
                }
                Aggregate::Count => Statistic::Rises,
                Aggregate::Average => Statistic::Average,
                Aggregate::Min => Statistic::Min,
                Aggregate::Max => Statistic::Max,
                Aggregate::Any => Statistic::Any,
                Aggregate::All => Statistic::All,
                Aggregate::Deviation => Statistic::Deviation,
            };
            return self.window(statistic, &values, arguments);
        }
        if second.is_some() && !is_extreme && kind != Aggregate::Sum && constant(&values[0]).is_none() {
            return Err(fault(arguments[1].span, "a period needs a unit of time")
                .help(format!("write {name}(x, 60min) for a window, or {name}({{x, 60}}) for two values"))
                .into());
        }
        // `MIN([speed], 60)` limits each speed; it does not pick among them.
        if is_extreme && values.len() > 1 && values.iter().any(|value| value.origin().is_some()) {
            return self.distribute(&values, span, |binder, values| binder.reduce(kind, values, span));
        }
        let all = self.gather(values, span)?;
        Ok(self.reduce(kind, all.members(), span)?.into())
    }

    pub(super) fn tolerate(&mut self, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        let share = self.bind(&arguments[1])?;
        let share = self.number(&share, arguments[1].span)?;
        if !self.program.as_constant(share.node).is_some_and(|share| (0.0..=1.0).contains(&share)) {
            return Err(fault(arguments[1].span, "a tolerance is a share from 0 to 1").into());
        }
        let outer = self.tolerance.replace(share);
        let value = self.bind(&arguments[0]);
        self.tolerance = outer;
        value
    }

    pub(super) fn reduce(&mut self, kind: Aggregate, members: &[Value<'a>], span: Span) -> Bound<Signal<'a>> {
        let is_logical = matches!(kind, Aggregate::Count | Aggregate::Any | Aggregate::All);
        let mut signals = Vec::new();
        for member in members {
            let counts_itself = kind == Aggregate::Count && self.is_equipment(member);
            let signal = if counts_itself { self.constant(Kind::Boolean, 1.0) } else { self.number(member, span)? };
            signals.push(if is_logical { self.truth(signal) } else { signal });
        }
        let nodes: Vec<NodeId> = signals.iter().map(|signal| signal.node).collect();
        let count = self.count_of(&nodes);
        let mut node = match kind {
            Aggregate::Any | Aggregate::All if nodes.is_empty() => self.program.constant(0.0),
            Aggregate::Sum | Aggregate::Count => self.fold(Binary::Plus, &nodes, 0.0),
            Aggregate::Min | Aggregate::Max if nodes.is_empty() => self.program.constant(Lack::Invalid.nan()),
            Aggregate::Min | Aggregate::All => self.fold(Binary::Min, &nodes, f64::INFINITY),
            Aggregate::Max | Aggregate::Any => self.fold(Binary::Max, &nodes, f64::NEG_INFINITY),
            Aggregate::Average => self.mean(&nodes, count),
            Aggregate::Deviation => {
                let mean = self.mean(&nodes, count);
                let square = |&node: &NodeId| {
                    let deviation = self.program.binary(Binary::Minus, node, mean);
                    self.program.binary(Binary::Times, deviation, deviation)
                };
                let squares: Vec<NodeId> = nodes.iter().map(square).collect();
                let variance = self.mean(&squares, count);
                self.program.unary(Unary::Sqrt, variance)
            }
        };
        if let Some(tolerance) = self.tolerance.filter(|_| !nodes.is_empty()) {
            let share = self.program.with_constant(Binary::Over, count, nodes.len() as f64);
            let least = self.program.with_constant(Binary::Max, tolerance.node, f64::MIN_POSITIVE);
            let (enough, missing) =
                (self.program.binary(Binary::AtLeast, share, least), self.program.constant(Lack::Missing.nan()));
            node = self.program.add(Node::Select([enough, node, missing]));
        }
        Ok(match kind {
            Aggregate::Any | Aggregate::All => Signal::of(Kind::Boolean, node),
            Aggregate::Deviation => Signal::measured(node, self.shared_unit(&signals, span).difference()),
            _ => Signal::measured(node, self.shared_unit(&signals, span)),
        })
    }

    /// Whether a value is not zero.
    pub(super) fn truth(&mut self, signal: Signal<'a>) -> Signal<'a> {
        match signal.kind {
            Kind::Boolean => signal,
            _ => Signal::of(Kind::Boolean, self.program.with_constant(Binary::Unequal, signal.node, 0.0)),
        }
    }

    /// How many members take part: all of them, or under a tolerance those that have data.
    fn count_of(&mut self, nodes: &[NodeId]) -> NodeId {
        let all = self.program.constant(nodes.len() as f64);
        nodes.iter().filter(|_| self.tolerance.is_some()).fold(all, |count, &node| {
            let lacks = self.program.unary(Unary::Lacks, node);
            self.program.binary(Binary::Minus, count, lacks)
        })
    }

    fn fold(&mut self, operation: Binary, nodes: &[NodeId], neutral: f64) -> NodeId {
        let neutral = self.program.constant(neutral);
        nodes.iter().fold(neutral, |so_far, &node| {
            let node =
                if self.tolerance.is_some() { self.program.binary(Binary::Fallback, node, neutral) } else { node };
            self.program.binary(operation, so_far, node)
        })
    }

    fn mean(&mut self, nodes: &[NodeId], count: NodeId) -> NodeId {
        let sum = self.fold(Binary::Plus, nodes, 0.0);
        self.program.binary(Binary::Over, sum, count)
    }

    pub(super) fn windowed(&mut self, statistic: Statistic, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        if let [only] = arguments {
            return self.map(only, |program, signal| {
                Signal::measured(program.running(Running::Change, signal.node), signal.unit.difference())
            });
        }
        let values = self.bind_all(arguments)?;
        self.window(statistic, &values, arguments)
    }

    fn window(&mut self, statistic: Statistic, values: &[Value<'a>], exprs: &[Expr]) -> Bound<Value<'a>> {
        let wrong = |index: usize, message: &str| Err(fault(exprs[index].span, message).into());
        let period = match self.length_of_time(&values[1]) {
            Some((size, unit)) if size > 0.0 && size * unit.seconds() <= LONGEST_WINDOW => size * unit.seconds(),
            Some(_) => return wrong(1, "a period is longer than 0 and at most 365 days"),
            None => return wrong(1, "a period is a constant with a unit of time, such as 15min"),
        };
        let offset = match values.get(2).map(|value| self.length_of_time(value)) {
            _ if values.len() > 3 => return wrong(3, "a window takes a value, a period and an offset, and no more"),
            None | Some(Some((0.0, _))) => None,
            Some(Some((size, unit))) if size < 0.0 && size.fract() == 0.0 => Some(Offset { back: -size as u32, unit }),
            Some(_) => return wrong(2, "an offset is a whole number of units back in time, such as -1d"),
        };
        self.distribute(&values[..1], exprs[0].span, |binder, values| {
            let signal = binder.number(&values[0], exprs[0].span)?;
            let is_logical = matches!(statistic, Statistic::Rises | Statistic::Any | Statistic::All);
            let input = if is_logical { binder.truth(signal).node } else { signal.node };
            let node = binder.program.add(Node::Window { statistic, input, period: period.into(), offset });
            Ok(match statistic {
                Statistic::Any | Statistic::All => Signal::of(Kind::Boolean, node),
                Statistic::Rises => Signal::of(Kind::Number, node),
                Statistic::Change | Statistic::Deviation | Statistic::Slope => {
                    Signal::measured(node, signal.unit.difference())
                }
                _ => Signal::measured(node, signal.unit),
            })
        })
    }

    fn length_of_time(&self, value: &Value) -> Option<(f64, TimeUnit)> {
        let Value::Signal(signal) = value else { return None };
        let size = self.program.as_constant(signal.node)?;
        Some((size, signal.unit.period().or((size == 0.0).then_some(TimeUnit::Second))?))
    }

    /// `TIMER` and `DELTA_TIME`, whose unit is written as `h`, `"h"` or `1h`.
    pub(super) fn elapsed(&mut self, function: Function, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        let unit = match arguments.get(1).map(|unit| &unit.form) {
            None => Some(TimeUnit::Second),
            Some(Form::Name(Name { text, .. }) | Form::Text(text)) => TimeUnit::named(text),
            Some(Form::Tagged(size, unit)) if matches!(size.form, Form::Number(1.0)) => TimeUnit::named(unit),
            Some(_) => None,
        };
        let unit = unit.ok_or_else(|| fault(arguments[1].span, "expected a unit of time: s, min, h or d"))?;
        let kind = if function == Function::Timer { Running::Timer } else { Running::Spacing };
        self.map(&arguments[0], |program, signal| {
            let seconds = program.running(kind, signal.node);
            Signal::measured(program.with_constant(Binary::Over, seconds, unit.seconds()), Measure::named(unit.word()))
        })
    }
}
