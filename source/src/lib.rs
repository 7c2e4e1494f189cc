//! Source text, spans and diagnostics, shared by every language that cutset reads.

pub mod choice;
mod diagnostic;
pub mod ledger;
mod limits;
mod number;
mod pattern;
mod phrases;
mod sources;
mod table;
mod text;

pub use diagnostic::{Diagnostic, Label, Severity, fault, warning};
pub use limits::{Limit, Limits};
pub use number::{general, scientific, without_trailing_zeros};
pub use pattern::{matches_pattern, without_spaces};
pub use phrases::{closest, counted, listing, shortened, shortened_to};
pub use sources::{Location, SourceFile, Sources, Span};
pub use table::TextTable;
pub use text::{decode, read_bytes, read_text};
