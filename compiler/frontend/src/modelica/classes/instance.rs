//! Instances and their components, as far as names are looked up in them. The evaluator makes them.

use std::cell::{Cell, OnceCell};

use cutset_flat::ids::EntityRef;
use cutset_flat::{InstanceId, Origin, VarId};
use cutset_source::Span;

use super::{Class, Layer, Layout, Member, Scope};
use crate::modelica::common::Lazy;
use crate::modelica::syntax::ast::{Causality, Expr, TypePrefixes};

/// One use of a class that has components.
pub struct Instance<'a> {
    pub class: &'a Class<'a>,
    pub parent: Option<&'a Instance<'a>>,
    pub layers: &'a [Layer<'a>],
    /// One for each member. A conditional component that is absent is `Ready(None)`.
    pub(in crate::modelica) slots: OnceCell<&'a [Cell<Lazy<Option<&'a Component<'a>>>>]>,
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
    pub(in crate::modelica) depth: u32,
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
    pub(in crate::modelica) bound: Cell<Lazy<()>>,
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
    /// That which its own declaration and type give it, as opposed to the component around it.
    pub fn own_causality(&self) -> Causality {
        match self.member.clause.prefixes.causality {
            Causality::Unstated => self.layout.causality,
            stated => stated,
        }
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = VarId> + use<> {
        let (first, count) = match self.body {
            Body::Variables(first) => (first.index(), self.dims.iter().product()),
            _ => (0, 0),
        };
        (first..first + count).map(VarId::new)
    }
}
