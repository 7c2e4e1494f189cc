//! Square linear systems.

mod banded;
mod dense;
mod elimination;
mod lu;
mod ordering;
mod pattern;
mod rank;
mod sparse;
mod supernodes;

pub use lu::{Lu, Singular};
pub use pattern::{Colouring, Pattern};
pub use rank::{NullSpace, null_space};
