//! Many runs of one model, each with other values, from as few translations as the model allows.

mod measure;
mod plan;
mod pool;
mod runner;
mod values;
mod variant;

pub use measure::{Measure, Wanted};
pub use plan::{Plan, Shard};
pub use pool::Pool;
pub use runner::{Row, Sweep};
pub use values::{Values, Varied};
pub use variant::Subject;
