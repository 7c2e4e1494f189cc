//! What instances do: their connections, equations and algorithm sections.

mod algorithm;
mod bus;
mod connect;
mod equations;
mod media;
mod signals;
mod spanning;
mod streams;
mod when;
mod wiring;

use cutset_flat::{ExprId, InstanceId};
use cutset_source::Diagnostic;
pub use signals::{End, Link};
pub use wiring::Wiring;

use super::Result;
use super::classes::{Base, Scope};
use super::flattener::Flattener;
use super::instances::Instance;
use super::syntax::ast::Section;

/// Where what belongs to one root begins in the tree.
pub struct Wired {
    first_instance: usize,
    first_component: usize,
}

impl<'a> Flattener<'a> {
    /// Adds everything in and under an instance to the flat model.
    pub fn flatten(&mut self, root: &'a Instance<'a>) -> Result<()> {
        let wired = self.wire(root)?;
        self.complete(root, wired)
    }

    /// The first half of flattening: every component and connection.
    pub fn wire(&mut self, root: &'a Instance<'a>) -> Result<Wired> {
        let (first_instance, first_component) = (self.tree.instances.len(), self.tree.variables.len());
        self.tree.first_variable = self.model.variables.next_key();
        self.expand(root)?;
        // Connections come first, because they decide what expandable connectors hold and what `cardinality` gives.
        self.for_each_instance(first_instance, Self::connect_instance)?;
        self.connect_buses()?;
        self.connect_along_tree()?;
        Ok(Wired { first_instance, first_component })
    }

    /// The second half: equations, bindings and attributes.
    pub fn complete(&mut self, root: &'a Instance<'a>, Wired { first_instance, first_component }: Wired) -> Result<()> {
        self.mix_streams()?;
        self.for_each_instance(first_instance, Self::add_behaviour)?;
        let mut next = first_component;
        while let Some(&component) = self.tree.variables.get(next) {
            let outcome = self.bind(component).and_then(|_| self.apply_attributes(component));
            outcome.map_err(|error| self.in_instance(error, component.owner))?;
            next += 1;
        }
        let unconnected = self.check_signals(root)?;
        self.finish_connections(root);
        self.check_legality(first_instance, first_component);
        // Equations elsewhere may determine an input after all, as when a block is run backwards.
        unconnected.filter(|_| root.flat != Some(InstanceId::TOP) || self.lacks_equations()).map_or(Ok(()), Err)
    }

    /// Also visits the instances that are added on the way.
    fn for_each_instance(&mut self, first: usize, work: fn(&mut Self, &'a Instance<'a>) -> Result<()>) -> Result<()> {
        let mut next = first;
        while let Some(&instance) = self.tree.instances.get(next) {
            if instance.prefix.is_empty() {
                self.context.instance = instance.flat.unwrap_or_default();
                work(self, instance).map_err(|error| self.in_instance(error, instance))?;
            }
            next += 1;
        }
        Ok(())
    }

    fn add_behaviour(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        // A string's value is worked out when it is used, but a setting of one that nothing uses is no mistake.
        for component in instance.components().filter(|it| it.layout.base == Base::String) {
            if !self.model.settings.is_empty() {
                self.computed_value(component)?;
            }
        }
        for part in self.layout(instance.class)?.parts {
            let scope = Scope::of(part.class, instance);
            for section in part.class.sections() {
                let (Section::Equations { initial, .. } | Section::Algorithm { initial, .. }) = *section else {
                    continue;
                };
                let mut rows = Vec::new();
                self.context.events = !initial;
                self.context.guards = if initial { vec![ExprId::INITIAL] } else { Vec::new() };
                match *section {
                    Section::Equations { equations, .. } => self.equations(equations, scope, &mut rows)?,
                    Section::Algorithm { statements, span, .. } => {
                        self.algorithm(statements, scope, initial, span, &mut rows)?
                    }
                    Section::Elements { .. } => {}
                }
                if initial { &mut self.model.initial_equations } else { &mut self.model.equations }.append(&mut rows);
            }
        }
        self.context.guards.clear();
        Ok(())
    }

    /// A class's text serves many instances, so a fault in it says which one is meant, and where the top model has it.
    pub(super) fn in_instance(&self, mut error: Diagnostic, instance: &Instance) -> Diagnostic {
        const LEAD: &str = "in the instance ";
        let instances = &self.model.instances;
        let submodels = std::iter::successors(instance.flat, |&inner| instances[inner].parent);
        let mut submodels = submodels.filter(|&submodel| submodel != InstanceId::TOP);
        if !error.labels.iter().any(|label| label.message.starts_with(LEAD)) {
            for submodel in submodels.next().into_iter().chain(submodels.last()) {
                error = error.at(instances[submodel].span, format!("{LEAD}{}", self.model.path(submodel)));
            }
        }
        error
    }
}
