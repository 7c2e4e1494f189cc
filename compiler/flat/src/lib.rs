//! The flat model, in which every language ends, with its functions and the algebra on its expressions.
//!
//! Each folder uses only those before it: `graph`, `expr`, `symbolic`, `procedure`, `function`, `model`, `external`.

mod expr;
pub mod external;
mod format;
mod function;
pub mod graph;
pub mod ids;
mod model;
pub mod procedure;
pub mod shared;
pub mod symbolic;

pub use expr::*;
pub use format::{Format, number_text, rounded_text, time_text};
pub use function::*;
pub use model::*;
pub use procedure::range_length;
