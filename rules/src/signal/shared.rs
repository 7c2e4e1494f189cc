//! A signal that the programs of many pieces of equipment read, such as the mean of them all. It is computed once, for
//! the whole table, by the first that needs it.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use super::{Node, NodeId, Program, run};
use crate::data::Data;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Value,
    /// Zero, but where a point lacks whose absence the signal does not provide for.
    Doubt,
}

pub(crate) struct Shared {
    pub(super) program: Program,
    /// In the order of [`Part`].
    pub(super) outputs: [NodeId; 2],
    pub(super) columns: Arc<[usize]>,
    /// The points whose absence it provides for, and the others.
    pub(super) guarded: HashSet<Node>,
    pub(super) unguarded: HashSet<Node>,
    cells_in_windows: OnceLock<usize>,
    rows: OnceLock<[Vec<f64>; 2]>,
}

impl Shared {
    /// `None` if it draws random numbers, which each reader has its own of.
    pub fn new(mut program: Program, value: NodeId) -> Option<Shared> {
        if program.nodes.iter().any(|node| matches!(node, Node::Random(_))) {
            return None;
        }
        let (guarded, columns) = (program.guarded_inputs(value), program.columns(value).concat().into());
        let unguarded = program.inputs(value).filter(|point| !guarded.contains(point)).collect();
        let zero = program.constant(0.0);
        let outputs = [value, program.doubted(zero, value)];
        let (cells_in_windows, rows) = Default::default();
        Some(Shared { program, outputs, columns, guarded, unguarded, cells_in_windows, rows })
    }

    pub(super) fn cells_in_windows(&self, data: &Data) -> usize {
        *self.cells_in_windows.get_or_init(|| self.program.cells_in_windows(&self.outputs, data))
    }

    pub(super) fn rows(&self, part: Part, data: &Data) -> &[f64] {
        let compute = || {
            let mut rows = [Vec::new(), Vec::new()];
            run(&self.program, &self.outputs, data, |_, blocks| {
                rows.iter_mut().zip(blocks).for_each(|(rows, block)| rows.extend_from_slice(block));
            });
            rows
        };
        &self.rows.get_or_init(compute)[part as usize]
    }
}
