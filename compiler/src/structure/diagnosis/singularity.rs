//! Equations that are enough in number, but say the same thing twice.

use cutset_source::Diagnostic;

use super::question::conserved;
use super::{cite, names};
use crate::flat::{Equation, FlatModel, Provenance, VarId};
use crate::structure::goal::Posed;
use crate::structure::singular::Singular;

/// `static_goal` is given if the blocks are those of the initial system or of a design calculation.
pub(in crate::structure) fn singular(
    model: &FlatModel,
    static_goal: Option<&Posed>,
    blocks: &[Singular],
) -> Diagnostic {
    // A circuit without a ground has a redundant sum of currents too, but that is not what to fix.
    let is_ungrounded =
        |block: &&Singular| block.floats_by_offset && block.floating.iter().any(|&var| model[var].is_across);
    let block = blocks.iter().find(is_ungrounded).unwrap_or(&blocks[0]);
    let equations = || block.equations.iter().map(|&(_, equation)| equation);
    let holds = |provenance| equations().any(|equation| equation.provenance == provenance);
    let mut floating: Vec<VarId> = block.floating.clone();
    floating.sort_by_key(|&var| (!model[var].is_declared(), var));
    let listed = names(model, floating.iter().copied());
    let has_state = floating.iter().any(|&var| model[var].derivative().is_some());

    match static_goal {
        Some(goal) if goal.steady && has_state && holds(Provenance::Steady) => conserved(model, goal, &floating),
        _ if is_ungrounded(&block) && !has_state => {
            let is_on_floating = |equation: &Equation| {
                equation.provenance == Provenance::Connection
                    && model.exprs.as_var(equation.left).is_some_and(|var| floating.contains(&var))
            };
            let place = model
                .equations
                .iter()
                .find(|equation| is_on_floating(equation))
                .map_or(model[floating[0]].origin, |equation| equation.origin);
            Diagnostic::error(format!("{listed} have no reference"))
                .at(place.span, "they are determined only up to a common offset")
                .note("the fault is in the model's equations, not in its initial conditions")
                .help("connect one of these cuts to a ground, or to whatever fixes the level")
        }
        _ => {
            let headline = match block.equations.len() {
                1 => format!("this equation does not determine {listed}, whose coefficient is zero"),
                _ => format!("these equations depend on each other, so they do not determine {listed}"),
            };
            let place = match static_goal {
                Some(_) if holds(Provenance::Known) => {
                    "the design question: a known cannot be reached by what is freed"
                }
                Some(_) if holds(Provenance::Steady) => "the steady state, which this model does not fix uniquely",
                Some(_) if holds(Provenance::Initial) || holds(Provenance::Start) => "the initial conditions",
                _ => "the model's equations",
            };
            cite(Diagnostic::error(headline), model, equations())
                .note(format!("the fault is in {place}"))
                .help("replace one of them by an equation that says something new; ideal sources in parallel need a resistance between them")
        }
    }
}

pub(in crate::structure) fn dependent_constraints(model: &FlatModel, equations: &[Equation]) -> Diagnostic {
    cite(
        Diagnostic::error("a constraint on the states follows from the others, or contradicts them"),
        model,
        equations.iter().copied(),
    )
    .note("the fault is in the model's equations, not in its initial conditions")
    .help("remove it, or put something flexible into the rigid loop that it closes")
}
