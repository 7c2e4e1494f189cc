//! What a name means: chapter 5 of the Modelica specification.

use cutset_source::choice::LIBRARY;
use cutset_source::{Diagnostic, Span, fault};

use super::{Class, Classes, FolderId, Instance, Resolver, Scope};
use crate::modelica::Result;
use crate::modelica::common::{address, unsupported};
use crate::modelica::syntax::ast::{ClassKind, Name};
use crate::modelica::syntax::built_in::is_built_in;

#[derive(Clone, Copy)]
pub enum Found<'a> {
    Class(&'a Class<'a>),
    /// A component, by its position in the instance's layout.
    Member(&'a Instance<'a>, usize),
}

impl Found<'_> {
    pub(super) fn is(self, other: Self) -> bool {
        match (self, other) {
            (Found::Class(a), Found::Class(b)) => std::ptr::eq(a, b),
            (Found::Member(a, index), Found::Member(b, other)) => std::ptr::eq(a, b) && index == other,
            _ => false,
        }
    }
}

/// What a name that is none of a class's components means in it, whatever the instance.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    OwnClass,
    Outside(Option<Found<'a>>),
}

impl<'a> Classes<'a> {
    pub fn own_instance(&self, class: &'a Class<'a>) -> &'a Instance<'a> {
        let instance = class.instance.get().unwrap_or_else(|| self.arena.keep(Instance::of_values(class, &[])));
        class.instance.set(Some(instance));
        instance
    }

    pub fn instance_of(&self, scope: Scope<'a>) -> &'a Instance<'a> {
        scope.instance.unwrap_or_else(|| self.own_instance(scope.class))
    }
}

impl<'a> Resolver<'_, 'a> {
    /// The meaning of a simple name.
    pub fn lookup(&mut self, scope: Scope<'a>, name: &'a str) -> Result<Option<Found<'a>>> {
        let class = scope.class;
        // A short class definition opens no scope of its own.
        let is_long = class.composition().is_some();
        if is_long && let Some(index) = self.layout_unless_busy(class)?.and_then(|layout| layout.find(name)) {
            let instance = self.instance_of(scope);
            if std::ptr::eq(instance.class, class) {
                return Ok(Some(Found::Member(instance, index)));
            }
            return self.member_of(instance, name);
        }
        let meaning = match self.meanings.get(&(address(class), name)) {
            Some(&meaning) => meaning,
            None => {
                let meaning = match is_long && self.has_class(class, name)? {
                    true => Meaning::OwnClass,
                    false => Meaning::Outside(self.lookup_outside(class, name)?),
                };
                self.meanings.insert((address(class), name), meaning);
                meaning
            }
        };
        match meaning {
            Meaning::OwnClass => Ok(self.nested_class(self.instance_of(scope), name)?.map(Found::Class)),
            Meaning::Outside(found) => Ok(found),
        }
    }

    fn has_class(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<bool> {
        Ok(self.nested_class(self.own_instance(class), name)?.is_some())
    }

    fn lookup_outside(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<Option<Found<'a>>> {
        if let Some(predefined) = self.predefined(name)? {
            return Ok(Some(Found::Class(predefined)));
        }
        // A literal is neither a class nor a component, so it is left to the caller, but it hides what is further out.
        if self.imported_literal(class, name).is_some() {
            return Ok(None);
        }
        if let Some(imported) = self.imported(class, name)? {
            return Ok(Some(imported));
        }
        match class.parent {
            _ if class.definition.prefixes.encapsulated && class.composition().is_some() => Ok(None),
            Some(parent) => self.lookup(parent, name),
            None => self.lookup_global(name, class.home),
        }
    }

    /// A built-in function's name is left to the caller, and never looked for on disk.
    pub fn lookup_global(&mut self, name: &'a str, home: FolderId) -> Result<Option<Found<'a>>> {
        if is_built_in(name) && !self.top_level.contains_key(name) {
            return Ok(None);
        }
        Ok(self.top_level(name, home)?.map(Found::Class))
    }

    /// A component or a class of an instance.
    pub fn member_of(&mut self, instance: &'a Instance<'a>, name: &'a str) -> Result<Option<Found<'a>>> {
        if let Some(class) = self.nested.get(&(address(instance), name)) {
            return Ok(Some(Found::Class(class)));
        }
        if let Some(index) = self.layout_unless_busy(instance.class)?.and_then(|layout| layout.find(name)) {
            return Ok(Some(Found::Member(instance, index)));
        }
        Ok(self.nested_class(instance, name)?.map(Found::Class))
    }

    pub fn resolve(&mut self, scope: Scope<'a>, name: &Name<'a>) -> Result<Found<'a>> {
        let first = name.parts[0];
        let found = if name.global { self.lookup_global(first, scope.class.home)? } else { self.lookup(scope, first)? };
        match found {
            Some(found) => self.descend(found, &name.parts[1..], name.span),
            None => match self.within_cdl(scope, name)? {
                Some(found) => Ok(found),
                None => Err(self.not_found(scope, first, name.parts.len() > 1, name.span)),
            },
        }
    }

    /// The blocks in the CDL specification write `Reals.Add` and `RealInput`, as if they stood inside its package.
    fn within_cdl(&mut self, scope: Scope<'a>, name: &Name<'a>) -> Result<Option<Found<'a>>> {
        let is_in_block = scope.class.definition.kind == ClassKind::Block && !name.global;
        let Some(cdl) = self.top_level("CDL", scope.class.home)?.filter(|_| is_in_block) else { return Ok(None) };
        let path = if name.parts.len() == 1 { &["Interfaces", name.parts[0]] } else { name.parts };
        let found = self.descend(Found::Class(cdl), path, name.span).ok();
        if found.is_some() {
            let message = format!("`{name}` is not declared here, and is taken to be CDL.{}", path.join("."));
            self.breach(name.span, message, "write the full name");
        }
        Ok(found)
    }

    pub fn resolve_class(&mut self, scope: Scope<'a>, name: &Name<'a>) -> Result<&'a Class<'a>> {
        match self.resolve(scope, name)? {
            Found::Class(class) => Ok(class),
            Found::Member(..) => Err(fault(name.span, format!("`{name}` is a component, where a class is needed"))),
        }
    }

    pub fn descend(&mut self, mut found: Found<'a>, parts: &[&'a str], span: Span) -> Result<Found<'a>> {
        for &name in parts {
            let instance = match found {
                Found::Class(class) => self.own_instance(class),
                Found::Member(owner, index) => self.client.instance_behind(owner, index, span)?,
            };
            let Some(inner) = self.member_of(instance, name)? else {
                return Err(self.no_such_member(instance, name, span));
            };
            match (std::mem::replace(&mut found, inner), inner) {
                (Found::Class(class), _) => self.check_access(class, inner, name, span)?,
                (Found::Member(..), Found::Class(_)) => self.names_class_in_component(name, span),
                _ => {}
            }
        }
        Ok(found)
    }

    /// The names of a class's components and classes, inherited ones too.
    pub fn names_in(&mut self, class: &'a Class<'a>) -> Vec<String> {
        let layout = self.layout_unless_busy(class).ok().flatten();
        let mut names: Vec<String> = layout.iter().flat_map(|it| it.members).map(|it| it.name.into()).collect();
        let bases = layout.into_iter().flat_map(|layout| &layout.parts[1..]).map(|part| part.class);
        for class in [class].into_iter().chain(bases).chain(class.twin) {
            names.extend(self.names_in_folder(class));
            names.extend(class.nested_names().map(String::from));
        }
        names
    }

    pub fn not_found(&mut self, scope: Scope<'a>, name: &str, is_dotted: bool, span: Span) -> Diagnostic {
        if name == "Clock" {
            return unsupported(span, "clocks");
        }
        let mut known: Vec<String> = ["time", "Real", "Integer", "Boolean", "String", "CDL"].map(String::from).into();
        for scope in std::iter::successors(Some(scope), |scope| scope.class.parent) {
            known.extend(self.names_in(scope.class));
        }
        let error = fault(span, format!("`{name}` is not declared in {} or around it", scope.class.full_name));
        if is_dotted && name.starts_with(char::is_uppercase) {
            error
                .suggest(name, known)
                .help(format!("if {name} is a library, give its folder with {LIBRARY} or in MODELICAPATH"))
        } else {
            error.suggest(name, known)
        }
    }

    pub fn no_such_member(&mut self, instance: &'a Instance<'a>, name: &str, span: Span) -> Diagnostic {
        let class = instance.class;
        let error = match instance.parent {
            Some(_) => {
                fault(span, format!("{} ({}) has no `{name}`", self.client.instance_path(instance), class.full_name))
            }
            None => fault(span, format!("{} has no `{name}`", class.full_name)),
        };
        let library = class.full_name.split('.').next().unwrap_or_default();
        let is_stand_in = class.definition.span == Span::NONE
            || class.definition.kind == ClassKind::Package && library != "CDL" && self.resource_folder(class).is_none();
        let error = error.suggest(name, self.names_in(class));
        if (class.full_name, name) == ("Modelica", "SIunits") {
            return error.help(
                "this text is for the Modelica Standard Library 3.2: load that version, or write Modelica.Units.SI",
            );
        }
        match is_stand_in {
            true => error.help(format!(
                "the library {library} is not loaded: give its folder with {LIBRARY} or in MODELICAPATH"
            )),
            false => error,
        }
    }
}
