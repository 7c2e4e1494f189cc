//! The Modelica front end, which also serves CDL.
//!
//! [`syntax`] parses text, [`classes`] resolves names and inheritance, [`instances`] makes components and variables,
//! and [`behaviour`] turns connections, equations and algorithms into flat equations, with the help of [`evaluate`].
//! `legality` reports what the language forbids but the others can translate.
//! All of it is lazy: nothing is read, parsed or resolved until the model needs it.

pub mod behaviour;
pub mod classes;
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

use crate::Request;
use crate::flat::FlatModel;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Flattens the Modelica file or class that a request names. False if it names neither.
pub(crate) fn flatten(request: &Request, model: &mut FlatModel) -> Result<bool> {
    let arena = syntax::Arena::default();
    Flattener::new(&arena, &request.library).filling(model, |flattener| match flattener.requested_class(request)? {
        Some(class) => flattener.flatten_top(class).map(|_| true),
        None => Ok(false),
    })
}
