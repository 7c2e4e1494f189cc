//! diffsol's methods behind one small interface.

mod bdf;
mod newton_matrix;
mod ode;
mod problem;
mod runge_kutta;
mod short;
mod storage;

use std::cell::Cell;
use std::rc::Rc;

use bdf::BdfStepper;
use diffsol::OdeSolverMethod;
use diffsol::ode_solver::OdeSolverStatistics;
pub(super) use newton_matrix::Workshop;
use ode::Ode;
use problem::Problem;
use runge_kutta::{Esdirk, Explicit};
use storage::{Plain, Slices, Sparse, Storage};

use super::Method;
use super::model::Model;
use super::scales::Scales;

enum Problems<'a> {
    None,
    Explicit(Problem<'a, Plain>),
    Implicit(Problem<'a, Sparse>),
}

type Borrower<'p> = Box<dyn Stepper + 'p>;

self_cell::self_cell!(
    struct Pair<'a> {
        owner: Problems<'a>,
        #[not_covariant]
        dependent: Borrower,
    }
);

/// A diffsol solver borrows its problem, tolerances and all, so the two are kept together.
pub(super) struct OwnedStepper<'a>(Pair<'a>);

impl<'a> OwnedStepper<'a> {
    pub fn lend<T>(&mut self, work: impl FnOnce(&mut dyn Stepper) -> T) -> T {
        self.0.with_dependent_mut(|_, stepper| work(stepper.as_mut()))
    }

    pub fn build(model: Rc<Model<'a>>, scales: &Scales, method: Method, is_automatic: bool) -> Self {
        let problems = match method {
            _ if scales.sizes.is_empty() => Problems::None,
            Method::Tsit45 => Problems::Explicit(Problem::new(model, scales, method)),
            _ => Problems::Implicit(Problem::new(model, scales, method)),
        };
        OwnedStepper(Pair::new(problems, |problems| match problems {
            Problems::None => Box::new(Stateless { time: 0.0 }),
            Problems::Explicit(problem) => Box::new(Explicit::new(problem, is_automatic)),
            Problems::Implicit(problem) if method == Method::Esdirk34 => Box::new(Esdirk::new(problem)),
            Problems::Implicit(problem) => Box::new(BdfStepper::new(problem)),
        }))
    }
}

fn rejections(statistics: &OdeSolverStatistics) -> u64 {
    (statistics.number_of_error_test_failures + statistics.number_of_nonlinear_solver_fails) as u64
}

/// Writes the states at a time within a solver's last step.
fn interpolate<'p, 'a: 'p, M: Storage>(
    solver: &impl OdeSolverMethod<'p, Ode<'a, M>>,
    time: f64,
    room: &mut M::V,
    states: &mut [f64],
) {
    let end = solver.state();
    let is_inside = time < end.t && solver.interpolate_inplace(time, room).is_ok();
    states.copy_from_slice(if is_inside { room.slice() } else { end.y.slice() });
}

/// Steppers count *local time* from their last restart. So a nanosecond transient after an event late in a year is
/// resolved, and so is the step between two events that are one rounding error apart.
#[derive(Default)]
pub(super) struct Clock {
    origin: Cell<f64>,
    target: Cell<f64>,
}

impl Clock {
    pub fn start(&self, origin: f64, target: f64) {
        self.origin.set(origin);
        self.target.set(target);
    }

    /// Sets the time that steps must not pass, and returns it as local time.
    pub fn aim_at(&self, target: f64) -> f64 {
        self.target.set(target);
        self.local(target)
    }

    pub fn local(&self, time: f64) -> f64 {
        time - self.origin.get()
    }

    /// Rounding never takes this past the target, where the model may not be defined.
    pub fn time(&self, local: f64) -> f64 {
        let target = self.target.get();
        if local >= self.local(target) { target } else { (self.origin.get() + local).min(target) }
    }
}

/// What bounds the next step, in local time.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// No step passes this time, and the one that reaches it ends on it exactly.
    pub stop: f64,
    /// Steps do not grow beyond this.
    pub longest: f64,
    /// No step is longer than this.
    pub allowed: f64,
    /// A step that must be shorter than this has failed.
    pub shortest: f64,
    /// The distance to the next corner of the derivatives.
    pub kink: f64,
}

impl Limits {
    fn shortest_at(&self, time: f64) -> f64 {
        self.shortest.max(16.0 * f64::EPSILON * time)
    }
}

/// An accepted step, in local time.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub start: f64,
    pub end: f64,
    pub rejections: u64,
    /// An estimate of the Jacobian's spectral radius.
    pub fastest_rate: Option<f64>,
}

pub(super) trait Stepper {
    /// Starts afresh at local time zero.
    fn restart(&mut self, states: &[f64], derivatives: &[f64], limits: Limits);

    /// `None` if no step succeeds, however short. The stepper is then of no further use.
    fn step(&mut self, limits: Limits) -> Option<Step>;

    /// Writes the states at a time within the last step.
    fn states_at(&mut self, time: f64, states: &mut [f64]);
}

/// The stepper of a model that has no states.
struct Stateless {
    time: f64,
}

impl Stepper for Stateless {
    fn restart(&mut self, _states: &[f64], _derivatives: &[f64], _limits: Limits) {
        self.time = 0.0;
    }

    fn step(&mut self, limits: Limits) -> Option<Step> {
        let start = self.time;
        self.time = (start + limits.longest).min(limits.stop);
        Some(Step { start, end: self.time, rejections: 0, fastest_rate: None })
    }

    fn states_at(&mut self, _time: f64, _states: &mut [f64]) {}
}
