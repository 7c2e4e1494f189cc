//! Results on standard output, messages on standard error, and the exit status.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use cutset_results::OutputFile;
use cutset_source::{Diagnostic, Sources};
use indicatif::{ProgressBar, ProgressStyle};

/// Why a command did not finish.
pub enum Failure {
    /// A fault in the model or the data, or a failed check: exit status 1.
    Faults(Vec<Diagnostic>),
    /// A wrong call: exit status 2.
    Usage(Diagnostic),
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn fault(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Faults(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Failure::Faults(diagnostics)
    }
}

#[derive(Default)]
pub struct Console {
    /// Every file that the command has read, for showing the places in messages.
    pub sources: Sources,
}

impl Console {
    pub fn report(&self, diagnostic: &Diagnostic) {
        // The same choice as clap makes for its own messages.
        let colour = AutoStream::choice(&std::io::stderr()) != ColorChoice::Never;
        self.remark(diagnostic.render(&self.sources, colour));
    }

    pub fn report_all(&self, diagnostics: &[Diagnostic]) {
        diagnostics.iter().for_each(|diagnostic| self.report(diagnostic));
    }

    /// Writes plain text to standard error.
    pub fn remark(&self, text: impl Display) {
        // There is nowhere left to say that standard error is closed.
        let _ = write!(std::io::stderr().lock(), "{text}");
    }

    /// Writes a result to standard output. Unlike `print!`, it makes a closed pipe a clean error.
    pub fn print(&self, result: impl Display) -> Outcome {
        Ok(self.write(result)?)
    }

    /// The same, for a caller that passes on plain messages.
    pub fn write(&self, result: impl Display) -> Result<(), Diagnostic> {
        let mut stdout = OutputFile::create(Path::new("-"))?;
        write!(stdout, "{result}").map_err(|error| stdout.failure(&error))?;
        stdout.commit()
    }

    pub fn fail(&self, failure: Failure) -> ExitCode {
        let (diagnostics, status) = match failure {
            Failure::Faults(diagnostics) => (diagnostics, 1),
            Failure::Usage(diagnostic) => (vec![diagnostic], 2),
        };
        self.report_all(&diagnostics);
        ExitCode::from(status)
    }
}

/// It shows only if standard error is a terminal.
pub fn progress_bar(length: u64, template: &str) -> ProgressBar {
    ProgressBar::new(length).with_style(ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()))
}
