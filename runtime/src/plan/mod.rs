//! The plan of a calculation, as a run needs it beside the code: what each block determines, and what to watch.
//! Messages about a run that fails are made from it.

mod block;
mod events;
mod features;
mod goal;
mod rates;
mod state_set;
mod tuning;

pub use block::{Assignment, Block, Simultaneous, Sorted};
use cutset_flat::{Assertion, Equation, FlatModel, Parameters, Reinit, VarId};
pub use events::{Delayed, Input, Lowered, SIMULTANEOUS, Timer, Timing, Watch};
pub use features::{Feature, Shape};
pub use goal::{Known, Posed};
pub use rates::Rates;
use serde::{Deserialize, Serialize};
pub use state_set::StateSet;

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub model: FlatModel,
    pub goal: Posed,
    pub parameters: Parameters,
    pub inputs: Vec<Input>,
    pub assertions: Vec<Assertion>,
    pub reinits: Vec<Reinit>,
    pub lowered: Lowered,
    /// Empty for a design calculation.
    pub dynamics: Dynamics,
    pub initialization: Initialization,
    /// As the model has them, with the defaults that count.
    pub equation_count: usize,
}

/// What is evaluated while time passes, with the states known.
#[derive(Default, Serialize, Deserialize)]
pub struct Dynamics {
    pub sorted: Sorted,
    pub states: States,
    pub timing: Timing,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct States {
    /// What the integrator advances. Those that stand for a member of a set come last.
    pub all: Vec<VarId>,
    pub sets: Vec<StateSet>,
    /// The model's own variables that are states at the start.
    pub at_start: Vec<VarId>,
    /// The variables that the model differentiates, but that a constraint determines.
    pub constrained: Vec<VarId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Initialization {
    pub sorted: Sorted,
    /// Required equations that the others leave no room for. They must hold all the same.
    pub redundant: Vec<Equation>,
    /// The variables that take their start values because nothing else determines them.
    pub assumed: Vec<VarId>,
}
