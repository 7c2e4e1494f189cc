//! Where the rows of a simulation go: to result files and the summary, with progress and Ctrl-C on the way.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use cutset_compiler::calculation::Simulation;
use cutset_compiler::flat::VarId;
use cutset_compiler::run::{Recorder, Settings};
use cutset_results::{ResultWriter, is_stream};
use cutset_source::Diagnostic;
use indicatif::ProgressBar;

use crate::console::{Console, progress_bar};
use crate::interrupt::is_interrupted;
use crate::rescue::{Rescuable, noting_rows};
use crate::summary::Extremes;

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const PROGRESS_STEPS: f64 = 1000.0;

pub struct Recording<'a> {
    console: &'a Console,
    writers: Vec<Rescuable<ResultWriter>>,
    /// Kept if no file is written.
    pub extremes: Option<Extremes>,
    simulation: &'a Simulation,
    /// When the run began, if progress can be shown.
    began: Option<Instant>,
    progress: Option<ProgressBar>,
}

impl<'a> Recording<'a> {
    pub fn new(console: &'a Console, paths: &[PathBuf], simulation: &'a Simulation) -> Result<Self, Diagnostic> {
        let (title, columns) = (simulation.title(), &simulation.columns);
        let writer = |path: &PathBuf| {
            ResultWriter::create(path, title, columns).map(|writer| Rescuable::new(writer, is_stream(path), keep_rows))
        };
        Ok(Recording {
            console,
            writers: paths.iter().map(writer).collect::<Result<_, _>>()?,
            extremes: paths.is_empty().then(Extremes::default),
            simulation,
            began: std::io::stderr().is_terminal().then(Instant::now),
            progress: None,
        })
    }

    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        self.hide_progress();
        self.writers.drain(..).try_for_each(|writer| writer.finish(ResultWriter::finish))
    }

    /// Keeps the rows so far, and adds to the message where they are.
    pub fn abandon(&mut self, message: Diagnostic) -> Diagnostic {
        self.hide_progress();
        self.writers.drain(..).fold(message, |message, writer| writer.abandon(message))
    }

    fn hide_progress(&mut self) {
        self.progress.take().inspect(|bar| bar.finish_and_clear());
    }
}

fn keep_rows(writer: ResultWriter, message: Diagnostic) -> Diagnostic {
    noting_rows(message, writer.finish_partial())
}

impl Recorder for Recording<'_> {
    fn parameters(&mut self, value: &dyn Fn(VarId) -> f64) {
        let parameters = || self.simulation.parameters(value);
        self.writers.iter().for_each(|writer| writer.with(|writer| writer.add_parameters(&parameters)));
    }

    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        self.extremes.iter_mut().for_each(|extremes| extremes.add(values));
        self.writers.iter().try_for_each(|writer| writer.with(|writer| writer.row(time, values)))
    }

    fn glimpse(&mut self, values: &[f64]) {
        self.extremes.iter_mut().for_each(|extremes| extremes.widen(values));
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.hide_progress();
        self.console.report(&warning);
    }

    fn proceed(&mut self, time: f64) -> bool {
        if self.progress.is_some() || self.began.is_some_and(|began| began.elapsed() > PATIENCE) {
            let new_bar = || progress_bar(PROGRESS_STEPS as u64, "simulating {wide_bar} {percent:>3}%, {eta} left");
            let Settings { start, stop, .. } = self.simulation.conditions.settings;
            let share = (time - start) / (stop - start);
            self.progress.get_or_insert_with(new_bar).set_position((PROGRESS_STEPS * share) as u64);
        }
        !is_interrupted()
    }
}
