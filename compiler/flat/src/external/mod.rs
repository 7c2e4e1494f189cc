//! The routines that are written in Rust: what libraries have in C or Fortran, and a few that the compiler needs.

mod crossing;
mod extendable;
pub mod lapack;
pub mod random;
mod simple;
pub mod tables;
mod ticket;
mod wave;

pub use crossing::Crossing;
pub use extendable::Exchange;
pub use simple::{Comparison, Cycle, Element, Spectrum};
pub use ticket::{Draw, Redeem};
pub use wave::Wave;
