//! The tree of instances. A component is made when it is first needed, so sizes and conditions may use any parameter.

mod attributes;
mod component;
mod foresight;
mod inner;
mod variables;

use std::cell::{Cell, OnceCell};

pub use component::{Declared, element_name};
use cutset_flat::ids::EntityRef;
use cutset_flat::{InstanceId, Origin, VarId};
use cutset_source::Span;
use rustc_hash::FxHashMap;

use super::Result;
use super::classes::{Class, Layer, Layout, Member, Scope};
use super::evaluate::{Dims, Value};
use super::flattener::{Flattener, Lazy};
use super::syntax::ast::{Expr, TypePrefixes};

/// One use of a class that has components.
pub struct Instance<'a> {
    pub class: &'a Class<'a>,
    pub parent: Option<&'a Instance<'a>>,
    pub layers: &'a [Layer<'a>],
    /// One for each member. A conditional component that is absent is `Ready(None)`.
    slots: OnceCell<&'a [Cell<Lazy<Option<&'a Component<'a>>>>]>,
    /// The submodel that its variables belong to. `None` if it has values and no variables: a package or a function.
    pub flat: Option<InstanceId>,
    /// What the names of its variables start with in that submodel: `p.` for a connector `p`.
    pub prefix: &'a str,
    /// Those of its declaration, which its members inherit.
    pub prefixes: TypePrefixes,
    pub protected: bool,
    /// It is, or lies in, a protected component of its own submodel.
    pub hidden: bool,
    pub in_connector: bool,
    depth: u32,
}

impl<'a> Instance<'a> {
    pub fn of_values(class: &'a Class<'a>, layers: &'a [Layer<'a>]) -> Self {
        Instance {
            class,
            parent: None,
            layers,
            slots: OnceCell::new(),
            flat: None,
            prefix: "",
            prefixes: TypePrefixes::default(),
            protected: false,
            hidden: false,
            in_connector: false,
            depth: 0,
        }
    }

    pub fn root(class: &'a Class<'a>, layers: &'a [Layer<'a>], flat: InstanceId) -> Self {
        Instance { flat: Some(flat), ..Instance::of_values(class, layers) }
    }

    /// The components that have been made, in the order declared.
    pub fn components(&self) -> impl Iterator<Item = &'a Component<'a>> + use<'a> {
        self.slots.get().copied().unwrap_or_default().iter().filter_map(|slot| match slot.get() {
            Lazy::Ready(component) => component,
            _ => None,
        })
    }

    /// The component of a member, if it has been made and is present.
    pub fn made(&self, index: usize) -> Option<&'a Component<'a>> {
        match self.slots.get()?[index].get() {
            Lazy::Ready(component) => component,
            _ => None,
        }
    }

    pub fn origin(&self, span: Span) -> Origin {
        Origin { span, instance: self.flat.unwrap_or_default() }
    }
}

/// A member of one instance, as redeclared and modified there.
pub struct Component<'a> {
    pub member: &'a Member<'a>,
    pub owner: &'a Instance<'a>,
    pub class: &'a Class<'a>,
    pub layout: &'a Layout<'a>,
    pub layers: &'a [Layer<'a>],
    pub prefixes: TypePrefixes,
    /// Empty for a computed component, whose value knows its size.
    pub dims: &'a [usize],
    pub body: Body<'a>,
    bound: Cell<Lazy<()>>,
}

/// Elements are in row-major order.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    /// Consecutive variables, from this one on.
    Variables(VarId),
    Instances(&'a [Instance<'a>]),
    /// A string, an external object, a package's constant or a function's variable, with its declared dimensions.
    Computed(&'a [(&'a Expr<'a>, Scope<'a>)]),
    /// Consecutive parts written in another language, from this one on.
    Foreign(usize),
}

impl Component<'_> {
    pub fn variables(&self) -> impl ExactSizeIterator<Item = VarId> + use<> {
        let (first, count) = match self.body {
            Body::Variables(first) => (first.index(), self.dims.iter().product()),
            _ => (0, 0),
        };
        (first..first + count).map(VarId::new)
    }
}

#[derive(Default)]
pub struct Tree<'a> {
    /// Every instance with variables, parents first.
    pub instances: Vec<&'a Instance<'a>>,
    /// Every component that is variables, in the order of those.
    pub variables: Vec<&'a Component<'a>>,
    instance_count: usize,
    deep_component_count: usize,
    /// By the address of a layout.
    least_sizes: FxHashMap<usize, foresight::Size>,
    /// The first variable of the root that is being flattened.
    pub(super) first_variable: VarId,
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

impl<'a> Flattener<'a> {
    /// Makes every component under an instance. Those of an expandable connector wait until they are connected.
    pub fn expand(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        self.tree.instances.push(instance);
        let layout = self.layout(instance.class)?;
        self.wiring.buses.are_present |= layout.is_expandable;
        for layer in instance.layers {
            self.check_modified_names(instance, layout, layer)?;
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
        let component = *self.tree.variables[..self.tree.variables.partition_point(starts_by)].last()?;
        let first = component.variables().next()?;
        (var.index() - first.index() < component.variables().len()).then_some(component)
    }
}
