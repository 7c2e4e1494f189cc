//! The two Runge-Kutta methods. They have no history, so each step's length is set from here.

use diffsol::{ExplicitRk, FaerVec, NalgebraVec, OdeSolverMethod, Sdirk, Tableau};

use super::newton_matrix::NewtonMatrix;
use super::ode::Ode;
use super::short::ShortStep;
use super::storage::{Plain, Slices, Sparse};
use super::{Limits, Problem, Step, Stepper};

/// The diagonal coefficient of ESDIRK34.
const GAMMA: f64 = 0.435_866_521_508_459;
/// How many times the allowed error ESDIRK34's interpolant may be off.
const INTERPOLATION_ALLOWANCE: f64 = 4.0;

/// A kink within this share of the start of a step does no harm.
const NEGLIGIBLE_SHARE: f64 = 1e-7;

/// The next step from `start`: no longer than `wanted`, and one of equal steps if the stop is near.
fn fit(wanted: f64, start: f64, limits: Limits) -> f64 {
    let (step, gap) = (wanted.min(limits.longest), limits.stop - start);
    if gap < 8.0 * step { gap / (gap / step).ceil().max(1.0) } else { step }
}

/// A step that was meant to reach the stop does, whatever rounding says.
fn end_of_step(reached: f64, limits: Limits) -> f64 {
    if reached >= limits.stop * (1.0 - 8.0 * f64::EPSILON) { limits.stop } else { reached }
}

/// The step to want next. One that was kept short and succeeded says nothing against what was wanted before.
fn next_step_size(wanted: f64, taken: f64, proposed: f64, rejections: u64) -> f64 {
    if rejections == 0 && proposed > 3.0 * taken { proposed.max(wanted) } else { proposed }
}

pub(super) struct Explicit<'p, 'a> {
    problem: &'p Problem<'a, Plain>,
    solver: Option<ExplicitRk<'p, Ode<'a, Plain>>>,
    wanted: f64,
    interpolated: NalgebraVec<f64>,
    /// Present unless the user has asked for this method alone.
    short: Option<ShortStep>,
    /// Whether `short` holds the present point, and not `solver`.
    is_short: bool,
}

impl<'p, 'a> Explicit<'p, 'a> {
    pub fn new(problem: &'p Problem<'a, Plain>, takes_short_steps: bool) -> Self {
        let short = takes_short_steps.then(|| ShortStep::new(problem.inner.eqn.sizes.len()));
        Self { problem, solver: None, wanted: 0.0, interpolated: problem.vector(), short, is_short: false }
    }

    /// Goes to the stop by the cheaper method, if it is near and that is good enough.
    fn try_short_step(&mut self, limits: Limits) -> Option<Step> {
        let (short, solver) = (self.short.as_mut()?, self.solver.as_mut()?);
        let start = if self.is_short { short.time() } else { solver.state().t };
        if limits.stop - start <= 0.5 * self.wanted.min(limits.longest) && short.is_worth_trying() {
            if !self.is_short {
                short.start_from(start, solver.state().y.slice(), solver.state().dy.slice());
            }
            if short.step_to(limits.stop, self.problem) {
                self.is_short = true;
                return Some(Step { start, end: limits.stop, rejections: 0, fastest_rate: None });
            }
        }
        if std::mem::take(&mut self.is_short) {
            let state = solver.state_mut();
            *state.t = start;
            short.hand_over(state.y.slice_mut(), state.dy.slice_mut());
        }
        None
    }
}

impl Stepper for Explicit<'_, '_> {
    fn restart(&mut self, states: &[f64], derivatives: &[f64], limits: Limits) {
        if let Some(short) = self.short.as_mut().filter(|_| self.is_short) {
            short.start_from(0.0, states, derivatives);
        } else if let Some(solver) = &mut self.solver {
            let state = solver.state_mut();
            *state.t = 0.0;
            state.y.slice_mut().copy_from_slice(states);
            state.dy.slice_mut().copy_from_slice(derivatives);
        } else {
            self.wanted = self.problem.first_step(states, derivatives, limits, &mut vec![0.0; 2 * states.len()]);
            let state = self.problem.state(0.0, states, derivatives, self.wanted);
            self.solver = ExplicitRk::new(&self.problem.inner, state, Tableau::tsit45()).ok();
        }
    }

    fn step(&mut self, limits: Limits) -> Option<Step> {
        if let Some(step) = self.try_short_step(limits) {
            return Some(step);
        }
        let solver = self.solver.as_mut()?;
        let start = solver.state().t;
        if self.wanted < limits.shortest_at(start) {
            return None;
        }
        // The error estimate is 50 times too small for a kink before the second stage, so the step ends just beyond one.
        let (step, past_kink) = (fit(self.wanted, start, limits), 1.001 * limits.kink);
        let step = if (limits.shortest_at(start).max(NEGLIGIBLE_SHARE * step)..step).contains(&past_kink) {
            past_kink
        } else {
            step
        };
        *solver.state_mut().h = step;
        solver.config_mut().minimum_timestep = limits.shortest_at(start);
        let rejections = super::rejections(solver.get_statistics());
        solver.step().ok()?;
        let rejections = super::rejections(solver.get_statistics()) - rejections;
        let is_free = rejections > 0 || step > 0.5 * self.wanted;
        self.wanted = next_step_size(self.wanted, step, solver.state().h, rejections);
        let stages = self.problem.inner.eqn.stages.as_ref().filter(|_| is_free);
        let fastest_rate = stages.map(|stages| stages.borrow().fastest_rate);
        Some(Step { start, end: end_of_step(solver.state().t, limits), rejections, fastest_rate })
    }

    fn states_at(&mut self, time: f64, states: &mut [f64]) {
        if let Some(short) = self.short.as_ref().filter(|_| self.is_short) {
            short.states_at(time, states);
        } else if let Some(solver) = &self.solver {
            super::interpolate(solver, time, &mut self.interpolated, states);
        }
    }
}

pub(super) struct Esdirk<'p, 'a> {
    problem: &'p Problem<'a, Sparse>,
    solver: Option<Sdirk<'p, Ode<'a, Sparse>, NewtonMatrix<'p, 'a>>>,
    wanted: f64,
    /// What to try first after an event, which tends to start the same transient as the one before did.
    wanted_first: f64,
    /// The states and derivatives at the start of the step, one after the other.
    before: Vec<f64>,
    /// Whether diffsol's state is out of date, and must be replaced by `before`.
    is_restarting: bool,
    work: Vec<f64>,
    interpolated: FaerVec<f64>,
}

impl<'p, 'a> Esdirk<'p, 'a> {
    pub fn new(problem: &'p Problem<'a, Sparse>) -> Self {
        let pair = || vec![0.0; 2 * problem.inner.eqn.sizes.len()];
        let interpolated = problem.vector();
        Self {
            problem,
            solver: None,
            wanted: 0.0,
            wanted_first: 0.0,
            before: pair(),
            is_restarting: true,
            work: pair(),
            interpolated,
        }
    }

    /// diffsol's estimate covers the end of a step, where a stiff state is right however long the step is. Output and
    /// events need the inside too: this is the Newton correction that the interpolant's midpoint would get.
    fn interpolation_error(&mut self, start: f64) -> Option<f64> {
        let end = self.solver.as_ref()?.state();
        let (size, step) = (self.before.len() / 2, end.t - start);
        let ((y0, f0), (y1, f1)) = (self.before.split_at(size), (end.y.slice(), end.dy.slice()));
        let (middle, defect) = self.work.split_at_mut(size);
        (0..size).for_each(|i| middle[i] = 0.5 * (y0[i] + y1[i]) + 0.125 * step * (f0[i] - f1[i]));
        let ode = &self.problem.inner.eqn;
        if !ode.derivatives(start + 0.5 * step, middle, defect) {
            return None;
        }
        let slope = |i: usize| 1.5 * (y1[i] - y0[i]) / step - 0.25 * (f0[i] + f1[i]);
        // The factors are by now those for the next step.
        (0..size).for_each(|i| defect[i] = GAMMA * end.h * (defect[i] - slope(i)));
        ode.model.workshop.solve(defect).then(|| self.problem.norm(defect, middle) / INTERPOLATION_ALLOWANCE)
    }
}

impl Stepper for Esdirk<'_, '_> {
    fn restart(&mut self, states: &[f64], derivatives: &[f64], limits: Limits) {
        if self.solver.is_none() {
            self.wanted_first = self.problem.first_step(states, derivatives, limits, &mut self.work);
            let state = self.problem.state(0.0, states, derivatives, self.wanted_first);
            self.solver =
                Sdirk::new(&self.problem.inner, state, Tableau::esdirk34(), self.problem.linear_solver()).ok();
        }
        self.before[..states.len()].copy_from_slice(states);
        self.before[states.len()..].copy_from_slice(derivatives);
        (self.wanted, self.is_restarting) = (self.wanted_first, true);
    }

    fn step(&mut self, limits: Limits) -> Option<Step> {
        let size = self.before.len() / 2;
        let state = self.solver.as_ref()?.state();
        let start = if self.is_restarting { 0.0 } else { state.t };
        if !self.is_restarting {
            self.before[..size].copy_from_slice(state.y.slice());
            self.before[size..].copy_from_slice(state.dy.slice());
        }
        let mut rejections = 0;
        while self.wanted >= limits.shortest_at(start) {
            let solver = self.solver.as_mut()?;
            let step = fit(self.wanted, start, limits);
            // Only `set_state` renews the Jacobian and its factors.
            if std::mem::take(&mut self.is_restarting) || rejections > 0 || (step / solver.state().h - 1.0).abs() > 0.2
            {
                solver.set_state(self.problem.state(start, &self.before[..size], &self.before[size..], step));
            }
            *solver.state_mut().h = step;
            let config = solver.config_mut();
            config.minimum_timestep = limits.shortest_at(start).min(0.5 * step);
            config.maximum_timestep_growth = (limits.longest / step).clamp(1.0, 10.0);
            let rejected_before = super::rejections(solver.get_statistics());
            solver.step().ok()?;
            rejections += super::rejections(solver.get_statistics()) - rejected_before;
            let (end, proposed) = (solver.state().t, solver.state().h);
            let error = self.interpolation_error(start).unwrap_or(f64::INFINITY);
            let smooth = (end - start) * (0.8 * error.powf(-0.25)).max(0.1);
            if error <= 1.0 {
                self.wanted = next_step_size(self.wanted, step, proposed.min(smooth), rejections);
                if start == 0.0 {
                    self.wanted_first = self.wanted;
                }
                let fastest_rate = self.problem.fastest_rate();
                return Some(Step { start, end: end_of_step(end, limits), rejections, fastest_rate });
            }
            (self.wanted, rejections) = (smooth.min(0.7 * (end - start)), rejections + 1);
        }
        None
    }

    fn states_at(&mut self, time: f64, states: &mut [f64]) {
        if let Some(solver) = &self.solver {
            super::interpolate(solver, time, &mut self.interpolated, states);
        }
    }
}
