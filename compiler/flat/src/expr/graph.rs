//! The expression graph. Equal expressions are one node, and a node's operands are older than it.

use std::ops::{Deref, Index};
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::symbol::{short_hash, widened};
use super::{Binary, Routine, Unary};
use crate::ids::{EntityRef, PrimaryMap, SecondaryMap, id};

id!(pub ExprId);
id!(pub VarId);
id!(pub ListId);
id!(pub RoutineId);

impl ExprId {
    /// Also `false`.
    pub const ZERO: ExprId = ExprId::at(0);
    /// Also `true`.
    pub const ONE: ExprId = ExprId::at(1);
    pub const TIME: ExprId = ExprId::at(2);
    pub const INITIAL: ExprId = ExprId::at(3);
    pub const TERMINAL: ExprId = ExprId::at(4);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Var(VarId),
    Time,
    /// True while the initial system is solved.
    Initial,
    /// True in the event that ends a run.
    Terminal,
    /// Stands for an input of a function or a value that a loop carries, until that is bound.
    Placeholder(u32),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    /// If, then, else. Both branches may be evaluated; a NaN in the one not taken is harmless.
    Select(ExprId, ExprId, ExprId),
    /// An inequality, floor or ceiling that keeps its value between events, and causes an event when it must change.
    Held(ExprId),
    /// Start and interval: true in the events at `start + k*interval`.
    Sample(ExprId, ExprId),
    /// A value, how long it is delayed, and the longest that delay can be.
    Delay(ExprId, ExprId, ExprId),
    /// All results of a routine; only an `Output` refers to it.
    Call(RoutineId, ListId),
    Output(ExprId, u32),
}

impl Node {
    /// Whether its value is constant between jumps, whatever its operands do.
    pub fn is_stepwise(self) -> bool {
        match self {
            Node::Unary(op, _) => op.is_stepwise(),
            Node::Binary(op, ..) => op.is_stepwise(),
            Node::Held(_) | Node::Sample(..) => true,
            _ => false,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub struct Exprs {
    nodes: PrimaryMap<ExprId, Node>,
    /// For each node: the first one that has it as its newest operand. Most nodes are found here, next to what has just
    /// been used, and only the others in the hash table.
    first_user: SecondaryMap<ExprId, Option<ExprId>>,
    /// With a part of its hash, so that growing the table need not look at the nodes.
    known: HashTable<(u32, ExprId)>,
    /// Variables are too many and too often asked for to go through the hash table.
    of_variable: SecondaryMap<VarId, Option<ExprId>>,
    lists: PrimaryMap<ListId, Arc<[ExprId]>>,
    known_lists: FxHashMap<Arc<[ExprId]>, ListId>,
    routines: PrimaryMap<RoutineId, Arc<dyn Routine>>,
    /// By their addresses, so that equal calls are one node.
    known_routines: FxHashMap<usize, RoutineId>,
    /// By the routine and the inputs that move.
    pub(crate) tangents: FxHashMap<(RoutineId, Vec<bool>), Option<RoutineId>>,
    /// By all that determines them, so that equal loops are one function.
    pub(crate) loops: FxHashMap<Vec<u64>, RoutineId>,

    placeholders: u32,
}

impl Default for Exprs {
    fn default() -> Self {
        let mut exprs = Exprs {
            nodes: PrimaryMap::new(),
            first_user: SecondaryMap::new(),
            known: HashTable::new(),
            of_variable: SecondaryMap::new(),
            lists: PrimaryMap::new(),
            known_lists: FxHashMap::default(),
            routines: PrimaryMap::new(),
            known_routines: FxHashMap::default(),
            tangents: FxHashMap::default(),
            loops: FxHashMap::default(),

            placeholders: 0,
        };
        for node in [Node::Number(0), Node::Number(1f64.to_bits()), Node::Time, Node::Initial, Node::Terminal] {
            exprs.intern(node);
        }
        exprs
    }
}

/// What is saved of a graph. The tables that find equal nodes follow from it.
#[derive(Serialize, Deserialize)]
struct Saved {
    nodes: Vec<Node>,
    lists: Vec<Arc<[ExprId]>>,
    routines: Vec<SavedRoutine>,
}

#[derive(Serialize, Deserialize)]
struct SavedRoutine(#[serde(with = "crate::shared")] Arc<dyn Routine>);

impl From<Exprs> for Saved {
    fn from(Exprs { nodes, lists, routines, .. }: Exprs) -> Self {
        let routines = routines.values().cloned().map(SavedRoutine).collect();
        Saved { nodes: nodes.into(), lists: lists.into(), routines }
    }
}

impl From<Saved> for Exprs {
    fn from(Saved { nodes, lists, routines }: Saved) -> Self {
        let mut exprs = Exprs::default();
        lists.iter().for_each(|list| _ = exprs.list(list));
        routines.into_iter().for_each(|routine| _ = exprs.add_routine(routine.0));
        for node in nodes {
            match node {
                Node::Var(var) => exprs.var(var),
                Node::Placeholder(_) => exprs.placeholder(),
                _ => exprs.intern(node),
            };
        }
        exprs
    }
}

impl Index<ExprId> for Exprs {
    type Output = Node;

    #[inline]
    fn index(&self, id: ExprId) -> &Node {
        &self.nodes[id]
    }
}

impl Exprs {
    pub(super) fn intern(&mut self, node: Node) -> ExprId {
        let nodes = &mut self.nodes;
        let newest = match node {
            Node::Unary(_, a) | Node::Held(a) => Some(a),
            Node::Binary(_, a, b) => Some(a.max(b)),
            Node::Select(a, b, c) => Some(a.max(b).max(c)),
            _ => None,
        };
        if let Some(newest) = newest {
            let first = *self.first_user[newest].get_or_insert_with(|| nodes.push(node));
            if nodes[first] == node {
                return first;
            }
        }
        let hash = short_hash(node);
        let entry = self.known.entry(
            widened(hash),
            |&(other, id)| other == hash && nodes[id] == node,
            |&(hash, _)| widened(hash),
        );
        entry.or_insert_with(|| (hash, nodes.push(node))).get().1
    }

    pub fn var(&mut self, var: VarId) -> ExprId {
        *self.of_variable[var].get_or_insert_with(|| self.nodes.push(Node::Var(var)))
    }

    /// The node of a variable, if any expression has used it.
    pub fn find_var(&self, var: VarId) -> Option<ExprId> {
        self.of_variable[var]
    }

    /// A new placeholder, unequal to every other.
    pub fn placeholder(&mut self) -> ExprId {
        self.placeholders += 1;
        self.nodes.push(Node::Placeholder(self.placeholders))
    }

    pub(super) fn list(&mut self, items: &[ExprId]) -> ListId {
        if let Some(&id) = self.known_lists.get(items) {
            return id;
        }
        let items: Arc<[ExprId]> = items.into();
        let id = self.lists.push(items.clone());
        self.known_lists.insert(items, id);
        id
    }

    pub fn add_routine(&mut self, routine: Arc<dyn Routine>) -> RoutineId {
        *self.known_routines.entry(Arc::as_ptr(&routine).addr()).or_insert_with(|| self.routines.push(routine))
    }

    pub fn routines(&self) -> impl Iterator<Item = &Arc<dyn Routine>> {
        self.routines.values()
    }

    pub fn routine(&self, id: RoutineId) -> &Arc<dyn Routine> {
        &self.routines[id]
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn as_number(&self, id: ExprId) -> Option<f64> {
        match self[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    #[inline]
    pub fn as_var(&self, id: ExprId) -> Option<VarId> {
        match self[id] {
            Node::Var(var) => Some(var),
            _ => None,
        }
    }

    #[inline]
    pub fn operands(&self, id: ExprId) -> Operands<'_> {
        let none = ExprId::new(0);
        match self[id] {
            Node::Number(_) | Node::Var(_) | Node::Time | Node::Initial | Node::Terminal | Node::Placeholder(_) => {
                Operands::Listed(&[])
            }
            Node::Unary(_, a) | Node::Held(a) | Node::Output(a, _) => Operands::Inline([a, none, none], 1),
            Node::Binary(_, a, b) | Node::Sample(a, b) => Operands::Inline([a, b, none], 2),
            Node::Select(a, b, c) | Node::Delay(a, b, c) => Operands::Inline([a, b, c], 3),
            Node::Call(_, list) => Operands::Listed(&self.lists[list]),
        }
    }
}

/// A node's operands, as a slice.
pub enum Operands<'a> {
    Inline([ExprId; 3], usize),
    Listed(&'a [ExprId]),
}

impl Deref for Operands<'_> {
    type Target = [ExprId];

    #[inline]
    fn deref(&self) -> &[ExprId] {
        match self {
            Operands::Inline(items, count) => &items[..*count],
            Operands::Listed(items) => items,
        }
    }
}
