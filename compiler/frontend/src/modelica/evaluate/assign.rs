//! Assignments.

use std::rc::Rc;

use cutset_flat::{Binary, Type};
use cutset_source::{Span, fault};

use super::Value;
use super::subscript::{Deferred, Picked};
use crate::modelica::Result;
use crate::modelica::classes::{Found, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::*;

/// A part of a local variable: subscripts already evaluated, and then perhaps a field.
struct Access<'a> {
    picked: Option<Picked>,
    field: Option<&'a str>,
}

impl<'a> Evaluator<'a> {
    /// Pairs the targets of `(a, , b) = f(x)` with the function's results.
    pub fn results_for(
        &mut self,
        targets: &'a Expr<'a>,
        source: &'a Expr<'a>,
        scope: Scope<'a>,
    ) -> Result<Vec<(&'a Expr<'a>, Value<'a>)>> {
        let ExprKind::Call(call) = source.kind else {
            return Err(fault(source.span, "only a function call can give values to a list in brackets"));
        };
        let (results, targets) = (self.call(call, scope)?, listed(targets));
        if targets.len() > results.len() {
            return Err(fault(
                source.span,
                format!("{} has {} outputs, not {}", call.function, results.len(), targets.len()),
            ));
        }
        Ok(targets.into_iter().zip(results).filter_map(|(target, result)| Some((target?, result))).collect())
    }

    pub(super) fn assign(
        &mut self,
        target: &Reference<'a>,
        value: Value<'a>,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<()> {
        if self.frame().instance.is_none() {
            return match self.local_of_text(target, scope)? {
                Some(index) => self.assign_local(index, target, &value, scope, span),
                None => self.assign_variables(target, &value, scope, span),
            };
        }
        let index = self.local_index(target, scope)?;
        let instance = self.classes.instance_of(scope);
        let Some(component) = self.component(instance, index)? else { return Ok(()) };
        if component.prefixes.causality == Causality::Input {
            return Err(fault(
                target.span(),
                format!("`{}` is an input of the function, so it cannot be assigned", component.member.name),
            ));
        }
        let dimensions = component.declared_dimensions();
        if target.identifier().is_some()
            && dimensions.iter().any(|it| matches!(it.0.kind, ExprKind::Colon))
            && dimensions.len() == value.dims().len()
        {
            self.frame().locals[index] = Some(self.coerce(value, component, span)?);
            return Ok(());
        }
        self.assign_local(index, target, &value, scope, span)
    }

    fn assign_local(
        &mut self,
        index: usize,
        target: &Reference<'a>,
        value: &Value<'a>,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<()> {
        // Subscripts may read the variable, so they are evaluated before it is taken out to be changed in place.
        let (mut accesses, mut part) = (Vec::new(), self.frame().locals[index].clone());
        for (position, own) in target.parts.iter().enumerate() {
            let Some(whole) = part.take() else { break };
            let picked =
                (!own.subscripts.is_empty()).then(|| self.pick(whole.dims(), own.subscripts, scope)).transpose()?;
            let field = target.parts.get(position + 1).map(|next| next.name);
            if let (Some(field), Some(first)) = (field, whole.elements().first()) {
                part = Some(self.field(first, field, span)?);
            }
            accesses.push(Access { picked, field });
        }
        let Some(mut local) = self.frame().locals[index].take() else { return Ok(()) };
        let outcome = self.store(&mut local, &accesses, value, span);
        self.frame().locals[index] = Some(local);
        outcome
    }

    pub(super) fn local_index(&mut self, target: &Reference<'a>, scope: Scope<'a>) -> Result<usize> {
        let first = &target.parts[0];
        match self.resolver().lookup(scope, first.name)? {
            Some(Found::Member(instance, index)) if self.frame().is_of(instance) => Ok(index),
            Some(_) => {
                Err(fault(first.span, format!("a function can assign only its own variables, not `{}`", first.name)))
            }
            None => Err(self.resolver().not_found(scope, first.name, false, first.span)),
        }
    }

    fn store(&mut self, whole: &mut Value<'a>, accesses: &[Access<'a>], value: &Value<'a>, span: Span) -> Result<()> {
        let Some(Access { picked: Some(picked), .. }) = accesses.first() else {
            return self.store_fields(whole, accesses, value, span);
        };
        let mut part = picked.gather(whole);
        self.store_deferred(&mut part, &picked.deferred, &mut |this, part| {
            this.store_fields(part, accesses, value, span)
        })?;
        let elements = whole.elements_mut();
        for (&position, element) in picked.positions.iter().zip(part.elements()) {
            elements[position] = element.clone();
        }
        Ok(())
    }

    /// Stores into a part whose own subscripts have been applied.
    fn store_fields(
        &mut self,
        part: &mut Value<'a>,
        accesses: &[Access<'a>],
        value: &Value<'a>,
        span: Span,
    ) -> Result<()> {
        let Some(name) = accesses.first().and_then(|access| access.field) else {
            *part = self.conformed(value, part, span)?;
            return Ok(());
        };
        let rank = part.dims().len();
        if !value.dims().starts_with(part.dims()) {
            return Err(self.mismatch(":=", part, value, span));
        }
        for (position, element) in part.elements_mut().iter_mut().enumerate() {
            if let Value::Record(record) = element
                && let Some(field) = Rc::make_mut(record).fields.iter_mut().find(|field| field.0 == name)
            {
                self.store(&mut field.1, &accesses[1..], &value.slice(rank, position), span)?;
            }
        }
        Ok(())
    }

    /// Lets `change` work on what run-time subscripts select, and gives each element its new value if it is selected.
    fn store_deferred(
        &mut self,
        whole: &mut Value<'a>,
        deferred: &[Deferred],
        change: &mut dyn FnMut(&mut Self, &mut Value<'a>) -> Result<()>,
    ) -> Result<()> {
        let [earlier @ .., last] = deferred else { return change(self, whole) };
        let (before, size, after) = last.split(whole.dims());
        let mut part = self.apply_deferred(whole.clone(), std::slice::from_ref(last))?;
        self.store_deferred(&mut part, earlier, change)?;
        let (elements, mut changed) = (whole.elements_mut(), part.elements().iter());
        for outer in 0..before {
            for &index in &last.indices {
                for (inner, new) in changed.by_ref().take(after).enumerate() {
                    for candidate in 0..size {
                        let number = self.model.exprs.number(candidate as f64 + 1.0);
                        let is_selected = self.model.exprs.binary(Binary::Equal, index, number);
                        let element = &mut elements[(outer * size + candidate) * after + inner];
                        *element = self.choose(is_selected, new, element, last.span)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A new value with the type and size of the old one.
    fn conformed(&self, new: &Value<'a>, old: &Value<'a>, span: Span) -> Result<Value<'a>> {
        match (old.elements().first(), new.elements().first()) {
            _ if !new.has_size(old.dims()) => {}
            (Some(Value::Scalar(_, Type::Real)), Some(Value::Scalar(_, Type::Integer))) => return Ok(new.as_real()),
            (Some(Value::Scalar(_, wanted)), Some(Value::Scalar(_, given))) if wanted != given => {}
            (Some(old), Some(first)) if std::mem::discriminant(old) != std::mem::discriminant(first) => {}
            _ => return Ok(new.clone()),
        }
        Err(fault(span, format!("type mismatch: {} is assigned to {}", self.describe(new), self.describe(old))))
    }

    /// An assignment in a model's algorithm section.
    fn assign_variables(
        &mut self,
        target: &Reference<'a>,
        value: &Value<'a>,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<()> {
        let mut selection = self.present(target, scope)?;
        let deferred = std::mem::take(&mut selection.deferred);
        let mut whole = self.selection_value(&selection, span)?;
        self.store_deferred(&mut whole, &deferred, &mut |this, part| this.store_fields(part, &[], value, span))?;
        let mut scalars = Vec::new();
        whole.collect_scalars(&mut scalars);
        for (var, expr) in self.variables_of(&selection, span)?.into_iter().zip(scalars) {
            let value = Value::Scalar(expr, self.model[var].value_type);
            let frame = self.frame();
            if let Some(&index) = frame.variables.get(&var) {
                frame.locals[index] = Some(value);
            }
        }
        Ok(())
    }
}

pub(super) fn listed<'a>(targets: &'a Expr<'a>) -> Vec<Option<&'a Expr<'a>>> {
    match targets.kind {
        ExprKind::Tuple(items) => items.iter().map(Option::as_ref).collect(),
        ExprKind::Parenthesized(only) => vec![Some(only)],
        _ => vec![Some(targets)],
    }
}
