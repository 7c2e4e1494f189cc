//! A plan's objects as parts of a flat model. The physics is in the built-in library; this only chooses and connects parts.

mod check;
mod envelope;
mod ground;
mod ladder;
mod members;
mod objects;
mod selection;
mod tallies;

mod windows;
mod zones;

pub use check::{check, guards};
use cutset_compiler::flat::VarId;
use cutset_source::Diagnostic;
use objects::ModelObjects;
use selection::Selection;
pub use tallies::{Tally, Term};
use zones::Building;

use crate::parts::assembly::Assembly;
pub use crate::parts::assembly::{Feed, Model};
use crate::plan::Plan;
use crate::state::State;

/// Where the design calculation gives a member under AUTOSIZE.
pub struct Size {
    pub var: VarId,
    /// A parameter that the calculation is to determine, and not a variable that it does anyway.
    pub is_parameter: bool,
    pub factor: f64,
}

fn assemble(
    plan: &Plan,
    state: &State,
    selection: &Selection,
) -> Result<(Assembly, Building, ModelObjects), Diagnostic> {
    let mut assembly = Assembly::new(&plan.search);
    let mut building = if selection.has_building { Building::new(plan, &mut assembly)? } else { Building::default() };
    let objects = ModelObjects::new(plan, state, selection, &mut building, &mut assembly)?;
    Ok((assembly, building, objects))
}

/// The whole model, with a tally for each of the plan's measures.
pub fn for_simulation(plan: &Plan, state: &State) -> Result<Model<Tally>, Diagnostic> {
    let (mut assembly, building, objects) = assemble(plan, state, &Selection::all(&plan.items))?;
    let tallies =
        plan.measures.iter().map(|measure| tallies::tally(measure, &plan.items, &building, &objects, &mut assembly));
    let tallies = tallies.collect::<Result<_, _>>()?;
    assembly.finish(tallies)
}

/// What the members under AUTOSIZE depend on, with a size for each of them.
pub fn for_design(plan: &Plan, state: &State) -> Result<Model<Size>, Diagnostic> {
    let (assembly, building, objects) = assemble(plan, state, &Selection::for_design(plan))?;
    let sizes = plan.sized.iter().map(|(id, member)| match &plan.items[*id] {
        item if item.is_model() => objects.size(item, member, &assembly),
        item => Ok(building.size(item, member, &assembly)),
    });
    let sizes = sizes.collect::<Result<_, _>>()?;
    assembly.finish(sizes)
}
