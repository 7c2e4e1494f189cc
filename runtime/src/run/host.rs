//! What a caller gives to a run, and gets from it.

use std::time::Duration;

use cutset_flat::VarId;
use cutset_solver::{Settings, Statistics};
use cutset_source::Diagnostic;

#[derive(Clone, Debug)]
pub struct Scenario {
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

/// The world around a run.
pub trait Host: Inputs + Recorder {}

impl<T: Inputs + Recorder> Host for T {}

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
