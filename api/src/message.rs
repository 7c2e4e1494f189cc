//! Errors and warnings, as text that no longer needs the sources.

use std::fmt;

use cutset_source::{Diagnostic, Sources};

/// A result whose error is cutset's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in a model, in its data or in a call. It prints as the command's message does, with `file:line:column` and
/// the source line. Its wording may change between versions.
///
/// ```
/// let text = "model m\n  local x\n  x = y\nend";
/// let error = cutset::Loader::text("m.dym", text).load().unwrap_err();
/// assert!(error.to_string().contains("m.dym:3:7"));
/// ```
#[derive(Clone)]
pub struct Error(String);

/// Something doubtful that did not stop the work. It prints as an [`Error`] does.
#[derive(Clone)]
pub struct Warning(String);

impl Error {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Error {
        Error(rendered(diagnostic, sources))
    }

    /// Of a message that has no place in a model's text.
    pub(crate) fn unplaced(diagnostic: Diagnostic) -> Error {
        Error::new(&diagnostic, &Sources::default())
    }
}

impl Warning {
    pub(crate) fn all(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Warning> {
        diagnostics.iter().map(|diagnostic| Warning(rendered(diagnostic, sources))).collect()
    }
}

/// Does some work with the stack that the sources' limits call for.
pub(crate) fn on_large_stack<T: Send>(
    sources: &Sources,
    work: impl FnOnce() -> Result<T, Diagnostic> + Send,
) -> Result<T> {
    sources.limits.with_stack(work).flatten().map_err(|diagnostic| Error::new(&diagnostic, sources))
}

fn rendered(diagnostic: &Diagnostic, sources: &Sources) -> String {
    diagnostic.render(sources, false).trim_end().into()
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// The same as `Display`, since this is what `unwrap` and an error from `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}
