//! The code of a simulation: what the integrator calls, and what events and outputs need.

use std::ops::Range;

use cutset_flat::graph::Rows;
use cutset_flat::{Bounds, ExprId, VarId};
use cutset_solver::Pattern;
use serde::{Deserialize, Serialize};

use super::Layout;
use crate::code::{Cascade, Chain, Jacobian, Marks, Sequence, Slot};
use crate::plan::Feature;

#[derive(Serialize, Deserialize)]
pub struct DynamicCode {
    /// The states lie side by side from this slot on.
    pub first_state: Slot,
    pub derivatives: Sequence,
    pub rates: Vec<VarId>,
    pub jacobian: Jacobian,
    /// The Jacobian's, if it is sparse, and otherwise an estimate of its entries.
    pub pattern: Result<Pattern, usize>,
    /// The delays whose times vary between events, and what computes those and then the positions of transports.
    pub varying_delays: Vec<usize>,
    pub delay_times: Sequence,
    pub margins: Sequence,
    pub outputs: Sequence,
    /// What is looked at after each step: conditions of assertions, values to delay or transport, and what state sets need.
    pub monitor: Sequence,
    /// The assertions whose conditions come first in the monitor's results.
    pub monitored_assertions: Vec<usize>,
    /// The bounds of the variables that come before the features in them.
    pub bounds: Vec<Bounds>,
    /// Their values come last in the monitor's results.
    pub features: Vec<Feature>,
    /// Solves the nonlinear systems that only outputs need, so that their roots are followed from step to step.
    pub roots: Sequence,
    pub finds_extremes: bool,
    /// The positions of states, each with a constant by which some equation multiplies it.
    pub gains: Vec<(usize, ExprId)>,
    pub schedule: Schedule,
}

#[derive(Serialize, Deserialize)]
pub struct Schedule {
    pub cascade: Cascade,
    /// Brings the margins, and the continuous variables that tasks read, up to date.
    pub refresh: Sequence,
    pub layout: Layout,
    /// For each variable's index: the tasks that a change of it sets off, and its effects.
    pub on_change: Rows<Marks>,
    /// Each with the position after its last task.
    pub chains: Vec<(usize, Chain)>,
    pub chain_of: Vec<Option<u32>>,
    pub cycle_of: Vec<Option<u32>>,
    /// The tasks that depend on continuous values in a way that nothing watches.
    pub always: Vec<Marks>,
    /// The task of each indicator.
    pub indicators: Vec<usize>,
    /// For those of the timing, and then its corners: the task of the value, and that of the next time.
    pub timers: Vec<[usize; 2]>,
    /// The slots of their next times.
    pub next_times: Range<usize>,
    /// The tasks `pre(x) = x`. They come last, so what they set off waits for the next iteration.
    pub memories: Range<usize>,
    /// Those of them whose variable is continuous.
    pub left_limits: Vec<usize>,
    /// The task and the slot of each assertion's condition.
    pub conditions: Vec<(usize, Slot)>,

    /// Variables that should not jump, since the model holds their derivatives.
    pub constrained: Vec<(VarId, Slot)>,
}
