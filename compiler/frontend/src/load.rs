//! From what the user names to a flat model.

use cutset_flat::{FlatModel, Metadata};
use cutset_source::{Diagnostic, Sources};

use crate::guests::guest;
use crate::modelica::syntax::Arena;
use crate::modelica::{Flattener, Result};
use crate::request::Request;
use crate::{browse, cdl, dymola};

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
    debug_assert_eq!(model.verify(), Ok(()));
    Ok(model)
}

fn instantiate(request: &Request, model: &mut FlatModel) -> Result<(), Diagnostic> {
    let Request { target, class, library, .. } = request;
    if request.has_extension("dym") {
        let file = request.read(&model.sources)?;
        return dymola::FrontEnd::new(library, guest).flatten_file(&file, class.as_deref(), model);
    }
    if !request.is_file() && dymola::FrontEnd::new(library, guest).flatten_named(&request.dotted_name(), model)?
        || flatten_modelica(request, model)?
    {
        return Ok(());
    }
    let error = Diagnostic::error(format!("{target} is neither a model file nor a class in any library"));
    Err(browse::with_hints(error, request, &model.sources))
}

/// Flattens the Modelica file or class that a request names. False if it names neither.
fn flatten_modelica(request: &Request, model: &mut FlatModel) -> Result<bool> {
    let arena = Arena::default();
    Flattener::new(&arena, &request.library, guest).filling(model, |flattener| {
        match cdl::requested_class(flattener, request)? {
            Some(class) => flattener.flatten_top(class).map(|_| true),
            None => Ok(false),
        }
    })
}
