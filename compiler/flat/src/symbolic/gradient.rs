//! Sparse partial derivatives by several unknowns in one pass.

use smallvec::SmallVec;

use super::chain_rule;
use crate::expr::{ExprId, Exprs, Memo, Node, VarId};

/// The partial derivatives that are not identically zero, by the number of the unknown, in rising order.
pub type Gradient = SmallVec<[(u32, ExprId); 2]>;

/// `leaf` gives the gradient of each variable. `memo` may be kept for as long as it gives the same answers.
pub fn gradient(
    exprs: &mut Exprs,
    memo: &mut Memo<Gradient>,
    root: ExprId,
    leaf: impl Fn(VarId) -> Gradient,
) -> Gradient {
    memo.start(root);
    while let Some(id) = memo.next(exprs) {
        if let Node::Var(var) = exprs[id] {
            memo.set(id, leaf(var));
            continue;
        }
        let mut partials: Gradient = exprs.operands(id).iter().flat_map(|&operand| memo[operand].clone()).collect();
        partials.sort_by_key(|&(unknown, _)| unknown);
        partials.dedup_by_key(|&mut (unknown, _)| unknown);
        // A call only hands on which unknowns it depends on; its outputs have the derivatives.
        if !matches!(exprs[id], Node::Call(..)) {
            for (unknown, partial) in &mut partials {
                *partial = chain_rule(exprs, id, |operand| {
                    let found = memo[operand].binary_search_by_key(unknown, |&(unknown, _)| unknown);
                    found.map_or(ExprId::ZERO, |position| memo[operand][position].1)
                });
            }
            partials.retain(|&mut (_, partial)| partial != ExprId::ZERO);
        }
        memo.set(id, partials);
    }
    memo[root].clone()
}
