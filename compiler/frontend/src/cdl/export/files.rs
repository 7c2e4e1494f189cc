//! The files of an export: their names, their texts, and their way to the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_results::write_files;
use cutset_source::choice::OUTPUT;
use cutset_source::{Diagnostic, SourceFile, fault, read_text};
use rustc_hash::FxHashSet;

use super::{ExportFormat, Unit};
use crate::cdl::cxf;
use crate::cdl::json::{Writer, object};
use crate::modelica::syntax::ast::ClassDefinition;
use crate::modelica::{Flattener, Result};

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
            return Err(error.help(format!("choose another folder with {OUTPUT}")));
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
    write_files(wanted.into_iter().map(|(path, file)| (path, &file.text)))
}

pub(super) fn of_units<'a>(
    front: &mut Flattener<'a>,
    units: &[Unit<'a>],
    format: ExportFormat,
) -> Result<Vec<ExportedFile>> {
    let (mut files, mut paths) = (Vec::new(), FxHashSet::default());
    for unit in units {
        let stored = Stored::of(front, unit, format)?;
        if paths.insert(stored.path.clone())
            && let Some(text) = stored.text(front, unit, format)?
        {
            let source = front.model.sources.file(unit.scope.definition.span);
            let origin = source
                .map(|it| Path::new(it.name().trim_end_matches(cxf::CONVERTED)).canonicalize().unwrap_or_default());
            files.push(ExportedFile { path: stored.path, text, origin });
        }
    }
    if format == ExportFormat::Modelica {
        files.extend(enclosing_packages(&paths));
    }
    Ok(files)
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
                    .then(|| read_text(&on_disk.with_extension("order"), &self.source.limits).ok());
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
