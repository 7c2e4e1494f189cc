//! The errors and warnings of a study, so that several are reported in one go.

use cutset_source::{Diagnostic, Severity, Sources};

const MOST_ERRORS: usize = 50;
const MOST_WARNINGS: usize = 50;

#[derive(Default)]
pub struct Messages {
    all: Vec<Diagnostic>,
    errors: usize,
    /// How many have gone into a report.
    reported: usize,
}

impl Messages {
    /// A repeat is dropped: each RUN checks the objects of the runs before it again.
    pub fn add(&mut self, message: Diagnostic) {
        let is_error = message.severity == Severity::Error;
        let has_room = if is_error { !self.is_full() } else { self.all.len() - self.errors < MOST_WARNINGS };
        if has_room && !self.all.contains(&message) {
            self.errors += usize::from(is_error);
            let last = is_error && self.is_full();
            self.all.push(if last {
                message.note(format!("cutset stops after {MOST_ERRORS} errors"))
            } else {
                message
            });
        }
    }

    pub fn extend(&mut self, messages: impl IntoIterator<Item = Diagnostic>) {
        messages.into_iter().for_each(|message| self.add(message));
    }

    /// The value, or else the fault is added.
    pub fn keep<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|fault| self.add(fault)).ok()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn is_full(&self) -> bool {
        self.errors >= MOST_ERRORS
    }

    /// The text of those that no report has shown yet.
    pub fn unreported(&mut self, sources: &Sources) -> String {
        let from = std::mem::replace(&mut self.reported, self.all.len());
        self.all[from..].iter().map(|message| message.render(sources, false)).collect()
    }

    pub fn all(&self) -> &[Diagnostic] {
        &self.all
    }
}
