//! The table of a sweep, written row by row, with progress on the way.

use std::io::{IsTerminal, Write};
use std::path::Path;

use cutset_compiler::sweep::{Plan, Row, Wanted};
use cutset_results::{OutputFile, csv_text, is_stream, push_number};
use cutset_source::Diagnostic;
use indicatif::ProgressBar;

use crate::console::progress_bar;
use crate::rescue::{Rescuable, noting_rows};

pub struct SweepTable {
    file: Rescuable<OutputFile>,
    width: usize,
    progress: ProgressBar,
    pub written: u64,
    pub failed: u64,
    /// The number and the reason of the first failed run.
    pub first_failure: Option<(u64, String)>,
}

impl SweepTable {
    pub fn create(path: &Path, plan: &Plan, wanted: &[Wanted]) -> Result<Self, Diagnostic> {
        // A bar would tear the rows that go to the same terminal.
        let shares_terminal = path == Path::new("-") && std::io::stdout().is_terminal();
        let bar = || progress_bar(plan.share(), "sweeping {wide_bar} {pos}/{len}, {eta} left");
        let progress = if shares_terminal { ProgressBar::hidden() } else { bar() };
        let keep_rows = |file: OutputFile, message| noting_rows(message, file.commit_partial());
        let file = Rescuable::new(OutputFile::create(path)?, is_stream(path), keep_rows);
        let mut table = SweepTable { file, width: wanted.len(), progress, written: 0, failed: 0, first_failure: None };
        let names = plan.names().map(String::from).chain(wanted.iter().map(Wanted::heading));
        let names: String = names.map(|name| format!("{},", csv_text(&name))).collect();
        table.write(format!("run,{names}status,reason\n").as_bytes())?;
        Ok(table)
    }

    pub fn add(&mut self, Row { number, settings, results, remark }: Row) -> Result<(), Diagnostic> {
        let mut line = number.to_string().into_bytes();
        for setting in settings {
            line.push(b',');
            match setting.value.parse() {
                Ok(number) => push_number(&mut line, number),
                Err(_) => line.extend(csv_text(&setting.value).bytes()),
            }
        }
        for position in 0..self.width {
            line.push(b',');
            results.iter().for_each(|results| push_number(&mut line, results[position]));
        }
        line.extend(format!(",{},{}\n", if results.is_some() { "ok" } else { "failed" }, csv_text(&remark)).bytes());
        self.written += 1;
        if results.is_none() {
            self.failed += 1;
            self.first_failure.get_or_insert((number, remark));
        }
        self.progress.inc(1);
        self.write(&line)
    }

    fn write(&mut self, line: &[u8]) -> Result<(), Diagnostic> {
        self.file.with(|file| file.write_all(line).and_then(|()| file.flush()).map_err(|error| file.failure(&error)))
    }

    pub fn finish(self) -> Result<(), Diagnostic> {
        self.progress.finish_and_clear();
        self.file.finish(OutputFile::commit)
    }

    /// Keeps the rows so far, and adds to the message where they are.
    pub fn abandon(self, message: Diagnostic) -> Diagnostic {
        self.progress.finish_and_clear();
        self.file.abandon(message)
    }
}
