//! Backward differences of variable order.

use diffsol::{Bdf, BdfState, FaerVec, OdeSolverMethod, OdeSolverStopReason};

use super::newton_matrix::NewtonMatrix;
use super::ode::Ode;
use super::storage::Sparse;
use super::{Limits, Problem, Step, Stepper};

pub(super) struct BdfStepper<'p, 'a> {
    problem: &'p Problem<'a, Sparse>,
    /// Building it takes a Jacobian, so it waits for the first states.
    solver: Option<Bdf<'p, Ode<'a, Sparse>, NewtonMatrix<'p, 'a>>>,
    /// The stop time that diffsol has.
    stop: Option<f64>,
    /// The last step was shortened to what the system allowed.
    was_cut: bool,
    work: Vec<f64>,
    interpolated: FaerVec<f64>,
}

impl<'p, 'a> BdfStepper<'p, 'a> {
    pub fn new(problem: &'p Problem<'a, Sparse>) -> Self {
        let work = vec![0.0; 2 * problem.inner.eqn.sizes.len()];
        Self { problem, solver: None, stop: None, was_cut: false, work, interpolated: problem.vector() }
    }
}

impl Stepper for BdfStepper<'_, '_> {
    fn restart(&mut self, states: &[f64], derivatives: &[f64], limits: Limits) {
        let step = self.problem.first_step(states, derivatives, limits, &mut self.work);
        let state: BdfState<FaerVec<f64>> = self.problem.state(0.0, states, derivatives, step);
        self.stop = None;
        // Only `set_state` renews the Jacobian, which the event may have changed; only `state_mut` clears the history.
        match &mut self.solver {
            Some(solver) => {
                solver.set_state(state);
                solver.state_mut();
            }
            None => self.solver = Bdf::new(&self.problem.inner, state, self.problem.linear_solver()).ok(),
        }
    }

    fn step(&mut self, limits: Limits) -> Option<Step> {
        let solver = self.solver.as_mut()?;
        let (start, step) = (solver.state().t, solver.state().h);
        let config = solver.config_mut();
        config.minimum_timestep = limits.shortest_at(start);
        config.maximum_timestep_growth = (0.999 * limits.longest / step).clamp(1.0, 10.0);
        // The order can rise only after several equal steps, so a bound that keeps cutting steps a little is given room.
        let is_cut = step > limits.allowed;
        let is_nibbled = std::mem::replace(&mut self.was_cut, is_cut) && limits.allowed > 0.5 * step;
        let length = if is_nibbled { 0.7 * limits.allowed } else { limits.allowed };
        let stop = if is_cut { limits.stop.min(start + length) } else { limits.stop };
        if self.stop.replace(stop) != Some(stop) {
            solver.set_stop_time(stop).ok()?;
        }
        let rejections = super::rejections(solver.get_statistics());
        if solver.step().ok()? == OdeSolverStopReason::TstopReached {
            self.stop = None;
        }
        let rejections = super::rejections(solver.get_statistics()) - rejections;
        let fastest_rate = self.problem.fastest_rate();
        Some(Step { start, end: solver.state().t, rejections, fastest_rate })
    }

    fn states_at(&mut self, time: f64, states: &mut [f64]) {
        if let Some(solver) = &self.solver {
            super::interpolate(solver, time, &mut self.interpolated, states);
        }
    }
}
