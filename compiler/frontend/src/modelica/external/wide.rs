//! A routine with thousands of inputs and outputs, such as a Fourier transform, in a when-clause.
//!
//! Were each output to depend on every input, both translation and every event would take their product. So one
//! variable takes a ticket for the results, and each output redeems it.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use cutset_flat::{Equation, ExprId, FlatModel, Form, Origin, Provenance, Routine, Type, Variability};

use super::computation::Computation;

/// Inputs times outputs, from which on the detour pays.
pub const WIDE: usize = 100_000;

/// A ticket is redeemed in the event that draws it, so this need only exceed the runs that go on side by side.
const RESULTS_KEPT: usize = 256;

pub fn apply(
    model: &mut FlatModel,
    routine: Arc<dyn Routine>,
    inputs: &[ExprId],
    is_reached: ExprId,
    origin: Origin,
) -> Vec<ExprId> {
    let (name, count) = (routine.name().to_string(), routine.output_count());
    let results = Arc::new(Mutex::new(VecDeque::<(f64, Vec<f64>)>::new()));
    let kept = results.clone();
    let draw = Computation::action(&name, 1, move |given, ticket| {
        let mut outputs = vec![0.0; count];
        routine.call(given, &mut outputs);
        let bits: Vec<u64> = outputs.iter().map(|output| output.to_bits()).collect();
        ticket[0] = (std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(bits) >> 12) as f64;
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|result| result.0 != ticket[0]);
        kept.push_front((ticket[0], outputs));
        kept.truncate(RESULTS_KEPT);
    });
    let redeem = Computation::action(&name, 1, move |given, out| {
        let results = results.lock().unwrap_or_else(PoisonError::into_inner);
        let outputs = results.iter().find(|result| result.0 == given[0]);
        out[0] = outputs.map_or(f64::NAN, |result| result.1[given[1] as usize]);
    });
    let ticket = model.generate(&name, origin, Type::Real, Variability::Discrete);
    let exprs = &mut model.exprs;
    let (ticket, draw, redeem) = (exprs.var(ticket), exprs.add_routine(draw), exprs.add_routine(redeem));
    let drawn = exprs.call(draw, inputs)[0];
    let equation = Equation::new(ticket, exprs.select(is_reached, drawn, ExprId::ZERO), origin);
    model.equations.push(Equation { form: Form::Assignment, provenance: Provenance::Generated, ..equation });
    let output = |index: usize| {
        let index = exprs.number(index as f64);
        exprs.call(redeem, &[ticket, index])[0]
    };
    (0..count).map(output).collect()
}
