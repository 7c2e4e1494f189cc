//! What is asked of a simulation.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cutset_compiler::calculation::{self, Conditions, Selection, Translated, not_computed, run_settings};
use cutset_compiler::flat::{Experiment, FlatModel, Setting, VarId};
use cutset_compiler::{Translation, run};
use cutset_results::{Series, Table, TableOptions};
use cutset_source::Diagnostic;
use cutset_source::choice::SET;

use crate::{Trajectories, Value};

/// The settings of a simulation. What is left open comes from the model's experiment.
///
/// ```
/// use cutset::{Loader, Simulation};
///
/// let model = Loader::text("sum.dym", "model sum\n input u\n local y\n y' = u\n end").load()?;
/// let ramp = Simulation::new().stop(2.0).interval(1.0).inputs([0.0, 2.0], [("u", [0.0, 4.0])]);
/// let run = model.simulate(&ramp.variable("y"))?;
/// assert_eq!(run.times(), [0.0, 1.0, 2.0]);
/// assert!((run.last("y")? - 4.0).abs() < 1e-5);
/// # Ok::<(), cutset::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Simulation {
    experiment: Experiment,
    max_step: Option<f64>,
    method: run::Method,
    variables: Vec<String>,
    inputs: Option<Inputs>,
    steady_start: Option<bool>,
    grid_only: bool,
    pub(crate) settings: Vec<Setting>,
}

#[derive(Clone, Debug)]
enum Inputs {
    File(PathBuf),
    Table(Table),
}

/// An integration method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Switches between the others as the run goes.
    #[default]
    Auto,
    /// Backward differences, for long stiff stretches.
    Bdf,
    /// An implicit Runge-Kutta method, for stiff models with frequent events.
    Esdirk34,
    /// An explicit Runge-Kutta method, for models that are not stiff.
    Tsit45,
}

impl Simulation {
    /// The model's own experiment, with every public variable.
    pub fn new() -> Simulation {
        Simulation::default()
    }

    /// The start time. Without an experiment it is 0.
    pub fn start(mut self, seconds: f64) -> Simulation {
        self.experiment.start = Some(seconds);
        self
    }

    /// The stop time. Without an experiment it is 1.
    pub fn stop(mut self, seconds: f64) -> Simulation {
        self.experiment.stop = Some(seconds);
        self
    }

    /// The distance between rows. Without an experiment it is a 500th of the span.
    pub fn interval(mut self, seconds: f64) -> Simulation {
        self.experiment.interval = Some(seconds);
        self
    }

    /// Bounds the integrator's step, in seconds.
    pub fn max_step(mut self, seconds: f64) -> Simulation {
        self.max_step = Some(seconds);
        self
    }

    /// The integrator's relative tolerance. Without an experiment it is 1e-6.
    pub fn tolerance(mut self, relative: f64) -> Simulation {
        self.experiment.tolerance = Some(relative);
        self
    }

    /// The integration method.
    pub fn method(mut self, method: Method) -> Simulation {
        self.method = match method {
            Method::Auto => run::Method::Auto,
            Method::Bdf => run::Method::Bdf,
            Method::Esdirk34 => run::Method::Esdirk34,
            Method::Tsit45 => run::Method::Tsit45,
        };
        self
    }

    /// Adds a variable or a parameter to the result, which then holds only those added. `*` stands for any text.
    pub fn variable(mut self, pattern: &str) -> Simulation {
        self.variables.push(pattern.into());
        self
    }

    /// Sets a parameter, or a constant for an input, for this simulation alone. The model is not translated again for
    /// it, unless it shapes the model or is a start value. A [`Program`](crate::Program) refuses those.
    pub fn set(mut self, name: &str, value: impl Into<Value>) -> Simulation {
        value.into().assign(name, &mut self.settings);
        self
    }

    /// Drives the top-level inputs from a table in memory: its times, and for each input a name and a value at each
    /// time. Real inputs are interpolated linearly and others are held. Two rows at one time are a jump.
    pub fn inputs<N: AsRef<str>, V: AsRef<[f64]>>(
        mut self,
        times: impl AsRef<[f64]>,
        columns: impl IntoIterator<Item = (N, V)>,
    ) -> Simulation {
        let series = |(name, values): (N, V)| Series {
            name: name.as_ref().into(),
            values: values.as_ref().into(),
            ..Series::default()
        };
        let columns = columns.into_iter().map(series).collect();
        self.inputs = Some(Inputs::Table(Table { times: times.as_ref().into(), columns, ..Table::default() }));
        self
    }

    /// Drives the top-level inputs from a file, in any form that `--input` reads. It replaces [`Simulation::inputs`].
    pub fn input_file(mut self, path: impl AsRef<Path>) -> Simulation {
        self.inputs = Some(Inputs::File(path.as_ref().into()));
        self
    }

    /// Whether the run begins from the steady state. By default it does not.
    pub fn steady_start(mut self, steady: bool) -> Simulation {
        self.steady_start = Some(steady);
        self
    }

    /// Whether each event adds two rows, before and after it. By default it does.
    pub fn event_rows(mut self, wanted: bool) -> Simulation {
        self.grid_only = !wanted;
        self
    }

    pub(crate) fn without_settings(&self) -> Simulation {
        Simulation { settings: Vec::new(), ..self.clone() }
    }

    pub(crate) fn selection(&self) -> Selection<'_> {
        Selection::Public.unless_named(&self.variables)
    }

    /// What a translation for it depends on, beside the inputs.
    pub(crate) fn manner(&self) -> (Vec<String>, bool) {
        (self.variables.clone(), self.steady_start == Some(true))
    }

    pub(crate) fn translate(&self, model: FlatModel) -> Result<Translated, Diagnostic> {
        Translated::new(
            model,
            self.selection(),
            Translation { steady_start: self.steady_start == Some(true), ..Default::default() },
        )
    }

    /// `is_complete` says that no input can be set later.
    pub(crate) fn conditions(&self, model: &FlatModel, is_complete: bool) -> Result<Conditions, Diagnostic> {
        let settings = run_settings(model, &self.experiment, self.method, self.max_step)?;
        let read;
        let table = match &self.inputs {
            None => None,
            Some(Inputs::Table(table)) => Some(checked(table)?),
            Some(Inputs::File(path)) => {
                read = Table::read(path, &TableOptions { limits: model.sources.limits, ..TableOptions::default() })?;
                Some(&read)
            }
        };
        let change = |Setting { name, value }: &Setting| {
            let var = model.resolve(name, SET)?;
            Ok((var, model.parse_value(var, value)?))
        };
        let changes = self.settings.iter().map(change).collect::<Result<_, Diagnostic>>()?;
        let mut conditions = Conditions::new(model, settings, table, changes)?;
        if is_complete {
            conditions.inputs.check_driven(model, table, &conditions.changes)?;
        }
        conditions.warnings.splice(0..0, table.into_iter().flat_map(|table| table.warnings.clone()));
        Ok(conditions)
    }

    /// Whether a translation that was made for other settings serves.
    pub(crate) fn check_served(&self, translated: &Translated, conditions: &Conditions) -> Result<(), Diagnostic> {
        let plan = translated.program.plan();
        if self.steady_start.is_some_and(|steady| steady != plan.goal.steady) {
            return Err(Diagnostic::error(
                "whether a run starts from the steady state is settled when the model is translated",
            ));
        }
        conditions.changes.iter().try_for_each(|&(var, _)| plan.check_tunable(var, false))
    }

    pub(crate) fn run(&self, translated: &Translated, conditions: Conditions) -> Result<Trajectories, Diagnostic> {
        let (model, outputs) = (&translated.program.plan().model, &translated.program.outputs);
        let mut picked = None;
        if !self.variables.is_empty() {
            let positions: HashMap<VarId, usize> = outputs.iter().copied().zip(0..).collect();
            let position = |var| positions.get(&var).copied().ok_or_else(|| not_computed(model, var));
            let wanted = self.selection().variables(model)?;
            picked = (wanted != *outputs).then(|| wanted.into_iter().map(position).collect()).transpose()?;
        }
        Trajectories::record(
            calculation::Simulation::of(translated, conditions, self.selection()),
            picked,
            !self.grid_only,
        )
    }
}

/// Holds a table from memory to what the reader of files guarantees.
fn checked(table: &Table) -> Result<&Table, Diagnostic> {
    let times = &table.times;
    if times.is_empty() || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
        return Err(Diagnostic::error("the inputs need one time or more, finite and never decreasing"));
    }
    for Series { name, values, .. } in &table.columns {
        if values.len() != times.len() {
            let (values, times) = (values.len(), times.len());
            return Err(Diagnostic::error(format!("the input {name} has {values} values for {times} times")));
        }
    }
    Ok(table)
}
