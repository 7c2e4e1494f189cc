//! What a modifier may reach: nothing protected, final or `outer`, and only a type's own attributes (section 7.2).

use cutset_flat::Type;
use cutset_source::{Span, warning};

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Component, Instance, Layer, Layers, Member, Scope};
use crate::modelica::legality::first_element;
use crate::modelica::legality::names::ENUMERATION_ATTRIBUTES;
use crate::modelica::syntax::ast::{Argument, Modification};

/// What a modification applies to.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a, 'l> {
    pub class: &'a Class<'a>,
    /// An instance of the class, or of one that extends it.
    pub instance: Option<&'a Instance<'a>>,
    /// What has been said about it before this modification, outermost first.
    pub earlier: &'l [Layer<'a>],
    /// It is a base of the class that modifies it, which may see what is protected.
    pub is_base: bool,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_declaration(
        &mut self,
        scope: Scope<'a>,
        member: &'a Member<'a>,
        component: &'a Component<'a>,
    ) -> Result<()> {
        // A redeclaration has made it something else than this text speaks of.
        if component.layers.iter().any(|layer| layer.path.is_empty() && layer.redeclaration.is_some()) {
            return Ok(());
        }
        let subject =
            Subject { class: component.class, instance: first_element(component), earlier: &[], is_base: false };
        self.check_arguments(member.declaration.modification.arguments, scope, subject)?;
        self.check_own_constraint(member.element, component.class, scope)
    }

    pub(super) fn check_base_modifiers(
        &mut self,
        scope: Scope<'a>,
        base: &'a Class<'a>,
        clause: &Layer<'a>,
    ) -> Result<()> {
        let subject = Subject { class: base, instance: scope.instance, earlier: &[], is_base: true };
        self.check_arguments(clause.arguments, scope, subject)
    }

    pub(super) fn check_arguments(
        &mut self,
        arguments: &'a [Argument<'a>],
        scope: Scope<'a>,
        subject: Subject<'a, '_>,
    ) -> Result<()> {
        for argument in arguments {
            _ = match *argument {
                Argument::Modifier(it) => {
                    self.check_modifier(it.name.parts, it.name.span, &it.modification, scope, subject)
                }
                Argument::Redeclaration(element) => self.check_redeclaration(element, scope, subject),
                Argument::RemoveElement(..) | Argument::RemoveConnection(_) => Ok(()),
            };
        }
        Ok(())
    }

    fn check_modifier(
        &mut self,
        path: &'a [&'a str],
        span: Span,
        modification: &Modification<'a>,
        scope: Scope<'a>,
        subject: Subject<'a, '_>,
    ) -> Result<()> {
        let (&[name, ref rest @ ..], layout) = (path, self.resolver().layout(subject.class)?) else { return Ok(()) };
        let mut earlier = Layers::new();
        if layout.base != Base::Structure {
            self.check_attribute_name(layout.base, name, span);
            earlier = self.attribute_layers(subject.earlier.iter().chain(layout.type_layers()), name);
            self.check_not_final(name, span, modification, &earlier);
            return Ok(());
        }
        let Some(member) = layout.find(name).map(|index| &layout.members[index]) else {
            return self.check_modified_class(name, span, subject);
        };
        self.earlier_layers(member, subject, &mut earlier);
        let prefixes = member.element.prefixes;
        if member.protected && !subject.is_base {
            self.resolver().reaches_protected(name, subject.class, span);
        } else if prefixes.outer && !prefixes.inner {
            self.modifies_outer(name, span);
        } else if prefixes.is_final {
            self.modifies_final(name, span, member.declaration.span);
        } else {
            self.check_not_final(name, span, modification, &earlier);
        }
        let Some(instance) = subject.instance else { return Ok(()) };
        let Some(component) = self.made(instance, name)? else { return Ok(()) };
        let inner =
            Subject { class: component.class, instance: first_element(component), earlier: &earlier, is_base: false };
        match rest {
            [] => self.check_arguments(modification.arguments, scope, inner),
            _ => self.check_modifier(rest, span, modification, scope, inner),
        }
    }

    /// What has been said about a member of the subject.
    pub(super) fn earlier_layers(&self, member: &Member<'a>, subject: Subject<'a, '_>, out: &mut Layers<'a>) {
        subject.earlier.iter().for_each(|layer| self.classes.narrow(layer, member.name, out));
        let applied = |layer: &Layer<'a>| subject.instance.map_or(layer.scope, |it| layer.scope.applied_to(it));
        out.extend(member.layers.iter().map(|layer| Layer { scope: applied(layer), ..*layer }));
    }

    /// Libraries repeat a final value, a unit mostly, and that changes nothing.
    fn check_not_final(&mut self, name: &str, span: Span, modification: &Modification<'a>, earlier: &[Layer<'a>]) {
        let Some(fixed) = earlier.iter().find(|it| it.is_final && it.path.is_empty() && it.span != span) else {
            return;
        };
        if !modification.value.is_some_and(|value| self.read_alike([value.span, fixed.value_span()])) {
            self.modifies_final(name, span, fixed.span);
        }
    }

    pub(super) fn modifies_final(&mut self, name: &str, span: Span, fixed: Span) {
        let breach = warning(span, format!("`{name}` is final, so it cannot be modified")).at(fixed, "made final here");
        self.breach_with(span, breach.help("remove this modifier, or that `final`"));
    }

    fn check_attribute_name(&mut self, base: Base, name: &str, span: Span) {
        let (whose, attributes) = match base {
            Base::String => ("a String", &["quantity", "start", "fixed"][..]),
            Base::Number(Type::Boolean) => ("a Boolean", &["quantity", "start", "fixed"][..]),
            Base::Number(Type::Integer) => ("an Integer", &ENUMERATION_ATTRIBUTES[..]),
            Base::Number(Type::Enumeration(_)) => ("an enumeration", &ENUMERATION_ATTRIBUTES[..]),
            _ => return,
        };
        if !attributes.contains(&name) {
            self.breach(span, format!("{whose} has no attribute `{name}`"), "remove this modifier");
        }
    }
}
