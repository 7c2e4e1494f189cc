//! `spatialDistribution`: transport along a pipe, at a speed that may vary and reverse.

use cutset_flat::{ExprId, Origin, Transport, Type, Variability};
use cutset_source::fault;

use super::arguments;
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::{Evaluator, ExprVariability, Outputs, Value};
use crate::modelica::syntax::ast::{Call, Expr};

impl<'a> Evaluator<'a> {
    pub(super) fn spatial_distribution(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Outputs<'a>> {
        let names = ["in0", "in1", "x", "positiveVelocity", "initialPoints", "initialValues"];
        let [Some(first), Some(second), Some(position), Some(is_forward), points, values] = arguments(call, names, 4)?
        else {
            return Err(fault(call.span, "spatialDistribution takes two inputs, a position and a direction"));
        };
        if !self.context.frames.is_empty() || !self.context.guards.is_empty() {
            return Err(unsupported(call.span, "spatialDistribution in an algorithm or under a condition"));
        }
        let mut real = |expr| self.scalar(expr, Type::Real, scope);
        let (inputs, position) = ([real(first)?, real(second)?], real(position)?);
        // The outputs are continuous when the flow reverses, so that needs no event.
        let is_forward = self.with_events(false, |this| this.boolean(is_forward, scope))?;
        let mut places = Vec::new();
        for point in self.profile_part(points, [ExprId::ZERO, ExprId::ONE], scope)? {
            places.push(self.constant(point, call.span, "`initialPoints`")?);
        }
        let values = self.profile_part(values, [ExprId::ZERO; 2], scope)?;
        if !matches!(places[..], [0.0, .., 1.0]) || !places.is_sorted() || places.len() != values.len() {
            return Err(fault(call.span, "`initialPoints` must rise from 0 to 1, and `initialValues` be as many"));
        }
        let origin = Origin { span: call.span, instance: self.context.instance };
        let outputs =
            ["out0", "out1"].map(|name| self.model.generate(name, origin, Type::Real, Variability::Continuous));
        let profile = places.into_iter().zip(values).collect();
        self.model.transports.push(Transport { inputs, outputs, position, is_forward, profile, origin });
        Ok(outputs.into_iter().map(|var| Value::real(self.model.exprs.var(var))).collect())
    }

    fn profile_part(
        &mut self,
        given: Option<&'a Expr<'a>>,
        usual: [ExprId; 2],
        scope: Scope<'a>,
    ) -> Result<Vec<ExprId>> {
        let Some(given) = given else { return Ok(usual.into()) };
        let vector = self.evaluate(given, scope)?;
        let element = |element| match self.typed(element, Type::Real, given.span)? {
            expr if self.variability_of(expr) <= ExprVariability::Parameter => Ok(expr),
            _ => Err(fault(given.span, "this must be a parameter expression, but it varies with time")),
        };
        vector.elements().iter().map(element).collect()
    }
}
