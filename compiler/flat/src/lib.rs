//! The flat model, in which every language ends, with its functions and the algebra on its expressions.
//!
//! Each module uses only those before it: `ids`, `graph`, `format`, `expr`, `symbolic`, `function`, `model`.

mod expr;
mod format;
mod function;
pub mod graph;
pub mod ids;
mod model;
pub mod symbolic;

pub use expr::*;
pub use format::{Format, number_text, rounded_text, time_text};
pub use function::*;
pub use model::*;
