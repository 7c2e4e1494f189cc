//! The Modelica front end, which also serves CDL.
//!
//! [`syntax`] parses text, [`classes`] resolves names and inheritance, [`instances`] makes components and variables,
//! and [`behaviour`] turns connections, equations and algorithms into flat equations, with the help of [`evaluate`].
//! `legality` reports what the language forbids but the others can translate.
//! All of it is lazy: nothing is read, parsed or resolved until the model needs it.

pub mod behaviour;
pub mod classes;
pub mod describe;
pub mod evaluate;
pub mod external;
mod flattener;
mod foreign;
pub mod instances;
mod legality;
pub mod syntax;
mod top;

use cutset_source::Diagnostic;
pub use flattener::Flattener;
pub use foreign::FrontEnd;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;
