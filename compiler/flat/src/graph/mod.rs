//! Directed graphs on plain integers.

mod components;
mod rows;

pub use components::strong_components;
pub use rows::Rows;
