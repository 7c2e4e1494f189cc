//! Builds the part for an object of a `$CLASS` class, with its members as parameters, start values and inputs.

use std::convert::identity;
use std::rc::Rc;

use cutset_compiler::flat::{Firmness, Type};
use cutset_compiler::part::{Argument, Causality, Value as PartValue};
use cutset_source::Diagnostic;

use super::selection::Selection;
use super::zones::label;
use crate::expr::{Live, Value, Variation};
use crate::parts::assembly::{Assembly, Piece};
use crate::parts::types::{ModelType, no_such_type};
use crate::plan::{Binding, Item, Plan};
use crate::state::State;
use crate::syntax::Word;

fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::Text(word) => {
            ["false", "true"].iter().position(|truth| truth.eq_ignore_ascii_case(word)).map(|truth| truth as f64)
        }
        number => Some(number.decimal()),
    }
}

/// Whether a member is passed as a parameter when its object is built. If not, it is given to a variable afterwards.
fn is_parameter(model: &ModelType, name: &Word, values: &[Rc<Live>]) -> bool {
    let is_fixed = values.iter().all(|value| Variation::PHASE.accepts(value.node.variation));
    let is_string = || values[0].node.as_constant().is_some_and(|value| as_number(value).is_none());
    // An array that is empty by default is not among the declared variables.
    let undeclared = || is_fixed && (!model.is_listed() || values.len() > 1 || is_string());
    model.declared(&name.text).map_or_else(undeclared, |declared| declared.is_parameter)
}

fn argument(
    model: &ModelType,
    name: &Word,
    values: &[Rc<Live>],
    state: &State,
    assembly: &mut Assembly,
) -> Result<Argument, Diagnostic> {
    let declared = model.declared(&name.text);
    let mut elements = Vec::new();
    for live in values {
        let value = live.value(state)?;
        elements.push(match (as_number(&value), declared.map(|declared| declared.value_type)) {
            (Some(number), _) => PartValue::Scalar(assembly.number(number)),
            (None, Some(Type::Enumeration(_))) => PartValue::Literal(value.text().into()),
            (None, None) if !model.is_listed() => PartValue::Literal(value.text().into()),
            (None, None) => PartValue::Text(value.text().into()),
            (None, Some(_)) => {
                return Err(live
                    .node
                    .place
                    .error(format!("`{name}` takes a number, and {value} is not defined as one")));
            }
        });
    }
    let is_array = elements.len() > 1 || declared.is_some_and(|declared| declared.name != *name.text);
    let value = if is_array { PartValue::Array(elements) } else { elements.remove(0) };
    Ok(Argument { name: Some(name.to_string()), value, span: name.place.outermost() })
}

/// Makes a variable follow a member. For a state, the member is its start value.
fn drive(
    piece: Piece,
    name: &Word,
    live: &Rc<Live>,
    is_design: bool,
    assembly: &mut Assembly,
) -> Result<(), Diagnostic> {
    let var = assembly.find(piece, name)?;
    let (causality, variable) = (assembly.causality(piece, var), assembly.flat[var].clone());
    let is_state = variable.derivative().is_some() && causality != Some(Causality::Input);
    if variable.is_parameter() || !is_design && !is_state && causality == Some(Causality::Output) {
        let what = if variable.is_parameter() {
            "a parameter, and takes only a constant"
        } else {
            "an output, which the model determines"
        };
        return Err(name.place.error(format!("`{name}` is {what}")));
    }
    let convert: fn(f64) -> f64 = match variable.value_type {
        Type::Real => identity,
        Type::Boolean => |value| (value.trunc() != 0.0).into(),
        Type::Integer | Type::Enumeration(_) => f64::trunc,
    };
    let constant = live.node.as_constant().and_then(as_number);
    let value = match constant {
        Some(number) => assembly.number(convert(number)),
        None if live.node.value_type == crate::expr::Type::Text => {
            return Err(live.node.place.error(format!("`{name}` takes a number, true or false")));
        }
        None => assembly.signal(live, variable.value_type, convert),
    };
    if is_design || !is_state {
        assembly.equate(var, value, name.place);
    } else if constant.is_some() {
        (assembly.flat[var].start, assembly.flat[var].firmness) = (Some(value), Firmness::Set);
    } else {
        return Err(name.place.error(format!("`{name}` is a state, so it takes only a constant start value")));
    }
    Ok(())
}

pub fn instantiate(
    item: &Item,
    model: &ModelType,
    plan: &Plan,
    state: &State,
    selection: &Selection,
    assembly: &mut Assembly,
) -> Result<Piece, Diagnostic> {
    let given = item.members.iter().filter_map(|(name, binding)| match binding {
        Binding::Values(values) if !selection.replaces(item, name) => Some((name, values)),
        _ => None,
    });
    let (parameters, variables): (Vec<_>, Vec<_>) =
        given.partition(|(name, values)| item.is_sized(&name.text) || is_parameter(model, name, values));
    let arguments = parameters
        .iter()
        .map(|(name, values)| argument(model, name, values, state, assembly))
        .collect::<Result<Vec<_>, _>>()?;
    let piece =
        assembly.instantiate(&model.name.text, &plan.search.beside, &label(item), item.object.place, &arguments)?;
    let piece = piece.ok_or_else(|| no_such_type(&model.name))?;
    for (name, values) in variables {
        let is_array =
            values.len() > 1 || model.declared(&name.text).is_some_and(|declared| declared.name != *name.text);
        for (index, live) in values.iter().enumerate() {
            let text = if is_array { format!("{name}[{}]", index + 1).into() } else { name.text.clone() };
            drive(piece, &Word { text, ..*name }, live, false, assembly)?;
        }
    }
    for (name, live) in item.designs.iter().filter(|_| selection.is_design) {
        drive(piece, name, live, true, assembly)?;
    }
    Ok(piece)
}
