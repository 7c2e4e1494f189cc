//! Sets diffsol up for one method and one set of tolerances.

use std::rc::Rc;

use diffsol::ode_solver::state::StateCommon;
use diffsol::{OdeSolverOptions, OdeSolverProblem, OdeSolverState, Vector as _};

use super::Limits;
use super::newton_matrix::NewtonMatrix;
use super::ode::Ode;
use super::storage::{Slices, Storage};
use crate::hybrid::model::Model;
use crate::hybrid::scales::Scales;
use crate::hybrid::{LARGE, Method};

/// The implicit methods go on from the solution whose error they estimate, and the explicit one from a better one.
/// This share of the tolerance gives them a like global error.
const IMPLICIT_SHARE: f64 = 0.25;

pub(super) struct Problem<'a, M: Storage> {
    pub inner: OdeSolverProblem<Ode<'a, M>>,
}

impl<'a, M: Storage> Problem<'a, M> {
    pub fn new(model: Rc<Model<'a>>, scales: &Scales, method: Method) -> Self {
        let is_explicit = method == Method::Tsit45;
        let tolerance = scales.tolerance
            * match method {
                Method::Tsit45 => 1.0,
                // The global error of a third-order method falls only as the tolerance to the power 3/4.
                Method::Esdirk34 => IMPLICIT_SHARE * (3e5 * scales.tolerance).cbrt().clamp(0.1, 1.0),
                Method::Bdf | Method::Auto => IMPLICIT_SHARE,
            };
        let stages = is_explicit.then(Default::default);
        let inner = OdeSolverProblem {
            eqn: Ode { model, sizes: scales.sizes.clone(), stages, context: Default::default() },
            rtol: tolerance,
            atol: M::V::from_vec(scales.sizes.iter().map(|size| tolerance * size).collect(), Default::default()),
            t0: 0.0,
            h0: 1.0,
            integrate_out: false,
            sens_rtol: None,
            sens_atol: None,
            out_rtol: None,
            out_atol: None,
            param_rtol: None,
            param_atol: None,
            adjoint_rtol: None,
            adjoint_atol: None,
            ic_options: Default::default(),
            ode_options: options(is_explicit, scales.sizes.len()),
        };
        Self { inner }
    }

    pub fn linear_solver(&self) -> NewtonMatrix<'_, 'a> {
        NewtonMatrix(Some(&self.inner.eqn.model))
    }

    /// The spectral radius of the last Jacobian, or of a recent one if the model is large.
    pub fn fastest_rate(&self) -> Option<f64> {
        let ode = &self.inner.eqn;
        ode.model.workshop.fastest_rate(ode.sizes.len() < LARGE || ode.model.statistics().steps.is_multiple_of(100))
    }

    pub fn vector(&self) -> M::V {
        M::V::zeros(self.inner.atol.len(), Default::default())
    }

    pub fn state<S: OdeSolverState<M::V>>(&self, time: f64, states: &[f64], derivatives: &[f64], step: f64) -> S {
        let vector = |values: &[f64]| M::V::from_slice(values, Default::default());
        let [g, dg, s, ds, sg, dsg] = std::array::from_fn(|_| vector(&[]));
        S::new_from_common(StateCommon {
            y: vector(states),
            dy: vector(derivatives),
            g,
            dg,
            s,
            ds,
            sg,
            dsg,
            t: time,
            h: step,
        })
    }

    /// The root mean square of a change to these states, in units of the error allowed.
    pub fn norm(&self, change: &[f64], states: &[f64]) -> f64 {
        let terms = change.iter().zip(states).zip(self.inner.atol.slice());
        let square: f64 =
            terms.map(|((change, state), atol)| (change / (atol + self.inner.rtol * state.abs())).powi(2)).sum();
        (square / states.len() as f64).sqrt()
    }

    /// A step over which Euler's method would be accurate, from one more evaluation. `work` has room for two vectors.
    pub fn first_step(&self, states: &[f64], derivatives: &[f64], limits: Limits, work: &mut [f64]) -> f64 {
        let longest = limits.longest.min(limits.stop);
        let probe = (1e-2 * longest).min(1e2 / self.norm(derivatives, states)).max(limits.shortest);
        let (ahead, change) = work.split_at_mut(states.len());
        (0..states.len()).for_each(|state| ahead[state] = states[state] + probe * derivatives[state]);
        if !self.inner.eqn.derivatives(probe, ahead, change) {
            return probe;
        }
        change.iter_mut().zip(derivatives).for_each(|(change, before)| *change -= before);
        (probe / self.norm(change, states)).sqrt().max(1e3 * limits.shortest).min(longest)
    }
}

fn options(is_explicit: bool, state_count: usize) -> OdeSolverOptions<f64> {
    OdeSolverOptions {
        max_number_timesteps: usize::MAX,
        max_error_test_failures: 200,
        max_nonlinear_solver_failures: 200,
        max_nonlinear_solver_iterations: 5,
        max_timestep_growth: Some(10.0),
        min_timestep_shrink: Some(0.2),
        // An implicit method pays for each change of step with a factorization.
        min_timestep_growth: Some(if is_explicit {
            1.0
        } else if state_count < LARGE {
            1.5
        } else {
            3.0
        }),
        // A Jacobian that is far too large makes the iteration seem to converge, so it is renewed often if that is cheap.
        update_rhs_jacobian_after_steps: if state_count <= 100 { 10 } else { 50 },
        update_jacobian_after_steps: 50,
        ..OdeSolverOptions::default()
    }
}
