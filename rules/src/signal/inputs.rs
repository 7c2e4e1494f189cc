//! What a signal reads of the table, and what it holds of it while it runs.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Binary, Node, NodeId, Part, Program, Unary};
use crate::data::Data;

/// The numbers that a window keeps for each sample: its time and value, and once it slides, a summary too.
const CELLS_WHILE_FILLING: f64 = 2.0;
const CELLS_WHILE_SLIDING: f64 = 12.0;

impl Program {
    /// The points and the shared signals that a signal reads, in order.
    pub(super) fn inputs(&self, root: NodeId) -> impl Iterator<Item = Node> {
        self.inputs_of([root])
    }

    fn inputs_of(&self, roots: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = Node> {
        let nodes = self.needed(roots).into_iter().map(|id| self.nodes[id.0]);
        nodes.filter(|node| matches!(node, Node::Point { .. } | Node::Shared(..)))
    }

    /// The columns that a signal reads, in lists that may overlap. That of a shared signal is not copied.
    pub fn columns(&self, root: NodeId) -> Vec<Arc<[usize]>> {
        let list = |input| match input {
            Node::Point { column, .. } => Some([column].into()),
            Node::Shared(index, _) => Some(self.shared[index].columns.clone()),
            _ => None,
        };
        self.inputs(root).filter_map(list).collect()
    }

    /// The inputs for whose absence a signal provides somewhere.
    pub(super) fn guarded_inputs(&self, root: NodeId) -> HashSet<Node> {
        let guarded = self.needed([root]).into_iter().filter_map(|id| match self.nodes[id.0] {
            Node::Unary(Unary::Lacks, input) | Node::Binary(Binary::Fallback, [input, _]) => Some(input),
            _ => None,
        });
        self.inputs_of(guarded).collect()
    }

    /// `state`, but with no value where it is zero and `root` lacks a point for whose absence it nowhere provides.
    pub fn doubted(&mut self, state: NodeId, root: NodeId) -> NodeId {
        let (inputs, own): (Vec<Node>, _) = (self.inputs(root).collect(), self.guarded_inputs(root));
        let mut guarded = vec![&own];
        for input in &inputs {
            if let Node::Shared(index, _) = *input {
                guarded.push(&self.shared[index].guarded);
                guarded.extend(own.contains(input).then_some(&self.shared[index].unguarded));
            }
        }
        let is_unguarded = |input: &Node| !guarded.iter().any(|set| set.contains(input));
        let mut doubts = Vec::new();
        for input in inputs.into_iter().filter(is_unguarded) {
            let Node::Shared(index, _) = input else {
                doubts.push(input);
                continue;
            };
            let shared = &self.shared[index];
            if guarded.iter().all(|set| std::ptr::eq(*set, &shared.guarded) || set.is_disjoint(&shared.unguarded)) {
                doubts.push(Node::Shared(index, Part::Doubt));
            } else {
                doubts.extend(shared.program.inputs(shared.outputs[Part::Value as usize]).filter(is_unguarded));
            }
        }
        doubts.into_iter().fold(state, |state, doubt| {
            let doubt = self.add(doubt);
            self.binary(Binary::Doubt, state, doubt)
        })
    }

    /// About how many numbers the windows behind some signals hold at a time.
    pub fn cells_in_windows(&self, roots: &[NodeId], data: &Data) -> usize {
        let rows = data.table.times.len() as f64;
        let cells = |id: NodeId| match self.nodes[id.0] {
            Node::Window { period, .. } => match period.get() / data.interval {
                samples if samples < rows => (samples * CELLS_WHILE_SLIDING) as usize,
                _ => (rows * CELLS_WHILE_FILLING) as usize,
            },
            Node::Shared(index, Part::Value) => self.shared[index].cells_in_windows(data),
            _ => 0,
        };
        self.needed(roots.iter().copied()).into_iter().map(cells).sum()
    }
}
