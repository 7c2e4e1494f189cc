//! The objects of a deck, and the statements that make and change them.

mod classes;
mod members;
mod objects;
mod schema;
mod statements;

pub use classes::{CSE_CLASSES, END_USES, cse_classes};
pub use objects::{Given, Id, Object};
pub use schema::{Class, Fallback, Kind, Member};
pub use statements::Deck;
