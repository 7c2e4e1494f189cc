//! The options that say how a model runs: over which time, how accurately and with which inputs.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use cutset_compiler::calculation::run_settings;
use cutset_compiler::flat::{Experiment, FlatModel};
use cutset_compiler::run::{Method, Settings};
use cutset_results::Table;

use super::{TableOptions, seconds};
use crate::console::{Console, Failure, Outcome};

#[derive(clap::Args)]
#[command(next_help_heading = "The run")]
pub struct RunOptions {
    /// The start time, in seconds or with a unit as in 15min or 365d [default: the model's experiment, else 0]
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    start: Option<f64>,
    /// The stop time [default: the model's experiment, else 1]
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    stop: Option<f64>,
    /// The distance between output rows [default: the model's experiment, else a 500th of the span]
    #[arg(long, value_name = "DT", value_parser = seconds, allow_hyphen_values = true)]
    interval: Option<f64>,
    /// The integrator's relative tolerance [default: the model's experiment, else 1e-6]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The longest step that the integrator may take [default: as long as the model and the tolerance allow]
    #[arg(long, value_name = "DT", value_parser = seconds, allow_hyphen_values = true)]
    max_step: Option<f64>,
    /// The integration method
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true,
        value_parser = PossibleValuesParser::new(Method::ALL.map(Method::name)).try_map(|name| name.parse::<Method>()))]
    method: Method,
    /// A table of trajectories for the model's inputs
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Begin from the steady state
    #[arg(long)]
    pub steady_start: bool,
    /// What evaluates the equations [default: jit, where the machine allows it]
    #[arg(long, value_enum)]
    engine: Option<Engine>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    Jit,
    Interpreter,
}

impl RunOptions {
    /// A fault in them is a wrong call, unless it is the model's own.
    pub fn settings(&self, model: &FlatModel) -> Outcome<Settings> {
        let RunOptions { start, stop, interval, tolerance, .. } = *self;
        let asked = Experiment { start, stop, interval, tolerance };
        let blame = |error| {
            if asked == Experiment::default() && self.max_step.is_none() {
                Failure::from(error)
            } else {
                Failure::Usage(error)
            }
        };
        run_settings(model, &asked, self.method, self.max_step).map_err(blame)
    }

    pub fn inputs(&self, tables: &TableOptions, console: &Console) -> Outcome<Option<Table>> {
        self.input.as_ref().map(|path| tables.read(path, console)).transpose()
    }

    pub fn translation(&self) -> cutset_compiler::Translation {
        let engine = match self.engine {
            None => cutset_compiler::Engine::Automatic,
            Some(Engine::Jit) => cutset_compiler::Engine::Jit,
            Some(Engine::Interpreter) => cutset_compiler::Engine::Interpreter,
        };
        cutset_compiler::Translation { engine, steady_start: self.steady_start, ..Default::default() }
    }
}
