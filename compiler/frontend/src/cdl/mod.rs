//! What the Control Description Language asks of a tool besides running a sequence: conformance, point lists, exchange
//! formats and documents. All of it reads the classes and instances of the Modelica front end.

mod assumed;
mod check;
mod cxf;
mod doc;
mod export;
mod graphics;
mod json;
mod parts;
mod points;
mod sheet;
mod tags;
mod uses;

pub use check::{Conformance, Edition, check};
use cutset_flat::FlatModel;
use cutset_source::choice::SET;
use cutset_source::{Diagnostic, Sources};
pub use doc::document;
pub use export::{Evaluation, ExportFormat, ExportedFile, export, save};
pub use points::points;
pub use sheet::ListFormat;
pub use tags::tags;

use crate::guests::guest;
use crate::library::give_its_folder;
use crate::modelica::classes::Class;
use crate::modelica::syntax::Arena;
use crate::modelica::{Flattener, Result};
use crate::request::Request;

/// A result, with what the user should know about it.
pub struct Made<T> {
    pub value: T,
    pub warnings: Vec<Diagnostic>,
}

/// The class that a request names, in Modelica text or in CXF.
pub(crate) fn requested_class<'a>(front: &mut Flattener<'a>, request: &Request) -> Result<Option<&'a Class<'a>>> {
    if !request.has_extension("jsonld") {
        return front.resolver().requested_class(request);
    }
    let file = request.read(&front.model.sources)?;
    cxf::import(front, request.target.as_ref(), &file, request.class.as_deref()).map(Some)
}

/// Finds the class that a request names, and does some work on it.
fn with_class<T>(
    request: &Request,
    sources: &Sources,
    work: impl for<'a> FnOnce(&mut Flattener<'a>, &'a Class<'a>) -> Result<T>,
) -> Result<Made<T>> {
    let arena = Arena::default();
    let mut front = Flattener::new(&arena, &request.library, guest);
    front.model = FlatModel::new(sources.clone());
    front.model.settings = request.settings.clone();
    let class = requested_class(&mut front, request)?.ok_or_else(|| {
        Diagnostic::error(format!("{} is neither a .mo or .jsonld file nor a class in any library", request.target))
            .help(give_its_folder())
    })?;
    for setting in &request.settings {
        let (layout, first) =
            (front.resolver().layout(class)?, setting.name.split(['.', '[']).next().unwrap_or_default());
        if layout.find(first).is_none() {
            let error = Diagnostic::error(format!("{SET}: {} has no `{first}`", class.full_name));
            return Err(error.suggest(first, layout.members.iter().map(|member| member.name)));
        }
    }
    let value = work(&mut front, class)?;
    front.model.is_strict = request.library.strict;
    front.model.settle_breaches()?;
    Ok(Made { value, warnings: std::mem::take(&mut front.model.warnings) })
}
