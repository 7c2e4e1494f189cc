//! Model text to runnable model. `docs/architecture.md` has the map.

pub mod browse;
pub mod calculation;
pub mod cdl;
pub mod codegen;
mod dymola;
pub mod flat;
mod graph;
pub mod ids;
pub mod library;
mod load;
pub mod modelica;
pub mod part;
pub mod report;
pub mod run;
pub mod structure;
pub mod sweep;
pub mod symbolic;

pub use load::{Request, load, load_with_metadata};
