//! Equations and statements.

use cutset_source::Span;

use super::{Call, Description, Expr, Reference};

/// A condition with what it guards, in an `if` or a `when`.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a, T> {
    pub condition: Expr<'a>,
    pub body: T,
}

#[derive(Clone, Copy, Debug)]
pub struct ForIndex<'a> {
    pub name: &'a str,
    pub range: Option<Expr<'a>>,
    /// Without a range: the first array that it subscripts, and in which dimension, counted from 0.
    pub implied_by: Option<(Reference<'a>, usize)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Equation<'a> {
    pub kind: EquationKind<'a>,
    pub description: Description<'a>,
    /// Without the description.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum EquationKind<'a> {
    Equality(&'a Expr<'a>, &'a Expr<'a>),
    Connect(&'a [Reference<'a>; 2]),
    Call(&'a Call<'a>),
    If(&'a [Branch<'a, &'a [Equation<'a>]>], &'a [Equation<'a>]),
    When(&'a [Branch<'a, &'a [Equation<'a>]>]),
    For(&'a [ForIndex<'a>], &'a [Equation<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub description: Description<'a>,
    /// Without the description.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// The target is a reference or a tuple.
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    Call(&'a Call<'a>),
    If(&'a [Branch<'a, &'a [Statement<'a>]>], &'a [Statement<'a>]),
    When(&'a [Branch<'a, &'a [Statement<'a>]>]),
    For(&'a [ForIndex<'a>], &'a [Statement<'a>]),
    While(&'a Expr<'a>, &'a [Statement<'a>]),
    Break,
    Return,
}
