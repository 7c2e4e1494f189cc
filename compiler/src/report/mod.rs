//! What the compiler has found, for people and for programs to read.

mod solution;
mod table;

pub use solution::{solution_json, solution_text};
pub use table::Table;
