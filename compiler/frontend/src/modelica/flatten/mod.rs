//! The order of flattening: components, then connections, then equations and algorithms, then the checks.

mod guest;
mod top;

use std::ops::{Deref, DerefMut};

use cutset_flat::{FlatModel, InstanceId};
pub use guest::FrontEnd;

use crate::library::Library;
use crate::modelica::Result;
use crate::modelica::behaviour::Behaviour;
use crate::modelica::classes::Instance;
use crate::modelica::connections::{Connector, Wiring};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::legality::{Checker, Legality};
use crate::modelica::syntax::Arena;
use crate::part::Invite;

pub struct Flattener<'a> {
    evaluator: Evaluator<'a>,
    pub wiring: Wiring<'a>,
    legality: Legality<'a>,
}

/// Where what belongs to one root begins in the tree.
pub struct Wired {
    first_instance: usize,
    first_component: usize,
}

impl<'a> Flattener<'a> {
    pub fn new(arena: &'a Arena, library: &Library, invite: Invite) -> Self {
        Flattener {
            evaluator: Evaluator::new(arena, library, invite),
            wiring: Wiring::default(),
            legality: Legality::default(),
        }
    }

    /// Runs `work` with `model` as the flat model. It must be the same model every time.
    pub fn filling<T>(&mut self, model: &mut FlatModel, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.model, model);
        let result = work(self);
        std::mem::swap(&mut self.model, model);
        result
    }

    fn connector(&mut self) -> Connector<'_, 'a> {
        Connector { evaluator: &mut self.evaluator, wiring: &mut self.wiring }
    }

    /// Adds everything in and under an instance to the flat model.
    pub fn flatten(&mut self, root: &'a Instance<'a>) -> Result<()> {
        let wired = self.wire(root)?;
        self.complete(root, wired)
    }

    /// The first half of flattening: every component and connection.
    pub fn wire(&mut self, root: &'a Instance<'a>) -> Result<Wired> {
        let (first_instance, first_component) = (self.instances.all.len(), self.instances.variables.len());
        self.instances.first_variable = self.model.variables.next_key();
        self.expand(root)?;
        // Connections come first, because they decide what expandable connectors hold and what `cardinality` gives.
        self.for_each_instance(first_instance, |this, instance| this.connector().connect_instance(instance))?;
        self.connector().connect_buses()?;
        self.connector().connect_along_tree()?;
        Ok(Wired { first_instance, first_component })
    }

    /// The second half: equations, bindings and attributes.
    pub fn complete(&mut self, root: &'a Instance<'a>, Wired { first_instance, first_component }: Wired) -> Result<()> {
        self.connector().mix_streams()?;
        self.for_each_instance(first_instance, |this, instance| Behaviour { evaluator: this }.add(instance))?;
        let mut next = first_component;
        while let Some(&component) = self.instances.variables.get(next) {
            let outcome = self.bind(component).and_then(|_| self.apply_attributes(component));
            outcome.map_err(|error| self.in_instance(error, component.owner))?;
            next += 1;
        }
        let unconnected = self.connector().check_signals(root)?;
        self.connector().finish_connections(root);
        Checker { evaluator: &mut self.evaluator, legality: &mut self.legality }
            .check_legality(first_instance, first_component);
        // Equations elsewhere may determine an input after all, as when a block is run backwards.
        unconnected
            .filter(|_| root.flat != Some(InstanceId::TOP) || self.connector().lacks_equations())
            .map_or(Ok(()), Err)
    }

    /// Also visits the instances that are added on the way.
    fn for_each_instance(&mut self, first: usize, work: fn(&mut Self, &'a Instance<'a>) -> Result<()>) -> Result<()> {
        let mut next = first;
        while let Some(&instance) = self.instances.all.get(next) {
            if instance.prefix.is_empty() {
                self.context.instance = instance.flat.unwrap_or_default();
                work(self, instance).map_err(|error| self.in_instance(error, instance))?;
            }
            next += 1;
        }
        Ok(())
    }
}

impl<'a> Deref for Flattener<'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Evaluator<'a> {
        &self.evaluator
    }
}

impl<'a> DerefMut for Flattener<'a> {
    fn deref_mut(&mut self) -> &mut Evaluator<'a> {
        &mut self.evaluator
    }
}
