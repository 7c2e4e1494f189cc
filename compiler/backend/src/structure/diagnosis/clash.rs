//! The faults of networks that have a name: no ground, and ideal sources that work against each other.

use cutset_flat::citation::variables_in;
use cutset_flat::{Equation, ExprId, FlatModel, InstanceId, Provenance, VarId};
use cutset_source::{Diagnostic, listing};
use rustc_hash::FxHashSet;

use super::{IN_THE_MODEL, MOST_PLACES, cite, depth, distinct, is_loose_end, names, show_users_parts};
use crate::structure::probe::Dependence;

const FIX_THE_LEVEL: &str = "connect one of these cuts to a ground, or to whatever fixes the level, such as a pressure boundary or an expansion vessel";

fn is_potential_link(model: &FlatModel, equation: &Equation) -> bool {
    equation.provenance == Provenance::Connection
        && model.exprs.as_var(equation.left).is_some_and(|var| model[var].is_across)
}

/// Potentials that can all shift together, while the flows between them balance of themselves.
pub fn no_reference(model: &FlatModel, floating: &[VarId]) -> Option<Diagnostic> {
    let potentials: Vec<VarId> = floating.iter().copied().filter(|&var| model[var].is_across).collect();
    let is_floating: FxHashSet<VarId> = potentials.iter().copied().collect();
    let joins_floating = |equation: &&Equation| {
        is_potential_link(model, equation)
            && model.exprs.as_var(equation.left).is_some_and(|var| is_floating.contains(&var))
    };
    let links = model.equations.iter().filter(joins_floating).map(|equation| equation.origin.span);
    let place = links.min().unwrap_or(model[*potentials.first()?].origin.span);
    Some(
        Diagnostic::error(format!("the potentials {} have no reference", names(model, potentials)))
            .at(place, "they are determined only up to a common offset")
            .note(IN_THE_MODEL)
            .help(FIX_THE_LEVEL),
    )
}

/// Submodels that were declared and then forgotten.
pub fn unconnected(model: &FlatModel, parts: &[InstanceId], floating: &[VarId]) -> Diagnostic {
    let (listed, open) = (listing(parts.iter().map(|&part| model.path(part))), names(model, floating.iter().copied()));
    let verb = if parts.len() == 1 { "is" } else { "are" };
    let message = Diagnostic::error(format!("{listed} {verb} not connected to anything, so nothing determines {open}"));
    let show = |message: Diagnostic, &part: &InstanceId| message.at(model.instances[part].span, "declared here");
    parts.iter().take(MOST_PLACES).fold(message, show).note(IN_THE_MODEL).help("connect it, or remove it")
}

/// The parts that these sums of flows join, if the flow passes through each of them and so has no end.
fn closed_circuit(model: &FlatModel, sums: &[Equation]) -> Option<Vec<InstanceId>> {
    let whole = sums.iter().map(|sum| sum.origin.instance).min_by_key(|&instance| depth(model, instance))?;
    let sides = sums.iter().filter(|sum| sum.origin.instance == whole).flat_map(|sum| [sum.left, sum.right]);
    let owner = |flow: VarId| model.part_holding(model[flow].origin.instance, whole);
    let mut parts: Vec<InstanceId> = variables_in(model, sides).into_iter().map(owner).collect::<Option<_>>()?;
    parts.sort_unstable();
    parts.chunk_by(|a, b| a == b).all(|ports| ports.len() > 1).then(|| distinct(parts))
}

/// A loop of parts that each fix a difference of potentials, or a cut through parts that each fix a flow.
pub fn ideal_sources(model: &FlatModel, Dependence { equations, floating }: &Dependence) -> Option<Diagnostic> {
    let (links, own): (Vec<Equation>, Vec<Equation>) =
        equations.iter().partition(|equation| equation.provenance == Provenance::Connection);
    let potential_links = links.iter().filter(|link| is_potential_link(model, link)).count();
    let sums =
        model.equations.iter().filter(|e| e.provenance == Provenance::Connection && !is_potential_link(model, e));
    let flows: FxHashSet<VarId> = variables_in(model, sums.flat_map(|sum| [sum.left, sum.right])).into_iter().collect();
    let is_loop =
        potential_links > 0 && potential_links == links.len() && floating.iter().all(|&var| !model[var].is_across);
    let is_cut = potential_links == 0 && !links.is_empty() && floating.iter().all(|var| !flows.contains(var));
    let open: Vec<VarId> = floating.iter().copied().filter(|&var| is_loop || model[var].is_across).collect();
    let involved = distinct(open.iter().map(|&var| model[var].origin.instance));
    let is_source = |&part: &InstanceId| part != InstanceId::TOP && involved.binary_search(&part).is_ok();
    let fixed = variables_in(model, own.iter().flat_map(|equation| [equation.left, equation.right]));
    let parts = distinct(fixed.into_iter().map(|var| model[var].origin.instance).filter(is_source));
    if parts.is_empty() || !(is_loop || is_cut) {
        return None;
    }
    let (sources, open) = (listing(parts.iter().map(|&part| model.path(part))), names(model, open));
    let ends = links.iter().chain(&own).filter(|equation| is_loose_end(model, equation));
    let ends: Vec<VarId> =
        ends.filter(|end| end.right == ExprId::ZERO).filter_map(|end| model.exprs.as_var(end.left)).collect();
    let (headline, help) = match (is_loop, parts.len()) {
        (false, _) if !ends.is_empty() => (
            format!(
                "the flow through {sources} is fixed, but ends at {}, and nothing determines {open}",
                names(model, ends)
            ),
            "connect the open end, so that the flow has a way back",
        ),
        (false, _) if let Some(circuit) = closed_circuit(model, &links) => (
            format!(
                "{} form a closed circuit, in which nothing fixes the level of {open}",
                listing(circuit.into_iter().map(|part| model.path(part)))
            ),
            FIX_THE_LEVEL,
        ),
        (true, 1) => (
            format!(
                "{sources} is short-circuited: it fixes potentials that are fixed already, and nothing determines {open}"
            ),
            "put a resistance in series with it, or correct the connection",
        ),
        (true, _) => (
            format!("{sources} fix the same potentials, like ideal sources in parallel, and nothing determines {open}"),
            "put a resistance in series with one of them (a spring, between rigid parts), or remove one",
        ),
        (false, 1) => (
            format!("{sources} fixes a flow that has nowhere to go, and nothing determines {open}"),
            "give the flow a way back, or put a resistance in parallel with it",
        ),
        (false, _) => (
            format!("{sources} fix the same flow, like ideal sources in series, and nothing determines {open}"),
            "put a resistance in parallel with one of them, or remove one",
        ),
    };
    let message = show_users_parts(Diagnostic::error(headline), model, own.iter().map(|equation| equation.origin));
    Some(cite(message, model, equations.iter().copied()).note(IN_THE_MODEL).help(help))
}
