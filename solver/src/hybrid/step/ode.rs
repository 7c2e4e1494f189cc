//! The model in the shape of diffsol's traits.

use std::cell::RefCell;
use std::rc::Rc;

use diffsol::{
    ConstantOp, Matrix as _, NonLinearOp, NonLinearOpJacobian, OdeEquations, OdeEquationsRef, Op, UnitCallable,
};

use super::newton_matrix::Sparsity;
use super::storage::{Slices, Sparse, Storage};
use crate::hybrid::model::Model;

/// Tsit45 evaluates this many stages in each attempt at a step. The last two are both at the step's end.
const STAGES: usize = 6;
/// diffsol's explicit method accepts a step whose error is NaN, but rejects one whose last stage is this large.
const REJECT: f64 = 1e280;

pub(super) struct Ode<'a, M: Storage> {
    pub model: Rc<Model<'a>>,
    /// The typical size of each state.
    pub sizes: Vec<f64>,
    /// Present if the method is explicit.
    pub stages: Option<RefCell<Stages>>,
    pub context: M::C,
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

impl<M: Storage> Ode<'_, M> {
    pub fn derivatives(&self, local_time: f64, states: &[f64], derivatives: &mut [f64]) -> bool {
        self.model.derivatives(self.model.clock.time(local_time), states, derivatives)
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

impl<M: Storage> Op for Ode<'_, M> {
    type T = f64;
    type V = M::V;
    type M = M;
    type C = M::C;

    fn context(&self) -> &M::C {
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

impl<M: Storage> NonLinearOp for Ode<'_, M> {
    fn call_inplace(&self, states: &M::V, time: f64, derivatives: &mut M::V) {
        let (states, derivatives) = (states.slice(), derivatives.slice_mut());
        if let Some(stages) = &self.stages {
            self.explicit_stage(&mut stages.borrow_mut(), time, states, derivatives);
        } else if !self.derivatives(time, states, derivatives) {
            derivatives.fill(f64::NAN);
        }
    }
}

impl NonLinearOpJacobian for Ode<'_, Sparse> {
    fn jacobian_sparsity(&self) -> Option<Sparsity> {
        Some(self.model.workshop.sparsity(&self.model))
    }

    fn jacobian_inplace(&self, states: &Self::V, time: f64, jacobian: &mut Sparse) {
        let (states, values) = (states.slice(), jacobian.inner_mut()[0].val_mut());
        self.model.statistics().jacobian_calls += 1;
        // The Jacobian only steers an iteration, which also converges without it if the step is short enough.
        if self.model.system().jacobian(self.model.clock.time(time), states, values) {
            values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        } else {
            values.fill(0.0);
        }
        self.model.workshop.note_jacobian(values);
    }

    fn jac_mul_inplace(&self, states: &Self::V, time: f64, direction: &Self::V, product: &mut Self::V) {
        self.jacobian(states, time).gemv(1.0, direction, 0.0, product);
    }
}

/// Steppers get their first states from `restart`.
impl<M: Storage> ConstantOp for Ode<'_, M> {
    fn call_inplace(&self, _time: f64, states: &mut M::V) {
        states.slice_mut().fill(0.0);
    }
}

impl<'b, M: Storage> OdeEquationsRef<'b> for Ode<'_, M> {
    type Rhs = &'b Self;
    type Init = &'b Self;
    type Root = &'b Self;
    type Out = &'b Self;
    type Reset = &'b Self;
    type Mass = &'b UnitCallable<M>;
}

impl<M: Storage> OdeEquations for Ode<'_, M> {
    fn rhs(&self) -> &Self {
        self
    }

    fn init(&self) -> &Self {
        self
    }

    fn mass(&self) -> Option<&UnitCallable<M>> {
        None
    }

    fn set_params(&mut self, _parameters: &M::V) {}

    fn get_params(&self, _parameters: &mut M::V) {}
}
