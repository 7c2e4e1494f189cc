//! Bottom-up computation over the expression graph, without recursion.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::{ExprId, Exprs};
use crate::ids::EntityRef;

/// A table for the whole graph is made only after so many values, so that a memo for one small expression is cheap.
const FEW: usize = 1000;

/// A value for each node visited. Shared nodes are computed once, also across roots, until [`Memo::clear`].
///
/// ```text
/// memo.start(root);
/// while let Some(id) = memo.next(exprs) {
///     memo.set(id, /* from memo[operand] */);
/// }
/// memo[root]
/// ```
#[derive(Clone)]
pub struct Memo<T> {
    /// A value counts only if its stamp is the current one.
    entries: Vec<(u32, T)>,
    stamp: u32,
    /// The values until there is a table, and how many have been set so.
    few: FxHashMap<ExprId, T>,
    few_set: usize,
    pending: Vec<ExprId>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo { entries: Vec::new(), stamp: 1, few: FxHashMap::default(), few_set: 0, pending: Vec::new() }
    }
}

impl<T: Clone + Default> Memo<T> {
    /// Forgets every value, in constant time.
    pub fn clear(&mut self) {
        self.stamp += 1;
        self.few.clear();
        self.pending.clear();
    }

    #[inline]
    pub fn get(&self, id: ExprId) -> Option<&T> {
        match self.entries.get(id.index()) {
            Some((stamp, value)) => (*stamp == self.stamp).then_some(value),
            None => self.among_few(id),
        }
    }

    #[inline]
    pub fn set(&mut self, id: ExprId, value: T) {
        match self.entries.get_mut(id.index()) {
            Some(entry) => *entry = (self.stamp, value),
            None => self.set_beyond_table(id, value),
        }
    }

    fn set_beyond_table(&mut self, id: ExprId, value: T) {
        if self.few_set < FEW {
            self.few_set += 1;
            self.few.insert(id, value);
            return;
        }
        self.entries.resize(id.index() + 1 + id.index() / 16, (0, T::default()));
        self.entries[id.index()] = (self.stamp, value);
        for (earlier, value) in std::mem::take(&mut self.few).into_iter().filter(|&(earlier, _)| earlier != id) {
            self.set(earlier, value);
        }
    }

    /// Asks for a node. During a walk, this puts off the node at hand until the new one has its value.
    #[inline]
    pub fn start(&mut self, root: ExprId) {
        self.pending.push(root);
    }

    /// The next node that lacks a value while all its operands have one.
    #[inline]
    pub fn next(&mut self, exprs: &Exprs) -> Option<ExprId> {
        loop {
            let id = *self.pending.last()?;
            if self.get(id).is_some() {
                self.pending.pop();
                continue;
            }
            let depth = self.pending.len();
            for &operand in exprs.operands(id).iter().rev() {
                if self.get(operand).is_none() {
                    self.pending.push(operand);
                }
            }
            if self.pending.len() == depth {
                return Some(id);
            }
        }
    }
}

impl<T> Memo<T> {
    #[inline(never)]
    fn among_few(&self, id: ExprId) -> Option<&T> {
        self.few.get(&id)
    }
}

impl<T> Index<ExprId> for Memo<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: ExprId) -> &T {
        self.entries.get(id.index()).map(|(_, value)| value).or_else(|| self.among_few(id)).expect("it has been set")
    }
}

impl Memo<()> {
    /// Visits each node under `root` that has not been visited since the last `clear`, a node before its operands.
    /// `visit` says whether to go on into them.
    #[inline]
    pub fn walk(&mut self, exprs: &Exprs, root: ExprId, mut visit: impl FnMut(ExprId) -> bool) {
        self.pending.push(root);
        while let Some(id) = self.pending.pop() {
            if self.get(id).is_none() {
                self.set(id, ());
                if visit(id) {
                    self.pending.extend(exprs.operands(id).iter().rev());
                }
            }
        }
    }
}

impl Memo<ExprId> {
    /// Rebuilds `root` from the leaves up, passing each rebuilt node through `replace`.
    #[inline]
    pub fn rewrite(
        &mut self,
        exprs: &mut Exprs,
        root: ExprId,
        mut replace: impl FnMut(&mut Exprs, ExprId) -> ExprId,
    ) -> ExprId {
        self.start(root);
        while let Some(id) = self.next(exprs) {
            let rebuilt = exprs.rebuild(id, |operand| self[operand]);
            let replaced = replace(exprs, rebuilt);
            self.set(id, replaced);
        }
        self[root]
    }
}
