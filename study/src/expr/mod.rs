//! Expressions: checked for type and variation, folded where constant, and evaluated as CSE does.

mod calls;
mod check;
mod functions;
mod node;
mod operators;

mod scope;
pub mod system;

pub use check::{Checker, Want, apply, fixed, is_true};
pub use node::{Live, Node};
pub use scope::{Checked, Refusal, Scope, Shared};

pub use crate::syntax::{Type, Value};
pub use crate::variation::{Interval, Variation};
