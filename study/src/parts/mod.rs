//! Finding model types, and joining their instances into a flat model.

pub mod assembly;
pub mod types;

pub use types::{ModelType, Search};
