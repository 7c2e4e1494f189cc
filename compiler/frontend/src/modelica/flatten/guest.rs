//! Modelica classes and functions in a DYMOLA model.

use cutset_flat::{FlatModel, Port};
use cutset_source::{Span, fault};

use super::Flattener;
use crate::library::{Library, Place};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Binding, Class, Instance, Layer, Member, Scope};
use crate::modelica::evaluate::instances::element_name;
use crate::modelica::evaluate::{Arguments, Indices, Selection, Value};
use crate::modelica::syntax::Arena;
use crate::modelica::syntax::ast::{self, ClassKind, Variability};
use crate::part::{self, Causality, Cut, Guest, Invite, Part, PartOrder};

self_cell::self_cell!(
    /// A flattener together with the arena that it borrows.
    pub struct FrontEnd {
        owner: Arena,
        #[not_covariant]
        dependent: Flattener,
    }
);

impl FrontEnd {
    pub fn searching(library: &Library, invite: Invite) -> Self {
        FrontEnd::new(Arena::default(), |arena| Flattener::new(arena, library, invite))
    }
}

impl Guest for FrontEnd {
    fn instantiate(&mut self, model: &mut FlatModel, order: &PartOrder) -> Result<Option<Part>> {
        order.check_depth(model)?;
        self.with_dependent_mut(|_, flattener| flattener.filling(model, |this| this.instantiate_part(order)))
    }

    fn call(&mut self, model: &mut FlatModel, call: &part::Call) -> Result<Option<Vec<part::Value>>> {
        self.with_dependent_mut(|_, flattener| flattener.filling(model, |this| this.call_for_host(call)))
    }
}

impl<'a> Flattener<'a> {
    /// A missing class is the host's to report, unless its name leads into a Modelica library.
    fn class_for_host(&mut self, name: &str, beside: &Place, span: Span) -> Result<Option<&'a Class<'a>>> {
        let home = self.resolver().folder(beside.clone());
        self.resolver().class_named(name, home, span)
    }

    fn instantiate_part(&mut self, order: &PartOrder) -> Result<Option<Part>> {
        let span = order.origin.span;
        let Some(class) = self.class_for_host(order.class, order.beside, span)? else { return Ok(None) };
        self.resolver().check_simulable(class, span)?;
        let layout = self.resolver().layout(class)?;
        let is_settable = |member: &&Member| {
            member.clause.prefixes.variability == Variability::Parameter
                && !member.protected
                && !member.element.prefixes.is_final
                && !member.layers.iter().any(|layer| layer.is_final && layer.binds())
        };
        let mut unnamed = layout.members.iter().filter(is_settable).map(|member| member.name);
        let mut layers = Vec::new();
        for argument in order.arguments {
            let name = argument.name.as_deref().map(|name| self.arena.keep_text(name)).or_else(|| unnamed.next());
            let name = name.ok_or_else(|| {
                fault(argument.span, format!("{} has no parameter left for this value", class.full_name))
            })?;
            let (path, binding) = (
                self.arena.keep_all(&name.split('.').collect::<Vec<_>>()),
                Some(Binding::Foreign(self.foreign.arguments.len())),
            );
            self.foreign.arguments.push(argument.value.clone());
            layers.push(Layer {
                path,
                binding,
                ..Layer::of_arguments(&[], Scope { class, instance: None }, argument.span)
            });
        }
        let first = self.model.variables.len();
        let instance = self.model.add_instance(Some(order.origin.instance), order.name, layout.name, span);
        let root = self.arena.keep(Instance::root(class, self.arena.keep_all(&layers), instance));
        self.flatten(root)?;
        crate::modelica::describe::record_metadata(self, root)?;
        Ok(Some(Part { instance, variables: first..self.model.variables.len(), cuts: self.cuts(root)? }))
    }

    fn cuts(&mut self, root: &'a Instance<'a>) -> Result<Vec<Cut>> {
        let mut cuts = Vec::new();
        for component in
            root.components().filter(|it| !it.member.protected && it.prefixes.variability > Variability::Parameter)
        {
            let is_signal = component.variables().len() > 0 && component.prefixes.causality != ast::Causality::Unstated;
            let is_bound = Layer::value_among(component.layers).is_some();
            let causality = match component.prefixes.causality {
                _ if !is_signal && !component.layout.is_connector => continue,
                _ if !is_signal => Causality::Physical,
                ast::Causality::Input if !is_bound => Causality::Input,
                _ => Causality::Output,
            };
            let (span, mut indices) = (component.member.declaration.span, Indices::new(component.dims));
            for target in self.whole(component)?.targets {
                let mut cut = Cut { name: String::new(), span, causality, across: Vec::new(), through: Vec::new() };
                element_name(&mut cut.name, "", component.member.name, &indices);
                indices.advance(component.dims);
                for var in self.variables_of(&Selection::of(target), span)? {
                    self.connector().refuse_stream(var, span)?;
                    match self.terminals.of[var].is_flow {
                        _ if self.model[var].is_parameter() => {}
                        true => cut.through.push(Port::Through { var, negated: false }),
                        false => cut.across.push(Port::Across(var)),
                    }
                }
                cuts.push(cut);
            }
        }
        Ok(cuts)
    }

    fn call_for_host(&mut self, call: &part::Call) -> Result<Option<Vec<part::Value>>> {
        let span = call.origin.span;
        let Some(class) = self.class_for_host(call.function, call.beside, span)? else { return Ok(None) };
        if class.definition.kind != ClassKind::Function {
            return Err(fault(span, format!("{} is not a function", class.full_name)));
        }
        let inputs = self.inputs(class)?;
        let mut arguments = Arguments::positional(Vec::new(), span);
        for (position, argument) in call.arguments.iter().enumerate() {
            let name = argument.name.as_deref().map(|name| self.arena.keep_text(name));
            let input = name.map_or(inputs.get(position), |name| inputs.iter().find(|input| input.member.name == name));
            let mut value = self.imported_value(&argument.value, argument.span)?;
            if let Some(Base::Number(wanted)) = input.map(|input| input.layout.base) {
                value = value
                    .map(|it| Ok(self.foreign_scalar(it, wanted).map_or(it.clone(), |it| Value::Scalar(it, wanted))))?;
            }
            match name {
                Some(name) => arguments.named.push((name, value)),
                None => arguments.positional.push(value),
            }
        }
        self.context = Default::default();
        self.context.instance = call.origin.instance;
        let results = self.call_function(class, &arguments)?;
        results.iter().map(|result| self.exported(result, span)).collect::<Result<_>>().map(Some)
    }
}
