//! Reading libraries as a catalogue: what they hold, and what each type offers to the model that uses it.
//! Nothing is instantiated, so values appear as they are written.

mod dymola;
mod modelica;
mod package;
mod page;
mod search;

use std::path::{Path, PathBuf};

use cutset_flat::FlatModel;
use cutset_source::{Diagnostic, Sources, Span};

pub use self::package::{Model, Package, models, package};
use self::page::{Entry, Page};
use crate::guests::guest;
use crate::library::{Library, Place};
use crate::modelica::classes::Class;
use crate::modelica::syntax::Arena;
use crate::modelica::{Flattener, Result};
use crate::request::Request;

/// Which of the types under a name to list.
#[derive(Clone, Copy, Debug)]
pub enum Extent<'a> {
    Direct,
    AllLevels,
    /// Those on any level whose name or description holds every word of this text.
    Matching(&'a str),
}

/// A table of what a library, a package, a file or a folder holds. With no name, of the libraries on the search path.
pub fn list(name: Option<&str>, extent: Extent, library: &Library, sources: &Sources) -> Result<String> {
    let (arena, mut library) = (Arena::default(), library.clone());
    let folder = name.filter(|name| is_plain_folder(name)).map(PathBuf::from);
    library.folders.splice(0..0, folder.clone());
    let mut browser = Browser::new(&arena, &library, sources);
    let mut members = match (name, folder) {
        (None, _) => browser.libraries(),
        (_, Some(folder)) => browser.libraries_in(vec![Place::Disk(folder)]),
        (Some(name), None) => {
            let request = Request { target: name.into(), ..Request::default() };
            let item = browser.find_or_explain(&request, Wanted::Library)?;
            Some(browser.members(&item)).filter(|members| !members.is_empty()).unwrap_or(vec![browser.member(item)])
        }
    };
    if !matches!(extent, Extent::Direct) {
        members = browser.with_descendants(members);
    }
    if let Extent::Matching(words) = extent {
        members.retain(|member| member.entry.matches(words));
        if members.is_empty() {
            return Err(Diagnostic::error(format!("no name or description holds `{words}`")));
        }
    }
    Ok(page::table(members.iter().map(|member| &member.entry)).to_string())
}

/// Whether a name is the path of a folder that is no Modelica package.
fn is_plain_folder(name: &str) -> bool {
    let is_path = name.contains(std::path::is_separator) || name.starts_with('.');
    is_path && Path::new(name).is_dir() && !Path::new(name).join("package.mo").is_file()
}

/// The page of the type that a request names.
pub fn show(request: &Request, sources: &Sources) -> Result<String> {
    let arena = Arena::default();
    let mut browser = Browser::new(&arena, &request.library, sources);
    let item = browser.find_or_explain(request, Wanted::Type)?;
    let mut page = Page::new(browser.entry(&item));
    match &item {
        Item::Dymola(item) => browser.describe_dymola(item, &mut page),
        Item::Modelica(class) => browser.describe_modelica(class, &mut page)?,
    }
    page.members = browser.members(&item).into_iter().map(|member| member.entry).collect();
    Ok(page.to_string())
}

/// Adds to the error for a name that is no model what the user may have meant.
pub(crate) fn with_hints(mut error: Diagnostic, request: &Request, sources: &Sources) -> Diagnostic {
    let (arena, target) = (Arena::default(), &request.target);
    if Path::new(target).is_file() {
        return error.help("the name of a model file ends in .dym, .mo or .jsonld");
    }
    match Browser::new(&arena, &request.library, sources).find_or_explain(request, Wanted::Type) {
        Ok(_) => error.help(format!("`cutset show {target}` says what it is")),
        Err(explanation) => {
            error.notes.extend(explanation.notes);
            error
        }
    }
}

/// Both front ends share the flat model in `modelica`, for its symbols and sources.
struct Browser<'a> {
    dymola: crate::dymola::FrontEnd,
    modelica: Flattener<'a>,
}

enum Item<'a> {
    Dymola(dymola::Item),
    Modelica(&'a Class<'a>),
}

/// A DYMOLA file and a model in it may share a name.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Type,
    Library,
}

/// One that cannot be read is still listed, with the reason.
struct Member<'a> {
    entry: Entry,
    item: Option<Item<'a>>,
}

impl<'a> Browser<'a> {
    fn new(arena: &'a Arena, library: &Library, sources: &Sources) -> Self {
        let mut modelica = Flattener::new(arena, library, guest);
        modelica.model = FlatModel::new(sources.clone());
        Browser { dymola: crate::dymola::FrontEnd::new(library, guest), modelica }
    }

    /// In the order in which [`crate::load()`] looks.
    fn find(&mut self, request: &Request, wanted: Wanted) -> Result<Option<Item<'a>>> {
        if request.has_extension("dym") {
            let (path, chosen) = (Path::new(&request.target), request.class.as_deref());
            return Ok(Some(Item::Dymola(self.dymola_file(path, chosen, wanted)?)));
        }
        if !request.is_file()
            && let Some(item) = self.dymola_named(&request.dotted_name(), wanted)?
        {
            return Ok(Some(Item::Dymola(item)));
        }
        Ok(crate::cdl::requested_class(&mut self.modelica, request)?.map(Item::Modelica))
    }

    fn entry(&self, item: &Item<'a>) -> Entry {
        match item {
            Item::Dymola(item) => self.dymola_entry(item),
            Item::Modelica(class) => modelica::entry(class),
        }
    }

    fn member(&self, item: Item<'a>) -> Member<'a> {
        Member { entry: self.entry(&item), item: Some(item) }
    }

    /// `None` if the name turns out to be that of no type.
    fn member_found(&self, name: String, found: Result<Option<Item<'a>>>) -> Option<Member<'a>> {
        match found {
            Ok(item) => item.map(|item| self.member(item)),
            Err(error) => {
                let description = format!("cannot be read: {error}");
                Some(Member { entry: Entry { name, description, ..Entry::default() }, item: None })
            }
        }
    }

    fn members(&mut self, item: &Item<'a>) -> Vec<Member<'a>> {
        match item {
            Item::Dymola(item) => self.dymola_members(item),
            Item::Modelica(class) => self.modelica_members(class),
        }
    }

    fn place(&self, span: Span) -> String {
        self.modelica.model.sources.locate(span).map(|place| place.to_string()).unwrap_or_default()
    }

    /// The text of a span, on one line.
    fn written(&self, span: Span) -> String {
        let file = self.modelica.model.sources.file(span);
        file.map(|file| page::one_line(&file.text()[file.bytes(span)])).unwrap_or_default()
    }
}
