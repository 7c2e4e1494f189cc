//! The whole way from a flat model to a program.

mod design;
mod detours;
mod simulation;

pub use design::Designer;
pub use simulation::{Engine, Translation, translate};
