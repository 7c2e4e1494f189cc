//! Where the findings of `cutset test` go: to standard output as they come, and to files at the end.

use std::path::{Path, PathBuf};

use cutset_results::suite::{Finding, Report};
use cutset_results::{is_stream, write_files, write_partial_file};
use cutset_source::{Diagnostic, counted};
use indicatif::ProgressBar;

use crate::console::{Console, Outcome, progress_bar};
use crate::rescue::{Rescuable, noting_rows};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    #[value(alias = "junit")]
    Xml,
    Json,
    Html,
}

/// The reports that are written whole.
struct Files {
    report: Report,
    destinations: Vec<(PathBuf, Format)>,
}

pub struct Reports<'a> {
    files: Rescuable<Files>,
    prints_text: bool,
    progress: ProgressBar,
    console: &'a Console,
}

impl<'a> Reports<'a> {
    pub fn new(report: Report, mut destinations: Vec<(PathBuf, Format)>, console: &'a Console) -> Self {
        let is_printed = |(file, format): &mut (PathBuf, Format)| file == Path::new("-") && *format == Format::Text;
        let prints_text = destinations.extract_if(.., is_printed).count() > 0;
        let progress = progress_bar(report.cases as u64, "testing {wide_bar} {pos}/{len}, {eta} left");
        progress.tick();
        let has_stream = destinations.iter().any(|(file, _)| is_stream(file));
        let files = Rescuable::new(Files { report, destinations }, has_stream, Files::abandon);
        Reports { files, prints_text, progress, console }
    }

    /// Moves the bar at once. A finding is added only after those before it, which a slow case can delay.
    pub fn advance(&self) {
        self.progress.inc(1);
    }

    pub fn add(&self, finding: Finding) -> Result<(), Diagnostic> {
        let text = finding.text();
        self.files.with(|files| files.report.findings.push(finding));
        if self.prints_text { self.progress.suspend(|| self.console.write(text)) } else { Ok(()) }
    }

    /// An error unless every case has run and none has failed.
    pub fn finish(self) -> Outcome {
        self.progress.finish_and_clear();
        let (summary, failed, done, all) = self.files.with(|Files { report, .. }| {
            (report.summary(), report.failures().count(), report.findings.len(), report.cases)
        });
        let printed = if self.prints_text { self.console.print(summary + "\n") } else { Ok(()) };
        let of_all = |count: usize| format!("{count} of {}", counted(all, "case"));
        if done < all {
            return Err(self.files.abandon(Diagnostic::error(format!("interrupted after {}", of_all(done)))).into());
        }
        self.files.finish(|files| write_files(files.contents()))?;
        printed?;
        if failed > 0 { Err(Diagnostic::error(format!("{} failed", of_all(failed))).into()) } else { Ok(()) }
    }
}

impl Files {
    fn contents(&self) -> impl Iterator<Item = (&PathBuf, String)> {
        let content = |format| match format {
            Format::Text => self.report.text(),
            Format::Xml => self.report.junit(),
            Format::Json => self.report.json(),
            Format::Html => self.report.html(),
        };
        self.destinations.iter().map(move |(file, format)| (file, content(*format)))
    }

    fn abandon(self, message: Diagnostic) -> Diagnostic {
        self.contents().fold(message, |message, (file, text)| noting_rows(message, write_partial_file(file, text)))
    }
}
