//! Tests for linearity, and the solution of what is linear.

use crate::expr::{Binary, ExprId, Exprs, Memo, Node, Unary, VarId};

/// `slope*x + offset`, where neither part depends on `x`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub slope: ExprId,
    pub offset: ExprId,
}

/// Writes `root` as a linear function of the leaf `x`, if it is one. `memo` may be kept while `x` is the same.
pub fn split(exprs: &mut Exprs, memo: &mut Memo<Option<Linear>>, root: ExprId, x: ExprId) -> Option<Linear> {
    memo.start(root);
    while let Some(id) = memo.next(exprs) {
        let is_free = |operand: ExprId| memo[operand] == Some(Linear { slope: ExprId::ZERO, offset: operand });
        let linear = if id == x {
            Some(Linear { slope: ExprId::ONE, offset: ExprId::ZERO })
        } else if exprs.operands(id).iter().all(|&operand| is_free(operand)) {
            Some(Linear { slope: ExprId::ZERO, offset: id })
        } else {
            let both = |a: ExprId, b: ExprId| memo[a].zip(memo[b]);
            let by_parts = |part: &mut dyn FnMut(ExprId, ExprId) -> ExprId, (a, b): (Linear, Linear)| Linear {
                slope: part(a.slope, b.slope),
                offset: part(a.offset, b.offset),
            };
            match exprs[id] {
                Node::Unary(Unary::Neg, a) => both(a, a).map(|parts| by_parts(&mut |a, _| exprs.neg(a), parts)),
                Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                    both(a, b).map(|parts| by_parts(&mut |a, b| exprs.binary(op, a, b), parts))
                }
                Node::Binary(op @ (Binary::Mul | Binary::Div), a, factor) if is_free(factor) => {
                    both(a, a).map(|parts| by_parts(&mut |a, _| exprs.binary(op, a, factor), parts))
                }
                Node::Binary(Binary::Mul, factor, b) if is_free(factor) => {
                    both(b, b).map(|parts| by_parts(&mut |b, _| exprs.mul(factor, b), parts))
                }
                Node::Select(condition, a, b) if is_free(condition) => {
                    both(a, b).map(|parts| by_parts(&mut |a, b| exprs.select(condition, a, b), parts))
                }
                _ => None,
            }
        };
        memo.set(id, linear);
    }
    memo[root]
}

/// How an expression depends on a set of unknowns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    #[default]
    Constant,
    Linear,
    Nonlinear,
}

/// `memo` may be kept while the unknowns are the same.
pub fn degree(exprs: &Exprs, memo: &mut Memo<Degree>, root: ExprId, is_unknown: impl Fn(VarId) -> bool) -> Degree {
    memo.start(root);
    while let Some(id) = memo.next(exprs) {
        let highest = exprs.operands(id).iter().map(|&operand| memo[operand]).max().unwrap_or_default();
        let is_constant = |operand: ExprId| memo[operand] == Degree::Constant;
        let degree = match exprs[id] {
            Node::Var(var) if is_unknown(var) => Degree::Linear,
            Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => highest,
            Node::Binary(Binary::Mul, a, b) if is_constant(a) || is_constant(b) => highest,
            Node::Binary(Binary::Div, _, other) | Node::Select(other, ..) if is_constant(other) => highest,
            _ if highest == Degree::Constant => highest,
            _ => Degree::Nonlinear,
        };
        memo.set(id, degree);
    }
    memo[root]
}

pub fn mentions_time(exprs: &Exprs, memo: &mut Memo<bool>, root: ExprId) -> bool {
    memo.start(root);
    while let Some(id) = memo.next(exprs) {
        memo.set(id, id == ExprId::TIME || exprs.operands(id).iter().any(|&operand| memo[operand]));
    }
    memo[root]
}
