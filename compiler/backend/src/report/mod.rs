//! What the compiler has found, for people and for programs to read.

mod analysis;
mod dot;
mod html;
mod imbalance;
mod json;
mod solution;
mod steps;
mod summary;
mod text;
mod wording;

pub use analysis::{Analysis, Sizes};
pub use imbalance::ImbalanceReport;
pub use solution::{solution_json, solution_text};
