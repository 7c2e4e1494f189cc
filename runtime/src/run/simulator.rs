//! A model translated for simulation, and what a caller gives to and gets from one run of it.

use std::time::{Duration, Instant};

use cutset_flat::{InstanceId, Role, VarId, Variable};
use cutset_solver::{Settings, Statistics};
use cutset_source::Diagnostic;

use super::integration::Integration;
use super::machine::Machine;
use crate::program::Program;

#[derive(Clone, Debug)]
pub struct Run {
    pub settings: Settings,
    /// Other values for parameters that do not shape the model, and for start values.
    pub changes: Vec<(VarId, f64)>,
    /// Two rows at each event, beside those of the grid.
    pub event_rows: bool,
}

/// An input from now until the next update.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub var: VarId,
    pub value: f64,
    /// Per second. It counts only if the input's variability is continuous.
    pub slope: f64,
}

/// Drives a model's top-level inputs. Those that it leaves alone keep their start values.
pub trait Inputs {
    /// Called before initialization, and then at each time that it has returned. Adds the new signals to `signals`.
    /// After the first call, `outputs` has the values of the outputs just before the change.
    fn update(&mut self, time: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic>;
}

impl Inputs for () {
    fn update(&mut self, _: f64, _: Option<&[f64]>, _: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        Ok(f64::INFINITY)
    }
}

/// Takes the results of a run as they come.
pub trait Recorder {
    /// Called before the first row, when the initial system has determined the last of the parameters.
    fn parameters(&mut self, _value: &dyn Fn(VarId) -> f64) {}

    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic>;

    /// The outputs at a time that is no row, if the translation asks for their extremes.
    fn glimpse(&mut self, _values: &[f64]) {}

    fn warn(&mut self, warning: Diagnostic);

    /// Called after each step, and during a long one. Returning false interrupts the run.
    fn proceed(&mut self, _time: f64) -> bool {
        true
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Completed,
    /// By the model, with this message.
    Terminated(String),
    /// By the recorder.
    Interrupted,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub ending: Ending,
    pub statistics: Statistics,
    /// The events in which something changed.
    pub events: u64,
    /// The LU factorizations of the model's linear loops.
    pub loop_factorizations: u64,
    pub initialization_time: Duration,
}

impl Program {
    /// Solves the initial system and no more, unless the model waits for values from outside. Returns warnings.
    pub fn check_start(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let model = &self.plan().model;
        let waits = |var: VarId| {
            let Variable { role, origin, binding, start, free, .. } = model[var];
            let is_own_parameter = model[var].is_parameter() && !free && origin.instance == InstanceId::TOP;
            (role == Role::Input || is_own_parameter) && binding.or(start).is_none()
        };
        if model.declared().any(waits) {
            return Ok(Vec::new());
        }
        Machine::new(&self.executable, &[], model.experiment.start.unwrap_or(0.0))?.initialize()
    }

    /// If it fails, the recorder has had every row up to the failure.
    pub fn run(&self, run: &Run, inputs: &mut dyn Inputs, recorder: &mut dyn Recorder) -> Result<Outcome, Diagnostic> {
        let began = Instant::now();
        let machine = Machine::new(&self.executable, &run.changes, run.settings.start)?;
        let integration = Integration::start(machine, &self.code, run, inputs, recorder)?;
        let initialization_time = began.elapsed();
        Ok(Outcome { initialization_time, ..integration.finish()? })
    }
}
