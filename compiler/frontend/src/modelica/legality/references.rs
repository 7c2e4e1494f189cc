//! What a reference may name, by where it stands (sections 4.4.5, 5.3, 8.3, 9.1 and 10.5).

use cutset_flat::Type;
use smallvec::SmallVec;

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Component, Found, Instance, Scope};
use crate::modelica::evaluate::Target;
use crate::modelica::legality::first_element;
use crate::modelica::legality::mentions::{Mentions, Usage};
use crate::modelica::syntax::ast::*;

/// The components that the leading parts of a reference name.
type Path<'a> = SmallVec<[&'a Component<'a>; 3]>;

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_references(&mut self, scope: Scope<'a>) -> Result<()> {
        let (mentions, layout) = (Mentions::of(scope.class), self.resolver().layout(scope.class)?);
        for &(reference, usage) in &mentions.list {
            _ = match (layout.find(reference.parts[0].name), scope.instance) {
                (None, _) if usage != Usage::Function => self.check_nonlocal(reference, scope),
                (Some(_), Some(instance)) => self.check_local(reference, usage, scope, instance),
                _ => Ok(()),
            };
        }
        let Some(instance) = scope.instance else { return Ok(()) };
        for (iterator, body) in &mentions.implicit_loops {
            self.check_implicit_range(iterator, &mentions.list[body.clone()], instance)?;
        }
        Ok(())
    }

    fn follow(&mut self, reference: &Reference<'a>, instance: &'a Instance<'a>) -> Result<Path<'a>> {
        let (mut path, mut owner) = (Path::new(), Some(instance));
        for part in reference.parts {
            let Some(instance) = owner else { break };
            let Some(component) = self.made(instance, part.name)? else { break };
            path.push(component);
            owner = first_element(component);
        }
        Ok(path)
    }

    fn check_nonlocal(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<()> {
        let (ReferencePart { name, span, .. }, kind) = (reference.parts[0], scope.class.definition.kind);
        if name == "time" {
            if matches!(kind, ClassKind::Record | ClassKind::Connector | ClassKind::Package) {
                let message = format!("a {} cannot read `time`", kind.keyword());
                self.breach(span, message, "give this value in a model or a block");
            }
        } else if let Some(Found::Member(owner, index)) = self.resolver().lookup(scope, name)?
            && self.resolver().layout(owner.class)?.members[index].clause.prefixes.variability != Variability::Constant
            && owner.class.definition.kind != ClassKind::Package
        {
            let message = format!("`{name}` belongs to the enclosing {}, and is not constant", owner.class.full_name);
            self.breach(span, message, "pass it in by a modifier or an argument, or use `inner` and `outer`");
        }
        Ok(())
    }

    fn check_local(
        &mut self,
        reference: &Reference<'a>,
        usage: Usage,
        scope: Scope<'a>,
        instance: &'a Instance<'a>,
    ) -> Result<()> {
        let (path, span) = (self.follow(reference, instance)?, reference.span());
        let Some(first) = path.first() else { return self.check_through_outer(reference, scope) };
        let is_submodel = |it: &Component| {
            it.layout.base == Base::Structure && matches!(it.class.definition.kind, ClassKind::Model | ClassKind::Block)
        };
        let conditional = path.iter().find(|component| component.member.declaration.condition.is_some());
        match (usage, conditional) {
            (Usage::Value | Usage::Function | Usage::AssignedInWhen, Some(component)) => {
                let message = format!("`{}` is conditional, so it can only be connected", component.member.name);
                self.breach(span, message, "connect it to a protected connector that is always there, and use that");
            }
            (Usage::Function, _) if reference.parts.len() > 1 && path.iter().any(|it| !it.dims.is_empty()) => {
                let message = "a function cannot be looked up in an array of components";
                self.breach(span, message, "call it through its class, or through a scalar component");
            }
            (Usage::Connection, _) if path.len() > 2 && path[..2].iter().all(|it| !it.layout.is_connector) => {
                let message = format!("`{reference}` is no connector of this model or of one of its own components");
                self.breach(span, message, &format!("give `{}` a connector that leads to it", first.member.name));
            }
            (Usage::Connector, _)
                if path.len() == reference.parts.len() && !path.iter().any(|it| it.layout.is_connector) =>
            {
                self.breach(span, format!("`{reference}` is not a connector"), "name a connector here");
            }
            (Usage::AssignedInWhen, _) if is_submodel(first) && !first.member.element.prefixes.outer => {
                let message = format!("a when-clause cannot assign `{reference}`, which belongs to a submodel");
                self.breach(span, message, "assign a variable of this model, and equate or connect the two");
            }
            _ => {}
        }
        for (component, part) in path.iter().zip(reference.parts) {
            self.check_subscripts(component, part.subscripts)?;
        }
        for pair in path.windows(2) {
            self.check_added_member(pair[0], pair[1], reference)?;
        }
        Ok(())
    }

    /// An `outer` has only what its own class has, whatever the `inner` adds.
    fn check_through_outer(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<()> {
        let ([first, next, ..], layout) = (reference.parts, self.resolver().layout(scope.class)?) else {
            return Ok(());
        };
        let member = layout.find(first.name).map(|index| &layout.members[index]);
        let Some(outer) = member.filter(|member| member.element.prefixes.outer) else { return Ok(()) };
        let class = self.resolver().resolve_class(Scope { class: outer.declared_in, ..scope }, &outer.clause.class)?;
        let instance = self.classes.own_instance(class);
        if !self.resolver().layout(class)?.is_expandable && self.resolver().member_of(instance, next.name)?.is_none() {
            let message = format!("the `outer` {} is a {}, which has no `{}`", first.name, class.full_name, next.name);
            self.breach(next.span, message, "declare it with the class of the `inner`");
        }
        Ok(())
    }

    /// Without `redeclare`, what `model extends M` adds does not reach the components that its bases declare.
    fn check_added_member(&mut self, owner: &Component<'a>, member: &Component<'a>, used: &Reference) -> Result<()> {
        let class = member.member.declared_in;
        let is_plain = class.definition.extends_inherited() && class.element.is_some_and(|it| !it.prefixes.redeclare);
        let Some(around) = class.parent.filter(|_| is_plain) else { return Ok(()) };
        let bases = &self.resolver().layout(around.class)?.parts[1..];
        if bases.iter().any(|base| std::ptr::eq(base.class.definition, owner.member.declared_in.definition)) {
            let message = format!("`{}` is inherited, so it has no `{}`", owner.member.name, member.member.name);
            self.breach(used.span(), message, &format!("write `redeclare` before the class {}", class.definition.name));
        }
        Ok(())
    }

    /// A number cannot subscript a dimension that is declared by `Boolean` or by an enumeration.
    fn check_subscripts(&mut self, array: &Component<'a>, subscripts: &[Expr<'a>]) -> Result<()> {
        let (member, scope) = (array.member, Scope::of(array.member.declared_in, array.owner));
        let own = member.declaration.dimensions.iter().chain(member.clause.dimensions).map(|it| (it, scope));
        for (subscript, (dimension, scope)) in subscripts.iter().zip(own.chain(array.layout.dimensions.iter().copied()))
        {
            if let (ExprKind::Integer(_), ExprKind::Reference(dimension)) = (subscript.kind, &dimension.kind)
                && let Some(&[Target::Class(class)]) = self.select(dimension, scope)?.as_ref().map(|it| &it.targets[..])
                && let Base::Number(wanted @ (Type::Boolean | Type::Enumeration(_))) =
                    self.resolver().layout(class)?.base
            {
                let wanted = self.type_name(wanted);
                let message = format!("type mismatch: `{}` takes {wanted} as this subscript, not Integer", member.name);
                self.breach(subscript.span, message, "write a literal of that type");
            }
        }
        Ok(())
    }

    /// An iterator without a range takes it from the arrays that it subscripts, which must agree.
    fn check_implicit_range(
        &mut self,
        iterator: &ForIndex<'a>,
        body: &[(&'a Reference<'a>, Usage)],
        instance: &'a Instance<'a>,
    ) -> Result<()> {
        let is_iterator =
            |it: &Expr| matches!(it.kind, ExprKind::Reference(name) if name.identifier() == Some(iterator.name));
        let mut sizes = Vec::new();
        for (reference, _) in body {
            for (array, part) in self.follow(reference, instance)?.iter().zip(reference.parts) {
                let axes = part.subscripts.iter().zip(array.dims).filter(|axis| is_iterator(axis.0));
                sizes.extend(axes.map(|(_, &size)| (part.name, size)));
            }
        }
        if let Some([(a, a_size), (b, b_size)]) = sizes.windows(2).find(|pair| pair[0].1 != pair[1].1) {
            let name = iterator.name;
            let message = format!("`{name}` has no range, and `{a}` has {a_size} elements where `{b}` has {b_size}");
            self.breach(iterator.span, message, &format!("give it one: `for {name} in …`"));
        }
        Ok(())
    }
}
