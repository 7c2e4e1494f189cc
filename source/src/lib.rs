//! Source text, spans and diagnostics, shared by every language that cutset reads.

mod diagnostic;
mod limits;
mod sources;
mod suggest;
mod text;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use limits::{Limit, Limits};
pub use sources::{Location, SourceFile, Sources, Span};
pub use suggest::{closest, listing};
pub use text::{decode, read_bytes, read_text};
