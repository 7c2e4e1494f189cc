//! diffsol's methods behind one small interface.

mod bdf;
mod newton_matrix;
mod ode;
mod problem;
mod runge_kutta;
mod short;
mod storage;

use std::cell::Cell;

use bdf::BdfStepper;
use diffsol::OdeSolverMethod;
use diffsol::ode_solver::OdeSolverStatistics;
pub(super) use newton_matrix::Workshop;
use ode::Ode;
use problem::Problem;
use runge_kutta::{Esdirk, Explicit};
use storage::{Slices, Storage};

use super::Method;
use super::model::Model;
use super::scales::Scales;

/// Lends `work` a stepper and its clock. A diffsol solver borrows its problem, tolerances and all, so it cannot outlive this call.
pub(super) fn with_stepper<'a, T>(
    model: &'a Model<'a>,
    workshop: &'a Workshop,
    scales: &Scales,
    method: Method,
    is_automatic: bool,
    work: impl FnOnce(&mut dyn Stepper, &Clock) -> T,
) -> T {
    if scales.sizes.is_empty() {
        return work(&mut Stateless { time: 0.0 }, &Clock::default());
    }
    if method == Method::Tsit45 {
        let problem = Problem::new(model, workshop, scales, method);
        return work(&mut Explicit::new(&problem, is_automatic), &problem.inner.eqn.clock);
    }
    let problem = Problem::new(model, workshop, scales, method);
    let mut stepper: Box<dyn Stepper> = match method {
        Method::Esdirk34 => Box::new(Esdirk::new(&problem)),
        _ => Box::new(BdfStepper::new(&problem)),
    };
    work(stepper.as_mut(), &problem.inner.eqn.clock)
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
