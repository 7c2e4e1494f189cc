//! What has to change for an expression to change.
//!
//! An edge is true only in the iteration in which its variable rises. So what stands under an edge, as the body of a
//! when-clause does, need not be watched: whenever it counts, that variable has just set the task off.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Binary, ExprId, FlatModel, Memo, Node, Unary, VarId};

pub struct Triggers<'a> {
    model: &'a FlatModel,
    /// For `pre(x)`: what stands for `x`.
    present: SecondaryMap<VarId, Option<ExprId>>,
    /// Whether a condition can hold in an event only together with some edge.
    is_momentary: Memo<bool>,
    seen: Memo<()>,
    pending: Vec<ExprId>,
}

/// What one task has to watch.
#[derive(Default)]
pub struct Watched {
    pub variables: Vec<VarId>,
    pub time: bool,
}

impl<'a> Triggers<'a> {
    /// `memories` are the assignments `pre(x) = x`.
    pub fn new(model: &'a FlatModel, memories: &[(VarId, ExprId)]) -> Self {
        let mut present = SecondaryMap::new();
        memories.iter().for_each(|&(previous, now)| present[previous] = Some(now));
        Triggers { model, present, is_momentary: Memo::default(), seen: Memo::default(), pending: Vec::new() }
    }

    /// For `var = value`. A when-equation keeps its value as its edges fall, so it watches only what makes them rise.
    pub fn of_assignment(&mut self, var: VarId, value: ExprId) -> Watched {
        let (exprs, mut rest, mut conditions) = (&self.model.exprs, value, Vec::new());
        while let Node::Select(condition, _, otherwise) = exprs[rest]
            && self.is_momentary(condition)
        {
            conditions.push(condition);
            rest = otherwise;
        }
        if exprs.as_var(rest).and_then(|previous| exprs.as_var(self.present[previous]?)) != Some(var) {
            return self.of([value]);
        }
        let mut watched = self.of(conditions);
        watched.variables.retain(|&var| self.present[var].is_none());
        watched
    }

    pub fn of(&mut self, roots: impl IntoIterator<Item = ExprId>) -> Watched {
        let (exprs, mut watched) = (&self.model.exprs, Watched::default());
        self.seen.clear();
        self.pending.extend(roots);
        while let Some(id) = self.pending.pop() {
            if self.seen.get(id).is_some() {
                continue;
            }
            self.seen.set(id, ());
            watched.time |= id == ExprId::TIME;
            watched.variables.extend(exprs.as_var(id));
            let operands = exprs.operands(id);
            let negated =
                |operand| if let Node::Unary(Unary::Not, inner) = exprs[operand] { Some(inner) } else { None };
            let decisive = match exprs[id] {
                Node::Select(condition, _, otherwise) if self.is_momentary(condition) => {
                    self.pending.push(otherwise);
                    Some(condition)
                }
                Node::Binary(Binary::And, a, b) if !self.is_edge(a, b) => {
                    [a, b].into_iter().find(|&operand| self.is_momentary(operand))
                }
                Node::Binary(Binary::Or, a, b) => {
                    [a, b].into_iter().filter_map(negated).find(|&operand| self.is_momentary(operand))
                }
                _ => None,
            };
            match decisive {
                Some(condition) => self.pending.push(condition),
                None => self.pending.extend(operands.iter()),
            }
        }
        watched
    }

    fn is_momentary(&mut self, root: ExprId) -> bool {
        let exprs = &self.model.exprs;
        self.is_momentary.start(root);
        while let Some(id) = self.is_momentary.next(exprs) {
            let known = &self.is_momentary;
            let is_momentary = match exprs[id] {
                Node::Initial => true,
                Node::Binary(Binary::And, a, b) => known[a] || known[b] || self.is_edge(a, b),
                Node::Binary(Binary::Or, a, b) => known[a] && known[b],
                _ => false,
            };
            self.is_momentary.set(id, is_momentary);
        }
        self.is_momentary[root]
    }

    /// Whether `a and b` is `x and not pre(x)`, or `x and not (pre(x) or initial())`.
    fn is_edge(&self, a: ExprId, b: ExprId) -> bool {
        let exprs = &self.model.exprs;
        [(a, b), (b, a)].into_iter().any(|(now, other)| {
            let Node::Unary(Unary::Not, mut before) = exprs[other] else { return false };
            if let Node::Binary(Binary::Or, previous, ExprId::INITIAL)
            | Node::Binary(Binary::Or, ExprId::INITIAL, previous) = exprs[before]
            {
                before = previous;
            }
            let is_rising = exprs.as_var(now).is_some_and(|var| self.present[var].is_none());
            is_rising && exprs.as_var(before).is_some_and(|previous| self.present[previous] == Some(now))
        })
    }
}
