//! Flat variables, and the values that modifiers give them.

use cutset_flat::{Equation, ExprId, Role, Type, VarId};
use cutset_source::{Limit, Span, fault};

use super::{Body, Component, element_name};
use crate::modelica::Result;
use crate::modelica::classes::{Binding, Class, Layer, Pick, Step};
use crate::modelica::common::{Lazy, address};
use crate::modelica::evaluate::{Evaluator, ExprVariability, Indices, Target, Value, size_text};
use crate::modelica::syntax::ast::{Causality, ClassKind, Expr, ExprKind, Variability};

impl<'a> Evaluator<'a> {
    pub(super) fn declare_variables(
        &mut self,
        mut component: Component<'a>,
        value_type: Type,
    ) -> Result<&'a Component<'a>> {
        component.body = Body::Variables(self.add_variables(&component, component.member.name, value_type)?);
        let component = self.arena.keep(component);
        if component.variables().len() > 0 {
            self.instances.variables.push(component);
        }
        Ok(component)
    }

    /// Adds the elements of a component to the flat model, and returns the first.
    pub fn add_variables(&mut self, component: &Component<'a>, name: &str, value_type: Type) -> Result<VarId> {
        let Component { member, owner, prefixes, dims, .. } = *component;
        let mut variable = self.template(component, value_type)?.clone();
        variable.origin = owner.origin(member.declaration.span);
        variable.description = member.description;
        variable.protected = owner.protected || member.protected;
        variable.is_final =
            member.element.prefixes.is_final || component.layers.iter().any(|it| it.is_final && it.binds());
        // A Real becomes discrete when a when-clause assigns it, whether or not it is declared so.
        variable.variability = variable.variability.min(match prefixes.variability {
            Variability::Constant => cutset_flat::Variability::Constant,
            Variability::Parameter => cutset_flat::Variability::Parameter,
            Variability::Discrete | Variability::Unstated => cutset_flat::Variability::Continuous,
        });
        let is_bound = Layer::value_among(component.layers).is_some();
        if owner.flat == Some(cutset_flat::InstanceId::TOP) && !variable.protected && !variable.is_parameter() {
            variable.role = match prefixes.causality {
                Causality::Input if !is_bound => Role::Input,
                Causality::Output => Role::Output,
                _ => Role::Declared,
            };
        }
        let (first, count) = (self.model.variables.next_key(), dims.iter().product::<usize>());
        self.within(Limit::Elements, self.model.variables.len() + count, "variables", member.declaration.span)?;
        let (mut indices, mut text) = (Indices::new(dims), String::new());
        for _ in 0..count {
            variable.name = if dims.is_empty() && owner.prefix.is_empty() {
                self.model.symbols.intern(name)
            } else {
                element_name(&mut text, owner.prefix, name, &indices);
                indices.advance(dims);
                self.model.symbols.intern(&text)
            };
            let var = self.model.declare(variable.clone());
            self.terminals.declare(var, component, is_bound, variable.is_parameter());
        }
        Ok(first)
    }

    /// Gives a component's variables their values: a parameter's as its binding, and any other's as an equation.
    /// False if that is already under way.
    pub fn bind(&mut self, component: &'a Component<'a>) -> Result<bool> {
        match component.bound.get() {
            Lazy::Ready(()) => return Ok(true),
            Lazy::Busy => return Ok(false),
            Lazy::Pending if component.layers.is_empty() && component.layout.dimensions.is_empty() => return Ok(true),
            Lazy::Pending => component.bound.set(Lazy::Busy),
        }
        let outcome = self.afresh(component.owner, component.member.declaration.span, |this| this.bind_now(component));
        component.bound.set(if outcome.is_ok() { Lazy::Ready(()) } else { Lazy::Pending });
        outcome.map(|()| true)
    }

    fn bind_now(&mut self, component: &'a Component<'a>) -> Result<()> {
        let is_parameter = component.prefixes.variability <= Variability::Parameter;
        if is_parameter {
            self.apply_attribute(component, "fixed")?;
        }
        let Some(layer) = Layer::value_among(component.layers) else {
            return if is_parameter { self.apply_attribute(component, "start") } else { Ok(()) };
        };
        self.context.events = !is_parameter;
        let value = self.fitting_value(&layer, false, |dims| dims == component.dims)?;
        let span = layer.value_span();
        if !value.has_size(component.dims) {
            let (name, own, given) = (self.name_of(component), size_text(component.dims), size_text(value.dims()));
            return Err(fault(span, format!("{name} is {own}, but its value is {given}")));
        }
        let origin = layer.scope.instance.filter(|it| it.flat.is_some()).unwrap_or(component.owner).origin(span);
        for (var, element) in component.variables().zip(value.elements()) {
            let value = self.value_for(var, element, &layer)?;
            if !is_parameter {
                let value =
                    if self.model[var].value_type == Type::Real { value } else { self.discrete_value(value, span) };
                let left = self.model.exprs.var(var);
                let equation = Equation { form: self.model.form_for(var), ..Equation::new(left, value, origin) };
                self.offer_inverses(&equation)?;
                self.model.equations.push(equation);
            } else if self.model.exprs.as_number(value).is_none()
                && !self.model[var].free
                && self.variability_of(value) > ExprVariability::Parameter
            {
                let name = self.model.name(var);
                return Err(fault(span, format!("{name} is a parameter, but this value varies with time")));
            } else {
                self.model[var].binding = Some(value);
            }
        }
        Ok(())
    }

    /// A scalar as the value or an attribute of a variable, if the types agree.
    fn value_for(&mut self, var: VarId, value: &Value<'a>, layer: &Layer<'a>) -> Result<ExprId> {
        let wanted = self.model[var].value_type;
        self.convert(value, wanted, layer).ok_or_else(|| {
            let (name, wanted, given) = (self.model.name(var), self.type_name(wanted), self.describe(value));
            fault(layer.value_span(), format!("type mismatch: {name} is {wanted}, but this value is {given}"))
        })
    }

    pub fn convert(&mut self, value: &Value<'a>, wanted: Type, layer: &Layer<'a>) -> Option<ExprId> {
        match layer.binding {
            Some(Binding::Foreign(_)) => self.foreign_scalar(value, wanted),
            _ => value.as_type(wanted),
        }
    }

    /// The value that a layer gives. One that is shared among elements or fields, or `needed_again`, is evaluated once.
    pub fn layer_value(&mut self, layer: &Layer<'a>, needed_again: bool) -> Result<Value<'a>> {
        if let Some(narrower) = self.constructor_argument(layer)? {
            return self.layer_value(&narrower, needed_again);
        }
        let value = match layer.binding {
            None => return Err(fault(layer.span, "this modifier needs a value")),
            Some(Binding::Foreign(position)) => self.foreign_argument(position, layer.span)?,
            Some(Binding::Written(expr)) => {
                let instance = self.classes.instance_of(layer.scope);
                let key = (address(expr), address(instance));
                match self.instances.modifier_values.get(&key) {
                    Some(value) => value.clone(),
                    None => {
                        let value = self.evaluate(expr, layer.scope)?;
                        if (needed_again || layer.picks.is_some()) && instance.flat.is_some() {
                            self.instances.modifier_values.insert(key, value.clone());
                        }
                        value
                    }
                }
            }
        };
        self.picked(value, layer.picks, layer.value_span())
    }

    /// Under `each`, a value is meant whole for the elements of every array on the way, or else it is to be split
    /// among those of some. Its size tells which.
    pub(super) fn fitting_value(
        &mut self,
        layer: &Layer<'a>,
        needed_again: bool,
        fits: impl Fn(&[usize]) -> bool,
    ) -> Result<Value<'a>> {
        if std::iter::successors(layer.picks, |pick| pick.earlier).any(|pick| pick.is_optional)
            && let picks = self.classes.rebuilt_picks(layer.picks, |pick| (!pick.is_optional).then_some(pick))
            && let Ok(whole) = self.layer_value(&Layer { picks, ..*layer }, true)
            && fits(whole.dims())
        {
            return Ok(whole);
        }
        self.layer_value(layer, needed_again)
    }

    /// For one field of `Record(a = 1, b = x)`, the argument alone. Another one may depend on this field.
    fn constructor_argument(&mut self, layer: &Layer<'a>) -> Result<Option<Layer<'a>>> {
        let Some(Binding::Written(Expr { kind: ExprKind::Call(call), .. })) = layer.binding else { return Ok(None) };
        let picks: Vec<&Pick> = std::iter::successors(layer.picks, |pick| pick.earlier).collect();
        let [later @ .., Pick { step: Step::Field(field), .. }] = &picks[..] else { return Ok(None) };
        let Some((_, argument)) = call.named.iter().find(|named| named.0 == *field) else { return Ok(None) };
        let is_plain =
            |class: &Class| class.definition.kind == ClassKind::Record && !class.definition.prefixes.operator;
        // Of a faulty call, the whole is evaluated, which says what is wrong.
        let Ok(Some(function)) = self.select(&call.function, layer.scope) else { return Ok(None) };
        let [Target::Class(class)] = function.targets[..] else { return Ok(None) };
        let layout = self.resolver().layout(class)?;
        if !is_plain(class) || call.named.iter().any(|named| layout.find(named.0).is_none()) {
            return Ok(None);
        }
        let picks = later.iter().rev().fold(None, |earlier, pick| Some(self.arena.keep(Pick { earlier, ..**pick })));
        Ok(Some(Layer { binding: Some(Binding::Written(argument)), picks, ..*layer }))
    }

    fn picked(&mut self, whole: Value<'a>, picks: Option<&'a Pick<'a>>, span: Span) -> Result<Value<'a>> {
        let mut steps: smallvec::SmallVec<[&Pick; 4]> = std::iter::successors(picks, |pick| pick.earlier).collect();
        let mut value = whole;
        // Consecutive elements narrow one window, so that picking from a matrix copies no rows.
        let (mut axes, mut offset) = (0, 0);
        while let Some(&Pick { step, is_optional, .. }) = steps.pop() {
            match (step, value.dims().get(axes)) {
                (Step::Element { index, size }, Some(&length)) if length == size as usize => {
                    (axes, offset) = (axes + 1, offset * length + index as usize);
                }
                (Step::Element { size, .. }, Some(length)) => {
                    return Err(fault(span, format!("this has {length} elements, for an array of {size} components"))
                        .help("to give all of them the same value, write `each` before the modifier"));
                }
                (Step::Element { .. }, None) if is_optional => {}
                (Step::Element { .. }, None) => {
                    let message = "one value is given for an array of components, without `each`";
                    self.breach(span, message, "write `each` before the modifier");
                }
                (Step::Field(name), _) => {
                    value = self.field(&value.slice(axes, offset), name, span)?;
                    (axes, offset) = (0, 0);
                }
            }
        }
        Ok(value.slice(axes, offset))
    }
}

impl Layer<'_> {
    pub fn value_span(&self) -> Span {
        match self.binding {
            Some(Binding::Written(expr)) => expr.span,
            _ => self.span,
        }
    }
}
