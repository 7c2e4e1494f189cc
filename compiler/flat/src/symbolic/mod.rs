//! Formula manipulation on the flat model's expression graph.

mod arms;
mod derivative;
mod domains;
mod elimination;
mod evaluate;
mod gradient;
mod interval;
mod linear;

pub use arms::{Arm, Arms};
pub use derivative::{chain_rule, differentiate};
pub use domains::Domains;
pub use elimination::eliminate;
pub use evaluate::Evaluator;
pub use gradient::{Gradient, gradient};
pub use interval::Interval;
pub use linear::{Degree, Linear, degree, mentions_time, split};
