//! Source text, spans and diagnostics, shared by every language that cutset reads.

mod diagnostic;
mod sources;
mod suggest;
mod text;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use sources::{Location, SourceFile, Sources, Span};
pub use suggest::{closest, listing};
pub use text::{decode, read_text};
