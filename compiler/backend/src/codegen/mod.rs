//! From sorted blocks to the statements and sequences that the runtime executes.

mod bounds;
mod cascade;
mod dynamic_code;
mod generator;
mod jacobian;
mod lower;
mod schedule;
mod tangent;
#[cfg(test)]
mod tests;
mod triggers;

pub use dynamic_code::dynamic_code;
pub use generator::Generator;
