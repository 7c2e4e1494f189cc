//! Breaches of the language and of bounds, which are warnings unless the user has asked for strictness.

use cutset_source::choice::STRICT;
use cutset_source::{Diagnostic, Severity, counted, warning};
use serde::{Deserialize, Serialize};

use super::{ExprId, FlatModel, VarId, rounded_text};

/// How many breaches an error shows.
const MOST_SHOWN: usize = 20;

/// The range that a model declares a variable to stay in.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bounds {
    pub var: VarId,
    pub min: Option<ExprId>,
    pub max: Option<ExprId>,
    /// A bound is written in the top model's own file, and not in a library.
    pub is_own: bool,
}

impl FlatModel {
    /// Makes warnings of the breaches so far, or for a strict model one error that shows them all.
    pub fn settle_breaches(&mut self) -> Result<(), Diagnostic> {
        let mut breaches = std::mem::take(&mut self.breaches).into_iter();
        if !self.is_strict {
            self.warnings.extend(breaches);
            return Ok(());
        }
        let Some(mut error) = breaches.next().map(refusal) else { return Ok(()) };
        for Diagnostic { message, labels, .. } in breaches.by_ref().take(MOST_SHOWN - 1) {
            error = error.at(labels.first().map(|label| label.span).unwrap_or_default(), format!("also: {message}"));
        }
        Err(match breaches.len() {
            0 => error,
            more => error.note(format!("without {STRICT}, each is a warning, as are {}", counted(more, "other"))),
        })
    }

    /// The breach of a bound, if there is one. `moment` says when, as in " at time = 2".
    pub fn out_of_bounds(&self, var: VarId, value: f64, [min, max]: [f64; 2], moment: &str) -> Option<Diagnostic> {
        let (side, attribute, bound) = match value {
            _ if value < min => ("below its minimum", "min", min),
            _ if value > max => ("above its maximum", "max", max),
            _ => return None,
        };
        let [value, bound] = [value, bound].map(rounded_text);
        let message = format!("{} = {value} is {side}, {bound}{moment}", self.name(var));
        Some(
            warning(self[var].origin.span, message)
                .help(format!("correct what gives this value, or widen `{attribute}`")),
        )
    }
}

/// A breach as the error that it is for a strict model.
pub fn refusal(breach: Diagnostic) -> Diagnostic {
    Diagnostic { severity: Severity::Error, ..breach }
}
