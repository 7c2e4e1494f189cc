//! A routine's outputs by way of a ticket, so that each depends on one number and not on thousands of inputs.

use std::collections::VecDeque;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::expr::{Routine, Tangent};

/// A ticket is redeemed in the event that draws it, so this need only exceed the runs that go on side by side.
const RESULTS_KEPT: usize = 256;

/// Calls a routine, and gives a ticket for its outputs.
#[derive(Serialize, Deserialize)]
pub struct Draw {
    #[serde(with = "crate::shared")]
    routine: Arc<dyn Routine>,
    #[serde(skip)]
    results: Mutex<VecDeque<(f64, Vec<f64>)>>,
}

impl Draw {
    pub fn new(routine: Arc<dyn Routine>) -> Self {
        Draw { routine, results: Mutex::default() }
    }
}

#[typetag::serde]
impl Routine for Draw {
    fn name(&self) -> &str {
        self.routine.name()
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let mut results = vec![0.0; self.routine.output_count()];
        self.routine.call(inputs, &mut results);
        let bits: Vec<u64> = results.iter().map(|result| result.to_bits()).collect();
        outputs[0] = (BuildHasherDefault::<DefaultHasher>::default().hash_one(bits) >> 12) as f64;
        let mut kept = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|result| result.0 != outputs[0]);
        kept.push_front((outputs[0], results));
        kept.truncate(RESULTS_KEPT);
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }

    fn is_pure(&self) -> bool {
        false
    }

    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        vec![self.routine.clone()]
    }
}

/// Takes a ticket of a [`Draw`] and the position of an output.
#[derive(Serialize, Deserialize)]
pub struct Redeem(#[serde(with = "crate::shared")] pub Arc<dyn Routine>);

#[typetag::serde]
impl Routine for Redeem {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let kept = self.0.as_kind::<Draw>().map(|draw| draw.results.lock().unwrap_or_else(PoisonError::into_inner));
        let results = kept.as_ref().and_then(|kept| kept.iter().find(|result| result.0 == inputs[0]));
        outputs[0] = results.map_or(f64::NAN, |result| result.1[inputs[1] as usize]);
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }

    fn is_pure(&self) -> bool {
        false
    }
}
