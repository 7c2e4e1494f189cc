//! Expressions: checked for type and variation, folded where constant, and evaluated as CSE does.

mod calls;
mod check;
mod functions;
mod node;
mod operators;
pub mod psychrometrics;
mod scope;
pub mod system;
mod value;
mod variation;

pub use check::{Checker, Want, apply, fixed};
pub use node::{Live, Node};
pub use scope::{Checked, Refusal, Scope, Shared};
pub use value::{Type, Value};
pub use variation::{Interval, Variation};
