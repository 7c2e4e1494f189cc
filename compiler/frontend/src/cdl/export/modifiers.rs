//! The modifiers of a specialised block. A declaration has what its own class says, and the use of a block has what is
//! said from outside it.

use cutset_flat::Type;

use super::specialise::{Block, suffix};
use super::values::identifier;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Binding, Body, Component, Found, Instance, Layer, Layers};
use crate::modelica::describe::kinds::is_fixed;
use crate::modelica::describe::print::{bracketed, flags};

const ATTRIBUTES: [&str; 9] =
    ["quantity", "unit", "displayUnit", "min", "max", "nominal", "start", "fixed", "stateSelect"];

/// What modifiers are wanted for.
#[derive(Clone, Copy)]
struct Target<'a> {
    component: &'a Component<'a>,
    /// They come from outside the component's block.
    from_outside: bool,
    /// The component is declared element by element.
    is_split: bool,
    /// They are for a whole array of such blocks.
    for_array: bool,
}

struct Modified {
    name: String,
    /// `each` and `final`.
    prefixes: String,
    modification: String,
}

impl<'a> Block<'_, '_, 'a> {
    /// The name and the modification of each declaration that a parameter or a connector becomes.
    pub fn own_modifications(&mut self, component: &'a Component<'a>) -> Result<Vec<(String, String)>> {
        let target = Target {
            component,
            from_outside: false,
            is_split: self.shared.evaluation.flatten_arrays,
            for_array: false,
        };
        Ok(self.modified(target)?.into_iter().map(|it| (it.name, it.modification)).collect())
    }

    /// The bracketed modifiers of a block, or nothing. An opaque block keeps its class, with all its parameters.
    pub fn modifiers(&mut self, block: &'a Instance<'a>, is_opaque: bool, for_array: bool) -> Result<String> {
        let (evaluation, mut printed) = (self.shared.evaluation, Vec::new());
        for component in block.components() {
            let is_gone = !is_opaque && evaluation.propagated_parameters && is_fixed(component.member);
            if matches!(component.body, Body::Variables(_) | Body::Computed(_)) && !is_gone {
                let target = Target {
                    component,
                    from_outside: true,
                    is_split: !is_opaque && evaluation.flatten_arrays,
                    for_array,
                };
                let said = self.modified(target)?.into_iter().filter(|it| !it.modification.is_empty());
                printed.extend(said.map(|it| it.prefixes + &it.name + &it.modification));
            }
        }
        Ok(bracketed("(", &printed, ", ", ")"))
    }

    fn modified(&mut self, target: Target<'a>) -> Result<Vec<Modified>> {
        let Target { component, from_outside, is_split, for_array } = target;
        let is_outside =
            |layer: &Layer| layer.scope.instance.is_some_and(|it| it.flat.is_some() && it.flat != component.owner.flat);
        let layers: Layers =
            component.layers.iter().copied().filter(|layer| is_outside(layer) == from_outside).collect();
        let is_set = (from_outside || component.owner.parent.is_none())
            && component.variables().any(|var| matches!(self.shared.front.model.setting(var), Ok(Some(_))));
        let binding = Layer::value_among(&layers);
        let elements: Vec<Option<usize>> = match is_split && !component.dims.is_empty() {
            true => (0..component.variables().len()).map(Some).collect(),
            false => vec![None],
        };
        let mut all = Vec::new();
        for element in elements {
            let is_array = !component.dims.is_empty() && element.is_none();
            let mut attributes = Vec::new();
            for name in ATTRIBUTES {
                if let Some(layer) = self.shared.front.attribute_among(layers.iter(), name) {
                    let is_single = self.value_of(&layer)?.dims().is_empty();
                    let each = is_single && (is_array || for_array && layer.picks.is_none());
                    let prefixes = flags(&[(each, "each "), (layer.is_final, "final ")]);
                    attributes.push(format!("{prefixes}{name}={}", self.layer_text(&layer, element, for_array)?));
                }
            }
            if let Some(unit) = self.inherited_unit(component)?.filter(|_| from_outside && !is_set) {
                attributes.push(format!("{}unit={unit}", flags(&[(is_array || for_array, "each ")])));
            }
            let value = match binding {
                _ if is_set => Some(self.set_value(component, element)?),
                Some(layer) => Some(self.layer_text(&layer, element, for_array)?),
                None => None,
            };
            let each = for_array
                && value.is_some()
                && (is_set || !binding.is_some_and(|layer| layer.picks.is_some() && self.is_written_here(&layer)));
            all.push(Modified {
                name: component.member.name.to_string()
                    + &element.map_or(String::new(), |it| suffix(component.dims, it, true)),
                prefixes: flags(&[(each, "each "), (binding.is_some_and(|layer| layer.is_final), "final ")]),
                modification: bracketed("(", &attributes, ", ", ")")
                    + &value.map_or(String::new(), |it| format!("={it}")),
            });
        }
        Ok(all)
    }

    /// A parameter that has no unit takes that of the parameter whose value it is given, since that one is removed.
    fn inherited_unit(&mut self, parameter: &'a Component<'a>) -> Result<Option<String>> {
        let is_real = parameter.layout.base == Base::Number(Type::Real);
        if !is_real
            || !self.shared.evaluation.propagated_parameters
            || self.shared.front.attribute(parameter, "unit").is_some()
        {
            return Ok(None);
        }
        let mut source = parameter;
        // A chain that is longer than there are parameters is a circle, which evaluating the value reports.
        for _ in 0..self.shared.front.instances.variables.len() {
            let Some(layer @ Layer { binding: Some(Binding::Written(expr)), .. }) = Layer::value_among(source.layers)
            else {
                break;
            };
            let found = identifier(expr)
                .map(|name| self.shared.front.resolver().lookup(layer.scope, name))
                .transpose()?
                .flatten();
            let Some(Found::Member(owner, index)) = found else { break };
            let Some(next) = self.shared.front.component(owner, index)? else { break };
            if let Some(unit) = self.shared.front.attribute(next, "unit") {
                let units = self.value_of(&unit)?;
                let first =
                    units.elements().first().filter(|first| units.elements().iter().all(|it| it.is_same(first)));
                return first.map(|first| self.literal(first, unit.span, false)).transpose();
            }
            source = next;
        }
        Ok(None)
    }
}
