//! From what the user names to a flat model.

use std::path::{Path, PathBuf};

use cutset_source::{Diagnostic, Sources};

use crate::flat::{FlatModel, Metadata, Setting};
use crate::library::Library;
use crate::{browse, dymola, modelica};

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
    /// As [`FlatModel::open_parameters`].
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

/// Reads and flattens a model. Every file read goes into `sources`, to which the spans of an error refer.
pub fn load(request: &Request, sources: &Sources) -> Result<FlatModel, Diagnostic> {
    fill(request, FlatModel::new(sources.clone()))
}

/// The same, with the model's [`Metadata`].
pub fn load_with_metadata(request: &Request, sources: &Sources) -> Result<FlatModel, Diagnostic> {
    let mut model = FlatModel::new(sources.clone());
    model.metadata = Some(Metadata::default());
    fill(request, model)
}

fn fill(request: &Request, mut model: FlatModel) -> Result<FlatModel, Diagnostic> {
    model.settings = request.settings.clone();
    model.open_parameters = request.open_parameters.clone();
    model.is_strict = request.library.strict;
    instantiate(request, &mut model)?;
    model.settle_breaches()?;
    model.apply_settings()?;
    Ok(model)
}

fn instantiate(request: &Request, model: &mut FlatModel) -> Result<(), Diagnostic> {
    let Request { target, class, library, .. } = request;
    if request.has_extension("dym") {
        let file = match &request.text {
            Some(text) => model.sources.add(target, text)?,
            None => model.sources.read(Path::new(target))?,
        };
        return dymola::FrontEnd::new(library).flatten_file(&file, class.as_deref(), model);
    }
    if !request.is_file() && dymola::FrontEnd::new(library).flatten_named(&request.dotted_name(), model)?
        || modelica::flatten(request, model)?
    {
        return Ok(());
    }
    let error = Diagnostic::error(format!("{target} is neither a model file nor a class in any library"));
    Err(browse::with_hints(error, request, &model.sources))
}
