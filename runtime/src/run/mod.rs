//! Running a translated model: simulation and design calculations.

mod assertions;
mod bounds;
mod delay;
mod design;
mod detours;
mod dynamic_code;
mod events;
mod faults;
mod files;
mod integration;
mod lookout;
mod machine;
mod marks;
mod mixed;
mod profile;
mod schedule;
mod simulator;
mod start;
mod systems;
mod triggers;
mod uniqueness;

pub use cutset_solver::{Method, Settings, Statistics};
pub use design::{Designer, Solution};
pub use simulator::{Ending, Engine, Inputs, Outcome, Recorder, Run, Signal, Simulator, Translation};
