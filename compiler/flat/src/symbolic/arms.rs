//! Under which conditions each node of an expression counts.
//!
//! The arms of choices form a tree, and a node belongs to the nearest arm that holds all its uses, as in global code
//! motion (Click, PLDI 1995). Each use costs at most the depth of the tree.

use rustc_hash::FxHashMap;

use crate::expr::ExprId;

/// A position in the tree. Every arm comes after the one around it.
pub type Arm = usize;

#[derive(Default)]
pub struct Arms {
    /// From arm 1 on: the arm around it, its condition, and whether that holds in it.
    branches: Vec<(Arm, ExprId, bool)>,
    known: FxHashMap<(Arm, ExprId, bool), Arm>,
    of_node: FxHashMap<ExprId, Arm>,
}

impl Arms {
    pub const ALWAYS: Arm = 0;

    pub fn count(&self) -> usize {
        1 + self.branches.len()
    }

    pub fn of(&self, id: ExprId) -> Arm {
        self.of_node.get(&id).copied().unwrap_or(Arms::ALWAYS)
    }

    /// The arm around this one, its condition, and whether that holds in it.
    pub fn branch(&self, arm: Arm) -> Option<(Arm, ExprId, bool)> {
        self.branches.get(arm.checked_sub(1)?).copied()
    }

    pub fn add_root(&mut self, root: ExprId) {
        self.of_node.insert(root, Arms::ALWAYS);
    }

    /// `user` reads `operand`, but only if the condition has the given truth. All uses of `user` must have been added.
    pub fn add_use(&mut self, user: ExprId, operand: ExprId, only_if: Option<(ExprId, bool)>) {
        let mut arm = self.of(user);
        if let Some((condition, holds)) = only_if {
            arm = *self.known.entry((arm, condition, holds)).or_insert_with_key(|&branch| {
                self.branches.push(branch);
                self.branches.len()
            });
        }
        let known = self.of_node.entry(operand).or_insert(arm);
        while *known != arm {
            let later = if *known > arm { &mut *known } else { &mut arm };
            *later = self.branches[*later - 1].0;
        }
    }
}
