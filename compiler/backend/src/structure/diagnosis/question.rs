//! Initial conditions and design questions that leave something undetermined, where the model itself is sound.

use cutset_runtime::plan::Posed;
use cutset_source::Diagnostic;
use cutset_source::choice::{KNOWN, UNKNOWN};

use super::rest::unsettled_states;
use super::singularity::fault_of_model;
use super::suspects::{Evidence, rank_as_knowns};
use super::*;
use crate::graph::Deficiency;
use crate::structure::incidence::Incidence;
use crate::structure::probe::{Motion, Probe};
use crate::structure::system::System;

/// Something is left undetermined after every condition and start value has been used.
pub(in crate::structure) fn undetermined(
    model: &FlatModel,
    goal: &Posed,
    incidence: &Incidence,
    found: &Deficiency,
) -> Diagnostic {
    if let Some(fault) = fault_of_model(model) {
        return fault;
    }
    let (mut under, over) = (Region::new(model, incidence, &found.under), Region::new(model, incidence, &found.over));
    Evidence::new(model, incidence).rank(&mut under.variables);
    let lack = under.variables.len() - under.equations.len();
    let freed: Vec<VarId> = under.variables.iter().copied().filter(|&var| model[var].is_parameter()).collect();
    if !goal.is_design {
        let culprits = if freed.is_empty() { &under.variables } else { &freed };
        let listed = names(model, culprits.iter().copied());
        return Diagnostic::error(format!("nothing determines {listed} at the start"))
            .at(model[culprits[0]].origin.span, "declared here")
            .note(IN_THE_START)
            .help("add an initial equation or a start value");
    }

    let gaps = Probe::new(model, under.equations, under.variables.clone(), Motion::AtRest);
    let mut open = Some(gaps.dependence().floating).filter(|found| !found.is_empty()).unwrap_or(under.variables);
    let clash = Probe::new(model, over.equations, over.variables, Motion::Frozen);
    if freed.is_empty() && open.iter().any(|&var| model[var].derivative().is_some()) {
        return unsettled_states(model, goal, &open, &gaps, clash.is_redundant());
    }
    open.retain(|&var| !model[var].is_parameter() && model[var].is_declared());
    rank_as_knowns(model, &mut open);
    let given = gaps.to_be_given(&open, lack);
    let clashing = clash.dependence().equations;
    let is_wasted = |holder| clashing.iter().any(|equation| model.exprs.as_var(equation.right) == Some(holder));
    let wasted = goal.knowns.iter().filter(|known| known.var != known.holder && is_wasted(known.holder));
    let wasted: Vec<VarId> = wasted.map(|known| known.var).collect();

    let culprits = if freed.is_empty() && !given.is_empty() { &given } else { &freed };
    let listed = names(model, culprits.iter().copied());
    let mut message = Diagnostic::error(match &wasted[..] {
        [] => format!("the question lacks {}: nothing determines {listed}", counted(lack, "known")),
        [only] => format!("the model fixes {} whatever is freed, so nothing determines {listed}", model.name(*only)),
        tied => {
            format!("the model ties the knowns {}, so nothing determines {listed}", names(model, tied.iter().copied()))
        }
    });
    if let Some(&first) = culprits.first() {
        message = message.at(model[first].origin.span, format!("{} is declared here", model.name(first)));
    }
    let causes = clashing.into_iter().filter(|equation| !wasted.is_empty() && equation.provenance != Provenance::Known);
    message = cite(message, model, causes).note(IN_THE_QUESTION);
    message = match (&given[..], &wasted[..]) {
        ([], _) => message,
        (_, []) => message.help(format!("add {}", as_knowns(model, &given))),
        _ => message.help(format!("in place of {}, give {}", some_of(model, lack, &wasted), as_knowns(model, &given))),
    };
    open.retain(|var| !given.contains(var));
    if !open.is_empty() {
        message = message.help(format!("{} could be given instead", some_of(model, lack, &open)));
    }
    match wasted.is_empty() && !freed.is_empty() {
        true => message.help(format!("or leave out the {UNKNOWN} of {}", some_of(model, lack, &freed))),
        false => message,
    }
}

/// The words that make each of these a known.
pub(super) fn as_knowns(model: &FlatModel, variables: &[VarId]) -> String {
    let option = |&var: &VarId| format!("{KNOWN} {}", as_argument(format!("{}=VALUE", model.name(var))));
    variables.iter().map(option).collect::<Vec<_>>().join(" ")
}

/// Refuses to free a parameter that only multiplies derivatives, as a capacitance does, when those are all zero.
pub(in crate::structure) fn refuse_idle_unknowns(
    model: &mut FlatModel,
    goal: &Posed,
    system: &System,
) -> Result<(), Diagnostic> {
    if goal.unknowns.is_empty() {
        return Ok(());
    }
    let equations = system.equations.iter().chain(&system.optional).chain(&system.initial).chain(&system.knowns);
    let used = distinct(variables_at_rest(model, equations.copied(), |_| true));
    match goal.unknowns.iter().find(|&&var| model[var].free && used.binary_search(&var).is_err()) {
        None => Ok(()),
        Some(&idle) => Err(Diagnostic::error(format!("{} has no influence on the steady state", model.name(idle)))
            .at(model[idle].origin.span, "with every derivative zero, no equation holds it")
            .note(IN_THE_QUESTION)
            .help(format!("free another parameter, or give a derivative a value with {KNOWN}"))),
    }
}

pub(in crate::structure) fn stray_derivative(model: &FlatModel, derivative: VarId, equation: &Equation) -> Diagnostic {
    let name = model.name(derivative);
    Diagnostic::error(format!("{name} is used in an initial condition only, which is not supported"))
        .at(equation.origin.span, "no equation of the model holds this derivative")
        .help("state the condition on a variable that the model differentiates")
}
