//! What every part of the front end uses.

use cutset_source::{Diagnostic, Span, fault};

/// Something worked out on first use. Meeting `Busy` means that it depends on itself.
#[derive(Clone, Copy, Default)]
pub enum Lazy<T> {
    #[default]
    Pending,
    Busy,
    Ready(T),
}

/// The identity of something in the arena, as a key.
pub fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

pub fn unsupported(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    fault(span, format!("not supported yet: {what}"))
}
