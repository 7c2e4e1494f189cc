//! The model in the shape of diffsol's traits.

use std::cell::RefCell;

use diffsol::{
    ConstantOp, FaerContext, Matrix as _, NonLinearOp, NonLinearOpJacobian, OdeEquations, OdeEquationsRef, Op,
    UnitCallable,
};

use super::newton_matrix::Sparsity;
use super::{Clock, Matrix, Vector, Workshop, slice, slice_mut};
use crate::hybrid::model::Model;

/// Tsit45 evaluates this many stages in each attempt at a step. The last two are both at the step's end.
const STAGES: usize = 6;
/// diffsol's explicit method accepts a step whose error is NaN, but rejects one whose last stage is this large.
const REJECT: f64 = 1e280;

pub(super) struct Ode<'a> {
    pub model: &'a Model<'a>,
    pub workshop: &'a Workshop,
    pub clock: Clock,
    /// The typical size of each state.
    pub sizes: Vec<f64>,
    /// Present if the method is explicit.
    pub stages: Option<RefCell<Stages>>,
    pub context: FaerContext,
}

/// Follows the explicit method through the stages of each attempt.
#[derive(Default)]
pub(super) struct Stages {
    index: usize,
    has_failed: bool,
    states: Vec<f64>,
    derivatives: Vec<f64>,
    /// The change of the derivatives over that of the states between the last two stages (Hairer and Wanner, IV.2).
    pub fastest_rate: f64,
}

impl Ode<'_> {
    pub fn derivatives(&self, local_time: f64, states: &[f64], derivatives: &mut [f64]) -> bool {
        self.model.derivatives(self.clock.time(local_time), states, derivatives)
    }

    fn explicit_stage(&self, stages: &mut Stages, time: f64, states: &[f64], derivatives: &mut [f64]) {
        stages.index = stages.index % STAGES + 1;
        stages.has_failed = (stages.has_failed && stages.index > 1) || !self.derivatives(time, states, derivatives);
        if stages.has_failed {
            derivatives.fill(if stages.index == STAGES { REJECT } else { 0.0 });
        } else if stages.index == STAGES - 1 {
            states.clone_into(&mut stages.states);
            derivatives.as_ref().clone_into(&mut stages.derivatives);
        } else if stages.index == STAGES {
            let (mut rise, mut run) = (0.0, f64::MIN_POSITIVE);
            for (index, size) in self.sizes.iter().enumerate() {
                let weight = (size + states[index].abs()).recip();
                rise += ((derivatives[index] - stages.derivatives[index]) * weight).powi(2);
                run += ((states[index] - stages.states[index]) * weight).powi(2);
            }
            stages.fastest_rate = (rise / run).sqrt();
        }
    }
}

impl Op for Ode<'_> {
    type T = f64;
    type V = Vector;
    type M = Matrix;
    type C = FaerContext;

    fn context(&self) -> &FaerContext {
        &self.context
    }

    fn nstates(&self) -> usize {
        self.sizes.len()
    }

    fn nout(&self) -> usize {
        self.sizes.len()
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl NonLinearOp for Ode<'_> {
    fn call_inplace(&self, states: &Vector, time: f64, derivatives: &mut Vector) {
        let (states, derivatives) = (slice(states), slice_mut(derivatives));
        if let Some(stages) = &self.stages {
            self.explicit_stage(&mut stages.borrow_mut(), time, states, derivatives);
        } else if !self.derivatives(time, states, derivatives) {
            derivatives.fill(f64::NAN);
        }
    }
}

impl NonLinearOpJacobian for Ode<'_> {
    fn jacobian_sparsity(&self) -> Option<Sparsity> {
        Some(self.workshop.sparsity(self.model))
    }

    fn jacobian_inplace(&self, states: &Vector, time: f64, jacobian: &mut Matrix) {
        let (states, values) = (slice(states), jacobian.inner_mut()[0].val_mut());
        self.model.statistics().jacobian_calls += 1;
        // The Jacobian only steers an iteration, which also converges without it if the step is short enough.
        if self.model.system().jacobian(self.clock.time(time), states, values) {
            values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        } else {
            values.fill(0.0);
        }
        self.workshop.note_jacobian(values);
    }

    fn jac_mul_inplace(&self, states: &Vector, time: f64, direction: &Vector, product: &mut Vector) {
        self.jacobian(states, time).gemv(1.0, direction, 0.0, product);
    }
}

/// Steppers get their first states from `restart`.
impl ConstantOp for Ode<'_> {
    fn call_inplace(&self, _time: f64, states: &mut Vector) {
        slice_mut(states).fill(0.0);
    }
}

impl<'b> OdeEquationsRef<'b> for Ode<'_> {
    type Rhs = &'b Self;
    type Init = &'b Self;
    type Root = &'b Self;
    type Out = &'b Self;
    type Reset = &'b Self;
    type Mass = &'b UnitCallable<Matrix>;
}

impl OdeEquations for Ode<'_> {
    fn rhs(&self) -> &Self {
        self
    }

    fn init(&self) -> &Self {
        self
    }

    fn mass(&self) -> Option<&UnitCallable<Matrix>> {
        None
    }

    fn set_params(&mut self, _parameters: &Vector) {}

    fn get_params(&self, _parameters: &mut Vector) {}
}
