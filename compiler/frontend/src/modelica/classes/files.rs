//! Classes in files and folders: the top level of the search path, and packages stored as folders.

use std::path::{Path, PathBuf};

use cutset_flat::ids::id;
use cutset_source::{Sources, Span, fault};

use super::built_in::leads_to_cdl;
use super::{Class, Classes, Resolver, Scope};
use crate::library::Place;
use crate::modelica::Result;
use crate::modelica::syntax::ast::{ClassBody, ClassDefinition, ClassKind, Element};
use crate::modelica::syntax::{Arena, Outline};

id!(pub FolderId);

pub struct Folder {
    place: Place,
    entries: Option<Vec<String>>,
}

/// The text of a class, before it is given its surroundings.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub element: Option<&'a Element<'a>>,
    pub definition: &'a ClassDefinition<'a>,
    pub folder: Option<FolderId>,
    pub protected: bool,
}

impl<'a> Classes<'a> {
    pub fn place(&self, folder: FolderId) -> &Place {
        &self.folders[folder].place
    }

    /// The folder on disk that holds a class's files: what `modelica://Class/` stands for.
    pub fn resource_folder(&self, class: &'a Class<'a>) -> Option<PathBuf> {
        let own = match (class.folder, class.parent) {
            (None, Some(parent)) => return Some(self.resource_folder(parent.class)?.join(class.definition.name)),
            (folder, _) => folder.unwrap_or(class.home),
        };
        match self.place(own) {
            Place::Disk(path) => Some(path.clone()),
            Place::BuiltIn(_) => None,
        }
    }

    pub(super) fn parse(&self, outline: &'a Outline<'a>, folder: Option<FolderId>) -> Result<Stored<'a>> {
        let element = self.arena.element(outline)?;
        let definition = element.class().ok_or_else(|| fault(element.span, "syntax error: expected a class"))?;
        Ok(Stored { element: Some(element), definition, folder, protected: false })
    }

    pub(super) fn place_class(&self, stored: Stored<'a>, parent: Option<Scope<'a>>, home: FolderId) -> Class<'a> {
        let name = stored.definition.name;
        let full_name =
            parent.map_or(name, |parent| self.arena.keep_text(&format!("{}.{name}", parent.class.full_name)));
        let Stored { element, definition, folder, protected } = stored;
        Class { element, protected, folder, ..Class::new(definition, full_name, parent, home) }
    }

    pub(super) fn empty_package(&self, name: &'a str, folder: Option<FolderId>) -> Stored<'a> {
        let definition = self.arena.keep(ClassDefinition {
            name,
            kind: ClassKind::Package,
            prefixes: Default::default(),
            description: Default::default(),
            body: ClassBody::Long(Default::default()),
            span: Span::NONE,
        });
        Stored { element: None, definition, folder, protected: false }
    }
}

impl<'a> Resolver<'_, 'a> {
    pub fn folder(&mut self, place: Place) -> FolderId {
        let Classes { folder_ids, folders, .. } = &mut **self;
        *folder_ids
            .entry(place)
            .or_insert_with_key(|place| folders.push(Folder { place: place.clone(), entries: None }))
    }

    pub(super) fn entries(&mut self, folder: FolderId) -> &[String] {
        let Folder { place, entries } = &mut self.folders[folder];
        entries.get_or_insert_with(|| place.entries())
    }

    /// The names of the classes that a package has in files of their own.
    pub(super) fn names_in_folder(&mut self, class: &Class) -> Vec<String> {
        let entries = class.folder.map_or(&[][..], |folder| self.entries(folder)).iter();
        let names = entries.map(|entry| entry.strip_suffix(".mo").unwrap_or(entry));
        names.filter(|name| *name != "package" && !name.contains('.')).map(String::from).collect()
    }

    /// The class stored as `name.mo` or `name/package.mo`. A library's name may have a version after it.
    pub(super) fn stored_in(&mut self, folder: FolderId, name: &'a str, versioned: bool) -> Result<Option<Stored<'a>>> {
        let entries = self.entries(folder);
        let candidates = entries[entries.partition_point(|entry| entry.as_str() < name)..].iter();
        let mut matching: Vec<String> = candidates
            .map_while(|entry| Some((entry, entry.strip_prefix(name)?)))
            .filter(|(_, rest)| matches!(*rest, "" | ".mo") || versioned && is_version(rest))
            .map(|(entry, _)| entry.clone())
            .collect();
        // No version, and then the newest.
        matching.sort_by_key(|entry| (is_version(&entry[name.len()..]), std::cmp::Reverse(version(entry))));
        for entry in matching {
            let place = self.place(folder).join(&entry);
            if entry.ends_with(".mo") {
                return self.read_class(&place, name, None).map(Some);
            }
            let own_folder = Some(self.folder(place.clone()));
            if place.join("package.mo").is_file() {
                return self.read_class(&place.join("package.mo"), name, own_folder).map(Some);
            } else if matches!(place, Place::BuiltIn(_)) {
                return Ok(Some(self.empty_package(name, own_folder)));
            }
        }
        Ok(None)
    }

    pub(super) fn read_class(&mut self, file: &Place, name: &str, folder: Option<FolderId>) -> Result<Stored<'a>> {
        let source = file.read(&self.client.model().sources)?;
        let start = source.span(0..0);
        match self.arena.file(source)?.classes.iter().find(|outline| outline.name == name) {
            Some(outline) => self.parse(outline, folder),
            None => Err(fault(start, format!("{file} should define the class {name}, but does not"))),
        }
    }

    /// The library or lone class of this name, as seen from a file in the folder `home`.
    pub fn top_level(&mut self, name: &'a str, home: FolderId) -> Result<Option<&'a Class<'a>>> {
        if let Some(class) = self.predefined(name)?.or_else(|| self.top_level.get(name).copied()) {
            return Ok(Some(class));
        }
        let class = match name {
            "CDL" if self.library.builtin_cdl => self.built_in_cdl()?,
            _ => self.search_path(name, home)?,
        };
        let stand_in = || self.arena.keep(self.place_class(self.empty_package(name, None), None, home));
        let class = class.or_else(|| leads_to_cdl(name).then(stand_in));
        self.top_level.extend(class.map(|class| (name, class)));
        Ok(class)
    }

    fn search_path(&mut self, name: &'a str, home: FolderId) -> Result<Option<&'a Class<'a>>> {
        let mut roots = self.library.roots(self.place(home));
        // A library's own folder is found in the folder above, as are the libraries that come with it.
        let own_folders: Vec<PathBuf> = (self.library.folders.iter())
            .filter(|folder| folder.join("package.mo").is_file())
            .filter_map(|folder| folder.canonicalize().ok())
            .collect();
        let built_in = roots.len() - 1;
        roots.splice(built_in..built_in, own_folders.iter().map(|own| Place::Disk(own.clone()).folder()));
        for own in own_folders.into_iter().filter(|own| defines(&own.join("package.mo"), name)) {
            let (file, above) = (Place::Disk(own.join("package.mo")), self.folder(Place::Disk(own.clone()).folder()));
            let folder = Some(self.folder(Place::Disk(own)));
            if self.stored_in(home, name, true)?.is_none() {
                let stored = self.read_class(&file, name, folder)?;
                return Ok(Some(self.arena.keep(self.place_class(stored, None, above))));
            }
        }
        for root in roots {
            if name == "CDL" && root == Place::built_in() {
                return self.built_in_cdl();
            }
            let root = self.folder(root);
            if let Some(stored) = self.stored_in(root, name, true)? {
                return Ok(Some(self.arena.keep(self.place_class(stored, None, root))));
            }
        }
        Ok(None)
    }
}

/// The folder above, spelt as briefly as the given one allows.
pub fn above(folder: &Path) -> PathBuf {
    match (folder.file_name(), folder.parent()) {
        (Some(_), Some(parent)) => parent.to_path_buf(),
        _ => folder.join(".."),
    }
}

/// Whether a file that may not exist defines the class, whatever its folder is called.
pub(super) fn defines(file: &Path, name: &str) -> bool {
    let arena = Arena::default();
    let Ok(source) = Sources::default().read(file) else { return false };
    arena.file(source).is_ok_and(|text| text.classes.iter().any(|class| class.name == name))
}

fn is_version(suffix: &str) -> bool {
    suffix.strip_prefix([' ', '-']).is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
}

fn version(entry: &str) -> Vec<u32> {
    entry.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse().ok()).collect()
}
