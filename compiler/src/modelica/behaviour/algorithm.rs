//! A model's algorithm section: one equation for each variable that it assigns.

use cutset_source::{Span, fault};
use rustc_hash::FxHashSet;

use super::equations::Rows;
use crate::flat::{Equation, ExprId, Form, Origin, Type, VarId, Variability};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::{Frame, Value};
use crate::modelica::flattener::Flattener;
use crate::modelica::syntax::ast::Statement;

impl<'a> Flattener<'a> {
    pub(super) fn algorithm(
        &mut self,
        statements: &'a [Statement<'a>],
        scope: Scope<'a>,
        initial: bool,
        span: Span,
        rows: &mut Rows,
    ) -> Result<()> {
        let (mut frame, mut in_whens) = (Frame::default(), FxHashSet::default());
        let mut assigned: Vec<(VarId, Span)> = Vec::new();
        self.for_each_assigned(statements, false, &mut |this, target, in_when| {
            for var in this.possibly_assigned(target, scope)? {
                if this.model[var].is_parameter() && !initial {
                    return Err(fault(
                        target.span(),
                        format!("{} is a parameter, so it cannot be assigned", this.model.name(var)),
                    ));
                }
                if in_when {
                    this.model[var].variability = Variability::Discrete;
                    in_whens.insert(var);
                }
                if *frame.variables.entry(var).or_insert(assigned.len()) == assigned.len() {
                    assigned.push((var, target.span()));
                }
            }
            Ok(())
        })?;
        for &(var, _) in &assigned {
            frame.locals.push(Some(Value::Scalar(self.value_on_entry(var, initial)?, self.model[var].value_type)));
        }
        let results = self.in_frame(frame, span, |this| this.execute(statements, scope).map(drop))?;
        for ((var, span), result) in assigned.into_iter().zip(results) {
            let Some(Value::Scalar(value, _)) = result else { continue };
            let is_stepwise = self.model[var].value_type != Type::Real && !in_whens.contains(&var);
            let value = if is_stepwise { self.stepwise(value) } else { value };
            let form = match self.model[var].variability {
                Variability::Discrete if !initial => Form::Assignment,
                _ => self.model.form_for(var),
            };
            let origin = Origin { span, instance: self.context.instance };
            rows.push(Equation { form, ..Equation::new(self.model.exprs.var(var), value, origin) });
        }
        Ok(())
    }

    /// Each time a section runs, a discrete variable starts from its `pre` and any other from its start value.
    fn value_on_entry(&mut self, var: VarId, initial: bool) -> Result<ExprId> {
        if self.model[var].variability == Variability::Discrete && !initial {
            let previous = self.model.previous_of(var);
            return Ok(self.model.exprs.var(previous));
        }
        let first = if matches!(self.model[var].value_type, Type::Enumeration(_)) { ExprId::ONE } else { ExprId::ZERO };
        if let Some(component) =
            self.component_of(var).filter(|it| it.variables().next() == Some(var) || it.variables().len() < 64)
        {
            self.apply_attribute(component, "start")?;
        }
        Ok(self.model[var].start.unwrap_or(first))
    }
}
