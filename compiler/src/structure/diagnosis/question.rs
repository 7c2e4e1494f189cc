//! Faults in the initial conditions or in the design question, where the model itself is sound.

use cutset_source::{Diagnostic, listing};

use super::{cite, counted, names, shortened};
use crate::flat::*;
use crate::graph::Deficiency;
use crate::ids::EntityRef;
use crate::structure::Structure;
use crate::structure::goal::Posed;
use crate::structure::incidence::Incidence;

/// Something is left undetermined after every condition and start value has been used.
pub(in crate::structure) fn undetermined(
    model: &FlatModel,
    goal: &Posed,
    incidence: &Incidence,
    found: &Deficiency,
) -> Diagnostic {
    let open = super::imbalance::suspects(model, incidence, &found.under);
    let lack = found.under.columns.len() - found.under.rows.len();
    let free_parameters: Vec<VarId> = open.iter().copied().filter(|&var| model[var].is_parameter()).collect();
    if !goal.is_design {
        let culprits = if free_parameters.is_empty() { &open } else { &free_parameters };
        return Diagnostic::error(format!(
            "nothing determines {} at the start",
            names(model, culprits.iter().copied())
        ))
        .at(model[culprits[0]].origin.span, "declared here")
        .note("the fault is in the initial conditions")
        .help("add an initial equation or a start value");
    }
    let clashing = found.over.rows.iter().map(|&row| incidence.equations[row]);
    if free_parameters.is_empty() && open.iter().any(|&var| model[var].derivative().is_some()) {
        return conserved(model, goal, &open);
    }
    let headline = match &free_parameters[..] {
        [] => format!("nothing determines {}", names(model, open.iter().copied().take(lack))),
        freed => format!("the knowns do not determine {}", names(model, freed.iter().copied())),
    };
    let variables = open.iter().copied().filter(|&var| !model[var].is_parameter() && model[var].is_declared());
    let mut message = Diagnostic::error(headline)
        .at(model[*free_parameters.first().unwrap_or(&open[0])].origin.span, "declared here");
    message = cite(message, model, clashing.filter(|equation| equation.provenance == Provenance::Known));
    if !found.over.rows.is_empty() && !free_parameters.is_empty() {
        message = message.note("what is freed has no influence on what is known");
    }
    message = message.note(format!("the fault is in the design question, which lacks {}", counted(lack, "known")));
    match names(model, variables) {
        none if none.is_empty() => message.help("free a parameter that the equations use"),
        variables => message.help(format!("add --known for {lack} of {variables}")),
    }
}

/// The steady state leaves states undetermined: a quantity is conserved, or a shaft can stand at any angle.
pub(super) fn conserved(model: &FlatModel, goal: &Posed, floating: &[VarId]) -> Diagnostic {
    let states: Vec<VarId> = floating.iter().copied().filter(|&var| model[var].derivative().is_some()).collect();
    let name = model.name(states[0]);
    let message = Diagnostic::error(format!(
        "the steady state does not determine {}",
        names(model, states.iter().copied())
    ))
    .at(model[states[0]].origin.span, "declared here")
    .note("either a total of these is conserved, or one of them can keep moving, as the angle of a turning shaft does");
    if !goal.is_design {
        return message.help(
            "simulate without --steady-start, and give `initial` equations for the derivatives that shall be zero",
        );
    }
    message
        .note("the fault is in the design question, not in the model")
        .help(format!("give the level with --known {name}=VALUE"))
        .help(format!("or, if it keeps moving, add --unknown 'der({name})'"))
}

pub(in crate::structure) fn stray_derivative(model: &FlatModel, derivative: VarId, equation: &Equation) -> Diagnostic {
    Diagnostic::error(format!(
        "{} is used in an initial condition only, which is not supported",
        model.name(derivative)
    ))
    .at(equation.origin.span, "no equation of the model holds this derivative")
    .help("state the condition on a variable that the model differentiates")
}

/// A required equation that was left over does not hold. `sides` are the values that the others give its sides.
pub fn contradiction(structure: &Structure, equation: &Equation, sides: [f64; 2]) -> Diagnostic {
    let Structure { model, goal, initialization, .. } = structure;
    let sorted = &initialization.sorted;
    let incidence = Incidence::new(model, [*equation]);
    let cone = sorted.needed_for(incidence.variables(0), |_| true);
    let upstream = || cone.iter().flat_map(|&block| sorted.blocks[block].equations()).copied();
    let is_condition =
        |equation: &Equation| equation.provenance <= Provenance::Initial || equation.provenance == Provenance::Start;
    let mut rivals: Vec<Equation> = upstream().filter(is_condition).collect();
    if rivals.is_empty() || equation.provenance == Provenance::Written {
        rivals = upstream().collect();
    }

    let [left, right] = sides.map(rounded_text);
    let found = match model.exprs.as_var(equation.left) {
        Some(var) => format!("{} would have to be {right}, but comes out as {left}", model.name(var)),
        None => format!("{} comes out as {left} = {right}", shortened(model.equation_text(equation))),
    };
    let headline = match (goal.is_design, goal.knowns.iter().any(|known| known.var != known.holder)) {
        (false, _) if equation.provenance != Provenance::Steady => {
            format!("the initial conditions contradict each other or the model: {found}")
        }
        (true, true) => format!("the knowns ask for too much: {found}"),
        _ => format!("there is no steady state: {found}"),
    };
    let message = cite(cite(Diagnostic::error(headline), model, [*equation]), model, rivals);
    if !goal.is_design {
        return message.note("the fault is in the initial conditions").help("remove one of them, or make them agree");
    }
    let mut message = message.note("the fault is in the design question");
    let parameters = parameters_in(model, upstream().chain([*equation]));
    if !parameters.is_empty() {
        message =
            message.help(format!("free a parameter with --unknown; these have an influence: {}", listing(parameters)));
    }
    match equation.provenance {
        Provenance::Steady => {
            message.help(format!("or, if it keeps moving, add --unknown '{}'", model.text(equation.left)))
        }
        _ => message,
    }
}

fn parameters_in(model: &FlatModel, equations: impl Iterator<Item = Equation>) -> Vec<String> {
    let (mut seen, mut found) = (Memo::default(), Vec::new());
    for side in equations.flat_map(|equation| [equation.left, equation.right]) {
        seen.walk(&model.exprs, side, |id| {
            found.extend(model.exprs.as_var(id));
            true
        });
    }
    found.retain(|&var| {
        let variable = &model[var];
        variable.variability == Variability::Parameter && variable.is_declared() && !variable.free && !variable.is_final
    });
    found.sort_unstable_by_key(|var| var.index());
    found.into_iter().map(|var| model.name(var)).collect()
}
