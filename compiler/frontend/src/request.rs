//! What the user names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_flat::Setting;
use cutset_source::{Diagnostic, SourceFile, Sources};

use crate::library::Library;

/// Which model to load, and how.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// A file, or a dotted class name.
    pub target: String,
    /// The file's text, if it is held in memory and not on disk.
    pub text: Option<String>,
    /// One class of the file.
    pub class: Option<String>,
    pub library: Library,
    pub settings: Vec<Setting>,
    /// As [`cutset_flat::FlatModel::open_parameters`].
    pub open_parameters: Vec<String>,
}

impl Request {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Request { target: path.into().display().to_string(), ..Request::default() }
    }

    /// A model held in memory. The extension of `name` tells its language.
    pub fn text(name: &str, text: impl Into<String>) -> Self {
        Request { target: name.into(), text: Some(text.into()), ..Request::default() }
    }

    pub(crate) fn read(&self, sources: &Sources) -> Result<Arc<SourceFile>, Diagnostic> {
        match &self.text {
            Some(text) => sources.add(&self.target, text),
            None => sources.read(Path::new(&self.target)),
        }
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        Path::new(&self.target).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    pub(crate) fn is_file(&self) -> bool {
        ["dym", "mo", "jsonld"].iter().any(|extension| self.has_extension(extension))
    }

    /// The name of the class, if the target is no file.
    pub(crate) fn dotted_name(&self) -> String {
        self.class.as_ref().map_or(self.target.clone(), |class| format!("{}.{class}", self.target))
    }
}
