//! The prefixes of a component (section 4.4.2), and `outer` (section 5.4).

use cutset_flat::Type;
use cutset_source::Span;

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Component, Member, Scope};
use crate::modelica::evaluate::size_text;
use crate::modelica::legality::first_element;
use crate::modelica::syntax::ast::{Causality, ClassKind, Coupling, Expr, ExprKind, Variability};

fn is_causal(component: &Component) -> bool {
    component.own_causality() != Causality::Unstated
}

fn is_coupled(component: &Component) -> bool {
    component.member.clause.prefixes.coupling != Coupling::Potential
}

/// A member, however deep, that has a prefix of a kind which the component has too.
fn member_alike<'a>(component: &Component<'a>, has_prefix: fn(&Component) -> bool) -> Option<&'a Component<'a>> {
    has_prefix(component).then(|| find_within(component, has_prefix))?
}

fn find_within<'a>(component: &Component<'a>, test: fn(&Component) -> bool) -> Option<&'a Component<'a>> {
    first_element(component)?
        .components()
        .find_map(|inner| if test(inner) { Some(inner) } else { find_within(inner, test) })
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_prefixes(&mut self, component: &'a Component<'a>) {
        let Component { member, class, layout, owner, .. } = *component;
        let (name, span, prefixes) = (member.name, member.declaration.span, member.clause.prefixes);
        let is_submodel =
            layout.base == Base::Structure && matches!(class.definition.kind, ClassKind::Model | ClassKind::Block);
        if is_submodel
            && (is_causal(component) || is_coupled(component) || prefixes.variability != Variability::Unstated)
        {
            let message = format!("`{name}` is a {}, so it cannot have a type prefix", class.definition.kind.keyword());
            self.breach(span, message, &format!("remove the prefix, or make {} a record", class.full_name));
        } else if layout.is_connector && prefixes.variability <= Variability::Parameter {
            let message = format!("`{name}` is a connector, so it cannot be a parameter or a constant");
            self.breach(span, message, "remove the prefix, or use a type that is no connector");
        } else if prefixes.coupling == Coupling::Stream && !owner.in_connector {
            self.breach(span, format!("`{name}` is a stream outside a connector"), "remove `stream`");
        } else if prefixes.coupling != Coupling::Potential
            && !matches!(layout.base, Base::Structure | Base::Number(Type::Real))
        {
            self.breach(span, format!("`{name}` is a flow or a stream, so it must be Real"), "change its type");
        } else if let Some(inner) = member_alike(component, is_causal).or(member_alike(component, is_coupled)) {
            let message = format!("`{name}` and its member `{}` have prefixes of the same kind", inner.member.name);
            self.breach(span, message, "remove the prefix of one of them");
        }
    }

    pub(super) fn check_outer(&mut self, scope: Scope<'a>, member: &'a Member<'a>) -> Result<()> {
        let (name, declaration, prefixes) = (member.name, member.declaration, member.element.prefixes);
        let Some(instance) = scope.instance.filter(|_| prefixes.outer) else { return Ok(()) };
        let modification = declaration.modification;
        if !prefixes.inner && (modification.value.is_some() || !modification.arguments.is_empty()) {
            self.modifies_outer(name, declaration.span);
        }
        let Some(index) = self.resolver().layout(instance.class)?.find(name) else { return Ok(()) };
        let Some(inner) = self.component(instance, index)? else { return Ok(()) };
        let wanted = self.resolver().resolve_class(scope, &member.clause.class)?;
        let own = declaration.dimensions.iter().chain(member.clause.dimensions);
        let dimensions: Vec<_> = own.chain(self.resolver().layout(wanted)?.dimensions.iter().map(|it| it.0)).collect();
        let differs = |(written, &size): (&&Expr, &usize)| matches!(written.kind, ExprKind::Integer(written) if written != size as f64);
        let has_other_size = dimensions.len() != inner.dims.len() || dimensions.iter().zip(inner.dims).any(differs);
        let why = match self.lack_as_subtype(inner.class, wanted)? {
            Some(why) => why,
            None if has_other_size && inner.layout.base != Base::String => format!("it is {}", size_text(inner.dims)),
            None => return Ok(()),
        };
        let message = format!("the `inner` {} does not fit this `outer`: {why}", self.name_of(inner));
        self.breach(declaration.span, message, "declare the two alike");
        Ok(())
    }

    pub(super) fn modifies_outer(&mut self, name: &str, span: Span) {
        let message = format!("`{name}` is `outer`, so this modifier has no effect");
        self.breach(span, message, "modify the `inner` one");
    }
}
