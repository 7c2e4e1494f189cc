//! Names that an element may not have (sections 4.2 and 4.9).

use rustc_hash::FxHashSet;

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::Class;
use crate::modelica::syntax::ast::ClassBody;

const PREDEFINED_TYPES: [&str; 4] = ["Real", "Integer", "Boolean", "String"];
pub(super) const ENUMERATION_ATTRIBUTES: [&str; 5] = ["quantity", "min", "max", "start", "fixed"];

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_names(&mut self, class: &'a Class<'a>) -> Result<()> {
        let (definition, layout) = (class.definition, self.resolver().layout(class)?);
        let members = layout.members.iter().map(|member| (member.name, member.declaration.span));
        for (name, span) in members.chain([(definition.name, definition.span)]) {
            if PREDEFINED_TYPES.contains(&name) {
                self.breach(span, format!("`{name}` is reserved for the predefined type"), "choose another name");
            }
        }
        for name in layout.parts.iter().flat_map(|part| part.class.nested_names()) {
            if let Some(index) = layout.find(name) {
                let message = format!("{} has both a component and a class called `{name}`", class.full_name);
                self.breach(layout.members[index].declaration.span, message, "rename one of them");
            }
        }
        let ClassBody::Enumeration(Some(literals)) = definition.body else { return Ok(()) };
        let mut seen = FxHashSet::default();
        for name in literals.iter().map(|literal| literal.name) {
            if !seen.insert(name) {
                self.breach(definition.span, format!("this enumeration has `{name}` twice"), "remove or rename one");
            } else if ENUMERATION_ATTRIBUTES.contains(&name) {
                let message = format!("`{name}` is an attribute of every enumeration, so it cannot be a literal");
                self.breach(definition.span, message, "choose another name");
            }
        }
        Ok(())
    }

    pub(super) fn check_imports(&mut self, class: &'a Class<'a>) {
        let mut seen = FxHashSet::default();
        for import in class.imports() {
            for &name in import.given_names() {
                if !seen.insert(name) {
                    self.resolver().imports_twice(name, import.name.span);
                }
            }
        }
    }
}
