//! The `inverse` annotation of functions: an equation `y = f(x)` is also offered in the form `x = g(y)`.

use cutset_flat::{Equation, ExprId, Type};
use cutset_source::Span;
use rustc_hash::FxHashMap;

use super::function::Given;
use super::{ExprVariability, Frame, Outputs, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Class, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Argument, Causality};

/// The calls of functions that have inverses, by their results.
pub type Invertible<'a> = FxHashMap<ExprId, (&'a Class<'a>, Given<'a>)>;

impl<'a> Evaluator<'a> {
    pub(super) fn note_invertible(
        &mut self,
        class: &'a Class<'a>,
        inputs: Given<'a>,
        outputs: &Outputs<'a>,
    ) -> Result<()> {
        if let &[Value::Scalar(result, Type::Real)] = &outputs[..]
            && !self.resolver().layout(class)?.inverses.is_empty()
            && self.variability_of(result) == ExprVariability::Continuous
        {
            self.invertible.insert(result, (class, inputs));
        }
        Ok(())
    }

    /// Gives the flat model the other forms of an equation, if one of its sides is a call that has inverses.
    pub fn offer_inverses(&mut self, equation: &Equation) -> Result<()> {
        let sides = [equation.left, equation.right].map(|side| self.model.actual_of(side));
        for (call, result) in [(sides[1], sides[0]), (sides[0], sides[1])] {
            let Some((class, inputs)) = self.invertible.get(&call).cloned() else { continue };
            // An inverse may never be used, so what it asserts does not count.
            let assertions = self.model.assertions.len();
            let forms =
                self.with_events(false, |this| this.inverse_forms(class, &inputs, result, equation.origin.span))?;
            self.take_assertions(assertions);
            self.model.inverses.insert(sides, forms);
        }
        Ok(())
    }

    /// Each input that varies and has an inverse, beside its value in terms of the result.
    fn inverse_forms(
        &mut self,
        class: &'a Class<'a>,
        inputs: &Given<'a>,
        result: ExprId,
        span: Span,
    ) -> Result<Vec<[ExprId; 2]>> {
        let (instance, layout) = (self.classes.own_instance(class), self.resolver().layout(class)?);
        let given = |name: &str| inputs.iter().find(|input| input.0.member.name == name).map(|input| input.1.clone());
        let mut locals = Vec::new();
        for (index, member) in layout.members.iter().enumerate() {
            let is_output =
                self.component(instance, index)?.is_some_and(|it| it.prefixes.causality == Causality::Output);
            locals.push(if is_output { Some(Value::real(result)) } else { given(member.name) });
        }
        let mut forms = Vec::new();
        self.in_frame(Frame { instance: Some(instance), locals, ..Frame::default() }, span, |this| {
            for argument in layout.inverses.iter().flat_map(|annotation| annotation.modification.arguments) {
                if let Argument::Modifier(entry) = argument
                    && let Some(Value::Scalar(input, Type::Real)) = given(entry.name.parts[0])
                    && let Some(call) =
                        entry.modification.value.filter(|_| this.variability_of(input) == ExprVariability::Continuous)
                {
                    // An annotation is only a hint, and libraries have some that name nothing.
                    let mark = this.mark();
                    match this.scalar(call, Type::Real, Scope::of(class, instance)) {
                        Ok(value) => forms.push([input, value]),
                        Err(error) => {
                            this.rewind(mark);
                            this.warn(call.span, |_| format!("this inverse is not used: {}", error.message));
                        }
                    }
                }
            }
            Ok(())
        })?;
        Ok(forms)
    }
}
