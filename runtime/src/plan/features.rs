//! The expressions that can hide something brief within a step, which the run's lookout watches.

use cutset_flat::ExprId;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub enum Shape {
    /// Something changes where it passes zero: `abs`, `min`, `max`, a relation without events, or a `tanh`.
    Kink,
    /// It is the exponent of an `exp` or the like, so its peak may be a spike.
    Peak,
    /// It is the angle of a sine.
    Phase,
    /// It is rounded without events.
    Stairs,
    /// It is looked up in a table, whose nodes are given or else are the values of expressions.
    Table { nodes: Result<std::sync::Arc<[f64]>, Vec<ExprId>>, is_periodic: bool },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Feature {
    pub value: ExprId,
    pub shape: Shape,
    /// It follows from time by formulas alone, and so has none of the integrator's noise.
    pub is_exact: bool,
}
