//! Integration through events.

mod run;
mod system;

pub use run::{Cause, Failure, Method, Settings, Statistics};
pub use system::{AfterEvent, AfterOutput, AfterStep, HybridSystem};

/// Integrates from the start time to the stop time, or until the system asks to stop.
pub fn simulate(_system: &mut dyn HybridSystem, settings: &Settings) -> Result<Statistics, Failure> {
    let cause = Cause::Settings("no integration method is available");
    Err(Failure { time: settings.start, cause, states: Vec::new(), statistics: Box::default() })
}
