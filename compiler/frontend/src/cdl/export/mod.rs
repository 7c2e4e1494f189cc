//! Exporting a sequence with all that it uses, except the elementary blocks and the Modelica Standard Library.
//!
//! Without options, classes are written as they stand. With any, each instance is first made into a class of its own
//! ([`specialise`]), whose text is then parsed and written like any other.

mod conditional;
mod declarations;
mod files;
mod modifiers;
mod selection;
mod specialise;
mod values;
mod wiring;

use cutset_source::Sources;
pub use files::{ExportedFile, save};

use super::{Made, with_class};
use crate::modelica::Result;
use crate::modelica::classes::Class;
use crate::modelica::syntax::ast::ClassDefinition;
use crate::request::Request;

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
            true => selection::roots(front, class)?,
            false => specialise::units(front, class, evaluation)?,
        };
        let units = selection::with_dependencies(front, roots)?;
        files::of_units(front, &units, format)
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
