//! Numerics that know no modelling language. `docs/numerics.md` has the mathematics.
//!
//! - [`Lu`] solves linear systems on a [`Pattern`], and [`null_space`] says why one has no unique solution.
//! - [`Newton`] solves nonlinear [`Equations`].
//! - An [`Integrator`] takes a [`HybridSystem`] through its events.

mod hybrid;
mod linear;
mod newton;
mod random;

pub use hybrid::{
    AfterEvent, AfterOutput, AfterStep, Cause, Checkpoint, Failure, HybridSystem, Integrator, Method, Settings,
    Statistics,
};
pub use linear::{Colouring, Lu, NullSpace, Pattern, Singular, null_space};
pub use newton::{Effort, Equations, Newton, NoSolution, Obstacle, Unknown};
