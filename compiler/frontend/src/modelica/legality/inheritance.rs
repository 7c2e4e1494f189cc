//! What may extend what (section 7.1).

use cutset_source::{Span, warning};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Layer, Layout, Scope};
use crate::modelica::syntax::Outline;
use crate::modelica::syntax::ast::{Causality, ClassKind, Element, ElementKind};

fn may_extend(derived: ClassKind, base: ClassKind) -> bool {
    use ClassKind::*;
    derived == base
        || matches!((derived, base), (Class, _) | (_, Class) | (Connector, Type | Record))
        || matches!((derived, base), (Block, Record) | (Model, Record | Block))
}

/// An icon has nothing to hand down, and libraries give one to classes of any kind.
fn is_empty(layout: &Layout) -> bool {
    layout.base == Base::Structure && layout.members.is_empty()
}

fn outlines<'a>(class: &Class<'a>) -> impl Iterator<Item = &'a Outline<'a>> + use<'a> {
    class.elements().filter_map(|(element, _)| match element.kind {
        ElementKind::Outline(outline) => Some(outline),
        _ => None,
    })
}

pub(super) fn is_operator_record(class: &Class) -> bool {
    class.definition.kind == ClassKind::Record && class.definition.prefixes.operator
}

impl<'a> Checker<'_, 'a> {
    /// An `extends` clause, or a short class definition.
    pub(super) fn check_extension(&mut self, scope: Scope<'a>, base: &'a Class<'a>, clause: &Layer<'a>) -> Result<()> {
        let (class, span, name) = (scope.class, clause.span, base.full_name);
        let (layout, inherited) = (self.resolver().layout(class)?, self.resolver().layout(base)?);
        let (kind, base_kind) = (class.definition.kind, base.definition.kind);
        if !may_extend(kind, base_kind) && !is_empty(inherited) {
            let message = format!("a {} cannot extend {name}, which is a {}", kind.keyword(), base_kind.keyword());
            self.breach(span, message, "change the kind of one of them");
        }
        // The clause of `model extends M` is the class's own name.
        if class.composition().is_some() && span != class.definition.span {
            if base.element.is_some_and(|element| element.prefixes.replaceable) {
                let message = format!("{name} is replaceable, so it cannot be a base class");
                self.breach(span, message, "declare a component of it, or extend a class that is not replaceable");
            } else if is_operator_record(base) {
                let message = format!("{name} is an operator record, which only a short definition can extend");
                self.breach(span, message, &format!("write `operator record {} = …`", class.definition.name));
            } else if let Some(record) = outlines(base).find(|outline| outline.operator) {
                let message = format!("{name} holds the operator record {}, so it cannot be extended", record.name);
                self.breach(span, message, "import what is needed from it");
            } else if (!inherited.dimensions.is_empty() || inherited.causality != Causality::Unstated)
                && self.has_more_than(layout, inherited)
            {
                let message = format!("{name} is an array or has a prefix, so nothing can be added to it");
                self.breach(span, message, "declare a component of it");
            }
        }
        self.check_base_modifiers(scope, base, clause)
    }

    fn has_more_than(&self, layout: &Layout<'a>, base: &Layout<'a>) -> bool {
        let clauses = layout.parts[0].class.elements().filter(|it| matches!(it.0.kind, ElementKind::Extends(_)));
        layout.members.len() > base.members.len() || !base.members.is_empty() && clauses.count() > 1
    }

    /// Classes of one name that a class has and inherits must be the same, unless one redeclares the other.
    pub(super) fn check_inherited_classes(&mut self, class: &'a Class<'a>) -> Result<()> {
        let mut first: FxHashMap<&str, &Outline> = FxHashMap::default();
        let all = self.resolver().layout(class)?.parts.iter().flat_map(|part| outlines(part.class));
        for outline in all.filter(|outline| !outline.redeclare) {
            let earlier = *first.entry(outline.name).or_insert(outline);
            if std::ptr::eq(earlier, outline) || self.read_alike([earlier, outline].map(span_of)) {
                continue;
            }
            let elements = [self.arena.element(earlier)?, self.arena.element(outline)?];
            let [Some(kept), Some(hidden)] = elements.map(Element::class) else { continue };
            // A redeclaration replaces both, as libraries rely on for a medium that two bases declare.
            if !kept.extends_inherited() && !elements.iter().all(|element| element.prefixes.replaceable) {
                let message = format!("{} has two different classes called `{}`", class.full_name, kept.name);
                let breach = warning(kept.span, message).at(hidden.span, "this one is hidden");
                self.breach_with(kept.span, breach.help("rename one, or make it replaceable and use `redeclare`"));
            }
        }
        Ok(())
    }
}

fn span_of(outline: &Outline) -> Span {
    outline.file.span(outline.bytes.clone())
}
