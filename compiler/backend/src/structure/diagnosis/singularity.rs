//! Equations that have the right shape, but depend on each other.

use cutset_flat::citation::variables_in;
use cutset_flat::{ExprId, Form, Parameters, Variability};
use cutset_runtime::plan::Posed;
use cutset_source::Diagnostic;
use cutset_source::choice::KNOWN;

use super::clash::{ideal_sources, no_reference};
use super::imbalance::written_equations;
use super::question::as_knowns;
use super::rest::{Rest, unsettled_states};
use super::*;
use crate::structure::balance::undifferentiated;
use crate::structure::probe::{Dependence, Motion, Probe};
use crate::structure::singular::Singular;

/// `static_goal` is given if the blocks are those of the initial system or of a design calculation.
pub(in crate::structure) fn singular(
    model: &FlatModel,
    static_goal: Option<&Posed>,
    blocks: &[Singular],
) -> Diagnostic {
    if let Some(fault) = fault_of_model(model) {
        return fault;
    }
    let block = &blocks[0];
    let equations: Vec<Equation> = block.equations.iter().map(|&(_, equation)| equation).collect();
    let mut floating = block.floating.clone();
    floating.sort_by_key(|&var| (!model[var].is_declared(), var));
    let has_state = floating.iter().any(|&var| model[var].derivative().is_some());
    let freed: Vec<VarId> = floating.iter().copied().filter(|&var| model[var].free).collect();
    // The states that float may lie downstream of the singular block.
    if let Some(goal) = static_goal.filter(|goal| goal.steady && goal.named().next().is_none())
        && let Some(Rest { probe, floating, .. }) = Rest::new(model)
        && floating.iter().any(|&var| model[var].derivative().is_some())
    {
        return unsettled_states(model, goal, &floating, &probe, true);
    }
    match static_goal {
        Some(goal) if goal.is_design && !freed.is_empty() => {
            let headline = format!("the knowns do not determine {}", names(model, freed));
            cite(Diagnostic::error(headline), model, equations)
                .note("these equations depend on each other: the knowns do not tell apart what is freed")
                .note(IN_THE_QUESTION)
                .help(format!("give another variable with {KNOWN}, or free another parameter"))
        }
        Some(goal) if goal.steady && has_state => {
            let probe = Probe::new(model, equations, floating.clone(), Motion::AtRest);
            unsettled_states(model, goal, &floating, &probe, probe.is_redundant())
        }
        Some(goal) if goal.is_design => {
            let given =
                Probe::new(model, equations.clone(), floating.clone(), Motion::Frozen).to_be_given(&floating, 8);
            let headline = format!("the steady state does not determine {}", names(model, floating));
            cite(Diagnostic::error(headline), model, equations)
                .note("at rest, these equations depend on each other")
                .note(IN_THE_QUESTION)
                .help(format!("add {}", as_knowns(model, &given)))
        }
        Some(_) => dependent(model, &Dependence { equations, floating }, IN_THE_START),
        None => dependent(model, &Dependence { equations, floating }, IN_THE_MODEL),
    }
}

/// What is wrong with a balanced model whatever is asked of it, if anything is. Its blocks are no guide to that,
/// since they rest on a matching that takes every equation to say something new.
pub(super) fn fault_of_model(model: &FlatModel) -> Option<Diagnostic> {
    let model = &mut model.clone();
    let (incidence, mut unknowns, None) = written_equations(model)? else { return None };
    let equations: Vec<Equation> = incidence.equations.into_iter().filter(|each| each.form == Form::Real).collect();
    unknowns.retain(|&var| model[var].variability == Variability::Continuous);
    if equations.len() != unknowns.len() {
        return None;
    }
    let probe = Probe::new(model, equations, unknowns, Motion::Free);
    let mut found = probe.dependence();
    found.floating.sort_by_key(|&var| (!model[var].is_declared(), var));
    let ungrounded = || no_reference(model, &found.floating).filter(|_| probe.is_redundant());
    let named = || ungrounded().or_else(|| zero_coefficient(model, &found)).or_else(|| ideal_sources(model, &found));
    (!found.floating.is_empty()).then(|| named().unwrap_or_else(|| dependent(model, &found, IN_THE_MODEL)))
}

/// A parameter that is zero, and with any other value would make the equations independent.
fn zero_coefficient(model: &FlatModel, Dependence { equations, floating }: &Dependence) -> Option<Diagnostic> {
    let values = Parameters::new(&mut model.clone()).ok()?.values;
    let held = variables_in(model, equations.iter().flat_map(|equation| [equation.left, equation.right]));
    let (parameters, variables): (Vec<VarId>, Vec<VarId>) =
        held.into_iter().partition(|&var| model[var].is_parameter());
    let variables = distinct(variables.into_iter().map(|var| undifferentiated(model, var)));
    let mends = |&zero: &VarId| {
        let mut changed = model.clone();
        changed[zero].binding = Some(ExprId::ONE);
        Probe::new(&changed, equations.clone(), variables.clone(), Motion::Free).dependence().equations.is_empty()
    };
    let zeros = parameters.into_iter().filter(|&var| model[var].is_declared() && values[var] == 0.0);
    let name = model.name(zeros.take(MOST_PLACES).find(mends)?);
    let message =
        Diagnostic::error(format!("with {name} = 0, nothing determines {}", names(model, floating.iter().copied())));
    Some(
        cite(message, model, equations.iter().copied())
            .note(IN_THE_MODEL)
            .help(format!("give {name} a value other than zero")),
    )
}

fn dependent(model: &FlatModel, Dependence { equations, floating }: &Dependence, place: &str) -> Diagnostic {
    let listed = names(model, floating.iter().copied());
    let (headline, which) = match equations.len() {
        1 => (format!("this equation does not determine {listed}, whose coefficient is zero"), "it"),
        _ => (format!("these equations depend on each other, so they do not determine {listed}"), "one of them"),
    };
    cite(Diagnostic::error(headline), model, equations.iter().copied())
        .note(place)
        .help(format!("replace {which} by an equation that says something new"))
}

pub(in crate::structure) fn dependent_constraints(model: &FlatModel, equations: &[Equation]) -> Diagnostic {
    fault_of_model(model).unwrap_or_else(|| {
        let message = Diagnostic::error("a constraint on the states follows from the others, or contradicts them");
        cite(message, model, equations.iter().copied())
            .note(IN_THE_MODEL)
            .help("remove it, or put something flexible into the rigid loop that it closes")
    })
}
