//! Searching the path: for its libraries, through their levels, and for what a wrong name may have meant.

use std::collections::HashSet;
use std::path::PathBuf;

use cutset_source::choice::FIND;
use cutset_source::{Diagnostic, Span, listing};

use super::{Browser, Item, Member, Wanted, dymola};
use crate::library::{Place, give_its_folder};
use crate::modelica::Result;
use crate::request::Request;

/// The folder of a package may hold a link to itself.
const DEEPEST_LEVEL: usize = 24;

impl<'a> Browser<'a> {
    /// What a plain name can mean, in the order of the search.
    pub(super) fn libraries(&mut self) -> Vec<Member<'a>> {
        let mut members = self.libraries_in(self.modelica.classes.library.roots(&Place::Disk("".into())));
        // A folder here is seldom meant as a library, and may be on the path in its own right.
        members.retain(|member| !(member.entry.kind == "folder" && member.entry.folder == "."));
        members
    }

    pub(super) fn libraries_in(&mut self, roots: Vec<Place>) -> Vec<Member<'a>> {
        let (mut members, mut seen) = (Vec::new(), HashSet::new());
        for root in roots {
            let folder = match &root {
                Place::BuiltIn(_) => "built-in".into(),
                Place::Disk(path) if path.as_os_str().is_empty() => ".".into(),
                Place::Disk(path) => path.display().to_string(),
            };
            for name in names_in(&root).into_iter().filter(|name| seen.insert(name.clone())) {
                members.extend(self.member_named(name).map(|mut member| {
                    member.entry.folder.clone_from(&folder);
                    member
                }));
            }
        }
        members
    }

    pub(super) fn member_named(&mut self, name: String) -> Option<Member<'a>> {
        let found = self.find(&Request { target: name.clone(), ..Request::default() }, Wanted::Type);
        self.member_found(name, found)
    }

    /// Each library is followed by all that it holds. What is reached again, by inheritance or a link, is listed once.
    pub(super) fn with_descendants(&mut self, members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        let mut pending: Vec<(Member, usize)> = members.into_iter().rev().map(|member| (member, 0)).collect();
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        while let Some((mut member, level)) = pending.pop() {
            if !seen.insert(identity(&member)) {
                continue;
            }
            if let Some(item) = member.item.as_ref().filter(|_| member.entry.is_library && level < DEEPEST_LEVEL) {
                pending.extend(self.members(item).into_iter().rev().map(|inner| (inner, level + 1)));
            }
            member.entry.folder.clear();
            all.push(member);
        }
        all
    }

    pub(super) fn find_or_explain(&mut self, request: &Request, wanted: Wanted) -> Result<Item<'a>> {
        let name = request.dotted_name();
        let error = match self.find(request, wanted) {
            Ok(Some(item)) => return Ok(item),
            Ok(None) => self.not_found(&name),
            // A fault in some file is no matter of spelling.
            Err(error) if request.is_file() || error.labels.iter().any(|label| label.span != Span::NONE) => {
                return Err(error);
            }
            Err(error) => error,
        };
        let last = name.rsplit('.').next().unwrap_or_default();
        let namesakes = self.built_in_namesakes(last);
        Err(match error.notes.is_empty() {
            _ if !namesakes.is_empty() => error.help(format!("the built-in library has {}", listing(namesakes))),
            true => error
                .help(give_its_folder())
                .help(format!("`cutset list` shows the libraries, and `cutset list {FIND} TEXT` searches them")),
            false => error,
        })
    }

    /// Blames the first part of a dotted name that leads nowhere.
    fn not_found(&mut self, name: &str) -> Diagnostic {
        let mut holders = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]);
        let holder = holders.find_map(|holder| {
            let found = self.find(&Request { target: holder.into(), ..Request::default() }, Wanted::Library);
            Some((holder, found.ok()??))
        });
        let (rest, members) = match &holder {
            Some((holder, item)) => (&name[holder.len() + 1..], self.members(item)),
            None => (name, self.libraries()),
        };
        let missing = rest.split('.').next().unwrap_or(rest);
        let error = Diagnostic::error(match holder {
            Some((holder, _)) => format!("{holder} has no `{missing}`"),
            None => format!("there is no library or type `{missing}`"),
        });
        error.suggest(missing, members.iter().filter_map(|member| member.entry.name.rsplit('.').next()))
    }

    fn built_in_namesakes(&mut self, last: &str) -> Vec<String> {
        let libraries = names_in(&Place::built_in()).into_iter().filter_map(|name| self.member_named(name)).collect();
        let names = self.with_descendants(libraries).into_iter().map(|member| member.entry.name);
        names.filter(|name| name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(last))).collect()
    }
}

fn identity(member: &Member) -> PathBuf {
    match &member.item {
        Some(Item::Dymola(dymola::Item::Folder(Place::Disk(path), _))) => path.canonicalize().unwrap_or(path.clone()),
        _ => format!("{} {}", member.entry.kind, member.entry.name).into(),
    }
}

/// The names that the files and folders in a folder may define. A Modelica library's own folder defines just itself.
pub(super) fn names_in(folder: &Place) -> Vec<String> {
    let without_version = |name: &str| name.split([' ', '-']).next().unwrap_or(name).to_string();
    if let Place::Disk(path) = folder
        && path.join("package.mo").is_file()
        && let Some(own) = path.canonicalize().ok().as_deref().and_then(|path| path.file_name()?.to_str())
    {
        return vec![without_version(own)];
    }
    let stem = |entry: &String| match entry.strip_suffix(".dym") {
        Some(stem) => stem.to_string(),
        None => without_version(entry.strip_suffix(".mo").unwrap_or(entry)),
    };
    let mut names: Vec<String> = folder.entries().iter().map(stem).collect();
    names.retain(|name| !name.is_empty() && !name.contains('.'));
    names.sort();
    names.dedup();
    names
}
