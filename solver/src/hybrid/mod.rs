//! Integration through events. diffsol takes the steps; events, output and failures are handled here.

mod choice;
mod crossing;
mod dead_end;
mod denormals;
mod driver;
mod grid;
mod model;
mod pace;
mod run;
mod scales;
mod step;
mod system;

use denormals::FlushDenormals;
use driver::Driver;
use model::Model;
pub use run::{Cause, Failure, Method, Settings, Statistics};
use step::Workshop;
pub use system::{AfterEvent, AfterOutput, AfterStep, HybridSystem};

/// A model with this many states is large.
const LARGE: usize = 1000;
/// Times that differ by less than this share of themselves are one time, computed in two ways.
const TIME_ROUNDING: f64 = 256.0 * f64::EPSILON;

/// Integrates from the start time to the stop time, or until the system asks to stop.
pub fn simulate(system: &mut dyn HybridSystem, settings: &Settings) -> Result<Statistics, Failure> {
    if let Some(reason) = settings.flaw() {
        let cause = Cause::Settings(reason);
        return Err(Failure { time: settings.start, cause, states: Vec::new(), statistics: Box::default() });
    }
    let _flushing = FlushDenormals::new();
    let model = Model::new(system);
    let workshop = Workshop::default();
    let mut driver = Driver::new(&model, &workshop, settings);
    let outcome = driver.run();
    let statistics = Statistics { end_time: driver.now, ..*model.statistics() };
    match outcome {
        Ok(()) => Ok(statistics),
        Err(cause) => Err(Failure { time: driver.now, cause, states: driver.states, statistics: Box::new(statistics) }),
    }
}
