//! The expression language as it is written.

mod english;
mod function;
mod parse;

use cutset_source::Span;
pub(crate) use function::{Aggregate, Function, Scale, TextFunction};
pub(crate) use parse::parse;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub form: Form,
    pub span: Span,
    /// The longest way down to a leaf, which the parser bounds so that recursion is safe.
    height: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(f64),
    Text(String),
    Name(Name),
    Array(Vec<Expr>),
    /// `5h`, `20°C`.
    Tagged(Box<Expr>, String),
    Member(Box<Expr>, Name),
    Negative(Box<Expr>),
    Not(Box<Expr>),
    Infix(Operator, Box<[Expr; 2]>),
    Call(Name, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub bracketed: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    And,
    Or,
    ElementOf,
    Intersection,
    Union,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Is,
    Plus,
    Minus,
    Times,
    Over,
    Raised,
}

impl Form {
    fn operands(&self) -> &[Expr] {
        match self {
            Form::Number(_) | Form::Text(_) | Form::Name(_) => &[],
            Form::Tagged(inner, _) | Form::Member(inner, _) | Form::Negative(inner) | Form::Not(inner) => {
                std::slice::from_ref(inner)
            }
            Form::Infix(_, sides) => &sides[..],
            Form::Array(items) | Form::Call(_, items) => items,
        }
    }
}

impl Expr {
    /// Every call in the expression, with its arguments.
    pub fn calls(&self) -> Vec<(&Name, &[Expr])> {
        let (mut calls, mut waiting) = (Vec::new(), vec![self]);
        while let Some(expr) = waiting.pop() {
            if let Form::Call(name, arguments) = &expr.form {
                calls.push((name, &arguments[..]));
            }
            waiting.extend(expr.form.operands().iter().rev());
        }
        calls
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        if self.bracketed { write!(out, "[{}]", self.text) } else { out.write_str(&self.text) }
    }
}
