//! The `derivative` annotation of functions.
//!
//! What is inlined can be differentiated like any equation. So there the annotation counts only where it says something
//! else: under an explicit `der`, and where `noDerivative` takes a rate from other inputs, as the Standard Library's
//! `Move` does. A call that [stays one](super::template) takes its annotations along.

use cutset_flat::{Binary, ExprId, InputRole, Type};
use cutset_source::{Span, fault};

use super::function::{Given, Outputs};
use super::{Arguments, ExprVariability, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Class, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Argument, Expr, ExprKind, Modifier, Name};

pub(super) struct Derivative<'a> {
    pub function: &'a Class<'a>,
    /// One for each input.
    pub roles: Vec<InputRole>,
}

/// What `noDerivative` and `zeroDerivative` say of each input.
fn stated_roles(annotation: &Modifier, inputs: &Given) -> Vec<InputRole> {
    let named_by = |option: &str, input: &str| {
        annotation.modification.arguments.iter().any(|argument| match argument { Argument::Modifier(it) if it.name.parts == [option] => {
      matches!(it.modification.value, Some(Expr { kind: ExprKind::Reference(name), .. }) if name.identifier() == Some(input))
    } _ => false, })
    };
    let role = |name: &str, value: &Value| match () {
        () if !is_real(value) || named_by("noDerivative", name) => InputRole::Ignored,
        () if named_by("zeroDerivative", name) => InputRole::Constant,
        () => InputRole::Differentiated,
    };
    inputs.iter().map(|(input, value)| role(input.member.name, value)).collect()
}

impl<'a> Evaluator<'a> {
    /// Attaches to a function's results the rates that its annotation gives, if one applies.
    pub(super) fn with_rates(
        &mut self,
        class: &'a Class<'a>,
        inputs: &Given<'a>,
        mut outputs: Outputs<'a>,
        span: Span,
    ) -> Result<Outputs<'a>> {
        for annotation in self.resolver().layout(class)?.derivatives {
            let Some(rates) = self.annotated_rates(class, annotation, inputs, span)? else { continue };
            let mut scalars = Vec::new();
            rates.iter().for_each(|rate| rate.collect_scalars(&mut scalars));
            let mut scalars = scalars.into_iter();
            for output in outputs.iter_mut().filter(|output| is_real(output)) {
                *output = output.map_scalars(&mut |value| match scalars.next() {
                    Some(rate) => self.model.exprs.binary(Binary::WithRate, value, rate),
                    None => value,
                });
            }
            break;
        }
        Ok(outputs)
    }

    fn annotated_rates(
        &mut self,
        class: &'a Class<'a>,
        annotation: &'a Modifier<'a>,
        inputs: &Given<'a>,
        span: Span,
    ) -> Result<Option<Outputs<'a>>> {
        let (mut needs_states, mut takes_rate_from_inputs) = (false, false);
        for (role, (_, value)) in stated_roles(annotation, inputs).into_iter().zip(inputs) {
            match role {
                InputRole::Ignored => takes_rate_from_inputs |= is_real(value),
                InputRole::Constant
                    if self.any_scalar(value, |this, it| this.variability_of(it) == ExprVariability::Continuous) =>
                {
                    return Ok(None);
                }
                InputRole::Constant => {}
                _ => {
                    needs_states |= self.any_scalar(value, |this, it| {
                        it != ExprId::TIME && this.variability_of(it) == ExprVariability::Continuous
                    })
                }
            }
        }
        // Away from an explicit `der`, asking for a variable's rate would make a state of it.
        if self.context.derivatives == 0 && (needs_states || !takes_rate_from_inputs) {
            return Ok(None);
        }
        let Some(Derivative { function, roles }) = self.derivative(class, annotation, inputs)? else { return Ok(None) };
        let mut arguments: Vec<Value> = inputs.iter().map(|input| input.1.clone()).collect();
        let varying = inputs.iter().zip(roles).filter(|it| it.1 == InputRole::Differentiated);
        arguments.extend(varying.map(|((_, value), _)| value.map_scalars(&mut |expr| self.model.der(expr))));
        let order = self.context.derivatives;
        self.context.derivatives = order.saturating_sub(1);
        let rates = self.deeper(span, |this| this.call_function(function, &Arguments::positional(arguments, span)));
        self.context.derivatives = order;
        rates.map(Some)
    }

    pub(super) fn derivative(
        &mut self,
        class: &'a Class<'a>,
        annotation: &'a Modifier<'a>,
        inputs: &Given<'a>,
    ) -> Result<Option<Derivative<'a>>> {
        let Some(Expr { kind: ExprKind::Reference(name), span: place }) = annotation.modification.value else {
            return Ok(None);
        };
        let parts = self.arena.keep_all(&name.parts.iter().map(|part| part.name).collect::<Vec<_>>());
        let function = self
            .resolver()
            .resolve_class(Scope { class, instance: None }, &Name { global: name.global, parts, span: *place })?;
        // For a higher order, only the rates that the last order added are differentiated again.
        let (mut roles, added) =
            (stated_roles(annotation, inputs), self.inputs(function)?.len().saturating_sub(inputs.len()));
        let varying: Vec<usize> = (0..roles.len()).filter(|&input| roles[input] == InputRole::Differentiated).collect();
        if varying.len() < added {
            return Err(fault(
                *place,
                format!("{} has too many inputs to be the derivative of {}", function.full_name, class.full_name),
            ));
        }
        varying.iter().zip(&varying[added..]).for_each(|(&lower, &higher)| roles[lower] = InputRole::Given(higher));
        Ok(Some(Derivative { function, roles }))
    }

    fn any_scalar(&mut self, value: &Value<'a>, mut holds: impl FnMut(&mut Self, ExprId) -> bool) -> bool {
        let mut scalars = Vec::new();
        value.collect_scalars(&mut scalars);
        scalars.into_iter().any(|expr| holds(self, expr))
    }
}

pub(super) fn is_real(value: &Value) -> bool {
    match value.elements().first() {
        Some(Value::Scalar(_, value_type)) => *value_type == Type::Real,
        Some(Value::Record(record)) => record.fields.iter().any(|field| is_real(&field.1)),
        Some(_) => false,
        None => true,
    }
}
