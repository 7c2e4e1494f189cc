//! The rule that connected connectors agree in their attributes.

use cutset_flat::ids::EntityRef;
use cutset_flat::{Type, VarId};
use cutset_source::{Diagnostic, Span};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::connections::{diagrams, links_in};
use crate::modelica::connections::Link;
use crate::modelica::describe::kinds::position_in;
use crate::modelica::describe::print;
use crate::modelica::evaluate::Value;
use crate::modelica::evaluate::terminals::End;
use crate::modelica::{Flattener, Result};

/// An attribute's value, and the connector that declares it.
#[derive(Clone)]
struct Declared {
    value: String,
    var: VarId,
    span: Span,
}

/// A value that one connector declares holds for all that are connected to it, however indirectly.
pub fn check_attributes(front: &mut Flattener, findings: &mut Vec<Diagnostic>) -> Result<()> {
    let links = links_in(front, &diagrams(front)?);
    for attribute in ["quantity", "unit", "min", "max", "displayUnit"] {
        let mut sets = UnionFind::<usize>::new(front.model.variables.len());
        let mut known = FxHashMap::<usize, Declared>::default();
        for link in &links {
            let mut sides = [None, None];
            for (side, End { var, .. }) in sides.iter_mut().zip(link.ends) {
                *side = match known.get(&sets.find_mut(var.index())) {
                    Some(known) => Some(known.clone()),
                    None => declared(front, var, attribute)?,
                };
            }
            match sides {
                [Some(a), Some(b)] if a.value != b.value => findings.push(disagreement(front, link, attribute, [a, b])),
                [a, b] => {
                    let [first, second] = link.ends.map(|end| end.var.index());
                    sets.union(first, second);
                    known.extend(a.or(b).map(|value| (sets.find_mut(first), value)));
                }
            }
        }
    }
    Ok(())
}

fn declared(front: &mut Flattener, var: VarId, attribute: &'static str) -> Result<Option<Declared>> {
    let Some(component) = front.component_of(var) else { return Ok(None) };
    let Some(layer) = front.attribute(component, attribute) else { return Ok(None) };
    let (span, whole) =
        (layer.value_span(), front.afresh(component.owner, layer.span, |it| it.layer_value(&layer, false))?);
    let position = position_in(component, var) % whole.elements().len().max(1);
    let is_guessed =
        |front: &Flattener| front.assumed.iter().flatten().any(|it| front.model[it.0].value_type == Type::Real);
    let value = match whole.elements().get(position) {
        Some(&Value::Scalar(expr, _)) => {
            let number = front.try_constant(expr)?;
            number.filter(|_| front.model.exprs.as_number(expr).is_some() || !is_guessed(front)).map(print::number)
        }
        Some(text @ Value::Text(_)) => {
            Some(front.constant_text(text, span)?).filter(|it| !it.is_empty()).map(|it| print::quoted(&it))
        }
        _ => None,
    };
    Ok(value.map(|value| Declared { value, var, span }))
}

fn disagreement(front: &Flattener, link: &Link, attribute: &str, [a, b]: [Declared; 2]) -> Diagnostic {
    let [first, second] = link.ends.map(|end| front.model.name(end.var));
    let message =
        format!("{first} and {second} are connected, but their `{attribute}` differs: {} and {}", a.value, b.value);
    let finding = if attribute == "displayUnit" { Diagnostic::warning(message) } else { Diagnostic::error(message) };
    [a, b].iter().fold(finding.at(link.origin.span, ""), |finding, side| {
        finding.at(side.span, format!("{} has {attribute} = {}", front.model.name(side.var), side.value))
    })
}
