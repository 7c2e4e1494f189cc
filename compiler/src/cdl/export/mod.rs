//! Exporting a sequence with all that it uses, except the elementary blocks and the Modelica Standard Library.
//!
//! Without options, classes are written as they stand. With any, each instance is first made into a class of its own
//! ([`specialise`]), whose text is then parsed and written like any other.

mod modifiers;
mod specialise;
mod values;
mod wiring;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_source::{Diagnostic, SourceFile, Sources};
use rustc_hash::FxHashSet;

use super::json::{Writer, object};
use super::kinds::{is_elementary, scope_of};
use super::uses::{Role, Use, uses};
use super::{Made, cxf, fault, warning, with_class};
use crate::Request;
use crate::modelica::classes::{Class, Found};
use crate::modelica::syntax::ast::{ClassDefinition, ClassKind};
use crate::modelica::{Flattener, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExportFormat {
    Json,
    Cxf,
    Modelica,
}

/// What to work out for a control system that cannot do it itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evaluation {
    pub propagated_parameters: bool,
    pub expressions: bool,
    pub flatten_arrays: bool,
    pub keep_conditional_connectors: bool,
}

pub struct ExportedFile {
    /// Relative, with a folder for each package.
    pub path: PathBuf,
    pub text: String,
    /// The file that it was made from. One that only marks a folder as a package has none.
    origin: Option<PathBuf>,
}

/// Writes the files under a folder. A library is never overwritten by its own export.
pub fn save(files: &[ExportedFile], folder: &Path) -> Result<()> {
    for ExportedFile { path, origin, .. } in files {
        if origin.as_ref().is_some_and(|origin| folder.join(path).canonicalize().is_ok_and(|target| target == *origin))
        {
            let error = Diagnostic::error(format!(
                "the export would overwrite its own source, {}",
                folder.join(path).display()
            ));
            return Err(error.help("choose another folder with -o"));
        }
    }
    let mut wanted = Vec::new();
    for file in files.iter().filter(|file| file.origin.is_some() || !folder.join(&file.path).exists()) {
        let path = folder.join(&file.path);
        let above = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(above)
            .map_err(|error| Diagnostic::error(format!("cannot create {}: {error}", above.display())))?;
        wanted.push((path, file));
    }
    // A stand-in for a package must not replace the package itself, so those come first.
    wanted.sort_by_key(|(_, file)| file.origin.is_some());
    cutset_results::write_files(wanted.into_iter().map(|(path, file)| (path, &file.text)))
}

/// A class to write.
pub(super) struct Unit<'a> {
    pub full_name: String,
    pub definition: &'a ClassDefinition<'a>,
    /// Where its names are looked up: itself, or the class that it was made from.
    pub scope: &'a Class<'a>,
}

/// The file of the requested class comes first.
pub fn export(
    request: &Request,
    sources: &Sources,
    format: ExportFormat,
    evaluation: Evaluation,
) -> Result<Made<Vec<ExportedFile>>> {
    with_class(request, sources, |front, class| {
        let roots = match evaluation == Evaluation::default() && request.settings.is_empty() {
            true => with_contents(front, class),
            false => specialise::units(front, class, evaluation)?,
        };
        let (mut files, mut paths) = (Vec::new(), FxHashSet::default());
        for unit in with_dependencies(front, roots)? {
            let stored = Stored::of(front, &unit, format)?;
            if paths.insert(stored.path.clone()) {
                let source = front.model.sources.file(unit.scope.definition.span);
                let origin = source
                    .map(|it| Path::new(it.name().trim_end_matches(cxf::CONVERTED)).canonicalize().unwrap_or_default());
                files.extend(stored.text(front, &unit, format)?.map(|text| ExportedFile {
                    path: stored.path,
                    text,
                    origin,
                }));
            }
        }
        if format == ExportFormat::Modelica {
            files.extend(enclosing_packages(&paths));
        }
        Ok(files)
    })
}

impl<'a> Unit<'a> {
    fn of(class: &'a Class<'a>) -> Self {
        Unit { full_name: class.full_name.into(), definition: class.definition, scope: class }
    }

    pub fn is_original(&self) -> bool {
        std::ptr::eq(self.definition, self.scope.definition)
    }
}

/// A class and, if it is a package, every class in it.
fn with_contents<'a>(front: &mut Flattener<'a>, top: &'a Class<'a>) -> Vec<Unit<'a>> {
    let mut classes = vec![top];
    for next in 0.. {
        let Some(&package) = classes.get(next) else { break };
        if package.definition.kind != ClassKind::Package || package.composition().is_none() {
            continue;
        }
        for name in front.names_in(package) {
            match front.nested_class(front.own_instance(package), front.arena.bump.alloc_str(&name)) {
                Ok(class) => classes.extend(class.filter(|it| it.full_name.starts_with(package.full_name))),
                Err(error) => front.model.warnings.push(warning(
                    error.labels.first().map_or(package.definition.span, |it| it.span),
                    format!("{name} is left out: {}", error.message),
                )),
            }
        }
    }
    classes
        .into_iter()
        .filter(|class| front.model.sources.file(class.definition.span).is_some())
        .map(Unit::of)
        .collect()
}

fn with_dependencies<'a>(front: &mut Flattener<'a>, roots: Vec<Unit<'a>>) -> Result<Vec<Unit<'a>>> {
    let mut seen: FxHashSet<String> = roots.iter().map(|unit| unit.full_name.clone()).collect();
    let (mut pending, mut done) = (VecDeque::from(roots), Vec::new());
    while let Some(unit) = pending.pop_front() {
        for name in uses(unit.definition) {
            if seen.contains(&name.parts.join(".")) && !unit.is_original() {
                continue;
            }
            match holder(front, unit.scope, &name) {
                Some(class) if is_provided(class) || front.model.sources.file(class.definition.span).is_none() => {}
                Some(class) => pending.extend(seen.insert(class.full_name.into()).then(|| Unit::of(class))),
                None if name.role == Role::Type && name.parts[0] != "Modelica" => {
                    let missing =
                        warning(name.span, format!("{} was not found, so it is not exported", name.parts.join(".")));
                    front
                        .model
                        .warnings
                        .push(missing.help("give the folder of its library with -L or in MODELICAPATH"));
                }
                None => {}
            }
        }
        done.push(unit);
    }
    Ok(done)
}

/// Whoever reads the export has these already.
fn is_provided(class: &Class) -> bool {
    let is_predefined =
        matches!(class.full_name, "Real" | "Integer" | "Boolean" | "String" | "StateSelect" | "AssertionLevel");
    is_predefined || is_elementary(class) || class.full_name.starts_with("Modelica.")
}

/// The class that a name stands for, or that has the constant or the literal which it stands for.
fn holder<'a>(front: &mut Flattener<'a>, scope: &'a Class<'a>, name: &Use<'a>) -> Option<&'a Class<'a>> {
    let mut class = match front.lookup(scope_of(scope), name.parts[0]).ok()?? {
        Found::Class(class) => class,
        Found::Member(owner, _) => return Some(owner.class).filter(|it| it.definition.kind == ClassKind::Package),
    };
    for (position, &part) in name.parts.iter().enumerate().skip(1) {
        match front.descend(Found::Class(class), &[part], name.span) {
            Ok(Found::Class(inner)) => class = inner,
            Err(_) if name.role != Role::Value || position + 1 < name.parts.len() => return None,
            _ => break,
        }
    }
    Some(class)
}

/// Where a unit comes from and goes to. CXF has a file for each class; the other formats keep a file's classes together.
struct Stored {
    source: Arc<SourceFile>,
    /// The file's name without its extension.
    stem: String,
    path: PathBuf,
}

impl Stored {
    fn of(front: &Flattener, unit: &Unit, format: ExportFormat) -> Result<Stored> {
        let file_of = |definition: &ClassDefinition| front.model.sources.file(definition.span);
        let source = file_of(unit.definition)
            .ok_or_else(|| fault(unit.definition.span, format!("{} has no text", unit.full_name)))?;
        let around = std::iter::successors(unit.scope.parent, |scope| scope.class.parent);
        let nesting = around
            .take_while(|scope| file_of(scope.class.definition).is_some_and(|it| Arc::ptr_eq(&it, &source)))
            .count();
        let mut parts: Vec<&str> = unit.full_name.split('.').collect();
        let is_whole_file =
            format != ExportFormat::Cxf || nesting == 0 && front.arena.file(source.clone())?.classes.len() == 1;
        if is_whole_file {
            parts.truncate(parts.len() - nesting);
            match Path::new(source.name()).file_stem().and_then(|stem| stem.to_str()).filter(|stem| !stem.contains('.'))
            {
                Some("package") => parts.push("package"),
                Some(stem) => parts.last_mut().into_iter().for_each(|last| *last = stem),
                None => {}
            }
        }
        if parts.iter().any(|part| part.is_empty() || part.contains(['/', '\\'])) {
            return Err(fault(unit.definition.span, format!("no file can be named after {}", unit.full_name)));
        }
        let extension = match format {
            ExportFormat::Json => "json",
            ExportFormat::Cxf => "jsonld",
            ExportFormat::Modelica => "mo",
        };
        let (stem, path) =
            (parts[parts.len() - 1].to_string(), parts.iter().collect::<PathBuf>().with_extension(extension));
        Ok(Stored { source, stem, path })
    }

    fn text<'a>(&self, front: &mut Flattener<'a>, unit: &Unit<'a>, format: ExportFormat) -> Result<Option<String>> {
        Ok(match format {
            ExportFormat::Modelica => Some(self.source.text().into()),
            ExportFormat::Cxf => cxf::write(front, unit, &self.stem)?.map(|graph| format!("{graph:#}\n")),
            ExportFormat::Json => {
                let (file, on_disk) = (front.arena.file(self.source.clone())?, Path::new(self.source.name()));
                let order = (self.stem == "package")
                    .then(|| cutset_source::read_text(&on_disk.with_extension("order"), &self.source.limits).ok());
                let json = object([
                    ("within", file.within.map(|within| within.to_string()).unwrap_or_default().into()),
                    ("stored_class_definitions", Writer(front.arena).stored_classes(&file)?),
                    ("modelicaFile", self.path.with_extension("mo").to_string_lossy().into()),
                    ("fullMoFilePath", on_disk.canonicalize().unwrap_or(on_disk.into()).to_string_lossy().into()),
                    ("checksum", format!("{:x}", md5::compute(self.source.text())).into()),
                    (
                        "order",
                        order
                            .flatten()
                            .map(|text| text.split_whitespace().map(String::from).collect::<Vec<_>>())
                            .into(),
                    ),
                ]);
                Some(format!("{json}\n"))
            }
        })
    }
}

/// A folder is a package only if it has a `package.mo`.
fn enclosing_packages(paths: &FxHashSet<PathBuf>) -> Vec<ExportedFile> {
    let mut packages = BTreeMap::new();
    for folder in paths.iter().flat_map(|path| path.ancestors().skip(1)) {
        let names: Vec<_> = folder.iter().map(|name| name.to_string_lossy()).collect();
        if let Some((name, within)) = names.split_last().filter(|_| !paths.contains(&folder.join("package.mo"))) {
            packages.insert(
                folder.join("package.mo"),
                format!("within {};\npackage {name}\nend {name};\n", within.join(".")),
            );
        }
    }
    packages.into_iter().map(|(path, text)| ExportedFile { path, text, origin: None }).collect()
}
