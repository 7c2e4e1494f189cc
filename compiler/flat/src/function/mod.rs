//! Functions that are not inlined.

pub mod procedure;
mod repeat;

pub use repeat::{Carried, range_length};
