//! Rules in Willow expressions, over simulated and measured points.
//!
//! `syntax` parses formulas and `rule` the files that hold them. `twins` describes equipment and its points.
//! `bind` turns a formula, for one piece of equipment, into a `signal` program, which runs over the rows of a table.
//! `judge` applies a rule's template to that, and `report` writes the outcome.

mod bind;
mod data;
mod duration;
mod judge;
mod report;
mod rule;
mod signal;
mod syntax;
mod twins;
mod words;

pub use bind::Binding;
pub use data::Data;
pub use judge::{Evaluation, Impact, Interval, Judge, Outcome, Record, State, Verdict};
pub use report::Report;
pub use rule::{Formula, Rule, RuleSet};
pub use twins::{Property, TwinId, Twins};
