//! Where a dotted name may look, and what may be imported (sections 4.1, 5.3 and 13.2).

use cutset_source::Span;

use super::Resolver;
use crate::modelica::Result;
use crate::modelica::classes::{Class, Found};
use crate::modelica::syntax::ast::{ClassKind, Import, ImportKind, Section, Variability};

impl<'a> Resolver<'_, 'a> {
    /// One step of a dotted name, from a class to its element.
    pub fn check_access(&mut self, class: &'a Class<'a>, found: Found<'a>, name: &str, span: Span) -> Result<()> {
        if self.is_probing || span == Span::NONE {
            return Ok(());
        }
        let whose = class.full_name;
        let (is_protected, is_encapsulated) = match found {
            Found::Class(inner) => (inner.protected, inner.definition.prefixes.encapsulated),
            Found::Member(owner, index) => (self.layout(owner.class)?.members[index].protected, false),
        };
        if is_protected {
            self.reaches_protected(name, class, span);
        } else if class.definition.prefixes.partial && matches!(found, Found::Member(..)) {
            let message = format!("{whose} is partial, so `{name}` cannot be looked up in it");
            self.breach(span, message, "use a class that completes it");
        } else if !is_encapsulated && !self.is_like_package(class)? {
            let message =
                format!("{whose} is no package, so `{name}` can be looked up in it only if it is encapsulated");
            self.breach(span, message, &format!("move `{name}` to a package"));
        }
        Ok(())
    }

    fn is_like_package(&mut self, class: &'a Class<'a>) -> Result<bool> {
        if matches!(class.definition.kind, ClassKind::Package | ClassKind::Operator) {
            return Ok(true);
        }
        let Some(layout) = self.layout_unless_busy(class)? else { return Ok(true) };
        let mut sections = layout.parts.iter().flat_map(|part| part.class.sections());
        Ok(layout.members.iter().all(|member| member.clause.prefixes.variability == Variability::Constant)
            && sections.all(|section| matches!(section, Section::Elements { .. })))
    }

    pub fn reaches_protected(&mut self, name: &str, class: &Class, span: Span) {
        let message = format!("`{name}` is protected in {}", class.full_name);
        self.breach(span, message, "make it public, or use it only inside that class");
    }

    /// One step of a reference, from a component of class `owner` to a class in it.
    pub fn check_class_in_component(&mut self, owner: &'a Class<'a>, class: &'a Class<'a>, span: Span) {
        let definition = class.definition;
        if class.protected {
            self.reaches_protected(definition.name, owner, span);
        } else if definition.kind == ClassKind::Operator || definition.prefixes.operator {
            let message = format!("the operator {} cannot be reached through a component", definition.name);
            self.breach(span, message, &format!("reach it through {}", owner.full_name));
        }
    }

    /// The name of a class that passes through a component.
    pub fn names_class_in_component(&mut self, name: &str, span: Span) {
        if !self.is_probing {
            let message = format!("`{name}` is looked up in a component, as only a function that is called may be");
            self.breach(span, message, "look it up in a package");
        }
    }

    /// An import that has supplied a name, with what it names.
    pub fn check_import(&mut self, import: &Import<'a>, target: Found<'a>) {
        let is_package = |class: &Class| class.definition.kind == ClassKind::Package;
        let is_whole = matches!(import.kind, ImportKind::Single | ImportKind::Renamed(_));
        let is_allowed = match target {
            Found::Class(class) => is_package(class) || is_whole && class.parent.is_none_or(|it| is_package(it.class)),
            Found::Member(owner, _) => is_package(owner.class),
        };
        if !is_allowed {
            let message = "only a package or its elements can be imported";
            self.breach(import.name.span, message, "move what is imported to a package");
        }
    }

    pub fn imports_twice(&mut self, name: &str, span: Span) {
        let message = format!("more than one import gives `{name}`, and the first is taken");
        self.breach(span, message, "keep one of them, or rename one as in `import Other = A.B`");
    }
}
