//! A routine with thousands of inputs and outputs, such as a Fourier transform, in a when-clause.
//!
//! Were each output to depend on every input, both translation and every event would take their product. So one
//! variable takes a ticket for the results, and each output redeems it.

use std::sync::Arc;

use cutset_flat::external::{Draw, Redeem};
use cutset_flat::{Equation, ExprId, FlatModel, Form, Origin, Provenance, Routine, Type, Variability};

/// Inputs times outputs, from which on the detour pays.
pub const WIDE: usize = 100_000;

pub fn apply(
    model: &mut FlatModel,
    routine: Arc<dyn Routine>,
    inputs: &[ExprId],
    is_reached: ExprId,
    origin: Origin,
) -> Vec<ExprId> {
    let (name, count) = (routine.name().to_string(), routine.output_count());
    let draw = Arc::new(Draw::new(routine));
    let redeem = Arc::new(Redeem(draw.clone()));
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
