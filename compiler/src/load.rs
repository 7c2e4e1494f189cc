//! From what the user names to a flat model.

use std::path::{Path, PathBuf};

use cutset_source::{Diagnostic, Sources};

use crate::flat::{FlatModel, Setting};
use crate::library::Library;
use crate::{dymola, modelica};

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

fn instantiate(request: &Request, model: &mut FlatModel) -> Result<(), Diagnostic> {
    let Request { target, class, library, .. } = request;
    let extension = Path::new(target).extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    if extension.eq_ignore_ascii_case("dym") {
        let file = match &request.text {
            Some(text) => model.sources.add(target, text)?,
            None => model.sources.read(Path::new(target))?,
        };
        return dymola::FrontEnd::new(library).flatten_file(&file, class.as_deref(), model);
    }
    let name = class.as_ref().map_or(target.clone(), |class| format!("{target}.{class}"));
    let is_modelica_file = ["mo", "jsonld"].iter().any(|known| extension.eq_ignore_ascii_case(known));
    if !is_modelica_file && dymola::FrontEnd::new(library).flatten_named(&name, model)?
        || modelica::flatten(request, model)?
    {
        return Ok(());
    }
    Err(Diagnostic::error(format!("{target} is neither a model file nor a class in any library"))
        .help("give the folder of a library with -L or in MODELICAPATH"))
}
