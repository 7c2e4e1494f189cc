//! A translated model: its plan and its code. Any number of runs can share it, on any number of threads.

mod dynamic;
mod marks;
mod saved;
mod verify;

use cutset_flat::ids::PrimaryMap;
use cutset_flat::procedure::Compiled;
use cutset_flat::{ExprId, VarId, with_callees};
pub use dynamic::{DynamicCode, Schedule};
pub use marks::{Effect, Layout};
use serde::{Deserialize, Serialize};

use crate::code::{BlockRef, Cascade, Code, Slot, SystemCode, SystemId, TangentSequence};
use crate::plan::{Block, Plan};

/// A model translated for simulation.
#[derive(Serialize, Deserialize)]
pub struct Program {
    pub executable: Executable,
    pub code: DynamicCode,
    /// The variables and parameters of each row.
    pub outputs: Vec<VarId>,
}

/// A design question, translated once for any values of its knowns.
pub struct DesignProgram {
    pub executable: Executable,
    /// Every variable, derivative and parameter of the model, and the expression for each.
    pub reported: Vec<VarId>,
    pub stand_ins: Vec<ExprId>,
    pub sensitivity: Option<TangentSequence>,
}

/// What all runs of a model share.
#[derive(Serialize, Deserialize)]
pub struct Executable {
    pub plan: Plan,
    pub code: Code,
    pub systems: PrimaryMap<SystemId, SystemCode>,
    pub fixed: Fixed,
}

/// The code that every goal has.
#[derive(Serialize, Deserialize)]
pub struct Fixed {
    pub initial: Cascade,
    pub time: Slot,
    pub is_initial: Slot,
    pub is_terminal: Slot,
    pub homotopy_level: Option<(VarId, Slot)>,
}

impl Executable {
    pub fn block(&self, BlockRef { is_static, index }: BlockRef) -> &Block {
        let Plan { initialization, dynamics, .. } = &self.plan;
        &if is_static { &initialization.sorted } else { &dynamics.sorted }.blocks[index]
    }
}

impl Program {
    pub fn plan(&self) -> &Plan {
        &self.executable.plan
    }

    /// For each output, the expression that gives it. Aliases have the same one, or its negative.
    pub fn output_expressions(&self) -> &[ExprId] {
        &self.code.outputs.results
    }

    /// Whether the model runs as machine code, and not in the interpreter.
    pub fn is_compiled(&self) -> bool {
        !self.executable.code.is_interpreted()
    }

    /// Whether a run may need the stack that the limit on recursion calls for.
    pub fn may_recurse(&self) -> bool {
        let routines = with_callees(self.executable.code.calls.iter().map(|site| site.routine.clone()));
        routines.iter().any(|routine| routine.as_kind().is_some_and(Compiled::may_recurse))
    }

    /// The number of kernels that have been compiled to machine code so far.
    pub fn compiled_kernels(&self) -> usize {
        self.executable.code.compiled_kernels()
    }
}
