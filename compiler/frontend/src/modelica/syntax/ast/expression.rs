//! Expressions.

use std::fmt;

use cutset_source::Span;

use super::{Branch, ForIndex};

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Integer(f64),
    Real(f64),
    Boolean(bool),
    /// Without its quotes, with its escapes.
    String(&'a str),
    Reference(Reference<'a>),
    Call(&'a Call<'a>),
    /// `function f(a = 1)`
    PartialCall(&'a Call<'a>),
    /// The operator is one of the four kinds of plus and minus.
    Signed(Operator, &'a Expr<'a>),
    Not(&'a Expr<'a>),
    /// Operators of one precedence, applied from the left. A sum of any length is therefore one level deep.
    Chain(&'a Expr<'a>, &'a [(Operator, Expr<'a>)]),
    Range {
        start: &'a Expr<'a>,
        step: Option<&'a Expr<'a>>,
        stop: &'a Expr<'a>,
    },
    If(&'a [Branch<'a, Expr<'a>>], &'a Expr<'a>),
    Array(&'a [Expr<'a>]),
    Comprehension(&'a Expr<'a>, &'a [ForIndex<'a>]),
    Matrix(&'a [&'a [Expr<'a>]]),
    Parenthesized(&'a Expr<'a>),
    /// `(a, , b)`
    Tuple(&'a [Option<Expr<'a>>]),
    /// `(expression)[i]`
    Subscripted(&'a Expr<'a>, &'a [Expr<'a>]),
    /// Only as a subscript.
    Colon,
    End,
    /// Only as the value of a modifier, which it removes.
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    AddEach,
    SubtractEach,
    MultiplyEach,
    DivideEach,
    PowerEach,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Or,
    And,
    Relation,
    Sum,
    Product,
    Power,
}

impl Operator {
    const SYMBOLS: [(Operator, &'static str); 18] = [
        (Operator::Add, "+"),
        (Operator::Subtract, "-"),
        (Operator::Multiply, "*"),
        (Operator::Divide, "/"),
        (Operator::Power, "^"),
        (Operator::Or, "or"),
        (Operator::And, "and"),
        (Operator::Less, "<"),
        (Operator::LessOrEqual, "<="),
        (Operator::Greater, ">"),
        (Operator::GreaterOrEqual, ">="),
        (Operator::Equal, "=="),
        (Operator::NotEqual, "<>"),
        (Operator::AddEach, ".+"),
        (Operator::SubtractEach, ".-"),
        (Operator::MultiplyEach, ".*"),
        (Operator::DivideEach, "./"),
        (Operator::PowerEach, ".^"),
    ];

    pub fn precedence(self) -> Precedence {
        use Operator::*;
        match self {
            Or => Precedence::Or,
            And => Precedence::And,
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => Precedence::Relation,
            Add | Subtract | AddEach | SubtractEach => Precedence::Sum,
            Multiply | Divide | MultiplyEach | DivideEach => Precedence::Product,
            Power | PowerEach => Precedence::Power,
        }
    }

    pub fn from_symbol(symbol: &str) -> Option<Operator> {
        Self::SYMBOLS.iter().find(|entry| entry.1 == symbol).map(|entry| entry.0)
    }

    pub fn symbol(self) -> &'static str {
        Self::SYMBOLS.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1)
    }
}

/// `a.b[1].c`
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// Starts with a dot.
    pub global: bool,
    pub parts: &'a [ReferencePart<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct ReferencePart<'a> {
    pub name: &'a str,
    pub subscripts: &'a [Expr<'a>],
    pub span: Span,
}

impl<'a> Reference<'a> {
    pub fn span(&self) -> Span {
        self.parts[0].span.to(self.parts[self.parts.len() - 1].span)
    }

    /// The name, if this is one identifier and no more.
    pub fn identifier(&self) -> Option<&'a str> {
        match self.parts {
            [only] if only.subscripts.is_empty() && !self.global => Some(only.name),
            _ => None,
        }
    }
}

/// Writes the names without their subscripts.
impl fmt::Display for Reference<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (position, part) in self.parts.iter().enumerate() {
            write!(out, "{}{}", if position > 0 || self.global { "." } else { "" }, part.name)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub function: Reference<'a>,
    pub positional: &'a [Expr<'a>],
    pub named: &'a [(&'a str, Expr<'a>)],
    /// Of a reduction such as `sum(x[i] for i in 1:n)`.
    pub iterators: &'a [ForIndex<'a>],
    pub span: Span,
}
