//! A `.jsonld` file as a model: finding the files of the blocks that it names, and giving all to the front end.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_source::{Diagnostic, SourceFile, fault};
use rustc_hash::{FxHashMap, FxHashSet};

use super::read::{Converted, convert};
use super::{BASIC_TYPES, CONVERTED};
use crate::cdl::uses::{Role, uses};
use crate::modelica::classes::{Class, above};
use crate::modelica::{Flattener, Result};

const DEEPEST_FOLDER: usize = 24;

/// `chosen` picks one of several blocks in the file.
pub fn import<'a>(
    front: &mut Flattener<'a>,
    path: &Path,
    file: &SourceFile,
    chosen: Option<&str>,
) -> Result<&'a Class<'a>> {
    let own = classes_in(file)?;
    let is_named =
        |class: &&Converted, name: &str| class.full_name == name || class.full_name.rsplit('.').next() == Some(name);
    let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let main =
        own.iter().find(|class| is_named(class, chosen.unwrap_or(stem))).or(own.last().filter(|_| chosen.is_none()));
    let main =
        main.ok_or_else(|| Diagnostic::error(format!("{} has no block {}", path.display(), chosen.unwrap_or(stem))))?;
    if main.is_extension {
        return Err(Diagnostic::error(format!(
            "{} is an extension block, of which CXF has only the interface",
            main.full_name
        )));
    }
    let main = main.full_name.clone();
    let beside = path.parent().unwrap_or(path).to_path_buf();
    let root = main.matches('.').fold(beside.clone(), |folder, _| above(&folder));
    let mut importer =
        Importer { front, folders: [beside, root], classes: Vec::new(), tried: FxHashSet::default(), index: None };
    own.into_iter().try_for_each(|class| importer.add(path, class))?;
    importer.follow_names()?;

    // A package must be there before what is within it.
    importer.classes.sort_by_key(|class| class.full_name.matches('.').count());
    let mut found = None;
    for Imported { full_name, path, source } in importer.classes {
        let classes = front.resolver().classes_of_file(&path, source)?;
        found = found.or(classes.first().copied().filter(|_| full_name == main));
    }
    found.ok_or_else(|| Diagnostic::error(format!("{} defines no block", path.display())))
}

fn classes_in(file: &SourceFile) -> Result<Vec<Converted>> {
    let document = serde_json::from_str(file.text())
        .map_err(|error| fault(file.span_at(error.line(), error.column()), format!("this is not JSON: {error}")))?;
    convert(&document, &file.limits)
        .map_err(|problem| fault(file.span(0..0), format!("this is not usable CXF: {problem}")))
}

struct Imported {
    full_name: String,
    path: PathBuf,
    source: Arc<SourceFile>,
}

struct Importer<'f, 'a> {
    front: &'f mut Flattener<'a>,
    /// That of the first file, and the one from which its packages would lead there.
    folders: [PathBuf; 2],
    classes: Vec<Imported>,
    tried: FxHashSet<String>,
    /// Every `.jsonld` file under the library folders, by its name.
    index: Option<FxHashMap<String, Vec<PathBuf>>>,
}

impl Importer<'_, '_> {
    fn add(&mut self, path: &Path, class: Converted) -> Result<()> {
        if !class.is_extension && !self.has(&class.full_name) {
            let source = self.front.model.sources.add(format!("{}{CONVERTED}", path.display()), class.text)?;
            self.classes.push(Imported { full_name: class.full_name, path: path.into(), source });
        }
        Ok(())
    }

    fn has(&self, full_name: &str) -> bool {
        self.classes.iter().any(|class| class.full_name == full_name)
    }

    fn follow_names(&mut self) -> Result<()> {
        let arena = self.front.arena;
        for next in 0.. {
            let Some(Imported { full_name, source, .. }) = self.classes.get(next) else { break };
            let scope = full_name.clone();
            for outline in arena.file(source.clone())?.classes {
                for name in arena.element(outline)?.class().map(uses).unwrap_or_default() {
                    let class = &name.parts[..name.parts.len() - usize::from(name.role == Role::Value)];
                    let is_standard = class.contains(&"CDL")
                        || class.first().is_none_or(|it| *it == "Modelica" || BASIC_TYPES.contains(it));
                    if !is_standard {
                        self.find(&scope, &class.join("."))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A name that no file defines is left for the front end, which looks for it in Modelica libraries.
    fn find(&mut self, scope: &str, name: &str) -> Result<()> {
        let outwards = std::iter::successors(Some(scope), |scope| scope.rsplit_once('.').map(|it| it.0));
        let meanings: Vec<String> = outwards.map(|scope| format!("{scope}.{name}")).chain([name.to_string()]).collect();
        if meanings.iter().any(|it| self.has(it)) || !self.tried.insert(meanings[0].clone()) {
            return Ok(());
        }
        let last = name.rsplit('.').next().unwrap_or(name);
        let folders: Vec<PathBuf> = self.folders.iter().chain(&self.front.classes.library.folders).cloned().collect();
        let stems =
            meanings.iter().flat_map(|it| [it.replace('.', "/"), it.replace('.', "/") + "/package", it.clone()]);
        let files = stems
            .chain([last.to_string()])
            .flat_map(|stem| folders.iter().map(move |it| it.join(format!("{stem}.jsonld"))));
        if !self.take_first(files.filter(|path| path.is_file()), &meanings)? {
            let index = self.index.get_or_insert_with(|| {
                let mut index = FxHashMap::default();
                folders[2..].iter().for_each(|folder| add_files(folder, DEEPEST_FOLDER, &mut index));
                index
            });
            let files = index.get(last).cloned().unwrap_or_default();
            self.take_first(files.into_iter(), &meanings)?;
        }
        Ok(())
    }

    fn take_first(&mut self, files: impl Iterator<Item = PathBuf>, meanings: &[String]) -> Result<bool> {
        for path in files {
            let classes = classes_in(&*self.front.model.sources.read(&path)?)?;
            if classes.iter().any(|class| meanings.contains(&class.full_name)) {
                return classes.into_iter().try_for_each(|class| self.add(&path, class)).map(|()| true);
            }
        }
        Ok(false)
    }
}

fn add_files(folder: &Path, depth: usize, index: &mut FxHashMap<String, Vec<PathBuf>>) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some(stem) = name.strip_suffix(".jsonld") {
            let own =
                if stem == "package" { folder.file_name().unwrap_or_default().to_string_lossy() } else { stem.into() };
            index.entry(own.rsplit('.').next().unwrap_or_default().into()).or_default().push(entry.path());
        } else if depth > 0 && !name.starts_with('.') && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            add_files(&entry.path(), depth - 1, index);
        }
    }
}
