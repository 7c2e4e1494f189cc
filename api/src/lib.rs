//! An equation-based modelling compiler. This is the library behind the `cutset` command: load a DYMOLA or Modelica
//! [`Model`], set its parameters, and simulate, design or analyze it. Translate it to a [`Program`] that can be saved,
//! and drive a [`Run`] of that step by step.
//!
//! ```
//! use cutset::{Design, Loader, Simulation};
//!
//! let text = "
//!     model tank
//!       parameter inflow = 2 outlet = 0.5
//!       local level = 0
//!       level' = inflow - outlet*level
//!     end";
//! let mut tank = Loader::text("tank.dym", text).load()?;
//! tank.set("inflow", 3.0)?;
//!
//! let run = tank.simulate(&Simulation::new().stop(2.0))?;
//! assert!((run.last("level")? - 6.0 * (1.0 - (-1.0_f64).exp())).abs() < 1e-4);
//!
//! let sized = tank.design(&Design::new().known("level", 4.0).unknown("outlet"))?;
//! assert!((sized.value("outlet")? - 0.75).abs() < 1e-9);
//!
//! assert_eq!(tank.analyze()?.states(), ["level"]);
//! # Ok::<(), cutset::Error>(())
//! ```
//!
//! Variables are named by dotted paths with subscripts, such as `con[2].y` and `der(x)`. Times are in seconds. Booleans
//! are 0 and 1 in results, and enumerations are their ordinals.
//!
//! Nothing is printed: a failure is an [`Error`], and each result carries its [`Warning`]s. Messages are those of the
//! command, and name the method, such as `set` or `known`, where that names an option.
//!
//! Every type is `Send` and `Sync`, and every call is safe on an ordinary thread: work whose depth grows with the model
//! runs on a thread of its own, with a large stack.
#![warn(missing_docs)]

mod analysis;
mod design;
mod loader;
mod message;
mod model;
mod names;
mod program;
mod run;
mod simulation;
mod trajectories;
mod value;

pub use analysis::{Analysis, ReportFormat};
pub use design::{Design, Solution};
pub use loader::Loader;
pub use message::{Error, Result, Warning};
pub use model::Model;
pub use program::Program;
pub use run::{Run, Snapshot};
pub use simulation::{Method, Simulation};
pub use trajectories::Trajectories;
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../../docs/api.md")]
struct Manual;
