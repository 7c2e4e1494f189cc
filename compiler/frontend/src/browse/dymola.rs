//! DYMOLA files, types and functions as entries and pages.

use std::path::Path;

use cutset_flat::Symbol;
use cutset_source::Span;

use super::page::{Entry, Page, Row, Section};
use super::search::names_in;
use super::{Browser, Member, Wanted};
use crate::dymola::catalog::{self, ScopeId, Sort};
use crate::dymola::syntax::ast::*;
use crate::library::Place;
use crate::modelica::Result;

pub enum Item {
    /// A model, a type, or a whole file.
    Scope(ScopeId),
    Function(catalog::Entry),
    /// A folder of files, with its dotted name.
    Folder(Place, String),
}

impl<'a> Browser<'a> {
    pub(super) fn dymola_file(&mut self, path: &Path, chosen: Option<&str>, wanted: Wanted) -> Result<Item> {
        let model = &mut self.modelica.model;
        let file = model.sources.read(path)?;
        let scope = self.dymola.catalog.add_file(&file, Place::Disk(path.into()), "", &mut model.symbols)?;
        Ok(Item::Scope(match self.dymola.choose_top(&file, scope, chosen, &model.symbols) {
            top if chosen.is_some() => top?,
            Ok(top) if wanted == Wanted::Type => top,
            _ => scope,
        }))
    }

    pub(super) fn dymola_named(&mut self, name: &str, wanted: Wanted) -> Result<Option<Item>> {
        let (catalog, model, here) = (&mut self.dymola.catalog, &mut self.modelica.model, Place::Disk("".into()));
        let own = catalog.find_in_libraries(&here, Sort::Type, name, model)?.map(|entry| catalog.scope_of(entry));
        let file = catalog.file_named(&here, name);
        if let Some(scope) = if wanted == Wanted::Type { own.or(file) } else { file.or(own) } {
            return Ok(Some(Item::Scope(scope)));
        }
        if let Some(function) = catalog.find_in_libraries(&here, Sort::Function, name, model)? {
            return Ok(Some(Item::Function(function)));
        }
        let is_library = |folder: &Place| {
            let entries = folder.entries();
            entries.iter().any(|entry| entry.ends_with(".dym")) && !entries.iter().any(|entry| entry == "package.mo")
        };
        let roots = catalog.library.roots(&here).into_iter().filter(|_| name.split('.').all(|part| !part.is_empty()));
        let mut folders = roots.map(|root| name.split('.').fold(root, |folder, part| folder.join(part)));
        Ok(folders.find(is_library).map(|folder| Item::Folder(folder, name.into())))
    }

    pub(super) fn dymola_entry(&self, item: &Item) -> Entry {
        let scopes = &self.dymola.catalog.scopes;
        let (name, kind, description) = match *item {
            Item::Folder(_, ref name) => (name.clone(), "folder", String::new()),
            Item::Function(catalog::Entry { scope, index }) => {
                let Name { symbol, span } = scopes[scope].definition.functions[index].name;
                let name = format!("{}.{}", scopes[scope].name, self.text(symbol));
                (name.trim_start_matches('.').into(), "function", self.comment_above(span))
            }
            Item::Scope(scope) => {
                let catalog::Scope { definition, name, parent, .. } = &scopes[scope];
                // A file's opening comment also tells of the model that has the file's name.
                let file =
                    parent.map_or(Some(&scopes[scope]), |outer| Some(&scopes[outer]).filter(|it| it.name == *name));
                let description = match (self.text(definition.description), file) {
                    (own, Some(file)) if own.is_empty() => first_sentence(self.opening_comment(&file.definition)),
                    (own, None) if own.is_empty() => first_sentence(self.comment_above(definition.name.span)),
                    (own, _) => own,
                };
                let kind = if definition.is_type { "model type" } else { "model" };
                (name.clone(), if parent.is_none() { "library" } else { kind }, description)
            }
        };
        let is_library = matches!(kind, "folder" | "library");
        Entry { name, kind: kind.into(), description, is_library, ..Entry::default() }
    }

    pub(super) fn dymola_members(&mut self, item: &Item) -> Vec<Member<'a>> {
        let scopes = &self.dymola.catalog.scopes;
        match *item {
            Item::Function(_) => Vec::new(),
            Item::Folder(ref folder, ref name) => {
                names_in(folder).iter().filter_map(|inner| self.member_named(format!("{name}.{inner}"))).collect()
            }
            Item::Scope(scope) => {
                // A model within a model is a part of it.
                let is_usable = |inner: &&ScopeId| scopes[**inner].definition.is_type || scopes[scope].parent.is_none();
                let types = scopes[scope].inner.iter().filter(is_usable).map(|&inner| Item::Scope(inner));
                let functions = 0..scopes[scope].definition.functions.len();
                let functions = functions.map(|index| Item::Function(catalog::Entry { scope, index }));
                types.chain(functions).map(|item| self.member(super::Item::Dymola(item))).collect()
            }
        }
    }

    pub(super) fn describe_dymola(&self, item: &Item, page: &mut Page) {
        let scopes = &self.dymola.catalog.scopes;
        match *item {
            Item::Folder(ref folder, _) => page.place = folder.to_string(),
            Item::Function(catalog::Entry { scope, index }) => {
                let Function { name, body, .. } = &scopes[scope].definition.functions[index];
                page.place = self.place(name.span);
                page.equations.push(self.written(name.span.to(body.span)));
            }
            Item::Scope(scope) => {
                let definition = &scopes[scope].definition;
                if scopes[scope].parent.is_none() {
                    let (comment, told) = (self.opening_comment(definition), self.dymola_entry(item).description);
                    page.remarks
                        .extend(comment[told.len()..].trim_start_matches('.').lines().map(|it| it.trim().into()));
                }
                page.place = self.place(definition.name.span);
                page.rows.extend(definition.variables.iter().filter_map(|each| self.variable_row(each, definition)));
                page.rows.extend(self.connection_rows(definition));
                page.rows.extend(definition.submodels.iter().map(|submodel| self.submodel_row(submodel)));
                page.equations.extend(definition.equations.iter().map(|equation| self.written(equation.span)));
            }
        }
    }

    fn variable_row(&self, variable: &Declaration, definition: &Definition) -> Option<Row> {
        let section = match variable.kind {
            Kind::Parameter => Section::Parameter,
            Kind::Constant => Section::Constant,
            Kind::Input => Section::Input,
            Kind::Output => Section::Output,
            Kind::External => Section::External,
            Kind::Local | Kind::Terminal => Section::Variable,
            Kind::Internal => return None,
        };
        let is_its_default = |attribute: &&Attribute| {
            attribute.kind == AttributeKind::Default && attribute.target.names[..] == [variable.name.symbol]
        };
        let default =
            definition.attributes.iter().find(is_its_default).map(|attribute| self.written(attribute.value.span));
        let own = variable.value.as_ref().map(|value| self.written(value.span));
        let value = match section {
            Section::Parameter | Section::Constant => own,
            Section::Input => default,
            _ => default.map(|value| format!("default {value}")).or(own.map(|value| format!("start {value}"))),
        };
        Some(Row {
            section,
            name: self.text(variable.name.symbol),
            value: value.unwrap_or_default(),
            unit: self.text(variable.unit),
            description: self.text(variable.description),
            ..Row::default()
        })
    }

    fn connection_rows(&self, definition: &Definition) -> Vec<Row> {
        let row = |section, name: Name, is_main: bool, value| {
            let name = self.text(name.symbol) + if is_main { " (main)" } else { "" };
            Row { section, name, value, ..Row::default() }
        };
        let cuts = definition.cuts.iter().filter(|cut| !cut.is_node);
        let cuts = cuts.map(|cut| row(Section::Cut, cut.name, cut.is_main, self.cut_text(&cut.form, definition)));
        let paths = definition.paths.iter().map(|path| {
            let ends = match &path.form {
                PathForm::Named(reference) => self.written(reference.span),
                PathForm::Between(from, to) => {
                    format!("<{} - {}>", self.cut_text(from, definition), self.cut_text(to, definition))
                }
            };
            row(Section::Path, path.name, path.is_main, ends)
        });
        cuts.chain(paths).collect()
    }

    fn cut_text(&self, form: &CutForm, definition: &Definition) -> String {
        match form {
            CutForm::Dot => ".".into(),
            CutForm::Named(reference) => self.written(reference.span),
            CutForm::Clause(index) => match definition.clauses[*index] {
                Clause { variables: None, .. } => "what is connected to it".into(),
                Clause { span, .. } => self.written(span),
            },
            CutForm::Hierarchical(parts) => {
                format!("[{}]", parts.iter().map(|part| self.cut_text(part, definition)).collect::<Vec<_>>().join(" "))
            }
        }
    }

    fn submodel_row(&self, submodel: &Submodel) -> Row {
        let type_name = match submodel.of {
            TypeOf::Named(name) => self.text(name.symbol),
            TypeOf::Nested(_) => String::new(),
        };
        let (name, description) = (self.text(submodel.name.symbol), self.text(submodel.description));
        Row { section: Section::Part, name, type_name, description, ..Row::default() }
    }

    fn text(&self, symbol: Symbol) -> String {
        self.modelica.model.symbols[symbol].into()
    }

    /// The comment with which a file begins.
    fn opening_comment(&self, file: &Definition) -> String {
        let names =
            file.definitions.iter().map(|inner| inner.name).chain(file.functions.iter().map(|inner| inner.name));
        let source = names.filter_map(|name| self.modelica.model.sources.file(name.span)).next();
        let comment = source.as_ref().and_then(|source| source.text().trim_start().strip_prefix('{')?.split_once('}'));
        comment.map_or("", |(inside, _)| inside.trim()).into()
    }

    /// The comment that has the lines just above a name's to itself.
    fn comment_above(&self, name: Span) -> String {
        let Some(file) = self.modelica.model.sources.file(name) else { return String::new() };
        let above = file.text()[..file.bytes(name).start].rsplit_once('\n').map_or("", |(above, _)| above);
        let comment = above.trim_end_matches([' ', '\t']).strip_suffix('}').and_then(|rest| rest.rsplit_once('{'));
        let stands_alone =
            |(before, _): &(&str, &str)| before.rsplit('\n').next().is_none_or(|it| it.trim().is_empty());
        comment.filter(stands_alone).map_or("", |(_, inside)| inside.trim().trim_end_matches('.')).into()
    }
}

/// Without its full stop.
fn first_sentence(mut text: String) -> String {
    let ends_there = |&dot: &usize| text[dot + 1..].chars().next().is_none_or(char::is_whitespace);
    let end = text.match_indices('.').map(|(dot, _)| dot).find(ends_there);
    text.truncate(end.unwrap_or(text.len()));
    text
}
