//! The Modelica front end, which also serves CDL. Each part uses only those before it:
//!
//! 1. [`syntax`] parses text.
//! 2. [`classes`] resolves names and inheritance.
//! 3. [`evaluate`] makes instances, and turns expressions and functions into flat expressions.
//! 4. [`describe`] says what a class or an instance is, for CDL and for browsing.
//! 5. [`connections`], `behaviour` and `legality` make the equations of connections, make those of equation and
//!    algorithm sections, and report what the language forbids but the others can translate.
//! 6. The [`Flattener`] takes a model through them.
//!
//! All of it is lazy: nothing is read, parsed or resolved until the model needs it.

mod behaviour;
pub mod classes;
mod common;
pub mod connections;
pub mod describe;
pub mod evaluate;
mod flatten;
mod legality;
pub mod syntax;

use cutset_source::Diagnostic;
pub use flatten::{Flattener, FrontEnd};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;
