//! The tree of instances. A component is made when it is first needed, so sizes and conditions may use any parameter.

mod attributes;
mod component;
mod foresight;
mod inner;
mod packages;
mod variables;

pub use component::{Declared, element_name};
use cutset_flat::ids::EntityRef;
use cutset_flat::{InstanceId, VarId};
use cutset_source::Diagnostic;
use rustc_hash::FxHashMap;

use crate::modelica::Result;
use crate::modelica::classes::{Body, Component, Instance};
use crate::modelica::evaluate::{Dims, Evaluator, Value};

#[derive(Default)]
pub struct Instances<'a> {
    /// Every instance with variables, parents first.
    pub all: Vec<&'a Instance<'a>>,
    /// Every component that is variables, in the order of those.
    pub variables: Vec<&'a Component<'a>>,
    instance_count: usize,
    deep_component_count: usize,
    /// By the address of a layout.
    least_sizes: FxHashMap<usize, foresight::Size>,
    /// The first variable of the root that is being flattened.
    pub first_variable: VarId,
    /// Values of modifiers that serve more than once, by the addresses of the expression and its instance.
    modifier_values: FxHashMap<(usize, usize), Value<'a>>,
    /// By the component's address; `None` while it is being computed.
    pub(super) computed: FxHashMap<usize, Option<Value<'a>>>,
    /// The instances that build the records of computed components, by the component's address and the element.
    pub(super) record_instances: FxHashMap<(usize, usize), &'a Instance<'a>>,
    /// Components whose sizes are being worked out, with those known so far: `A[:, size(A, 1)]` needs them.
    pub(super) sizing: Vec<(&'a Instance<'a>, usize, Dims)>,
    added_inners: FxHashMap<(usize, &'a str), &'a Component<'a>>,
}

impl<'a> Evaluator<'a> {
    /// Makes every component under an instance. Those of an expandable connector wait until they are connected.
    pub fn expand(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        self.instances.all.push(instance);
        let layout = self.resolver().layout(instance.class)?;
        self.terminals.buses.are_present |= layout.is_expandable;
        for layer in instance.layers {
            self.resolver().check_modified_names(instance, layout, layer)?;
        }
        for (index, member) in layout.members.iter().enumerate().filter(|_| !layout.is_expandable) {
            if member.element.prefixes.outer {
                self.component(instance, index)?;
            }
            if !member.element.prefixes.outer || member.element.prefixes.inner {
                let component = self.own_component(instance, index)?;
                component.map_or(Ok(()), |component| self.expand_component(component))?;
            }
        }
        Ok(())
    }

    pub fn expand_component(&mut self, component: &'a Component<'a>) -> Result<()> {
        match component.body {
            Body::Instances(children) => {
                children.iter().try_for_each(|child| self.expand(child).map_err(|error| self.in_instance(error, child)))
            }
            _ => Ok(()),
        }
    }

    /// The dotted name of an instance; for the top model, a package or a function, that of its class.
    pub fn path_of(&self, instance: &Instance) -> String {
        let mut path = self.member_path(instance, "");
        path.pop();
        if path.is_empty() { instance.class.full_name.into() } else { path }
    }

    pub fn member_path(&self, instance: &Instance, name: &str) -> String {
        match instance.flat.map(|flat| self.model.path(flat)) {
            Some(path) if path.is_empty() => format!("{}{name}", instance.prefix),
            Some(path) => format!("{path}.{}{name}", instance.prefix),
            None => format!("{}.{name}", instance.class.full_name),
        }
    }

    pub fn name_of(&self, component: &Component) -> String {
        self.member_path(component.owner, component.member.name)
    }

    /// The component that a variable is an element of.
    pub fn component_of(&self, var: VarId) -> Option<&'a Component<'a>> {
        let starts_by = |component: &&Component| matches!(component.body, Body::Variables(first) if first <= var);
        let component = *self.instances.variables[..self.instances.variables.partition_point(starts_by)].last()?;
        let first = component.variables().next()?;
        (var.index() - first.index() < component.variables().len()).then_some(component)
    }

    /// A class's text serves many instances, so a fault in it says which one is meant, and where the top model has it.
    pub fn in_instance(&self, mut error: Diagnostic, instance: &Instance) -> Diagnostic {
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
