//! Classes: where their text is found, what a name means in them, and what they inherit.

mod access;
mod built_in;
mod files;
mod imports;
mod inheritance;
mod instance;
mod layout;
mod lookup;
mod modifier;
mod named_file;
mod nested;
mod requested;
mod resolver;
mod versions;

use std::cell::Cell;

use cutset_flat::EnumerationId;
use cutset_flat::ids::PrimaryMap;
pub use files::{FolderId, above};
pub use instance::{Body, Component, Instance};
pub use layout::{Base, Layout, Member, Part};
pub use lookup::Found;
pub use modifier::{Binding, Layer, Layers, Pick, Step};
pub use resolver::{Client, Resolver};
use rustc_hash::FxHashMap;

use crate::library::{Library, Place};
use crate::modelica::common::Lazy;
use crate::modelica::syntax::Arena;
use crate::modelica::syntax::ast::{ClassBody, ClassDefinition, Composition, Element, ElementKind, Section};

/// A definition in its surroundings. A class nested in a model is a different class in each instance of that model,
/// since each may redeclare or modify it. A class in a package is resolved once for all its uses.
pub struct Class<'a> {
    pub definition: &'a ClassDefinition<'a>,
    pub full_name: &'a str,
    /// The definition with its prefixes, and whether the class around it protects it.
    pub element: Option<&'a Element<'a>>,
    pub protected: bool,
    /// Where names that it does not declare are looked up. `None` at the top level.
    pub parent: Option<Scope<'a>>,
    /// Modifiers of the class itself, as in `extends A(Medium(n = 2))`.
    layers: &'a [Layer<'a>],
    /// The folder whose files are further classes of this package.
    folder: Option<FolderId>,
    /// The folder in which the search for a top-level name starts.
    pub home: FolderId,
    /// For a package of a library's CDL, the built-in package of the same name.
    twin: Option<&'a Class<'a>>,
    layout: Cell<Lazy<&'a Layout<'a>>>,
    /// Holds its constants and nested classes, for when they are reached through the class's name.
    instance: Cell<Option<&'a Instance<'a>>>,
}

impl<'a> Class<'a> {
    fn new(definition: &'a ClassDefinition<'a>, full_name: &'a str, parent: Option<Scope<'a>>, home: FolderId) -> Self {
        let (layout, instance) = Default::default();
        Class {
            definition,
            full_name,
            element: None,
            protected: false,
            parent,
            layers: &[],
            folder: None,
            home,
            twin: None,
            layout,
            instance,
        }
    }

    pub fn composition(&self) -> Option<&'a Composition<'a>> {
        match &self.definition.body {
            ClassBody::Long(composition) => Some(composition),
            _ => None,
        }
    }

    /// The sections of its own text.
    pub fn sections(&self) -> &'a [Section<'a>] {
        self.composition().map_or(&[], |composition| composition.sections)
    }

    /// The names of the classes in its own text.
    pub fn nested_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.elements().filter_map(|(element, _)| match element.kind {
            ElementKind::Outline(outline) => Some(outline.name),
            _ => None,
        })
    }

    /// Its own elements, not the inherited ones, and whether each is protected.
    pub fn elements(&self) -> impl Iterator<Item = (&'a Element<'a>, bool)> + use<'a> {
        self.composition().into_iter().flat_map(Composition::elements)
    }
}

/// The text of `class`, read as part of `instance`, whose class is it or inherits from it.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub class: &'a Class<'a>,
    /// `None` stands for whichever instance a layout is applied to, or else for the class's own.
    pub instance: Option<&'a Instance<'a>>,
}

impl<'a> Scope<'a> {
    pub fn of(class: &'a Class<'a>, instance: &'a Instance<'a>) -> Self {
        Scope { class, instance: Some(instance) }
    }

    pub fn applied_to(self, instance: &'a Instance<'a>) -> Self {
        Scope { instance: self.instance.or(Some(instance)), ..self }
    }
}

/// The classes that have been found so far. Keys hold the addresses of classes and instances.
pub struct Classes<'a> {
    pub arena: &'a Arena,
    pub library: Library,
    /// The classes that have been laid out since these were last taken, and their bases with the clauses that name them.
    pub laid_out: Vec<&'a Class<'a>>,
    pub extensions: Vec<(&'a Class<'a>, &'a Class<'a>, Layer<'a>)>,
    /// The names being looked up are a check's and not the model's.
    pub is_probing: bool,
    folders: PrimaryMap<FolderId, files::Folder>,
    folder_ids: FxHashMap<Place, FolderId>,
    top_level: FxHashMap<&'a str, &'a Class<'a>>,
    predefined: Vec<&'a Class<'a>>,
    built_in_cdl: Option<&'a Class<'a>>,
    nested: FxHashMap<(usize, &'a str), &'a Class<'a>>,
    meanings: FxHashMap<(usize, &'a str), lookup::Meaning<'a>>,
    /// Enumerations with the same literals are the same type.
    enumerations: FxHashMap<Vec<&'a str>, EnumerationId>,
}

impl<'a> Classes<'a> {
    pub fn new(arena: &'a Arena, library: &Library) -> Self {
        let (
            laid_out,
            extensions,
            folders,
            folder_ids,
            top_level,
            predefined,
            built_in_cdl,
            nested,
            meanings,
            enumerations,
        ) = Default::default();
        Classes {
            arena,
            library: library.clone(),
            laid_out,
            extensions,
            is_probing: false,
            folders,
            folder_ids,
            top_level,
            predefined,
            built_in_cdl,
            nested,
            meanings,
            enumerations,
        }
    }
}
