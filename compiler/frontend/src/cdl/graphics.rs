//! Graphical annotations, which are written now as calls and now as modifiers.

use crate::modelica::describe::annotation::{as_number, children, key};
use crate::modelica::syntax::ast::{Expr, ExprKind, Modifier};

pub type Point = [f64; 2];

/// A `Line(…)`, a `transformation(…)` or the like.
pub struct Shape<'a> {
    pub name: &'a str,
    attributes: Vec<(&'a str, &'a Expr<'a>)>,
}

impl<'a> Shape<'a> {
    pub fn of_entry(entry: &'a Modifier<'a>) -> Self {
        let attributes = children(entry).into_iter().filter_map(|it| Some((key(it), it.modification.value?)));
        Shape { name: key(entry), attributes: attributes.collect() }
    }

    /// The elements of `graphics = {…}`.
    pub fn all_in(graphics: &'a Expr<'a>) -> Vec<Self> {
        let ExprKind::Array(items) = graphics.kind else { return Vec::new() };
        let shapes = items.iter().filter_map(|item| match item.kind {
            ExprKind::Call(call) => Some(Shape {
                name: call.function.identifier()?,
                attributes: call.named.iter().map(|(name, value)| (*name, value)).collect(),
            }),
            _ => None,
        });
        shapes.collect()
    }

    pub fn written(&self, name: &str) -> Option<&'a Expr<'a>> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    /// What an attribute is while nothing runs.
    pub fn at_rest(&self, name: &str) -> Option<&'a Expr<'a>> {
        self.written(name).and_then(|expr| match expr.kind {
            ExprKind::Call(call) if call.function.identifier() == Some("DynamicSelect") => call.positional.first(),
            _ => Some(expr),
        })
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.at_rest(name).and_then(as_number).filter(|number| number.is_finite())
    }

    pub fn vector<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        self.at_rest(name).and_then(vector)
    }

    pub fn points(&self, name: &str) -> Option<Vec<Point>> {
        match self.at_rest(name)?.kind {
            ExprKind::Array(points) => Some(points.iter().filter_map(vector).collect()),
            _ => None,
        }
    }

    /// The last name of an enumeration value, such as `Solid`.
    pub fn literal(&self, name: &str) -> Option<&'a str> {
        match self.at_rest(name)?.kind {
            ExprKind::Reference(reference) => reference.parts.last().map(|part| part.name),
            _ => None,
        }
    }
}

fn vector<const N: usize>(expr: &Expr) -> Option<[f64; N]> {
    let ExprKind::Array(elements) = expr.kind else { return None };
    let finite = |element: &Expr| as_number(element).filter(|number| number.is_finite());
    elements.iter().map(finite).collect::<Option<Vec<f64>>>()?.try_into().ok()
}
