//! From a flat model and what the user asks of it to a calculation. The command and the library both go through here.

mod columns;
mod inputs;
mod settings;
mod simulation;
mod stepped;
mod swept;

use cutset_backend::Designer;
use cutset_backend::structure::Question;
use cutset_flat::{FlatModel, Type};
use cutset_frontend::{Request, load};
use cutset_runtime::Solution;
use cutset_source::Diagnostic;
pub use settings::run_settings;
pub use simulation::{Conditions, Selection, Simulation, Translated};
pub use stepped::{Moment, Stepped, not_computed};
pub use swept::Swept;

/// Translation evaluates parameters where that pays, as for a long call. If the question changes one of those, this
/// loads the model again without doing so. Where that fails, the parameter really shapes the model, which stays as it is.
pub fn open_to(question: &Question, model: FlatModel, request: &Request) -> FlatModel {
    let is_evaluated = |name: &&String| {
        model.find(name).is_some_and(|var| model[var].shapes_model && model[var].value_type == Type::Real)
    };
    let named = question.unknowns.iter().chain(question.knowns.iter().map(|known| &known.name));
    let open_parameters: Vec<String> = named.filter(is_evaluated).cloned().collect();
    if open_parameters.is_empty() {
        return model;
    }
    let Ok(mut opened) = load(&Request { open_parameters, ..request.clone() }, &model.sources) else { return model };
    opened.warnings = model.warnings;
    opened
}

/// Solves a design question at the experiment's start time. Warnings are added also if it fails.
pub fn design(
    model: FlatModel,
    question: &Question,
    with_sensitivity: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Designer, Solution), Diagnostic> {
    let time = model.experiment.start.unwrap_or(0.0);
    let mut designer = Designer::new(model, question, with_sensitivity)?;
    warnings.append(&mut designer.warnings);
    let mut solution = designer.solve(&[], time)?;
    warnings.append(&mut solution.warnings);
    Ok((designer, solution))
}
