//! Integration through events. diffsol takes the steps; events, output and failures are handled here.

mod choice;
mod crossing;
mod dead_end;
mod denormals;
mod driver;
mod grid;
mod integrator;
mod model;
mod progress;
mod run;
mod scales;
mod step;
mod system;

pub use driver::Checkpoint;
pub use integrator::Integrator;
pub use run::{Cause, Failure, Method, Settings, Statistics};
pub use system::{AfterEvent, AfterOutput, AfterStep, HybridSystem};

/// A model with this many states is large.
const LARGE: usize = 1000;
/// Times that differ by less than this share of themselves are one time, computed in two ways.
const TIME_ROUNDING: f64 = 256.0 * f64::EPSILON;
