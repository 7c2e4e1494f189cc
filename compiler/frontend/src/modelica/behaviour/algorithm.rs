//! A model's algorithm section: one equation for each variable that it assigns.

use cutset_flat::{DefaultValue, Equation, ExprId, Form, Origin, Type, VarId, Variability};
use cutset_source::{Span, fault};
use rustc_hash::FxHashSet;

use super::Behaviour;
use crate::modelica::Result;
use crate::modelica::behaviour::equations::Rows;
use crate::modelica::classes::Scope;
use crate::modelica::common::address;
use crate::modelica::evaluate::{Frame, Value};
use crate::modelica::syntax::ast::Statement;

impl<'a> Behaviour<'_, 'a> {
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
        let mut texts = Vec::new();
        self.for_each_assigned(statements, false, &mut |this, target, in_when| {
            if let Some(text) = this.assigned_text(target, scope)? {
                texts.push(text);
                return Ok(());
            }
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
        let mut seen = FxHashSet::default();
        for &(var, span) in &assigned {
            if let Some(component) = self.component_of(var).filter(|&component| seen.insert(address(component))) {
                self.apply_attribute(component, "start")?;
                let others = component.variables().filter(|other| !initial && !frame.variables.contains_key(other));
                others.for_each(|other| self.leave_at_start(other, span));
            }
            frame.locals.push(Some(Value::Scalar(self.value_on_entry(var, initial), self.model[var].value_type)));
        }
        for text in texts.into_iter().filter(|&text| seen.insert(address(text))) {
            frame.texts.insert(address(text), frame.locals.len());
            frame.locals.push(Some(self.text_on_entry(text, initial)?));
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
            let left = self.model.exprs.var(var);
            self.note_initial_value(left, value);
            rows.push(Equation { form, ..Equation::new(left, value, origin) });
        }
        Ok(())
    }

    /// Each time a section runs, a discrete variable starts from its `pre` and any other from its start value.
    fn value_on_entry(&mut self, var: VarId, initial: bool) -> ExprId {
        if self.model[var].variability == Variability::Discrete && !initial {
            let previous = self.model.previous_of(var);
            return self.model.exprs.var(previous);
        }
        self.start_of(var)
    }

    fn start_of(&self, var: VarId) -> ExprId {
        let first = if matches!(self.model[var].value_type, Type::Enumeration(_)) { ExprId::ONE } else { ExprId::ZERO };
        self.model[var].start.unwrap_or(first)
    }

    /// A section that assigns one element determines the whole array, but models also give the others by equations.
    fn leave_at_start(&mut self, var: VarId, span: Span) {
        let (value, origin) = (self.start_of(var), Origin { span, instance: self.context.instance });
        self.model.defaults.push(DefaultValue { var, value, origin, only_if_needed: true });
    }
}
