//! The objects of a deck, and the statements that make and change them.

mod classes;
mod members;
mod modelled;
mod objects;
mod schema;
mod statements;

pub use classes::cse_classes;
pub use modelled::END_USES;
pub use objects::{Given, Id, Object};
pub use schema::{Class, Fallback, Kind, Member};
pub use statements::Deck;
