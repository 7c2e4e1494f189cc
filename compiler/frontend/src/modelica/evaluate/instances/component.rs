//! Making one component: its modifiers, its class, its condition and its size.

use std::cell::Cell;
use std::fmt::Write;

use cutset_source::{Span, fault};
use smallvec::SmallVec;

use super::{Body, Component, Instance};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Layer, Layers, Layout, Member, Scope, Step};
use crate::modelica::common::{Lazy, unsupported};
use crate::modelica::evaluate::{Dims, Evaluator, Indices, size_text};
use crate::modelica::syntax::ast::*;
use crate::part::check_hierarchy;

pub type Dimensions<'a> = SmallVec<[(&'a Expr<'a>, Scope<'a>); 2]>;

/// A member's declaration with its redeclarations applied.
pub struct Declared<'a> {
    pub class: &'a Name<'a>,
    pub scope: Scope<'a>,
    pub layers: &'a [Layer<'a>],
    pub prefixes: TypePrefixes,
    pub dimensions: Dimensions<'a>,
}

impl<'a> Evaluator<'a> {
    /// What a member's name refers to, which for an `outer` is another instance's component. `None` if it is absent.
    #[inline]
    pub fn component(&mut self, instance: &'a Instance<'a>, index: usize) -> Result<Option<&'a Component<'a>>> {
        let member = &self.resolver().layout(instance.class)?.members[index];
        if member.element.prefixes.outer && instance.flat.is_some() {
            return self.inner_component(instance, member);
        }
        self.own_component(instance, index)
    }

    pub fn own_component(&mut self, instance: &'a Instance<'a>, index: usize) -> Result<Option<&'a Component<'a>>> {
        let members = self.resolver().layout(instance.class)?.members;
        let slots = instance.slots.get_or_init(|| self.arena.bump.alloc_slice_fill_default(members.len()));
        let member = &members[index];
        match slots[index].get() {
            Lazy::Ready(component) => return Ok(component),
            Lazy::Pending => slots[index].set(Lazy::Busy),
            Lazy::Busy => {
                let name = self.member_path(instance, member.name);
                return Err(fault(
                    member.declaration.span,
                    format!("the size or condition of {name} depends on itself"),
                ));
            }
        }
        let component =
            self.afresh(instance, member.declaration.span, |this| this.make_component(instance, member, index));
        slots[index].set(component.as_ref().map_or(Lazy::Pending, |&component| Lazy::Ready(component)));
        component
    }

    /// The instance behind a name such as the `a` of `a.f(x)`.
    pub fn scalar_instance(&mut self, owner: &'a Instance<'a>, index: usize, span: Span) -> Result<&'a Instance<'a>> {
        match self.component(owner, index)? {
            Some(Component { body: Body::Instances([instance]), .. }) => Ok(instance),
            _ => {
                let name = self.resolver().layout(owner.class)?.members[index].name;
                Err(fault(span, format!("`{name}` is a component in which no class can be looked up")))
            }
        }
    }

    pub(super) fn make_component(
        &mut self,
        owner: &'a Instance<'a>,
        member: &'a Member<'a>,
        index: usize,
    ) -> Result<Option<&'a Component<'a>>> {
        if let Some(condition) = member.declaration.condition {
            let value = self.boolean(condition, Scope::of(member.declared_in, owner))?;
            if self.constant(value, condition.span, "the condition of a component")? == 0.0 {
                return Ok(None);
            }
        }
        let mut declared = self.declared(owner, member)?;
        let class = match self.resolver().resolve_class(declared.scope, declared.class) {
            Ok(class) => class,
            Err(error) => return self.foreign_component(owner, member, index, &declared)?.map(Some).ok_or(error),
        };
        let layout = self.resolver().layout(class)?;
        declared.dimensions.extend_from_slice(layout.dimensions);
        let mut prefixes = declared.prefixes;
        if prefixes.causality == Causality::Unstated {
            prefixes.causality = layout.causality;
        }
        let (layers, body, bound) = (declared.layers, Body::Instances(&[]), Cell::default());
        let mut component = Component { member, owner, class, layout, layers, prefixes, dims: &[], body, bound };
        if owner.flat.is_none() || matches!(layout.base, Base::String | Base::ExternalObject) {
            component.body = Body::Computed(self.arena.keep_all(&declared.dimensions));
            return Ok(Some(self.arena.keep(component)));
        }
        self.check_instantiable(&component)?;
        let dims = self.sizes(owner, member, index, &declared)?;
        component.dims = self.arena.keep_all(&dims);
        if let Base::Number(value_type) = layout.base {
            return self.declare_variables(component, value_type).map(Some);
        }
        component.body = Body::Instances(self.make_instances(&component)?);
        Ok(Some(self.arena.keep(component)))
    }

    fn declared(&mut self, owner: &'a Instance<'a>, member: &'a Member<'a>) -> Result<Declared<'a>> {
        let mut layers = Layers::new();
        owner.layers.iter().for_each(|layer| self.classes.narrow(layer, member.name, &mut layers));
        layers.extend(member.layers.iter().map(|layer| Layer { scope: layer.scope.applied_to(owner), ..*layer }));
        self.check_final(&layers, |this| this.member_path(owner, member.name))?;

        let scope = Scope::of(member.declared_in, owner);
        let dimensions_of = |clause: &'a Components<'a>, declaration: &'a Declaration<'a>, scope| -> Dimensions<'a> {
            declaration.dimensions.iter().chain(clause.dimensions).map(|dimension| (dimension, scope)).collect()
        };
        let mut declared = Declared {
            class: &member.clause.class,
            scope,
            layers: &[],
            prefixes: inherit_prefixes(member.clause.prefixes, owner.prefixes),
            dimensions: dimensions_of(member.clause, member.declaration, scope),
        };
        let is_redeclaration = |layer: &Layer| layer.path.is_empty() && layer.redeclaration.is_some();
        if let Some(winner) = layers.iter().copied().find(is_redeclaration) {
            let Some(Element { kind: ElementKind::Components(clause), .. }) = winner.redeclaration else {
                return Err(fault(
                    winner.span,
                    format!("{} is a component, so a class cannot replace it", member.name),
                ));
            };
            if !member.element.prefixes.replaceable && clause.class.parts.last() != member.clause.class.parts.last() {
                return Err(fault(winner.span, format!("{} is not replaceable", self.member_path(owner, member.name)))
                    .at(member.declaration.span, "declared here"));
            }
            let declaration =
                clause.declarations.iter().find(|it| it.name == member.name).unwrap_or(member.declaration);
            let dimensions = dimensions_of(clause, declaration, winner.scope);
            if !dimensions.is_empty() {
                declared.dimensions = dimensions;
            }
            declared.prefixes = inherit_prefixes(clause.prefixes, declared.prefixes);
            (declared.class, declared.scope) = (&clause.class, winner.scope);
            // A replaced declaration's modifiers go with it, unless it serves as its own constraint.
            let constrained = member.element.constraint.is_some();
            layers.retain(|layer| match is_redeclaration(layer) {
                true => layer.span == winner.span,
                false => !constrained || layer.span != member.declaration.span,
            });
        }
        declared.layers = self.arena.keep_all(&layers);
        Ok(declared)
    }

    /// A whole record's value may cover a final field; nothing else may.
    pub(super) fn check_final(&self, layers: &[Layer<'a>], name: impl FnOnce(&Self) -> String) -> Result<()> {
        let covers = |layer: &&Layer| layer.binds() && !matches!(layer.picks.map(|it| it.step), Some(Step::Field(_)));
        let mut binding = layers.iter().filter(covers);
        match (binding.next(), binding.find(|layer| layer.is_final)) {
            (Some(outer), Some(fixed)) if outer.span != fixed.span => {
                Err(fault(outer.span, format!("{} is final, so it cannot be modified", name(self)))
                    .at(fixed.span, "made final here"))
            }
            _ => Ok(()),
        }
    }

    fn check_instantiable(&mut self, component: &Component<'a>) -> Result<()> {
        let (span, class) = (component.member.clause.class.span, component.class);
        let problem = match class.definition.kind {
            _ if component.layout.is_partial
                && let Some(error) = self.blame_package(class) =>
            {
                return Err(error);
            }
            _ if component.layout.is_partial => "partial",
            ClassKind::Package => "a package",
            ClassKind::Function | ClassKind::Operator => "a function",
            _ => {
                return check_hierarchy(component.owner.depth as usize + 1, &self.model.sources.limits, span)
                    .map_err(|error| error.note(format!("does {} contain itself?", class.full_name)));
            }
        };
        let name = self.name_of(component);
        Err(fault(span, format!("{name} cannot be an instance of {}, which is {problem}", class.full_name)))
    }

    /// A size given as `:` is that of the component's value.
    pub fn sizes(
        &mut self,
        owner: &'a Instance<'a>,
        member: &'a Member<'a>,
        index: usize,
        declared: &Declared<'a>,
    ) -> Result<Dims> {
        let is_open = |dimension: &Expr| matches!(dimension.kind, ExprKind::Colon);
        let mut dims = Dims::new();
        if let Some(&(open, _)) = declared.dimensions.iter().find(|dimension| is_open(dimension.0)) {
            let name = |this: &Self| this.member_path(owner, member.name);
            let mut starts = Layers::new();
            declared.layers.iter().for_each(|layer| self.classes.narrow_arguments(layer, "start", &mut starts));
            let Some(layer) = Layer::value_among(declared.layers).or(Layer::value_among(&starts)) else {
                return Err(fault(open.span, format!("{} has no value to take its size from", name(self))));
            };
            dims = self.fitting_value(&layer, true, |dims| dims.len() == declared.dimensions.len())?.dims().into();
            if dims.len() < declared.dimensions.len() && dims.contains(&0) {
                dims.resize(declared.dimensions.len(), 0);
            }
            if dims.len() != declared.dimensions.len() {
                let (rank, size) = (declared.dimensions.len(), size_text(&dims));
                return Err(fault(
                    layer.span,
                    format!("{} has {rank} dimensions, but its value is {size}", name(self)),
                ));
            }
        }
        let mark = self.instances.sizing.len();
        self.instances.sizing.push((owner, index, dims.clone()));
        let sizes =
            declared.dimensions.iter().enumerate().map(|(axis, &(dimension, scope))| match is_open(dimension) {
                true => Ok(dims[axis]),
                false => self.dimension(dimension, scope),
            });
        let sizes: Result<Dims> = sizes.collect();
        self.instances.sizing.truncate(mark);
        self.element_count(sizes.as_ref().map_err(Clone::clone)?, member.declaration.span)?;
        sizes
    }

    /// A connector that a connection adds to an expandable one, under the given name.
    pub fn instance_on_bus(
        &mut self,
        bus: &'a Instance<'a>,
        like: &Instance<'a>,
        name: &str,
        span: Span,
    ) -> Result<&'a Instance<'a>> {
        check_hierarchy(bus.depth as usize + 1, &self.model.sources.limits, span)?;
        let (prefix, slots) = (self.arena.keep_text(&format!("{name}.")), Default::default());
        let Instance { class, layers, .. } = *like;
        Ok(self.arena.keep(Instance { class, parent: Some(bus), layers, slots, prefix, depth: bus.depth + 1, ..*bus }))
    }

    /// The elements of a component that has components.
    fn make_instances(&mut self, component: &Component<'a>) -> Result<&'a [Instance<'a>]> {
        let Component { member, owner, class, layout, dims, .. } = *component;
        let span = member.declaration.span;
        let count = dims.iter().product();
        self.count_instances(component, count)?;
        let in_connector = owner.in_connector || layout.is_connector;
        if in_connector
            && let Some(constraint) = self.resolver().equality_constraint(class)?
            && self.resolver().has_residue(constraint)?
        {
            let name = self.name_of(component);
            return Err(unsupported(
                span,
                format!("connectors with constraint equations, as MultiBody has them ({name})"),
            ));
        }
        let is_submodel = !in_connector && class.definition.kind != ClassKind::Record && owner.prefix.is_empty();
        let (mut indices, mut text) = (Indices::new(dims), String::new());
        let arena = self.arena;
        Ok(arena.bump.alloc_slice_fill_with(count, |_| {
            element_name(&mut text, owner.prefix, member.name, &indices);
            let layers = self.classes.split(component.layers, &indices, dims);
            indices.advance(dims);
            let (flat, prefix) = if is_submodel {
                let name = self.model.symbols.intern(&text);
                let flat = self.model.add_instance(owner.flat, name, layout.name, span);
                self.model.instances[flat].description = member.description;
                (Some(flat), "")
            } else {
                text.push('.');
                (owner.flat, self.arena.keep_text(&text))
            };
            Instance {
                parent: Some(owner),
                flat,
                prefix,
                prefixes: component.prefixes,
                protected: owner.protected || member.protected,
                hidden: !is_submodel && (owner.hidden || member.protected),
                in_connector,
                depth: owner.depth + 1,
                ..Instance::of_values(class, layers)
            }
        }))
    }
}

impl<'a> Component<'a> {
    /// A component of a DYMOLA type. It has no Modelica class, so its owner's stands in.
    pub fn foreign(member: &'a Member<'a>, owner: &'a Instance<'a>, host: &'a Layout<'a>) -> Self {
        let (class, prefixes, body) = (owner.class, TypePrefixes::default(), Body::Foreign(0));
        Component { member, owner, class, layout: host, layers: &[], prefixes, dims: &[], body, bound: Cell::default() }
    }
}

/// Replaces `text` by a name such as `p.v[2,1]`.
pub fn element_name(text: &mut String, prefix: &str, name: &str, indices: &[usize]) {
    text.clear();
    text.push_str(prefix);
    text.push_str(name);
    for (axis, index) in indices.iter().enumerate() {
        let _ = write!(text, "{}{}", if axis == 0 { '[' } else { ',' }, index + 1);
    }
    if !indices.is_empty() {
        text.push(']');
    }
}

fn inherit_prefixes(own: TypePrefixes, outer: TypePrefixes) -> TypePrefixes {
    TypePrefixes {
        coupling: if own.coupling == Coupling::Potential { outer.coupling } else { own.coupling },
        variability: own.variability.min(outer.variability),
        causality: if own.causality == Causality::Unstated { outer.causality } else { own.causality },
    }
}
