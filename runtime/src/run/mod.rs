//! Running a translated model: simulation and design calculations.

mod assertions;
mod bounds;
mod contradiction;
mod delay;
mod design;
mod events;
mod faults;
mod files;
mod integration;
mod lookout;
mod machine;
mod mixed;
mod profile;
mod simulator;
mod start;
mod systems;
mod uniqueness;

pub use design::{Failed, Solution};
pub use simulator::{Ending, Inputs, Outcome, Recorder, Run, Signal};
