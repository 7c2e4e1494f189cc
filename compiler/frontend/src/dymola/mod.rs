//! The DYMOLA front end. `docs/dymola.md` defines the language.
//!
//! `syntax` parses a file into definitions, `catalog` finds them by name, `class` resolves each once, and `flatten`
//! builds their instances into the flat model.

mod builtin;
pub mod catalog;
mod class;
mod flatten;
mod guest;
mod names;
pub mod syntax;

use std::path::Path;
use std::rc::Rc;

use cutset_flat::{FlatModel, Language, Symbol, Symbols};
use cutset_source::choice::MODEL;
use cutset_source::{Diagnostic, SourceFile, Span, fault, listing};
use rustc_hash::FxHashMap;

use self::catalog::{Catalog, ScopeId, Sort};
use self::class::{Class, Classes};
use self::flatten::Callee;
use crate::library::{Library, Place};
use crate::part::{Guest, Invite};

/// It serves one flat model, in whose symbols its names are interned.
pub struct FrontEnd {
    pub(crate) catalog: Catalog,
    classes: Classes,
    callees: FxHashMap<(ScopeId, Symbol), Callee>,
    invite: Invite,
    modelica: Option<Box<dyn Guest>>,
    operations: usize,
}

impl FrontEnd {
    pub fn new(library: &Library, invite: Invite) -> Self {
        let catalog = Catalog::new(library.clone());
        FrontEnd {
            catalog,
            classes: Classes::default(),
            callees: FxHashMap::default(),
            invite,
            modelica: None,
            operations: 0,
        }
    }

    /// Flattens the model of a file, or the model or type in it that is `chosen`.
    pub fn flatten_file(
        mut self,
        file: &SourceFile,
        chosen: Option<&str>,
        model: &mut FlatModel,
    ) -> Result<(), Diagnostic> {
        let scope = self.catalog.add_file(file, Place::Disk(file.name().into()), "", &mut model.symbols)?;
        let top = self.choose_top(file, scope, chosen, &model.symbols)?;
        let class = self.classes.resolve(top, Span::NONE, &mut self.catalog, model)?;
        self.flatten(class, model)
    }

    /// Flattens a model or type of a library, if there is one of this dotted name.
    pub fn flatten_named(mut self, name: &str, model: &mut FlatModel) -> Result<bool, Diagnostic> {
        match self.library_class(&Place::Disk("".into()), name, Span::NONE, model)? {
            Some(class) => self.flatten(class, model).map(|()| true),
            None => Ok(false),
        }
    }

    fn flatten(&mut self, class: Rc<Class>, model: &mut FlatModel) -> Result<(), Diagnostic> {
        model.language = Language::Dymola;
        flatten::top_model(self, class, model)
    }

    fn library_class(
        &mut self,
        beside: &Place,
        name: &str,
        used_at: Span,
        model: &mut FlatModel,
    ) -> Result<Option<Rc<Class>>, Diagnostic> {
        let Some(entry) = self.catalog.find_in_libraries(beside, Sort::Type, name, model)? else { return Ok(None) };
        self.classes.resolve(self.catalog.scope_of(entry), used_at, &mut self.catalog, model).map(Some)
    }

    /// Unless one is chosen: the model named like the file, else the last model, else the only type.
    pub(crate) fn choose_top(
        &self,
        file: &SourceFile,
        scope: ScopeId,
        chosen: Option<&str>,
        symbols: &Symbols,
    ) -> Result<ScopeId, Diagnostic> {
        let scopes = &self.catalog.scopes;
        let all = &scopes[scope].inner;
        let names = || all.iter().map(|&inner| scopes[inner].name.as_str());
        let models = || all.iter().copied().filter(|&inner| !scopes[inner].definition.is_type);
        let model_named = |name: &str| models().find(|&inner| scopes[inner].name == name);
        if let Some(name) = chosen {
            let of_type = || self.catalog.find_within(scope, Sort::Type, name, symbols);
            return model_named(name).or_else(|| Some(self.catalog.scope_of(of_type()?))).ok_or_else(|| {
                Diagnostic::error(format!("{MODEL}: {} has no model or type `{name}`", file.name()))
                    .note(format!("it holds {}", if all.is_empty() { "none".into() } else { listing(names()) }))
                    .suggest(name, names())
            });
        }
        let namesake = Path::new(file.name()).file_stem().and_then(|stem| model_named(stem.to_str()?));
        match (namesake.or(models().next_back()), all.as_slice()) {
            (Some(top), _) | (None, &[top]) => Ok(top),
            (None, []) => Err(Diagnostic::error(format!("{} holds no model", file.name()))
                .at(file.span(0..0), "expected `model NAME`, statements and `end`")),
            (None, [first, ..]) => Err(fault(
                scopes[*first].definition.name.span,
                format!("{} is a library: it holds only types", file.name()),
            )
            .help(format!("pick one with {MODEL} NAME; it holds {}", listing(names())))),
        }
    }
}
