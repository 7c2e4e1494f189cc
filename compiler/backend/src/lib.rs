//! Flat model to program, and reports on the way.
//!
//! Each module uses only those before it: `graph`, `structure`, `codegen`, `translate`, `report`.

pub mod codegen;
mod graph;
pub mod report;
pub mod structure;
mod translate;

pub use translate::{Designer, Engine, Translation, translate};
