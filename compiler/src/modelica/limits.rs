//! Bounds on what a model may ask of the front end, far above real use, so that runaway input is refused in seconds.

use cutset_source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Submodels, connectors and records in one model.
    pub instances: usize,
    /// Scalar variables in one model, and elements in one array.
    pub elements: usize,
    /// Loop iterations and function calls during one translation.
    pub steps: usize,
    /// The same, within one call of a function or one algorithm section.
    pub steps_in_call: usize,
    /// Function calls inside one another.
    pub recursion: usize,
    /// Expressions, declarations and classes that wait for one another.
    pub depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            instances: 5_000_000,
            elements: 10_000_000,
            steps: 20_000_000,
            steps_in_call: 2_000_000,
            recursion: 1_000,
            depth: 10_000,
        }
    }
}

pub(super) fn exceeded(what: &str, limit: usize, span: Span) -> Diagnostic {
    Diagnostic::error(format!("the model needs more than {limit} {what}")).at(span, "the limit is passed here")
}
