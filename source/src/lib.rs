//! Source text, spans and diagnostics, shared by every language that cutset reads.

mod diagnostic;
pub mod ledger;
mod limits;
mod phrases;
mod sources;
mod text;

pub use diagnostic::{Diagnostic, Label, Severity, fault, warning};
pub use limits::{Limit, Limits};
pub use phrases::{closest, counted, listing};
pub use sources::{Location, SourceFile, Sources, Span};
pub use text::{decode, read_bytes, read_text};
