//! Decks, run through the crate's public interface. "The specification" is the manual of CSE's input language.

mod building;
mod calendar;
mod expressions;
mod limits;
mod models;
mod preprocessor;
mod statements;
mod support;
mod tables;
