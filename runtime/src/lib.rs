//! Runs a translated model. It knows no language, and none of the passes that made the program.
//!
//! Each module uses only those before it: `plan`, `code`, `program`, `run`.

pub mod code;
pub mod plan;
pub mod program;
mod run;

pub use cutset_solver::{Method, Settings, Statistics};
pub use program::Program;
pub use run::*;
