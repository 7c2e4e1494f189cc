//! The file that the user names, and its place in the package that it says it is within.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_source::{Diagnostic, SourceFile, fault};

use super::files::{FolderId, above, defines};
use super::{Class, Resolver, Scope};
use crate::library::Place;
use crate::modelica::Result;

impl<'a> Resolver<'_, 'a> {
    /// The classes of a file that the user names. Unlike a library's files, it is parsed whole at once.
    pub fn classes_of_file(&mut self, path: &Path, file: Arc<SourceFile>) -> Result<Vec<&'a Class<'a>>, Diagnostic> {
        let text = self.arena.file(file)?;
        text.classes.iter().try_for_each(|outline| self.arena.parse_nested(outline))?;
        let mut beside = path.parent().unwrap_or(path).to_path_buf();
        let is_package = path.ends_with("package.mo");
        let own_folder = is_package.then(|| self.folder(Place::Disk(beside.clone())));
        if is_package {
            beside = above(&beside);
        }
        let within = text.within.map_or(&[][..], |within| within.parts);
        let (parent, home) = self.enclosing_package(within, beside)?;
        let mut classes: Vec<&Class> = Vec::new();
        for outline in text.classes {
            let class = self.arena.keep(self.place_class(self.parse(outline, own_folder)?, parent, home));
            let earlier = match parent.and_then(|parent| parent.instance) {
                Some(package) => self.register_nested(package, class),
                None => self.top_level.insert(outline.name, class),
            };
            if let Some(earlier) = earlier.filter(|&earlier| classes.iter().any(|&it| std::ptr::eq(it, earlier))) {
                return Err(fault(class.definition.span, format!("the class {} is defined twice", outline.name))
                    .at(earlier.definition.span, "first here"));
            }
            classes.push(class);
        }
        Ok(classes)
    }

    /// The package that `within` names, and the folder for top-level names. Where no library has that package, the
    /// file's folder serves as one.
    fn enclosing_package(&mut self, within: &'a [&'a str], beside: PathBuf) -> Result<(Option<Scope<'a>>, FolderId)> {
        let library = within.iter().skip(1).fold(beside.clone(), |folder, _| above(&folder));
        let own = self.folder(Place::Disk(beside));
        let Some(&first) = within.first() else { return Ok((None, own)) };
        let mut home = own;
        if defines(&library.join("package.mo"), first) {
            home = self.folder(Place::Disk(above(&library)));
            let folder = Some(self.folder(Place::Disk(library.clone())));
            let stored = self.read_class(&Place::Disk(library.join("package.mo")), first, folder)?;
            let class = self.arena.keep(self.place_class(stored, None, home));
            self.top_level.insert(first, class);
        }
        let mut parent: Option<Scope> = None;
        for (position, &name) in within.iter().enumerate() {
            let outer = parent.and_then(|parent| parent.instance);
            let found = match outer {
                Some(outer) => self.nested_class(outer, name)?,
                None => self.top_level(name, home)?,
            };
            let package = found.unwrap_or_else(|| {
                let stored = self.empty_package(name, (position + 1 == within.len()).then_some(own));
                let package = self.arena.keep(self.place_class(stored, parent, home));
                match outer {
                    Some(outer) => self.register_nested(outer, package),
                    None => self.top_level.insert(name, package),
                };
                package
            });
            parent = Some(Scope::of(package, self.own_instance(package)));
        }
        Ok((parent, home))
    }
}
