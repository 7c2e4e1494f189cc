//! The variables of a function call, a record under construction or an algorithm section, and their first values.

use std::rc::Rc;

use cutset_flat::{ExprId, Type, VarId};
use cutset_source::{Limit, Span, fault};
use rustc_hash::FxHashMap;

use super::{Dims, Indices, Record, Text, Value, size_text};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Body, Component, Found, Instance, Layer, Layers, Scope};
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Causality, ClassKind, Expr, ExprKind, Variability};

pub type Locals<'a> = Vec<Option<Value<'a>>>;

#[derive(Default)]
pub struct Frame<'a> {
    /// Of a function or a record, whose members the locals are. `None` for a model's algorithm section.
    pub instance: Option<&'a Instance<'a>>,
    pub locals: Locals<'a>,
    /// In an algorithm section, the local of each variable that it assigns.
    pub variables: FxHashMap<VarId, usize>,
    /// And of each String variable, by the address of its component.
    pub texts: FxHashMap<usize, usize>,
    /// How many conditions its call stands under, and the last of them.
    pub guards: (usize, Option<ExprId>),
    /// The number of expressions when its call began, until it is found to have made many.
    pub first_node: Option<usize>,
    /// The text at hand is in one of its loops that the run executes.
    pub in_loop: bool,
}

impl<'a> Frame<'a> {
    pub fn is_of(&self, instance: &Instance<'a>) -> bool {
        self.instance.is_some_and(|own| std::ptr::eq(own, instance))
    }

    pub(super) fn value_of(&self, var: VarId) -> Option<&Value<'a>> {
        self.locals[*self.variables.get(&var)?].as_ref()
    }
}

impl<'a> Component<'a> {
    pub fn declared_dimensions(&self) -> &'a [(&'a Expr<'a>, Scope<'a>)] {
        match self.body {
            Body::Computed(dimensions) => dimensions,
            _ => &[],
        }
    }
}

impl<'a> Evaluator<'a> {
    pub fn frame(&mut self) -> &mut Frame<'a> {
        self.context.frames.last_mut().expect("statements run in a frame")
    }

    /// Runs `work` in a new frame, out of sight of the caller's iterators, and returns the locals as it leaves them.
    pub fn in_frame(
        &mut self,
        frame: Frame<'a>,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Locals<'a>> {
        self.step(span)?;
        let depth = self.context.frames.len();
        self.within(Limit::Recursion, depth + 1, "function calls inside one another", span)
            .map_err(|error| error.note("the depth of a recursion must be known when the model is translated"))?;
        self.context.frames.push(frame);
        let callers = std::mem::replace(&mut self.context.first_iterator, self.context.iterators.len());
        let outcome = work(self);
        self.context.first_iterator = callers;
        let frame = self.context.frames.drain(depth..).next();
        outcome.map(|()| frame.map(|frame| frame.locals).unwrap_or_default())
    }

    /// The value of a member of a function or record that has a frame. It gets its first value when first needed.
    pub(super) fn local(&mut self, instance: &'a Instance<'a>, index: usize) -> Result<Option<Value<'a>>> {
        let Some(depth) = self.context.frames.iter().rposition(|frame| frame.is_of(instance)) else { return Ok(None) };
        if let Some(value) = &self.context.frames[depth].locals[index] {
            return Ok(Some(value.clone()));
        }
        let Some(component) = self.component(instance, index)? else { return Ok(None) };
        let callers = std::mem::replace(&mut self.context.first_iterator, self.context.iterators.len());
        let value = self.deeper(component.member.declaration.span, |this| this.first_value(component));
        self.context.first_iterator = callers;
        self.context.frames[depth].locals[index] = Some(value?);
        Ok(self.context.frames[depth].locals[index].clone())
    }

    /// The value of a package's constant, a string or an external object.
    pub fn computed_value(&mut self, component: &'a Component<'a>) -> Result<Value<'a>> {
        let (key, span) = (address(component), component.member.declaration.span);
        if let Some(frame) = self.context.frames.last()
            && let Some(assigned) = frame.texts.get(&key).and_then(|&local| frame.locals.get(local)?.clone())
        {
            return Ok(assigned);
        }
        match self.instances.computed.get(&key) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => {
                return Err(fault(span, format!("the value of {} depends on itself", self.name_of(component))));
            }
            None if component.owner.flat.is_none() && component.prefixes.variability > Variability::Parameter => {
                return Err(fault(
                    span,
                    format!("{} is no constant, so only an instance has it", self.name_of(component)),
                ));
            }
            None => self.instances.computed.insert(key, None),
        };
        let is_open_text = component.layout.base == Base::String
            && component.owner.flat.is_some()
            && Layer::value_among(component.layers).is_none();
        let value = match self.text_setting(component) {
            Some(text) => Ok(Text::literal(text)),
            None if is_open_text => self.afresh(component.owner, span, |this| this.text_variable(component)),
            None => self.afresh(component.owner, span, |this| this.first_value(component)),
        };
        match &value {
            Ok(value) => self.instances.computed.insert(key, Some(value.clone())),
            Err(_) => self.instances.computed.remove(&key),
        };
        value
    }

    pub(super) fn record_under_construction(&self, component: &Component<'a>) -> Option<&'a Instance<'a>> {
        let instance = *self.instances.record_instances.get(&(address(component), 0))?;
        self.context.frames.iter().any(|frame| frame.is_of(instance)).then_some(instance)
    }

    /// Takes a string parameter's value from the command line. The flat model has no variable to give it to.
    fn text_setting(&mut self, component: &Component<'a>) -> Option<String> {
        if self.model.settings.is_empty() || component.layout.base != Base::String || component.owner.flat.is_none() {
            return None;
        }
        let name = self.name_of(component);
        self.model.settings.extract_if(.., |setting| setting.name == name).last().map(|setting| setting.value)
    }

    pub(super) fn first_value(&mut self, component: &'a Component<'a>) -> Result<Value<'a>> {
        let span = component.member.declaration.span;
        let is_record =
            component.layout.base == Base::Structure && component.class.definition.kind != ClassKind::Function;
        // A record takes a whole value as it is only if no outer modifier changes a field of it.
        let binding = Layer::value_among(component.layers);
        if let Some(layer) = binding.filter(|_| !is_record || component.layers[0].binds()) {
            let mut value = self.layer_value(&layer, false)?;
            if let Base::Number(wanted) = component.layout.base {
                value = value.map(|it| {
                    Ok(self.convert(it, wanted, &layer).map_or(it.clone(), |it| Value::Scalar(it, wanted)))
                })?;
            }
            let value = self.coerce(value, component, layer.value_span())?;
            return self.check_size(&value, component, layer.value_span()).map(|()| value);
        }
        let mut dims = Dims::new();
        for (axis, &(dimension, scope)) in component.declared_dimensions().iter().enumerate() {
            dims.push(match (dimension.kind, &binding) {
                (ExprKind::Colon, Some(layer)) => {
                    self.layer_value(layer, false)?.dims().get(axis).copied().unwrap_or(0)
                }
                (ExprKind::Colon, None) => 0,
                _ => self.dimension(dimension, scope)?,
            });
        }
        let count = self.element_count(&dims, span)?;
        let in_function = self
            .context
            .frames
            .iter()
            .any(|it| it.instance.is_some_and(|it| it.class.definition.kind == ClassKind::Function));
        let mut starts = Layers::new();
        component.layers.iter().for_each(|layer| self.classes.narrow_arguments(layer, "start", &mut starts));
        let element = match (component.layout.base, Layer::value_among(&starts)) {
            _ if is_record => return self.records(component, &dims),
            _ if count == 0 => return Ok(Value::array(&dims, Vec::new())),
            (_, Some(start)) if !in_function => return self.layer_value(&start, false),
            (Base::Number(it @ Type::Enumeration(_)), _) if in_function => Value::Scalar(ExprId::ONE, it),
            (Base::Number(value_type), _) if in_function => Value::Scalar(ExprId::ZERO, value_type),
            (Base::String, _) if in_function || component.owner.flat.is_some() => Text::literal(""),
            (Base::ExternalObject, _) if in_function => Value::Object(Rc::new(Rc::new(()))),
            _ => return Err(fault(span, format!("{} has no value", self.name_of(component)))),
        };
        Ok(Value::array(&dims, vec![element; count]))
    }

    /// Builds each record of a component from its modifiers and its class's defaults.
    fn records(&mut self, component: &'a Component<'a>, dims: &[usize]) -> Result<Value<'a>> {
        self.foresee(component.class, dims.iter().product(), component.member.declaration.span)?;
        let (mut indices, mut records) = (Indices::new(dims), Vec::new());
        for position in 0..dims.iter().product() {
            let key = (address(component), if component.layers.is_empty() { 0 } else { position });
            let instance = match self.instances.record_instances.get(&key) {
                Some(&instance) if dims.is_empty() || component.layers.is_empty() => instance,
                _ => self
                    .arena
                    .keep(Instance::of_values(component.class, self.classes.split(component.layers, &indices, dims))),
            };
            self.instances.record_instances.insert(key, instance);
            indices.advance(dims);
            let locals = vec![None; component.layout.members.len()];
            records.push(self.construct(instance, locals, component.member.declaration.span)?);
        }
        Ok(Value::array(dims, records))
    }

    /// A record, of which `locals` holds the fields that are given.
    pub(super) fn construct(
        &mut self,
        instance: &'a Instance<'a>,
        locals: Locals<'a>,
        span: Span,
    ) -> Result<Value<'a>> {
        let members = self.resolver().layout(instance.class)?.members;
        let frame = Frame { instance: Some(instance), locals, ..Frame::default() };
        let locals = self.in_frame(frame, span, |this| this.initialize_locals(instance, span))?;
        let fields = members.iter().zip(locals).filter_map(|(member, value)| Some((member.name, value?))).collect();
        Ok(Value::Record(Rc::new(Record { class: instance.class, fields })))
    }

    /// Checks the sizes of the locals that are given, and gives the others their first values.
    pub(super) fn initialize_locals(&mut self, instance: &'a Instance<'a>, span: Span) -> Result<()> {
        let given: smallvec::SmallVec<[bool; 16]> = self.frame().locals.iter().map(Option::is_some).collect();
        for (index, given) in given.into_iter().enumerate() {
            if let (Some(value), true) = (self.local(instance, index)?, given)
                && let Some(component) = self.component(instance, index)?
            {
                match self.check_size(&value, component, span) {
                    Err(error) if self.is_sized_by_input(&value, component)? => self.warn(span, |_| error.message),
                    outcome => outcome?,
                }
            }
        }
        Ok(())
    }

    /// Whether an argument is a vector whose length another input states. Other tools do not hold a call to that, and
    /// the function still sees the true length.
    fn is_sized_by_input(&mut self, value: &Value<'a>, input: &Component<'a>) -> Result<bool> {
        let (&[(Expr { kind: ExprKind::Reference(size), .. }, scope)], [_]) =
            (input.declared_dimensions(), value.dims())
        else {
            return Ok(false);
        };
        let Some(Found::Member(instance, index)) = self.resolver().lookup(scope, size.parts[0].name)? else {
            return Ok(false);
        };
        let is_input = self.component(instance, index)?.is_some_and(|it| it.prefixes.causality == Causality::Input);
        Ok(is_input && instance.class.definition.kind == ClassKind::Function)
    }

    fn check_size(&mut self, value: &Value<'a>, component: &Component<'a>, span: Span) -> Result<()> {
        let mut declared = Dims::new();
        for (axis, &(dimension, scope)) in component.declared_dimensions().iter().enumerate() {
            declared.push(match (dimension.kind, value.dims().get(axis)) {
                (ExprKind::Colon, size) => size.copied().unwrap_or(1),
                _ => self.dimension(dimension, scope)?,
            });
        }
        if value.has_size(&declared) {
            return Ok(());
        }
        let (name, own, given) = (self.name_of(component), size_text(&declared), size_text(value.dims()));
        Err(fault(span, format!("{name} is {own}, but its value is {given}")))
    }

    /// A value as the declared type of a component.
    pub(super) fn coerce(&self, value: Value<'a>, component: &Component<'a>, span: Span) -> Result<Value<'a>> {
        let fits = match (value.elements().first(), component.layout.base) {
            (Some(Value::Scalar(_, Type::Integer)), Base::Number(Type::Real)) => return Ok(value.as_real()),
            (Some(Value::Scalar(_, given)), Base::Number(wanted)) => *given == wanted,
            (Some(Value::Record(record)), Base::Structure) => {
                let mut unconditional = component.layout.members.iter().filter(|it| it.declaration.condition.is_none());
                unconditional.all(|member| record.field(member.name).is_some())
            }
            (Some(Value::Function(_)), _) => component.class.definition.kind == ClassKind::Function,
            (Some(Value::Text(_)), Base::String) | (Some(Value::Object(_)), Base::ExternalObject) | (None, _) => true,
            _ => false,
        };
        if fits {
            return Ok(value);
        }
        let wanted = match component.layout.base {
            Base::Number(value_type) => self.type_name(value_type),
            _ => component.class.full_name,
        };
        let (name, given) = (self.name_of(component), self.describe(&value));
        Err(fault(span, format!("type mismatch: {name} is {wanted}, but this value is {given}")))
    }
}
