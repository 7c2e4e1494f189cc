//! Code that runs: statements over one array of numbers, interpreted or compiled by Cranelift.

mod chain;
mod interpret;
mod jit;
mod kernel;
mod steps;

pub use chain::{Chain, Link, Marks, differs};
pub use kernel::*;
pub use steps::*;
