//! The values of parameters, as text.

use cutset_flat::{ExprId, FlatModel, Type};
use cutset_source::Span;

use super::print;
use crate::modelica::Result;
use crate::modelica::classes::Component;
use crate::modelica::evaluate::{Evaluator, Value};

pub fn whole_value<'a>(front: &mut Evaluator<'a>, component: &'a Component<'a>) -> Result<Value<'a>> {
    let span = component.member.declaration.span;
    front
        .afresh(component.owner, span, |front| front.whole(component).and_then(|all| front.selection_value(&all, span)))
}

/// A number, a truth value or an enumeration's literal, as CDL writes it.
pub fn scalar_text(front: &mut Evaluator, expr: ExprId, value_type: Type, span: Span, what: &str) -> Result<String> {
    let number = front.constant(expr, span, what)?;
    Ok(typed_text(&front.model, number, value_type))
}

pub fn typed_text(model: &FlatModel, number: f64, value_type: Type) -> String {
    match value_type {
        Type::Boolean => (number != 0.0).to_string(),
        Type::Enumeration(id) => {
            let enumeration = &model.enumerations[id];
            let literal = enumeration.literals.get((number as usize).saturating_sub(1));
            format!("{}.{}", enumeration.name, literal.map_or("", String::as_str))
        }
        Type::Real | Type::Integer => print::number(number),
    }
}

/// A scalar parameter's value, without quotes if it is a string. `None` for an array or a record.
pub fn plain_text<'a>(front: &mut Evaluator<'a>, parameter: &'a Component<'a>) -> Result<Option<String>> {
    let span = parameter.member.declaration.span;
    match whole_value(front, parameter)? {
        Value::Scalar(expr, value_type) => scalar_text(front, expr, value_type, span, "this tag").map(Some),
        text @ Value::Text(_) => front.constant_text(&text, span).map(Some),
        _ => Ok(None),
    }
}
