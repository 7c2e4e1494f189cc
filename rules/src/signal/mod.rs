//! Signals: what a formula becomes once its names are bound.
//!
//! A [`Program`] is a list of nodes, each of which reads only earlier ones. A row without a value holds a NaN whose
//! payload is the [`Lack`] that caused it, and every operation passes that NaN on untouched.

mod inputs;
mod machine;
mod memory;
mod operation;
mod shared;
mod summary;
mod window;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use machine::run;
pub(crate) use operation::{Binary, DatePart, Unary};
use shared::Part;
pub(crate) use shared::Shared;
pub(crate) use window::{Offset, Statistic};

/// Why a row has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    /// Out of a point's plausible range, or arithmetic without a result.
    Invalid,
    Missing,
    Stale,
    /// A window is not yet full.
    Insufficient,
}

const QUIET_NAN: u64 = 0x7ff8 << 48;

impl Lack {
    pub fn nan(self) -> f64 {
        f64::from_bits(QUIET_NAN | self as u64)
    }

    pub fn of(nan: f64) -> Lack {
        [Lack::Invalid, Lack::Missing, Lack::Stale, Lack::Insufficient][(nan.to_bits() & 3) as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(usize);

/// A number that can be a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bits(u64);

impl From<f64> for Bits {
    fn from(value: f64) -> Self {
        Bits(value.to_bits())
    }
}

impl Bits {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(Bits),
    /// A column of the table, invalid outside its range.
    Point {
        column: usize,
        range: [Bits; 2],
    },
    /// One of the program's shared signals.
    Shared(usize, Part),
    /// The table's own time.
    Time,
    /// Seconds since 1970 on the local clock.
    Wall,
    /// From 0 to 1, the same in every run. The seed keeps two uses apart.
    Random(usize),
    /// What a later node held in the row before; see [`Program::feed_back`].
    Feedback(usize),
    Unary(Unary, NodeId),
    Binary(Binary, [NodeId; 2]),
    /// The second if the first is not zero, else the third.
    Select([NodeId; 3]),
    Window {
        statistic: Statistic,
        input: NodeId,
        period: Bits,
        offset: Option<Offset>,
    },
    Running(Running, NodeId),
    /// True from when the first is true until the second is.
    Latch([NodeId; 2]),
}

/// What is computed from a signal's sample and the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Running {
    Change,
    /// Seconds between the two.
    Spacing,
    /// Seconds for which the signal has been true.
    Timer,
    /// Seconds since the signal last changed.
    Unchanged,
    Sum,
    /// The sum of each value times the seconds since the one before.
    Integral,
    /// The latest value, also through rows that have none.
    Latest,
}

impl Node {
    fn inputs(&self) -> &[NodeId] {
        match self {
            Node::Unary(_, input) | Node::Running(_, input) | Node::Window { input, .. } => std::slice::from_ref(input),
            Node::Binary(_, inputs) | Node::Latch(inputs) => inputs,
            Node::Select(inputs) => inputs,
            _ => &[],
        }
    }
}

#[derive(Default)]
pub(crate) struct Program {
    nodes: Vec<Node>,
    known: HashMap<Node, NodeId>,
    feedback: HashMap<usize, NodeId>,
    shared: Vec<Arc<Shared>>,
}

impl Program {
    /// Equal nodes are shared, and operations on constants are done at once.
    pub fn add(&mut self, node: Node) -> NodeId {
        let constants: Option<Vec<f64>> = node.inputs().iter().map(|&input| self.as_constant(input)).collect();
        let node = match (node, constants.as_deref()) {
            (Node::Unary(operation, _), Some(&[a])) => Node::Constant(operation.apply(a).into()),
            (Node::Binary(operation, _), Some(&[a, b])) => Node::Constant(operation.apply(a, b).into()),
            (Node::Select([condition, yes, no]), _) => match self.as_constant(condition) {
                Some(value) if !value.is_nan() => return if value != 0.0 { yes } else { no },
                _ => node,
            },
            _ => node,
        };
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            NodeId(self.nodes.len() - 1)
        })
    }

    pub fn add_shared(&mut self, shared: &Arc<Shared>) -> NodeId {
        let index = self.shared.iter().position(|known| Arc::ptr_eq(known, shared)).unwrap_or_else(|| {
            self.shared.push(shared.clone());
            self.shared.len() - 1
        });
        self.add(Node::Shared(index, Part::Value))
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.add(Node::Constant(value.into()))
    }

    pub fn unary(&mut self, operation: Unary, input: NodeId) -> NodeId {
        self.add(Node::Unary(operation, input))
    }

    pub fn binary(&mut self, operation: Binary, left: NodeId, right: NodeId) -> NodeId {
        self.add(Node::Binary(operation, [left, right]))
    }

    pub fn with_constant(&mut self, operation: Binary, left: NodeId, right: f64) -> NodeId {
        let right = self.constant(right);
        self.binary(operation, left, right)
    }

    pub fn running(&mut self, kind: Running, input: NodeId) -> NodeId {
        self.add(Node::Running(kind, input))
    }

    pub fn window(&mut self, statistic: Statistic, input: NodeId, period: f64) -> NodeId {
        self.add(Node::Window { statistic, input, period: period.into(), offset: None })
    }

    /// How far a value is outside a band, and 0 within it.
    pub fn excess(&mut self, value: NodeId, [low, high]: [NodeId; 2]) -> NodeId {
        let (below, above) = (self.binary(Binary::Minus, low, value), self.binary(Binary::Minus, value, high));
        let beyond = self.binary(Binary::Max, below, above);
        self.with_constant(Binary::Max, beyond, 0.0)
    }

    /// Makes [`Node::Feedback`] of this slot the latest value of `source` before each row, and 0 at first.
    pub fn feed_back(&mut self, slot: usize, source: NodeId) {
        self.feedback.insert(slot, source);
    }

    pub fn as_constant(&self, id: NodeId) -> Option<f64> {
        if let Node::Constant(value) = self.nodes[id.0] { Some(value.get()) } else { None }
    }

    /// The roots and all they read, in order.
    fn needed(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut is_needed = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| is_needed[root.0] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_needed[index] {
                node.inputs().iter().for_each(|input| is_needed[input.0] = true);
            }
        }
        (0..self.nodes.len()).filter(|&index| is_needed[index]).map(NodeId).collect()
    }
}
