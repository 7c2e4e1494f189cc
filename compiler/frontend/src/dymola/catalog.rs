//! The files read so far, and the search for a type or a function by its name.

use std::rc::Rc;

use cutset_flat::ids::{PrimaryMap, id};
use cutset_flat::{FlatModel, Symbol, Symbols};
use cutset_source::{Diagnostic, SourceFile, closest};
use rustc_hash::FxHashMap;

use super::names::Names;
use super::syntax::ast::Definition;
use super::syntax::{self};
use crate::library::{Library, Place};

id!(pub ScopeId);

/// A file, a model or a type, with what is defined directly in it.
pub struct Scope {
    pub definition: Rc<Definition>,
    /// Dotted from its library on. Empty for the file that the user has named.
    pub name: String,
    pub parent: Option<ScopeId>,
    pub folder: Rc<Place>,
    /// One for each of `definition.definitions`.
    pub inner: Vec<ScopeId>,
    types: Names,
    models: Names,
    functions: Names,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Type,
    Function,
}

/// The definition or function at `index` in a scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub scope: ScopeId,
    pub index: usize,
}

pub struct Catalog {
    pub library: Library,
    pub scopes: PrimaryMap<ScopeId, Scope>,
    files: FxHashMap<Place, ScopeId>,
}

impl Catalog {
    pub fn new(library: Library) -> Self {
        Catalog { library, scopes: PrimaryMap::new(), files: FxHashMap::default() }
    }

    /// `name` comes before the names of the file's types.
    pub fn add_file(
        &mut self,
        file: &SourceFile,
        place: Place,
        name: &str,
        symbols: &mut Symbols,
    ) -> Result<ScopeId, Diagnostic> {
        let definition = Rc::new(syntax::parse(file, symbols)?);
        let scope = self.add_scope(definition, name.into(), None, Rc::new(place.folder()), symbols)?;
        self.files.insert(place, scope);
        Ok(scope)
    }

    fn add_scope(
        &mut self,
        definition: Rc<Definition>,
        name: String,
        parent: Option<ScopeId>,
        folder: Rc<Place>,
        symbols: &Symbols,
    ) -> Result<ScopeId, Diagnostic> {
        let [mut types, mut models, mut functions] = <[Names; 3]>::default();
        for (index, inner) in definition.definitions.iter().enumerate() {
            let names = if inner.is_type { &mut types } else { &mut models };
            names.declare(inner.name, index, symbols)?;
        }
        for (index, function) in definition.functions.iter().enumerate() {
            functions.declare(function.name, index, symbols)?;
            Names::of(function.parameters.iter().copied(), symbols)?;
        }
        let (outer, inner) = (definition.clone(), Vec::new());
        let scope = self.scopes.push(Scope { definition, name, parent, folder, inner, types, models, functions });
        for inner in &outer.definitions {
            let Scope { name, folder, .. } = &self.scopes[scope];
            let own = &symbols[inner.name.symbol];
            let is_namesake_of_file = parent.is_none() && name.rsplit('.').next() == Some(own);
            let name = match name.as_str() {
                "" => own.to_string(),
                outer if is_namesake_of_file => outer.to_string(),
                outer => format!("{outer}.{own}"),
            };
            let inner = self.add_scope(inner.clone(), name, Some(scope), folder.clone(), symbols)?;
            self.scopes[scope].inner.push(inner);
        }
        Ok(scope)
    }

    pub fn scope_of(&self, entry: Entry) -> ScopeId {
        self.scopes[entry.scope].inner[entry.index]
    }

    /// A scope and those around it.
    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&inner| self.scopes[inner].parent)
    }

    /// What the text around a scope defines under this name.
    pub fn find_near(&self, from: ScopeId, sort: Sort, name: &str, symbols: &Symbols) -> Option<Entry> {
        self.outwards(from).find_map(|scope| self.find_within(scope, sort, name, symbols))
    }

    /// A model at the top of its file serves as a type too. A nested model does not.
    pub fn find_within(&self, scope: ScopeId, sort: Sort, name: &str, symbols: &Symbols) -> Option<Entry> {
        let entry = |scope: ScopeId, sort, name: &str| {
            let (Scope { types, models, functions, parent, .. }, symbol) = (&self.scopes[scope], symbols.find(name)?);
            let index = match sort {
                Sort::Type => types.get(symbol).or(models.get(symbol).filter(|_| parent.is_none())),
                Sort::Function => functions.get(symbol),
            };
            Some(Entry { scope, index: index? })
        };
        let mut names = name.split('.');
        let last = names.next_back()?;
        let holder = names.try_fold(scope, |scope, name| Some(self.scope_of(entry(scope, Sort::Type, name)?)))?;
        entry(holder, sort, last)
    }

    /// `A.B.c` is `B.c` in `A.dym`, `c` in `A/B.dym` or `c` in `A/B/c.dym`.
    pub fn find_in_libraries(
        &mut self,
        beside: &Place,
        sort: Sort,
        name: &str,
        model: &mut FlatModel,
    ) -> Result<Option<Entry>, Diagnostic> {
        for (place, file_name, rest) in self.candidates(beside, name) {
            let file = match self.files.get(&place) {
                Some(&file) => file,
                None => self.add_file(&*place.read(&model.sources)?, place, file_name, &mut model.symbols)?,
            };
            if let Some(entry) = self.find_within(file, sort, rest, &model.symbols) {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// The file that a dotted name stands for as a whole, once a search for that name has read it.
    pub fn file_named(&self, beside: &Place, name: &str) -> Option<ScopeId> {
        let (place, ..) = self.candidates(beside, name).into_iter().find(|&(_, own, _)| own == name)?;
        self.files.get(&place).copied()
    }

    /// The files that may hold a name, each with its own dotted name and the name to look for in it.
    fn candidates<'a>(&self, beside: &Place, name: &'a str) -> Vec<(Place, &'a str, &'a str)> {
        let mut files = Vec::new();
        let first = name.split('.').next().unwrap_or(name);
        for root in self.library.roots(beside) {
            let is_own_folder = matches!(&root, Place::Disk(path) if path.ends_with(first));
            let starts = is_own_folder.then(|| root.folder()).into_iter().chain([root.clone()]);
            for mut folder in starts {
                let mut end = 0;
                for part in name.split('.') {
                    end += part.len() + 1;
                    let file = folder.join(&format!("{part}.dym"));
                    if file.is_file() {
                        files.push((file, &name[..end - 1], name.get(end..).unwrap_or(part)));
                    }
                    folder = folder.join(part);
                }
            }
            // A Modelica package hides what lies further along the search path.
            if root.join(&format!("{first}.mo")).is_file() || root.join(first).join("package.mo").is_file() {
                break;
            }
        }
        files
    }

    /// Names near enough to the search for `name` to be what was meant.
    pub fn alternatives(&self, from: ScopeId, sort: Sort, name: &str, symbols: &Symbols) -> Vec<String> {
        let names_in = |scope: ScopeId| -> Vec<Symbol> {
            let Scope { types, functions, .. } = &self.scopes[scope];
            (if sort == Sort::Type { types } else { functions }).symbols().collect()
        };
        let mut names: Vec<String> = self.outwards(from).flat_map(names_in).map(|own| symbols[own].into()).collect();
        for &file in self.files.values() {
            let library = &self.scopes[file].name;
            names.extend(names_in(file).into_iter().map(|own| format!("{library}.{}", &symbols[own])));
        }
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        for root in self.library.roots(&self.scopes[from].folder) {
            let files = root.entries();
            let stems = files.iter().filter_map(|file| file.strip_suffix(".dym").or(file.strip_suffix(".mo")));
            names.extend(closest(first, stems).map(|stem| format!("{stem}{rest}")));
        }
        names
    }

    /// The built-in types of which `name` is the last name.
    pub fn built_in_namesakes(&mut self, name: &str, model: &mut FlatModel) -> Vec<String> {
        let files = Place::built_in().entries();
        let names = files.iter().filter_map(|file| file.strip_suffix(".dym")).map(|stem| format!("{stem}.{name}"));
        let built_in = Place::built_in();
        names.filter(|name| matches!(self.find_in_libraries(&built_in, Sort::Type, name, model), Ok(Some(_)))).collect()
    }
}
