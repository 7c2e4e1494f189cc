//! A call that keeps its function's `derivative` annotation, for whichever pass differentiates it.

use std::sync::Arc;

use cutset_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::body::{Body, Extraction};
use crate::expr::{ExprId, Exprs, Routine, Tangent};

/// What an annotation makes of the rate of one input.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// It is passed on.
    Differentiated,
    /// It must be zero: `zeroDerivative`.
    Constant,
    /// It follows from the others: `noDerivative`.
    Ignored,
    /// It must be the input at this position, as for the lower orders of a higher derivative.
    Given(usize),
}

#[derive(Serialize, Deserialize)]
pub struct Annotated {
    #[serde(with = "crate::shared")]
    routine: Arc<dyn Routine>,
    /// The first that applies counts. Each body takes the inputs followed by their rates.
    derivatives: Vec<(Vec<Role>, Body)>,
}

impl Annotated {
    pub fn new(routine: Arc<dyn Routine>) -> Self {
        Annotated { routine, derivatives: Vec::new() }
    }

    /// `rates` are those of the outputs, in terms of `placeholders`: the inputs, and then their rates.
    /// Says whether they are in terms of nothing else.
    pub fn declare(&mut self, roles: Vec<Role>, exprs: &Exprs, placeholders: &[ExprId], rates: &[ExprId]) -> bool {
        let mut extraction = Extraction::new(exprs, placeholders, rates);
        placeholders.iter().for_each(|&placeholder| _ = extraction.pass(placeholder));
        extraction.body.outputs = extraction.copy(rates);
        let is_closed = extraction.arguments == placeholders;
        self.derivatives.extend(is_closed.then_some((roles, extraction.body)));
        is_closed
    }

    pub fn routine(&self) -> &Arc<dyn Routine> {
        &self.routine
    }
}

#[typetag::serde]
impl Routine for Annotated {
    fn name(&self) -> &str {
        self.routine.name()
    }

    fn output_count(&self) -> usize {
        self.routine.output_count()
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.routine.call(inputs, outputs);
    }

    fn try_call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        self.routine.try_call(inputs, outputs)
    }

    fn tangent(&self, moves: &[bool]) -> Tangent {
        self.routine.tangent(moves)
    }

    fn declared_rates(&self, exprs: &mut Exprs, arguments: &[ExprId], rates: &[ExprId]) -> Option<Vec<ExprId>> {
        let holds = |(role, &rate): (&Role, &ExprId)| match *role {
            Role::Differentiated | Role::Ignored => true,
            Role::Constant => rate == ExprId::ZERO,
            Role::Given(position) => rate == arguments[position],
        };
        // If only ignored inputs move, they do not follow from the others.
        let drives = |(&role, &rate): (&Role, &ExprId)| role != Role::Ignored && rate != ExprId::ZERO;
        let applies =
            |(roles, _): &&(Vec<Role>, Body)| roles.iter().zip(rates).all(holds) && roles.iter().zip(rates).any(drives);
        Some(self.derivatives.iter().find(applies)?.1.inline(exprs, &[arguments, rates].concat()))
    }

    fn explain(&self, inputs: &[f64]) -> Option<Diagnostic> {
        self.routine.explain(inputs)
    }

    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        vec![self.routine.clone()]
    }
}
