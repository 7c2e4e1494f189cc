//! The names that a class's `import` clauses give it.

use cutset_flat::{EnumerationId, Type};

use super::{Base, Class, Found, Resolver, Scope};
use crate::modelica::Result;
use crate::modelica::syntax::ast::{ElementKind, Import, ImportKind, Name};

impl<'a> Class<'a> {
    pub fn imports(&self) -> impl Iterator<Item = &'a Import<'a>> + use<'a> {
        self.elements().filter_map(|(element, _)| match element.kind {
            ElementKind::Import(import) => Some(import),
            _ => None,
        })
    }

    fn qualified_import(&self, name: &str) -> Option<&'a Import<'a>> {
        self.imports().find(|import| import.given_names().contains(&name))
    }

    fn unqualified_imports(&self) -> impl Iterator<Item = &'a Import<'a>> + use<'a> {
        self.imports().filter(|import| matches!(import.kind, ImportKind::All))
    }
}

impl<'a> Import<'a> {
    /// Empty for `import A.*`.
    pub fn given_names(&self) -> &[&'a str] {
        match &self.kind {
            ImportKind::Single => &self.name.parts[self.name.parts.len() - 1..],
            ImportKind::Renamed(alias) => std::slice::from_ref(alias),
            ImportKind::List(names) => names,
            ImportKind::All => &[],
        }
    }
}

impl<'a> Resolver<'_, 'a> {
    pub(super) fn imported(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<Option<Found<'a>>> {
        if let Some(import) = class.qualified_import(name) {
            let target = self.import_target(class, import.name)?;
            self.check_import(import, target);
            let rest = if let ImportKind::List(_) = import.kind { &[name][..] } else { &[] };
            return self.descend(target, rest, import.name.span).map(Some);
        }
        let mut first = None;
        for import in class.unqualified_imports() {
            match self.element_of_import(class, import, name) {
                Ok(Some(found)) if first.is_some_and(|first| !found.is(first)) => {
                    self.imports_twice(name, import.name.span)
                }
                Ok(found) => first = first.or(found),
                // A library that is not loaded matters only while the name is still sought.
                Err(_) if first.is_some() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(first)
    }

    fn element_of_import(
        &mut self,
        class: &'a Class<'a>,
        import: &Import<'a>,
        name: &'a str,
    ) -> Result<Option<Found<'a>>> {
        let Found::Class(package) = self.import_target(class, import.name)? else { return Ok(None) };
        let Some(found) = self.member_of(self.own_instance(package), name)? else { return Ok(None) };
        self.check_import(import, Found::Class(package));
        self.check_access(package, found, name, import.name.span)?;
        Ok(Some(found))
    }

    fn import_target(&mut self, class: &'a Class<'a>, name: Name<'a>) -> Result<Found<'a>> {
        self.resolve(Scope { class, instance: None }, &Name { global: true, ..name })
    }

    /// The enumeration and the position of the literal that a class's own imports give this name. Faults are left to `imported`.
    pub fn imported_literal(&mut self, class: &'a Class<'a>, name: &'a str) -> Option<(EnumerationId, usize)> {
        let mut literal_of = |owner: Name<'a>, literal: &str| {
            let Found::Class(owner) = self.import_target(class, owner).ok()? else { return None };
            let Base::Number(Type::Enumeration(id)) = self.layout_unless_busy(owner).ok()??.base else { return None };
            let position = self.client.model().enumerations[id].literals.iter().position(|known| known == literal)?;
            Some((id, position))
        };
        match class.qualified_import(name) {
            None => class.unqualified_imports().find_map(|import| literal_of(import.name, name)),
            Some(import) if matches!(import.kind, ImportKind::List(_)) => literal_of(import.name, name),
            Some(import) => match import.name.parts {
                [parts @ .., literal] if !parts.is_empty() => literal_of(Name { parts, ..import.name }, literal),
                _ => None,
            },
        }
    }
}
