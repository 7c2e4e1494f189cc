//! From a flat model and what the user asks of it to a calculation. The command and the library both go through here.

mod columns;
mod inputs;
mod settings;
mod simulation;
mod swept;

use cutset_source::Diagnostic;

use crate::flat::FlatModel;
use crate::run::{Designer, Solution};
use crate::structure::Question;
pub use settings::run_settings;
pub use simulation::{Selection, Simulation};
pub use swept::Swept;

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
