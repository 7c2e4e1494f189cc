//! From sorted blocks to code that runs: statements over one array of numbers, interpreted or compiled by Cranelift.

mod cascade;
mod chain;
mod code;
mod interpret;
mod jacobian;
mod jit;
mod lower;
mod program;
mod tangent;
#[cfg(test)]
mod tests;

pub use cascade::{Cascade, Cycle, Task};
pub use chain::{Chain, Link, Marks, differs};
pub use code::{Code, Memory, Slot, Urgency};
pub use jacobian::{Jacobian, Rates};
pub use program::{BlockRef, Generator, Program, Step, SystemCode, SystemId};
pub use tangent::TangentProgram;
