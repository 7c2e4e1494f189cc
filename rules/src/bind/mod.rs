//! Binding: from a formula and one piece of equipment to a signal.

mod aggregates;
mod calls;
mod common;
mod names;
mod operators;
mod query;
mod template;
mod units;
mod value;

use std::collections::{HashMap, HashSet};

pub(crate) use common::CommonAggregates;
use cutset_source::{Diagnostic, Limit, Span, fault, listing};
pub(crate) use value::{Bound, Failure, Kind, Signal, optional};
use value::{Measure, Value};

use crate::rule::{Formula, RuleSet, Sum};
use crate::signal::{Binary, Node, Program, Running, Unary};
use crate::syntax::{Expr, Form};
use crate::twins::{TwinId, Twins, Wanted};

/// What one name of a formula came to mean, or why it meant nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    pub name: String,
    pub meaning: String,
    pub is_bound: bool,
}

pub(crate) struct Binder<'a> {
    set: &'a RuleSet,
    twins: &'a Twins,
    pub program: Program,
    pub texts: Vec<String>,
    pub bindings: Vec<Binding>,
    pub warnings: Vec<Diagnostic>,
    explained: HashSet<Binding>,
    this: TwinId,
    /// Earlier formulas and arguments. A formula that did not bind fails only what uses it.
    scope: Vec<(&'a str, Bound<Value<'a>>)>,
    /// The formulas still to come, for a better message if one is used too early.
    upcoming: &'a [Formula],
    /// A definition sees only those before it, which rules out recursion.
    visible_definitions: usize,
    globals: HashMap<(usize, TwinId), Bound<Value<'a>>>,
    /// Within `TOLERANCE`, the share of an aggregate's members that must have data.
    tolerance: Option<Signal<'a>>,
    rule: Option<template::RuleSignals>,
    /// Set if the rule applies to other equipment too.
    pub common: Option<CommonAggregates<'a>>,
    /// It is finding out whether an aggregate is common to all equipment.
    is_trial: bool,
    depth: usize,
    terms: usize,
}

impl<'a> Binder<'a> {
    pub fn new(set: &'a RuleSet, twins: &'a Twins, this: TwinId) -> Self {
        Binder {
            set,
            twins,
            program: Program::default(),
            texts: Vec::new(),
            bindings: Vec::new(),
            warnings: Vec::new(),
            explained: HashSet::new(),
            this,
            scope: Vec::new(),
            upcoming: &[],
            visible_definitions: set.definitions.len(),
            globals: HashMap::new(),
            tolerance: None,
            rule: None,
            common: None,
            is_trial: false,
            depth: 0,
            terms: 0,
        }
    }

    /// Binds a formula that must give one value, and lets later ones use its name.
    pub fn single(&mut self, formula: &'a Formula) -> Bound<Signal<'a>> {
        let value = self.declare(formula)?;
        self.signal(&value, formula.expr.span)
    }

    /// Whether a filter lets this equipment through.
    pub fn passes(&mut self, filter: &'a Expr) -> Bound<bool> {
        let value = self.bind(filter)?;
        let node = self.number(&value, filter.span)?.node;
        let constant = self.program.as_constant(node).ok_or_else(|| {
            fault(filter.span, "a filter cannot depend on data")
                .help("use properties, or EXISTS to ask whether there is a point")
        })?;
        Ok(constant != 0.0)
    }

    /// Binds formulas in order, and gives the value of the last.
    fn declare_all(&mut self, formulas: &'a [Formula]) -> Bound<Value<'a>> {
        let outer = self.upcoming;
        let mut last = Ok(Value::array(Vec::new(), None));
        for (index, formula) in formulas.iter().enumerate() {
            self.upcoming = &formulas[index..];
            last = self.declare(formula);
            if let Err(Failure::Wrong(_)) = last {
                break;
            }
        }
        self.upcoming = outer;
        last
    }

    fn declare(&mut self, formula: &'a Formula) -> Bound<Value<'a>> {
        let span = formula.expr.span;
        let value = self.bind(&formula.expr).and_then(|value| match formula.sum {
            None => Ok(value),
            Some(sum) => self.distribute(&[value], span, |binder, operands| {
                let input = binder.number(&operands[0], span)?.node;
                let (kind, size) = match sum {
                    Sum::OfRows => (Running::Sum, 1.0),
                    Sum::OverTime(size) => (Running::Integral, size),
                };
                let total = binder.program.running(kind, input);
                Ok(Signal::of(Kind::Number, binder.program.with_constant(Binary::Over, total, size)))
            }),
        });
        self.scope.push((&formula.name, value.clone()));
        value
    }

    fn bind(&mut self, expr: &'a Expr) -> Bound<Value<'a>> {
        self.bind_as(expr, Wanted::Points)
    }

    /// `wanted` says which to prefer where a name fits both equipment and points.
    fn bind_as(&mut self, expr: &'a Expr, wanted: Wanted) -> Bound<Value<'a>> {
        self.spend(1, expr.span)?;
        self.set.sources.limits.check_at(
            Limit::Depth,
            self.depth + 1,
            "operations and definitions in a chain",
            expr.span,
        )?;
        self.depth += 1;
        let value = match &expr.form {
            Form::Number(number) => Ok(self.constant(Kind::Number, *number).into()),
            Form::Text(text) => Ok(self.text(text).into()),
            Form::Name(name) => self.name(name, wanted),
            Form::Member(owner, name) => self.member(owner, name, wanted),
            Form::Array(items) => self.bind_all(items).and_then(|items| self.gather(items, expr.span)),
            Form::Tagged(inner, unit) => self.map(inner, |_, signal| {
                Signal::measured(signal.node, Measure { is_tag: true, ..Measure::named(unit) })
            }),
            Form::Negative(inner) => self
                .map(inner, |program, signal| Signal::measured(program.unary(Unary::Negate, signal.node), signal.unit)),
            Form::Not(inner) => self.not(inner),
            Form::Infix(operator, sides) => self.infix(*operator, sides, expr.span),
            Form::Call(name, arguments) => self.call(name, arguments, wanted, expr.span),
        };
        self.depth -= 1;
        value
    }

    fn bind_all(&mut self, exprs: &'a [Expr]) -> Bound<Vec<Value<'a>>> {
        exprs.iter().map(|expr| self.bind(expr)).collect()
    }

    fn gather(&mut self, items: Vec<Value<'a>>, span: Span) -> Bound<Value<'a>> {
        self.spend(items.iter().map(|item| item.members().len()).sum(), span)?;
        Ok(Value::array(items, None))
    }

    fn spend(&mut self, terms: usize, span: Span) -> Bound<()> {
        self.terms = self.terms.saturating_add(terms);
        Ok(self.set.sources.limits.check_at(Limit::Terms, self.terms, "terms that this rule expands to", span)?)
    }

    /// Applies an operation to every combination of the members of its operands.
    fn distribute(
        &mut self,
        operands: &[Value<'a>],
        span: Span,
        mut operation: impl FnMut(&mut Self, &[Value<'a>]) -> Bound<Signal<'a>>,
    ) -> Bound<Value<'a>> {
        if !operands.iter().any(|operand| matches!(operand, Value::Array(..))) {
            return Ok(operation(self, operands)?.into());
        }
        let count = operands.iter().fold(1_usize, |count, operand| count.saturating_mul(operand.members().len()));
        self.spend(count, span)?;
        let mut results = Vec::new();
        for mut index in 0..count {
            let mut chosen = Vec::new();
            for members in operands.iter().rev().map(Value::members) {
                chosen.insert(0, members[index % members.len()].clone());
                index /= members.len();
            }
            results.push(operation(self, &chosen)?.into());
        }
        Ok(Value::array(results, operands.iter().find_map(Value::origin)))
    }

    /// Applies an operation to a number, or to each of several.
    fn map(&mut self, expr: &'a Expr, operation: impl Fn(&mut Program, Signal<'a>) -> Signal<'a>) -> Bound<Value<'a>> {
        let value = self.bind(expr)?;
        self.distribute(&[value], expr.span, |binder, operands| {
            let operand = binder.number(&operands[0], expr.span)?;
            Ok(operation(&mut binder.program, operand))
        })
    }

    /// The one signal that a value must be at this place.
    fn signal(&mut self, value: &Value<'a>, span: Span) -> Bound<Signal<'a>> {
        let aggregate = "combine them with ANY, ALL, SUM, AVERAGE, MIN, MAX or COUNT";
        let error = match value {
            Value::Signal(signal) => return Ok(*signal),
            Value::Twin(twin) => return self.point(*twin, span),
            Value::Array(items, _) if items.len() == 1 => return self.signal(&items[0], span),
            Value::Array(_, Some(matches)) => {
                let (name, count) = (matches.name, matches.twins.len());
                fault(name.span, format!("{name} is ambiguous: it has {count} matches"))
                    .note(format!("the candidates are {}", self.listed(&matches.twins)))
                    .help(format!("add a tag that tells them apart, or {aggregate}"))
            }
            Value::Array(items, None) => {
                fault(span, format!("this gives {} values where one is needed", items.len())).help(aggregate)
            }
            Value::Record(fields) => fault(span, "this is a group of properties, not a value")
                .note(format!("it holds {}", listing(fields.iter().map(|(name, _)| name)))),
        };
        Err(error.into())
    }

    fn number(&mut self, value: &Value<'a>, span: Span) -> Bound<Signal<'a>> {
        match self.signal(value, span)? {
            Signal { kind: Kind::Text, .. } => Err(fault(span, "a text is no number").into()),
            signal => Ok(signal),
        }
    }

    fn point(&mut self, twin: TwinId, span: Span) -> Bound<Signal<'a>> {
        let twins = self.twins;
        let id = &twins[twin].id;
        let Some(point) = &twins[twin].point else {
            let error = fault(span, format!("`{id}` is equipment, and has no value"));
            return Err(Failure::Unbound(error.help("name one of its points or properties after a dot").into()));
        };
        let absent = || fault(span, format!("the table has no column for the point `{id}`"));
        let column = point.column.ok_or_else(|| Failure::Unbound(absent().into()))?;
        let node = self.program.add(Node::Point { column, range: point.plausible_range().map(f64::into) });
        Ok(Signal::measured(node, Measure::named(&point.unit)))
    }

    fn constant(&mut self, kind: Kind, value: f64) -> Signal<'a> {
        Signal::of(kind, self.program.constant(value))
    }

    fn text(&mut self, text: &str) -> Signal<'a> {
        let index = self.texts.iter().position(|known| known == text).unwrap_or_else(|| {
            self.texts.push(text.into());
            self.texts.len() - 1
        });
        self.constant(Kind::Text, index as f64)
    }

    fn as_text(&mut self, value: &Value<'a>, span: Span) -> Bound<String> {
        let signal = self.signal(value, span)?;
        match self.program.as_constant(signal.node).filter(|index| signal.kind == Kind::Text && !index.is_nan()) {
            Some(index) => Ok(self.texts[index as usize].clone()),
            None => Err(fault(span, "this needs a text in quotes, or a property that holds one").into()),
        }
    }

    fn listed(&self, twins: &[TwinId]) -> String {
        listing(twins.iter().map(|&twin| format!("`{}`", self.twins[twin].id)))
    }
}
