//! A closure as a routine of the flat model.

use std::sync::Arc;

use cutset_flat::{Routine, Tangent};

pub struct Computation<F> {
    name: String,
    outputs: usize,
    is_stepwise: bool,
    is_pure: bool,
    compute: F,
}

impl<F: Fn(&[f64], &mut [f64]) + Send + Sync + 'static> Computation<F> {
    /// Its outputs are constant between jumps.
    pub fn stepwise(name: &str, outputs: usize, compute: F) -> Arc<dyn Routine> {
        Arc::new(Computation { name: name.into(), outputs, is_stepwise: true, is_pure: true, compute })
    }

    /// It is differentiated numerically.
    pub fn smooth(name: &str, outputs: usize, compute: F) -> Arc<dyn Routine> {
        Arc::new(Computation { name: name.into(), outputs, is_stepwise: false, is_pure: true, compute })
    }

    /// It acts on the world, so translation must not run it.
    pub fn action(name: &str, outputs: usize, compute: F) -> Arc<dyn Routine> {
        Arc::new(Computation { name: name.into(), outputs, is_stepwise: true, is_pure: false, compute })
    }
}

impl<F: Fn(&[f64], &mut [f64]) + Send + Sync> Routine for Computation<F> {
    fn name(&self) -> &str {
        &self.name
    }

    fn output_count(&self) -> usize {
        self.outputs
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        (self.compute)(inputs, outputs);
    }

    fn tangent(&self) -> Tangent {
        if self.is_stepwise { Tangent::Zero } else { Tangent::Numerical }
    }

    fn is_pure(&self) -> bool {
        self.is_pure
    }
}
