//! Formula manipulation on the flat model's expression graph.

mod derivative;

pub use derivative::{chain_rule, differentiate};
