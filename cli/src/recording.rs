//! Where the rows of a simulation go: to result files and the summary, with progress and Ctrl-C on the way.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cutset_compiler::flat::{Node, Type, Unary, VarId};
use cutset_compiler::run::{Recorder, Settings, Simulator};
use cutset_results::{Alias, Column, Kind, ResultWriter};
use cutset_source::Diagnostic;
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::Console;
use crate::summary::Extremes;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// A run that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const PROGRESS_STEPS: f64 = 1000.0;

/// From now on Ctrl-C asks the run to stop, and a second one ends the process.
pub fn catch_interrupts() {
    // Without the handler Ctrl-C still stops the run, only less gently.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub struct Recording<'a> {
    console: &'a Console,
    writers: Vec<ResultWriter>,
    /// Kept if no file is written.
    pub extremes: Option<Extremes>,
    settings: Settings,
    /// When the run began, if progress can be shown.
    began: Option<Instant>,
    progress: Option<ProgressBar>,
}

impl<'a> Recording<'a> {
    pub fn new(
        console: &'a Console,
        paths: &[PathBuf],
        title: &str,
        columns: &[Column],
        settings: Settings,
    ) -> Result<Self, Diagnostic> {
        Ok(Recording {
            console,
            writers: paths.iter().map(|path| ResultWriter::create(path, title, columns)).collect::<Result<_, _>>()?,
            extremes: paths.is_empty().then(Extremes::default),
            settings,
            began: std::io::stderr().is_terminal().then(Instant::now),
            progress: None,
        })
    }

    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        self.hide_progress();
        self.writers.drain(..).try_for_each(ResultWriter::finish)
    }

    /// Keeps the rows so far, and adds to the message where they are.
    pub fn abandon(&mut self, message: Diagnostic) -> Diagnostic {
        self.hide_progress();
        self.writers.drain(..).fold(message, |message, writer| match writer.finish_partial() {
            Ok(Some(path)) => message.note(format!("the rows up to there are in {}", path.display())),
            Err(error) if error.message != message.message => message.note(error),
            _ => message,
        })
    }

    fn hide_progress(&mut self) {
        self.progress.take().inspect(|bar| bar.finish_and_clear());
    }
}

impl Recorder for Recording<'_> {
    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        self.extremes.iter_mut().for_each(|extremes| extremes.add(values));
        self.writers.iter_mut().try_for_each(|writer| writer.row(time, values))
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.hide_progress();
        self.console.report(&warning);
    }

    fn proceed(&mut self, time: f64) -> bool {
        if self.progress.is_some() || self.began.is_some_and(|began| began.elapsed() > PATIENCE) {
            let bar = self.progress.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("simulating {wide_bar} {percent:>3}%, {eta} left");
                ProgressBar::new(PROGRESS_STEPS as u64)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_position(
                (PROGRESS_STEPS * (time - self.settings.start) / (self.settings.stop - self.settings.start)) as u64,
            );
        }
        !is_interrupted()
    }
}

pub fn columns(simulator: &Simulator, outputs: &[VarId]) -> Vec<Column> {
    let model = &simulator.structure().model;
    let mut first_with = HashMap::new();
    let column = |(index, (&var, &expr)): (usize, (&VarId, &_))| {
        let (source, negated) =
            if let Node::Unary(Unary::Neg, opposite) = model.exprs[expr] { (opposite, true) } else { (expr, false) };
        let variable = &model[var];
        let alias = match first_with.entry((source, variable.is_parameter())) {
            Entry::Occupied(first) => Some(*first.get()),
            Entry::Vacant(place) => {
                place.insert(Alias { column: index, negated });
                None
            }
        };
        Column {
            name: model.name(var),
            unit: model.symbols[variable.unit].into(),
            display_unit: model.symbols[variable.display_unit].into(),
            description: model.symbols[variable.description].into(),
            kind: match variable.value_type {
                Type::Real => Kind::Real,
                Type::Boolean => Kind::Boolean,
                Type::Integer | Type::Enumeration(_) => Kind::Integer,
            },
            constant: variable.is_parameter(),
            alias: alias.map(|first| Alias { negated: first.negated != negated, ..first }),
        }
    };
    outputs.iter().zip(simulator.output_expressions()).enumerate().map(column).collect()
}
