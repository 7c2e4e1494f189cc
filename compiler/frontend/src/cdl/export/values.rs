//! The expressions of a specialised block, as text.

use cutset_flat::VarId;
use cutset_source::Span;

use super::specialise::{Block, not_cdl, suffix};
use crate::modelica::Result;
use crate::modelica::classes::{Binding, Component, Found, Layer, Scope};
use crate::modelica::describe::kinds::{is_fixed, position_in};
use crate::modelica::describe::print::{self, Mention, Printer, Style};
use crate::modelica::describe::values::{scalar_text, whole_value};
use crate::modelica::evaluate::{Evaluator, Value};
use crate::modelica::syntax::ast::{Expr, ExprKind, Reference};

pub fn identifier<'a>(expr: &Expr<'a>) -> Option<&'a str> {
    match expr.kind {
        ExprKind::Reference(reference) => reference.identifier(),
        _ => None,
    }
}

impl<'a> Block<'_, '_, 'a> {
    fn evaluated(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Evaluator<'a>) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.shared.front.afresh(self.instance, span, work)
    }

    pub fn value_of(&mut self, layer: &Layer<'a>) -> Result<Value<'a>> {
        self.evaluated(layer.span, |front| front.layer_value(layer, true))
    }

    /// The value that the command line gives.
    pub fn set_value(&mut self, component: &'a Component<'a>, element: Option<usize>) -> Result<String> {
        let whole = whole_value(self.shared.front, component)?;
        self.literal(element.map_or(&whole, |it| &whole.elements()[it]), component.member.declaration.span, false)
    }

    pub fn is_written_here(&self, layer: &Layer) -> bool {
        layer.scope.instance.is_some_and(|instance| instance.flat == self.instance.flat)
    }

    /// The value of a modifier, or of one element of it. Only one that is written in this block can stay an expression.
    pub fn layer_text(&mut self, layer: &Layer<'a>, element: Option<usize>, for_array: bool) -> Result<String> {
        if let Some(Binding::Written(expr)) = layer.binding
            && self.is_written_here(layer)
            && (layer.picks.is_none() || for_array)
            && (element.is_none() || self.value_of(layer)?.dims().is_empty())
        {
            return self.expression(expr, layer.scope);
        }
        let value = self.value_of(layer)?;
        let part = element.and_then(|position| value.elements().get(position.checked_rem(value.elements().len())?));
        self.literal(part.unwrap_or(&value), layer.value_span(), !self.shared.evaluation.propagated_parameters)
    }

    fn expression(&mut self, expr: &'a Expr<'a>, scope: Scope<'a>) -> Result<String> {
        if !self.shared.evaluation.expressions || matches!(expr.kind, ExprKind::Reference(_)) {
            // This fails if a branch that is not taken has no value, though the whole may have one.
            if let Ok(text) = self.substituted(scope, expr.span, |printer| printer.expression(expr)) {
                return Ok(text);
            }
        }
        let value = self.evaluated(expr.span, |front| front.evaluate(expr, scope))?;
        self.literal(&value, expr.span, false)
    }

    /// Prints something at `span` with each name replaced as the options say.
    pub fn substituted(
        &mut self,
        scope: Scope<'a>,
        span: Span,
        print: impl FnOnce(&mut Printer<'_, 'a>) -> String,
    ) -> Result<String> {
        let mut failure = None;
        let mut substitute = |mention: Mention<'_, 'a>| {
            let text = self.substitute(&mention, scope).map_err(|error| failure = Some(error)).ok()??;
            let needs_brackets = text.starts_with('-') && mention.reference.span() != span;
            Some(if needs_brackets { format!("({text})") } else { text })
        };
        let text = print(&mut Printer::substituting(Style::Cdl, &mut substitute));
        failure.map_or(Ok(text), Err)
    }

    fn substitute(&mut self, mention: &Mention<'_, 'a>, scope: Scope<'a>) -> Result<Option<String>> {
        let (reference, evaluation) = (mention.reference, self.shared.evaluation);
        let (first, is_dotted) = (reference.parts[0].name, reference.parts.len() > 1);
        let rest = &mention.text.trim_start_matches('.')[first.len()..];
        let wants_values = evaluation.propagated_parameters || evaluation.expressions;
        let is_symbolic = match self.shared.front.resolver().lookup(scope, first)? {
            None => return Ok(None),
            Some(Found::Class(class)) if mention.is_call || !wants_values => {
                return Ok(Some(format!("{}{rest}", class.full_name)));
            }
            Some(Found::Member(owner, index)) if owner.flat == self.instance.flat && !is_dotted => {
                let Some(component) = self.shared.front.component(owner, index)? else { return Ok(None) };
                let is_removed = evaluation.propagated_parameters && is_fixed(component.member);
                if !is_removed && (!evaluation.flatten_arrays || component.dims.is_empty()) {
                    return Ok(None);
                }
                !is_removed
            }
            Some(_) => false,
        };
        // Subscripts that may hold a loop index stay, after the whole array.
        let last = reference.parts[reference.parts.len() - 1];
        let kept = mention.text.find('[').filter(|_| mention.in_loop && !last.subscripts.is_empty());
        let mut parts = reference.parts.to_vec();
        if let Some(last) = parts.last_mut().filter(|_| kept.is_some()) {
            last.subscripts = &[];
        }
        let (whole, span) = (
            Reference { parts: self.shared.front.arena.bump.alloc_slice_copy(&parts), ..*reference },
            reference.span(),
        );
        let value =
            self.evaluated(span, |front| front.present(&whole, scope).and_then(|it| front.selection_value(&it, span)))?;
        let text = self.literal(&value, span, is_symbolic)?;
        Ok(Some(kept.map_or(text.clone(), |from| format!("({text}){}", &mention.text[from..]))))
    }

    /// A value in numbers. If it `is_symbolic`, an element that is one of this block's own stays a name.
    pub fn literal(&mut self, value: &Value<'a>, span: Span, is_symbolic: bool) -> Result<String> {
        match *value {
            Value::Scalar(expr, value_type) => {
                let model = &self.shared.front.model;
                let own = model
                    .exprs
                    .as_var(expr)
                    .filter(|&var| is_symbolic && Some(model[var].origin.instance) == self.instance.flat);
                if let Some(name) = own.and_then(|var| self.own_name(var, self.shared.evaluation.flatten_arrays)) {
                    return Ok(name);
                }
                scalar_text(self.shared.front, expr, value_type, span, "the exported value")
            }
            Value::Text(_) => Ok(print::quoted(&self.shared.front.constant_text(value, span)?)),
            Value::Array(_) if value.elements().is_empty() => {
                Ok(format!("fill(0{})", value.dims().iter().map(|size| format!(", {size}")).collect::<String>()))
            }
            Value::Array(_) => {
                let rows = (0..value.dims()[0]).map(|row| self.literal(&value.slice(1, row), span, is_symbolic));
                Ok(format!("{{{}}}", rows.collect::<Result<Vec<_>>>()?.join(", ")))
            }
            _ => Err(not_cdl(span, "this value is a record or a function")),
        }
    }

    /// The name of a variable within its own block.
    pub fn own_name(&self, var: VarId, flattened: bool) -> Option<String> {
        let component = self.shared.front.component_of(var)?;
        Some(component.member.name.to_string() + &suffix(component.dims, position_in(component, var), flattened))
    }
}
