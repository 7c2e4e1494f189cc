//! Bounds on what input may ask for, far above real use, so that a runaway ends in seconds and with a message.

use std::ops::Index;

use serde::{Deserialize, Serialize};

use crate::choice::LIMIT;
use crate::{Diagnostic, Span};

/// One kind of bound. `docs/limits.md` says what each counts in each language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Brackets, classes, submodels, includes and macros inside one another.
    Nesting,
    /// Operations and definitions that wait for one another.
    Depth,
    /// Calls of functions inside one another.
    Recursion,
    /// Submodels, connectors and records of one model.
    Instances,
    /// Scalars of one model, or of one array.
    Elements,
    /// What one call, cut, expression or rule unfolds into.
    Terms,
    /// Operations of one translation.
    Steps,
    /// Loop iterations and calls within one call of a function.
    Iterations,
    /// Tokens and lines that a deck's preprocessor handles.
    Tokens,
    /// Objects and types of a deck.
    Objects,
    /// RUN commands of a deck.
    Runs,
    /// Rows of one result.
    Rows,
    /// Bytes of one file that is read.
    Input,
    /// Rows times columns of one table that is read.
    Cells,
    /// Bytes of the reports that are held in memory.
    Output,
}

/// In the order of [`Limit`]: its name, and the default.
const DEFAULTS: [(&str, usize); 15] = [
    ("nesting", 200),
    ("depth", 10_000),
    ("recursion", 1_000),
    ("instances", 5_000_000),
    ("elements", 10_000_000),
    ("terms", 1_000_000),
    ("steps", 50_000_000),
    ("iterations", 2_000_000),
    ("tokens", 4_000_000),
    ("objects", 100_000),
    ("runs", 1_000),
    ("rows", 100_000_000),
    ("input", 2_000_000_000),
    ("cells", 500_000_000),
    ("output", 1_000_000_000),
];

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits([usize; DEFAULTS.len()]);

impl Default for Limits {
    fn default() -> Self {
        Limits(DEFAULTS.map(|(_, value)| value))
    }
}

impl Index<Limit> for Limits {
    type Output = usize;

    #[inline]
    fn index(&self, limit: Limit) -> &usize {
        &self.0[limit as usize]
    }
}

impl Limits {
    /// The name and the value of each.
    pub fn all(&self) -> impl Iterator<Item = (&'static str, usize)> + use<> {
        DEFAULTS.into_iter().map(|(name, _)| name).zip(self.0)
    }

    /// These limits with one changed, as `NAME=N` says.
    pub fn with(mut self, setting: &str) -> Result<Limits, String> {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        let index = self.all().position(|(known, _)| known == name).ok_or_else(|| {
            let names: Vec<&str> = self.all().map(|(known, _)| known).collect();
            format!("expected NAME=N, where NAME is one of {}", names.join(", "))
        })?;
        let number = value.replace('_', "").parse().ok().filter(|number: &f64| *number >= 1.0 && number.fract() == 0.0);
        self.0[index] = number.ok_or("expected NAME=N, where N is a whole number such as 500 or 2e9")? as usize;
        Ok(self)
    }

    /// Refuses a count past the limit. `what` names the things counted, in the plural.
    #[inline]
    pub fn check(&self, limit: Limit, count: usize, what: &str) -> Result<(), Diagnostic> {
        if count <= self[limit] { Ok(()) } else { Err(self.exceeded(limit, what)) }
    }

    /// [`Limits::check`], for something that has a place.
    #[inline]
    pub fn check_at(&self, limit: Limit, count: usize, what: &str, span: Span) -> Result<(), Diagnostic> {
        if count <= self[limit] { Ok(()) } else { Err(self.exceeded(limit, what).at(span, "")) }
    }

    #[cold]
    pub fn exceeded(&self, limit: Limit, what: &str) -> Diagnostic {
        Diagnostic::error(format!("too many {what}: the limit is {}", self[limit]))
            .help(format!("if this is meant, raise the limit with {LIMIT} {}=N", DEFAULTS[limit as usize].0))
    }

    /// The stack that a thread needs to read or translate anything within these limits. It is only reserved.
    pub fn stack_bytes(&self) -> usize {
        let kibibytes_a_level = [(Limit::Nesting, 256), (Limit::Depth, 32), (Limit::Recursion, 128)];
        let levels = kibibytes_a_level.map(|(limit, size)| self[limit].saturating_mul(size << 10));
        levels.into_iter().fold(16 << 20, usize::saturating_add).min(isize::MAX as usize >> 1)
    }

    /// Does some work on a thread that has [`Limits::stack_bytes`].
    pub fn with_stack<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().stack_size(self.stack_bytes()).spawn_scoped(scope, work);
            let worker = worker.map_err(|error| {
                Diagnostic::error(format!("cannot reserve a stack of {} MiB: {error}", self.stack_bytes() >> 20))
                    .help(format!("its size follows {LIMIT} for nesting, depth and recursion"))
            })?;
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_names_the_setting_that_raises_its_limit() {
        use Limit::*;
        let all = [Nesting, Depth, Recursion, Instances, Elements, Terms, Steps, Iterations, Tokens, Objects, Runs];
        for limit in all.into_iter().chain([Rows, Input, Cells, Output]) {
            let name = format!("{limit:?}").to_lowercase();
            let limits = Limits::default().with(&format!("{name}=1e1")).unwrap();
            assert!(limits.check(limit, 10, "things").is_ok());
            assert!(limits.check(limit, 11, "things").unwrap_err().notes[0].ends_with(&format!("`limit` {name}=N")));
        }
    }

    #[test]
    fn a_wrong_setting_is_refused() {
        for setting in ["rows", "rows=", "rows=0", "rows=-1", "rows=1.5", "rows=inf", "size=3"] {
            assert!(Limits::default().with(setting).is_err(), "{setting}");
        }
    }
}
