//! Running a translated model: simulation and design calculations.

mod assertions;
mod batch;
mod bounds;
mod contradiction;
mod delay;
mod design;
mod events;
mod faults;
mod files;
mod host;
mod integration;
mod lookout;
mod machine;
mod mixed;
mod profile;
mod start;
mod stepping;
mod systems;
mod uniqueness;

pub use design::{Failed, Solution};
pub use host::{Ending, Host, Inputs, Outcome, Recorder, Scenario, Signal};
pub use stepping::{Run, Snapshot};
