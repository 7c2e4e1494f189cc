//! From what the user names to a flat model.

use std::path::PathBuf;

use cutset_source::{Diagnostic, Sources};

use crate::flat::{FlatModel, Setting};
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
}

impl Request {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Request { target: path.into().display().to_string(), ..Request::default() }
    }

    /// A model held in memory. The extension of `name` tells its language.
    pub fn text(name: &str, text: impl Into<String>) -> Self {
        Request { target: name.into(), text: Some(text.into()), ..Request::default() }
    }
}

/// Reads and flattens a model. Every file read goes into `sources`, to which the spans of an error refer.
pub fn load(request: &Request, sources: &Sources) -> Result<FlatModel, Diagnostic> {
    let mut model = FlatModel::new(sources.clone());
    model.settings = request.settings.clone();
    instantiate(request, &mut model)?;
    model.apply_settings()?;
    Ok(model)
}

fn instantiate(request: &Request, _model: &mut FlatModel) -> Result<(), Diagnostic> {
    Err(Diagnostic::error(format!("{} is neither a model file nor a class in any library", request.target)))
}
