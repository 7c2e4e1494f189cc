//! Graph algorithms on plain integers. All are iterative and near linear; the callers know what the numbers mean.

mod components;
mod deficiency;
mod matching;
mod rows;

pub use components::strong_components;
pub use deficiency::{Deficiency, Part};
pub use matching::Matching;
pub use rows::Rows;
