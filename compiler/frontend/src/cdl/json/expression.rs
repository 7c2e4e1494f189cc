//! Expressions in the `json` format. A call, an `if`, a comprehension and logic are objects, and so is arithmetic with
//! brackets in it. Everything else is text.

use serde_json::Value;

use super::{flag, object, unless_empty};
use crate::modelica::describe::print::{self, Printer, Style};
use crate::modelica::syntax::ast::*;

fn text(expr: &Expr) -> Value {
    print::text(expr, Style::Json).into()
}

pub fn expression(expr: &Expr) -> Value {
    match expr.kind {
        ExprKind::If(branches, otherwise) => {
            let choice =
                object([("if_elseif", choices(branches, expression)), ("else_expression", expression(otherwise))]);
            object([("if_expression", choice)])
        }
        _ => object([("simple_expression", simple(expr))]),
    }
}

fn choices(branches: &[Branch<Expr>], then: fn(&Expr) -> Value) -> Value {
    branches.iter().map(|it| object([("condition", expression(&it.condition)), ("then", then(&it.body))])).collect()
}

pub fn simple(expr: &Expr) -> Value {
    match expr.kind {
        ExprKind::Range { .. } => text(expr),
        ExprKind::Call(call) if !matches!(call.function.identifier(), Some("der" | "initial")) => {
            let call = object([("name", call.function.to_string().into()), ("arguments", arguments(call))]);
            object([("function_call", call)])
        }
        ExprKind::Comprehension(body, indices) => object([("for_loop", iterated(body, indices))]),
        ExprKind::Parenthesized(Expr { kind: ExprKind::If(branches, otherwise), .. }) => {
            let choice = object([("if_elseif", choices(branches, text)), ("else", text(otherwise))]);
            object([("if_expression", vec![choice].into())])
        }
        _ if level(expr).is_none_or(|level| level >= Precedence::Sum) && sum(expr).is_string() => text(expr),
        _ => {
            let conjunction =
                |term| object([("logical_and", operands(term, Precedence::And).1.into_iter().map(relation).collect())]);
            let terms = operands(expr, Precedence::Or).1.into_iter().map(conjunction).collect();
            object([("logical_expression", object([("logical_or", terms)]))])
        }
    }
}

/// The format has the first argument, and then all the others as one text.
fn arguments(call: &Call) -> Value {
    if let ([body], [_, ..]) = (call.positional, call.iterators) {
        return vec![iterated(body, call.iterators)].into();
    }
    let printed = Printer::new(Style::Json).call_arguments(call);
    let (first, others) = printed.split_at(call.positional.len().min(1));
    let groups = [first, others].into_iter().filter(|group| !group.is_empty());
    unless_empty(groups.map(|group| object([("name", group.join(",").into())])).collect())
}

fn iterated(body: &Expr, indices: &[ForIndex]) -> Value {
    let index = |it: &ForIndex| object([("name", it.name.into()), ("range", it.range.as_ref().map(text).into())]);
    object([("expression", expression(body)), ("for_loop", indices.iter().map(index).collect())])
}

/// `None` for what has no operator outside brackets.
fn level(expr: &Expr) -> Option<Precedence> {
    match expr.kind {
        ExprKind::Chain(_, [(operator, _), ..]) => Some(operator.precedence()),
        ExprKind::Not(_) => Some(Precedence::Relation),
        ExprKind::Signed(..) => Some(Precedence::Sum),
        _ => None,
    }
}

/// The operators and operands of an expression at one level. One that binds more tightly is its own only operand.
fn operands<'e, 'a>(expr: &'e Expr<'a>, wanted: Precedence) -> (Vec<&'static str>, Vec<&'e Expr<'a>>) {
    match expr.kind {
        ExprKind::Signed(sign, operand) if wanted == Precedence::Sum => (vec![sign.symbol()], vec![operand]),
        ExprKind::Chain(first, rest) if level(expr) == Some(wanted) => {
            let (mut operators, mut all) = operands(first, wanted);
            operators.extend(rest.iter().map(|(operator, _)| operator.symbol()));
            all.extend(rest.iter().map(|(_, operand)| operand));
            (operators, all)
        }
        _ => (Vec::new(), vec![expr]),
    }
}

fn relation(expr: &Expr) -> Value {
    let (negated, positive) = match expr.kind {
        ExprKind::Not(operand) => (true, operand),
        _ => (false, expr),
    };
    let (operator, sides) = operands(positive, Precedence::Relation);
    object([
        ("not", flag(negated)),
        ("arithmetic_expressions", sides.into_iter().map(sum).collect()),
        ("relation_operator", operator.first().copied().into()),
    ])
}

fn sum(expr: &Expr) -> Value {
    arithmetic(expr, Precedence::Sum, product, |signs, terms| {
        object([("addOps", unless_empty(signs.into())), ("terms", terms.into())])
    })
}

fn product(expr: &Expr) -> Value {
    arithmetic(expr, Precedence::Product, power, |operators, factors| {
        object([("operators", unless_empty(operators.into())), ("factors", factors.into())])
    })
}

fn power(expr: &Expr) -> Value {
    arithmetic(expr, Precedence::Power, primary, |operator, sides| {
        let mut sides = sides.into_iter();
        let (base, exponent) = (sides.next().into(), sides.next().into());
        object([("operator", operator.first().copied().into()), ("primary1", base), ("primary2", exponent)])
    })
}

fn arithmetic(
    expr: &Expr,
    level: Precedence,
    inner: fn(&Expr) -> Value,
    outer: fn(Vec<&str>, Vec<Value>) -> Value,
) -> Value {
    let (operators, parts) = operands(expr, level);
    let mut parts: Vec<Value> = parts.into_iter().map(inner).collect();
    match (parts.iter().all(Value::is_string), operators.is_empty()) {
        (true, true) => parts.pop().into(),
        (true, false) => text(expr),
        _ => outer(operators, parts),
    }
}

fn primary(expr: &Expr) -> Value {
    match expr.kind {
        ExprKind::Parenthesized(inner) => vec![expression(inner)].into(),
        ExprKind::Tuple(parts) => parts.iter().flatten().map(expression).collect(),
        _ => text(expr),
    }
}

pub fn subscripts(subscripts: &[Expr]) -> Value {
    let subscript = |it: &Expr| match it.kind {
        ExprKind::Colon => object([("colon_op", true.into())]),
        _ => object([("expression", expression(it))]),
    };
    unless_empty(subscripts.iter().map(subscript).collect())
}

/// Each dot is a part of its own.
pub fn reference(reference: &Reference) -> Value {
    let mut parts = Vec::new();
    for (position, part) in reference.parts.iter().enumerate() {
        if position > 0 || reference.global {
            parts.push(object([("dot_op", true.into())]));
        }
        let (name, subscripts) = (part.name.into(), subscripts(part.subscripts));
        parts.push(object([("dot_op", false.into()), ("identifier", name), ("array_subscripts", subscripts)]));
    }
    parts.into()
}
