//! What an expression is once it is bound, and why binding can fail.

use std::rc::Rc;

use cutset_source::Diagnostic;

use crate::signal::NodeId;
use crate::syntax::Name;
use crate::twins::{Property, TwinId};

#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    Signal(Signal<'a>),
    Twin(TwinId),
    /// A property that has properties.
    Record(&'a [(String, Property)]),
    /// Never nested. It remembers the name, if any, whose several matches gave rise to it.
    Array(Rc<[Value<'a>]>, Option<Rc<Matches<'a>>>),
}

#[derive(Debug)]
pub(crate) struct Matches<'a> {
    pub name: &'a Name,
    pub twins: Vec<TwinId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Signal<'a> {
    pub node: NodeId,
    pub kind: Kind,
    pub unit: Measure<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    Boolean,
    /// The value is an index into the binder's texts.
    Text,
    /// The value is a wall time.
    Instant,
}

/// What is known of a number's unit. It never changes the number, but conversions and periods ask for it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Measure<'a> {
    /// Empty if unknown.
    pub name: &'a str,
    /// Written as a tag in the formula, as a period must be.
    pub is_tag: bool,
    /// A difference of temperatures converts without the offset.
    pub is_difference: bool,
}

impl<'a> Measure<'a> {
    pub fn named(name: &'a str) -> Self {
        Measure { name, ..Measure::default() }
    }
}

impl<'a> Signal<'a> {
    pub fn of(kind: Kind, node: NodeId) -> Self {
        Signal { node, kind, unit: Measure::default() }
    }

    pub fn measured(node: NodeId, unit: Measure<'a>) -> Self {
        Signal { node, kind: Kind::Number, unit }
    }
}

impl<'a> From<Signal<'a>> for Value<'a> {
    fn from(signal: Signal<'a>) -> Self {
        Value::Signal(signal)
    }
}

impl<'a> Value<'a> {
    pub fn array(items: Vec<Value<'a>>, origin: Option<Rc<Matches<'a>>>) -> Self {
        let origin = origin.or_else(|| items.iter().find_map(Value::origin));
        Value::Array(items.iter().flat_map(Value::members).cloned().collect(), origin)
    }

    /// An array, unless there is just one value.
    pub fn one_or_array(mut items: Vec<Value<'a>>, origin: Option<Rc<Matches<'a>>>) -> Self {
        if items.len() == 1 { items.remove(0) } else { Value::array(items, origin) }
    }

    /// Anything but an array is its own only member.
    pub fn members(&self) -> &[Value<'a>] {
        if let Value::Array(items, _) = self { items } else { std::slice::from_ref(self) }
    }

    pub fn origin(&self) -> Option<Rc<Matches<'a>>> {
        if let Value::Array(_, origin) = self { origin.clone() } else { None }
    }

    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Signal(a), Value::Signal(b)) => (a.node, a.kind) == (b.node, b.kind),
            (Value::Twin(a), Value::Twin(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// This equipment lacks something. `OPTION` goes on to its next argument, and a rule is skipped.
    Unbound(Box<Diagnostic>),
    /// The formula is wrong or ambiguous.
    Wrong(Box<Diagnostic>),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Wrong(diagnostic.into())
    }
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        let (Failure::Unbound(diagnostic) | Failure::Wrong(diagnostic)) = failure;
        *diagnostic
    }
}

pub(crate) type Bound<T> = Result<T, Failure>;

/// `None` if the equipment lacks something.
pub(crate) fn optional<T>(bound: Bound<T>) -> Bound<Option<T>> {
    match bound {
        Err(Failure::Unbound(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// Those that bind, of which there must be one.
pub(crate) fn those_that_bind<T>(all: impl Iterator<Item = Bound<T>>) -> Bound<Vec<T>> {
    let (mut bound, mut first_failure) = (Vec::new(), None);
    for item in all {
        match item {
            Err(failure @ Failure::Unbound(_)) => first_failure = first_failure.or(Some(failure)),
            other => bound.push(other?),
        }
    }
    first_failure.filter(|_| bound.is_empty()).map_or(Ok(bound), Err)
}
