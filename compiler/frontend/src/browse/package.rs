//! A Modelica package as something to test: where its library is, and which models it holds.

use std::path::PathBuf;

use cutset_source::{Diagnostic, Sources};

use super::{Browser, Item, Member, Wanted};
use crate::modelica::Result;
use crate::modelica::classes::Class;
use crate::modelica::syntax::Arena;
use crate::modelica::syntax::ast::ClassKind;
use crate::request::Request;

pub struct Package {
    /// In full, also if a file was asked for.
    pub name: String,
    /// The folder of the outermost package around it.
    pub library: PathBuf,
}

pub struct Model {
    pub name: String,
    /// It has an experiment of its own, or it cannot be read and so may have one.
    pub is_example: bool,
}

/// The package, or the one model, that a request names.
pub fn package(request: &Request, sources: &Sources) -> Result<Package> {
    let arena = Arena::default();
    let mut browser = Browser::new(&arena, &request.library, sources);
    let refusal = |what: &str| {
        Diagnostic::error(format!("{} is {what}", request.target)).help("name a Modelica package, or give its folder")
    };
    let Item::Modelica(class) = browser.find_or_explain(request, Wanted::Library)? else {
        return Err(refusal("no Modelica package"));
    };
    let outermost = std::iter::successors(Some(class), |class| Some(class.parent?.class)).last().unwrap_or(class);
    let library = browser
        .modelica
        .classes
        .resource_folder(outermost)
        .ok_or_else(|| refusal("built in, and has no references"))?;
    Ok(Package { name: class.full_name.into(), library })
}

/// Those that can be simulated, on all levels of the package.
pub fn models(request: &Request, sources: &Sources) -> Result<Vec<Model>> {
    let arena = Arena::default();
    let mut browser = Browser::new(&arena, &request.library, sources);
    let item = browser.find_or_explain(request, Wanted::Library)?;
    let top = browser.member(item);
    let model = |Member { entry, item }| match item {
        None => Some(Model { name: entry.name, is_example: true }),
        Some(Item::Modelica(class)) if is_simulable(class) => {
            Some(Model { name: entry.name, is_example: has_experiment(&arena, class) })
        }
        Some(_) => None,
    };
    Ok(browser.with_descendants(vec![top]).into_iter().filter_map(model).collect())
}

fn is_simulable(class: &Class) -> bool {
    let definition = class.definition;
    matches!(definition.kind, ClassKind::Model | ClassKind::Block | ClassKind::Class) && !definition.prefixes.partial
}

fn has_experiment<'a>(arena: &'a Arena, class: &Class<'a>) -> bool {
    let mut entries =
        class.definition.annotations().iter().map(|annotation| arena.annotation_entries(annotation, "experiment"));
    entries.any(|entries| !entries.is_ok_and(|entries| entries.is_empty()))
}
