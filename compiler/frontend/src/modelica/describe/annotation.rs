//! Reading annotations: `__cdl(…)` above all.

use cutset_source::fault;

use crate::modelica::Result;
use crate::modelica::syntax::ast::*;
use crate::modelica::syntax::{Arena, unescape};

pub type Entries<'a> = Vec<&'a Modifier<'a>>;

pub fn modifiers<'a>(arguments: &'a [Argument<'a>]) -> impl Iterator<Item = &'a Modifier<'a>> {
    arguments.iter().filter_map(|argument| match *argument {
        Argument::Modifier(modifier) => Some(modifier),
        _ => None,
    })
}

pub fn children<'a>(entry: &'a Modifier<'a>) -> Entries<'a> {
    modifiers(entry.modification.arguments).collect()
}

pub fn key<'a>(entry: &Modifier<'a>) -> &'a str {
    entry.name.parts[0]
}

pub fn named<'a>(entries: &[&'a Modifier<'a>], name: &str) -> Option<&'a Modifier<'a>> {
    entries.iter().copied().find(|entry| key(entry) == name)
}

pub fn value_of<'a>(entries: &[&'a Modifier<'a>], name: &str) -> Option<&'a Expr<'a>> {
    named(entries, name)?.modification.value
}

/// What stands in the brackets of every `name(…)` of some annotations.
pub fn inside<'a>(arena: &'a Arena, annotations: &[Annotation<'a>], name: &str) -> Result<Entries<'a>> {
    let mut entries = Vec::new();
    for annotation in annotations {
        entries.extend(arena.annotation_entries(annotation, name)?.into_iter().flat_map(children));
    }
    Ok(entries)
}

/// After `constrainedby`, the grammar gives a component's description to the constraint.
pub fn description_of<'a>(element: &Element<'a>, declaration: &Declaration<'a>) -> Description<'a> {
    let (own, later) = (declaration.description, element.constraint.map(|it| it.description).unwrap_or_default());
    Description {
        text: if own.text.is_empty() { later.text } else { own.text },
        annotation: own.annotation.or(later.annotation),
    }
}

/// The contents of a component's `__cdl(…)`.
pub fn cdl_entries<'a>(arena: &'a Arena, element: &Element<'a>, declaration: &Declaration<'a>) -> Result<Entries<'a>> {
    inside(arena, description_of(element, declaration).annotation.as_slice(), "__cdl")
}

pub fn as_number(expr: &Expr) -> Option<f64> {
    match expr.kind {
        ExprKind::Integer(number) | ExprKind::Real(number) => Some(number),
        ExprKind::Signed(Operator::Subtract, operand) => as_number(operand).map(|number| -number),
        ExprKind::Signed(_, operand) => as_number(operand),
        _ => None,
    }
}

/// The 2021 edition also writes `True` and `False`.
pub fn as_truth(expr: &Expr) -> Option<bool> {
    match expr.kind {
        ExprKind::Boolean(truth) => Some(truth),
        ExprKind::Reference(reference) => reference.identifier()?.to_lowercase().parse().ok(),
        _ => None,
    }
}

pub fn as_text(expr: &Expr) -> Option<String> {
    match expr.kind {
        ExprKind::String(raw) => Some(unescape(raw).into_owned()),
        ExprKind::Chain(first, rest) => {
            std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)).map(as_text).collect()
        }
        _ => None,
    }
}

/// The value of an entry, which must be of the kind that `read` accepts if the entry is there at all.
pub fn checked<T>(entries: &[&Modifier], name: &str, kind: &str, read: fn(&Expr) -> Option<T>) -> Result<Option<T>> {
    let Some(entry) = entries.iter().find(|entry| key(entry) == name) else { return Ok(None) };
    let value = entry.modification.value.and_then(read);
    value.map(Some).ok_or_else(|| fault(entry.name.span, format!("`{name}` must be {kind}")))
}
