//! Steady states that leave states undetermined: a quantity is conserved, or keeps moving as a shaft's angle does.

use cutset_flat::{Form, Variability};
use cutset_runtime::plan::Posed;
use cutset_source::Diagnostic;
use cutset_source::choice::{STEADY_START, UNKNOWN};

use super::imbalance::written_equations;
use super::question::as_knowns;
use super::suspects::rank_as_knowns;
use super::*;
use crate::structure::probe::{Motion, Probe};

/// The whole model with every derivative zero.
pub(super) struct Rest {
    pub probe: Probe,
    pub floating: Vec<VarId>,
    /// The equations that tie floating variables to each other with no force or rate between them.
    rigid: Probe,
}

impl Rest {
    pub fn new(model: &FlatModel) -> Option<Rest> {
        let (known, model) = (model.variables.len(), &mut model.clone());
        let (incidence, mut unknowns, _) = written_equations(model)?;
        unknowns.retain(|&var| model[var].variability == Variability::Continuous);
        let rows = || (0..incidence.len()).filter(|&row| incidence.equations[row].form == Form::Real);
        let probe = Probe::new(model, rows().map(|row| incidence.equations[row]).collect(), unknowns, Motion::AtRest);
        let mut floating = distinct(probe.dependence().floating);
        floating.retain(|&var| cutset_flat::ids::EntityRef::index(var) < known);
        let is_rigid = |&row: &usize| {
            incidence.variables(row).all(|var| model[var].is_across || floating.binary_search(&var).is_ok())
        };
        let rigid = rows().filter(is_rigid).map(|row| incidence.equations[row]).collect();
        Some(Rest { probe, rigid: Probe::new(model, rigid, floating.clone(), Motion::AtRest), floating })
    }
}

/// `probe` is of equations in which `floating` float, and `is_redundant` says that those only repeat each other.
pub(super) fn unsettled_states(
    model: &FlatModel,
    goal: &Posed,
    floating: &[VarId],
    probe: &Probe,
    is_redundant: bool,
) -> Diagnostic {
    let mut states: Vec<VarId> = floating.iter().copied().filter(|&var| model[var].derivative().is_some()).collect();
    rank_as_knowns(model, &mut states);
    let rest = Rest::new(model);
    let is_conserved = is_redundant && rest.as_ref().is_none_or(|rest| rest.probe.is_redundant());
    // One level for each conserved quantity, or one speed for each rigid body.
    let deciding = rest.as_ref().filter(|_| !is_conserved).map_or(probe, |rest| &rest.rigid);
    let given = Some(deciding.to_be_given(&states, 20)).filter(|found| !found.is_empty()).unwrap_or(vec![states[0]]);
    let listed = names(model, states.iter().copied());
    let message = Diagnostic::error(match (is_conserved, states.len()) {
        (true, 1) => format!("the steady state does not determine {listed}: it can rest at any value"),
        (true, _) => format!("the steady state does not determine {listed}: a combination of them is conserved"),
        (false, _) => format!("nothing brings {listed} to rest, as with the angle of a shaft that turns for ever"),
    });
    let message = message.at(model[states[0]].origin.span, format!("{} is declared here", model.name(states[0])));
    let freed = given.iter().map(|&var| format!("{UNKNOWN} 'der({})'", model.name(var))).collect::<Vec<_>>().join(" ");
    match (goal.is_design, is_conserved) {
        (true, true) => message.note(IN_THE_QUESTION).help(format!("add {}", as_knowns(model, &given))),
        (true, false) => message.note(IN_THE_QUESTION).help(format!("add {freed}, to solve for the steady motion")),
        (false, _) => message.note(IN_THE_START).help(format!(
            "simulate without {STEADY_START}, and give initial equations for the derivatives that shall be zero"
        )),
    }
}
