//! Graph algorithms on plain integers. All are iterative and near linear; the callers know what the numbers mean.

mod deficiency;
mod matching;

pub use cutset_flat::graph::{Rows, strong_components};
pub use deficiency::{Deficiency, Part};
pub use matching::Matching;
