//! The attributes of the predefined types: `start`, `fixed`, `unit` and the rest.

use cutset_flat::{Firmness, Origin, StateSelect, Symbol, Type, Variability, Variable};
use cutset_source::fault;

use super::Component;
use crate::modelica::Result;
use crate::modelica::classes::{Layer, Layers};
use crate::modelica::evaluate::{Evaluator, Value, size_text};

const ATTRIBUTES: [&str; 10] =
    ["start", "fixed", "unit", "displayUnit", "min", "max", "nominal", "stateSelect", "quantity", "unbounded"];

const STATE_SELECTS: [StateSelect; 5] =
    [StateSelect::Never, StateSelect::Avoid, StateSelect::Default, StateSelect::Prefer, StateSelect::Always];

impl<'a> Evaluator<'a> {
    /// A variable with the attributes that a component's type gives all its uses.
    pub(super) fn template(&mut self, component: &Component<'a>, value_type: Type) -> Result<&'a Variable> {
        let layout = component.layout;
        if let Some(template) = layout.template.get() {
            return Ok(template);
        }
        let mut variable = Variable::new(Symbol::default(), Origin::default(), value_type, Variability::Continuous);
        // An array type's attributes may differ from element to element, so they are applied with the component's.
        let layers = if layout.dimensions.is_empty() { layout.type_layers() } else { &[] };
        for name in self.attribute_names(layers)? {
            if let Some(layer) = self.attribute_among(layers.iter(), name) {
                let value = self.layer_value(&layer, false)?;
                self.set_attribute(&mut variable, name, &value, &layer)?;
            }
        }
        variable.firmness = Firmness::Inherited;
        Ok(layout.template.get_or_init(|| self.arena.keep(variable)))
    }

    fn attribute_names(&self, layers: &[Layer<'a>]) -> Result<impl Iterator<Item = &'static str> + use<>> {
        let mut given = [false; ATTRIBUTES.len()];
        for (name, span) in layers.iter().flat_map(Layer::names) {
            match ATTRIBUTES.iter().position(|&known| known == name) {
                Some(position) => given[position] = true,
                None => {
                    return Err(fault(span, format!("a variable has no attribute `{name}`")).suggest(name, ATTRIBUTES));
                }
            }
        }
        Ok(ATTRIBUTES.into_iter().zip(given).filter_map(|(name, given)| given.then_some(name)))
    }

    pub fn attribute_among<'l>(&self, layers: impl Iterator<Item = &'l Layer<'a>>, name: &'a str) -> Option<Layer<'a>>
    where
        'a: 'l,
    {
        Layer::value_among(&self.attribute_layers(layers, name))
    }

    pub fn attribute_layers<'l>(&self, layers: impl Iterator<Item = &'l Layer<'a>>, name: &'a str) -> Layers<'a>
    where
        'a: 'l,
    {
        let mut narrowed = Layers::new();
        for layer in layers {
            match layer.path {
                [] => self.classes.narrow_arguments(layer, name, &mut narrowed),
                _ => self.classes.narrow(layer, name, &mut narrowed),
            }
        }
        narrowed
    }

    /// The modifier that gives a component an attribute, be it the component's own or its type's.
    pub fn attribute(&self, component: &Component<'a>, name: &'a str) -> Option<Layer<'a>> {
        self.attribute_among(component.layers.iter().chain(component.layout.type_layers()), name)
    }

    pub fn apply_attributes(&mut self, component: &'a Component<'a>) -> Result<()> {
        if !component.layout.dimensions.is_empty() {
            return ATTRIBUTES.into_iter().try_for_each(|name| self.apply_attribute(component, name));
        }
        if component.layers.is_empty() {
            return Ok(());
        }
        self.attribute_names(component.layers)?.try_for_each(|name| self.apply_attribute(component, name))
    }

    pub fn apply_attribute(&mut self, component: &'a Component<'a>, name: &'a str) -> Result<()> {
        let layer = match component.layout.dimensions {
            [] => self.attribute_among(component.layers.iter(), name),
            _ => self.attribute(component, name),
        };
        let Some(layer) = layer.filter(|_| name != "quantity") else { return Ok(()) };
        let value = self.afresh(component.owner, layer.span, |this| {
            this.fitting_value(&layer, false, |dims| component.dims.ends_with(dims))
        })?;
        if matches!(name, "start" | "fixed") {
            let layers = self.attribute_layers(component.layers.iter(), name);
            self.check_final(&layers, |this| format!("`{name}` of {}", this.name_of(component)))?;
        }
        // As with `each`, a value for fewer dimensions is repeated.
        if !component.dims.ends_with(value.dims()) {
            let (own, given) = (size_text(component.dims), size_text(value.dims()));
            let whose = self.name_of(component);
            return Err(fault(layer.value_span(), format!("{whose} is {own}, but its `{name}` is {given}")));
        }
        let is_from_outside = layer.scope.instance.is_some_and(|it| it.flat != component.owner.flat);
        for (var, element) in component.variables().zip(value.elements().iter().cycle()) {
            let mut variable = self.model[var].clone();
            self.set_attribute(&mut variable, name, element, &layer)?;
            if name == "start" {
                variable.firmness = if is_from_outside { Firmness::Modified } else { Firmness::Written };
            }
            self.model[var] = variable;
        }
        Ok(())
    }

    fn set_attribute(
        &mut self,
        variable: &mut Variable,
        name: &str,
        value: &Value<'a>,
        layer: &Layer<'a>,
    ) -> Result<()> {
        let span = layer.value_span();
        let typed = |this: &mut Self, wanted: Type| {
            this.convert(value, wanted, layer).ok_or_else(|| {
                let (wanted, given) = (this.type_name(wanted), this.describe(value));
                fault(span, format!("type mismatch: `{name}` must be {wanted} here, not {given}"))
            })
        };
        let bound_type = if variable.value_type == Type::Integer { Type::Real } else { variable.value_type };
        match name {
            "start" => variable.start = Some(typed(self, variable.value_type)?),
            "min" => variable.min = Some(typed(self, bound_type)?),
            "max" => variable.max = Some(typed(self, bound_type)?),
            "nominal" => variable.nominal = Some(typed(self, Type::Real)?),
            "fixed" => {
                let fixed = typed(self, Type::Boolean)?;
                let fixed = self.constant(fixed, span, "`fixed`")? != 0.0;
                if variable.is_parameter() { variable.free = !fixed } else { variable.fixed = fixed }
            }
            "stateSelect" => {
                let wanted = self.resolver().predefined_enumeration("StateSelect")?;
                let ordinal = typed(self, wanted)?;
                let ordinal = self.constant(ordinal, span, "`stateSelect`")? as usize;
                variable.state_select = STATE_SELECTS[ordinal.clamp(1, STATE_SELECTS.len()) - 1];
            }
            "unit" | "displayUnit" => {
                let text = self.constant_text(value, span)?;
                *(if name == "unit" { &mut variable.unit } else { &mut variable.display_unit }) =
                    self.model.symbols.intern(&text);
            }
            _ => {}
        }
        Ok(())
    }
}
