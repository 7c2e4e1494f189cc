//! Kernels and calls of solvers, put together to compute something.

use std::ops::Range;

use cutset_flat::graph::Rows;
use cutset_flat::ids::{EntityRef, id};
use cutset_flat::{ExprId, VarId};
use cutset_solver::Pattern;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::kernel::{KernelId, Memory, Slot};

id!(pub SystemId);

/// A block of the initial system or of the dynamics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BlockRef {
    pub is_static: bool,
    pub index: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Step {
    Run(KernelId),
    Solve(SystemId),
    /// Solves `jacobian*changes = -residuals` with the system's Jacobian at the present point.
    Linearized {
        system: SystemId,
        residuals: Box<[Slot]>,
        changes: Box<[Slot]>,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sequence {
    pub steps: Vec<Step>,
    pub results: Vec<ExprId>,
    pub slots: Vec<Slot>,
    /// The first slot, if the results lie side by side.
    pub contiguous: Option<usize>,
    /// The blocks that it evaluates, for finding out what went wrong.
    pub blocks: Vec<usize>,
}

impl Sequence {
    #[inline]
    pub fn read_results(&self, memory: &Memory, out: &mut [f64]) {
        match self.contiguous {
            Some(first) => out.copy_from_slice(&memory.values[first..first + out.len()]),
            None => memory.gather(&self.slots, out),
        }
    }
}

/// What a solver needs to solve one system.
#[derive(Serialize, Deserialize)]
pub struct SystemCode {
    pub block: BlockRef,
    pub is_linear: bool,
    /// The Jacobian depends on parameters only.
    pub is_constant: bool,
    pub has_inner: bool,
    pub unknowns: Vec<Slot>,
    /// Computes the inner variables too.
    pub residual_kernel: KernelId,
    pub residuals: Vec<Slot>,
    pub jacobian_kernel: KernelId,
    pub pattern: Pattern,
    /// In pattern order.
    pub jacobian: Vec<Slot>,
}

/// Runs after the program that it belongs to. Given a direction in `seeds`, it leaves the rates of change in `slots`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TangentSequence {
    pub seeds: Vec<Slot>,
    pub steps: Vec<Step>,
    pub slots: Vec<Slot>,
}

#[derive(Serialize, Deserialize)]
pub enum Jacobian {
    /// Takes one pass for each colour of the pattern.
    Directions(TangentSequence),
    /// Gives all entries, in pattern order. One derivative that sums over many states would need as many colours.
    Entries(Sequence),
}

#[derive(Serialize, Deserialize)]
pub struct Task {
    pub step: Step,
    pub writes: SmallVec<[(VarId, Slot); 1]>,
    pub block: Option<BlockRef>,
}

/// Tasks that depend on each other through discrete variables.
#[derive(Serialize, Deserialize)]
pub struct Cycle {
    pub tasks: Range<usize>,
    /// The tasks that evaluate watched relations, each with its margin.
    pub relations: Vec<(usize, ExprId)>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Cascade {
    pub tasks: Vec<Task>,
    pub cycles: Vec<Cycle>,
    /// The indices of the variables that each task reads.
    pub reads: Rows,
}

impl Cascade {
    pub fn push(&mut self, task: Task, reads: Vec<VarId>) -> usize {
        self.tasks.push(task);
        self.reads.push(reads.into_iter().map(|var| var.index() as u32));
        self.tasks.len() - 1
    }
}
