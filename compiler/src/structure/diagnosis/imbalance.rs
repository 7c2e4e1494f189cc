//! Too few or too many equations in the model itself.

use cutset_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::{MOST_PLACES, cite, counted, depth, names};
use crate::flat::{FlatModel, InstanceId, Provenance, Role, VarId};
use crate::graph::{Deficiency, Part};
use crate::ids::EntityRef;
use crate::structure::balance::undifferentiated;
use crate::structure::incidence::Incidence;

pub fn unbalanced(model: &FlatModel, incidence: &Incidence, Deficiency { over, under }: &Deficiency) -> Diagnostic {
    let surplus = over.rows.len() - over.columns.len();
    let lack = under.columns.len() - under.rows.len();
    let suspects = suspects(model, incidence, under);
    let culprits = names(model, suspects.iter().copied().take(lack));
    let contested = || contested(model, over);
    let headline = match (surplus, lack) {
        (0, _) => format!("{} has {} too few: nothing determines {culprits}", model.title(), counted(lack, "equation")),
        (_, 0) => format!("{} has {} too many: {}", model.title(), counted(surplus, "equation"), contested()),
        _ => format!("in {}, {}, while nothing determines {culprits}", model.title(), contested()),
    };
    let mut message = cite(Diagnostic::error(headline), model, over.rows.iter().map(|&row| incidence.equations[row]));
    for &var in suspects.iter().take(lack.min(MOST_PLACES)) {
        message = message.at(model[var].origin.span, format!("{} is declared here", model.name(var)));
    }
    if !under.rows.is_empty() {
        let (variables, equations) = (names(model, suspects.iter().copied()), counted(under.rows.len(), "equation"));
        message = message.note(format!("{variables} share only {equations}, so the gap may lie with any of them"));
        if let Some(shares) = by_submodel(model, &suspects) {
            message = message.note(shares);
        }
    }
    message = message.note("the fault is in the model's equations, not in its initial conditions");
    if surplus > 0 {
        message =
            message.help(format!("remove {surplus} of the equations shown, or make a parameter in them a variable"));
    }
    if let Some(&first) = suspects.first() {
        message = message.help(remedy(model, first));
    }
    message
}

fn contested(model: &FlatModel, over: &Part) -> String {
    let mut variables: Vec<VarId> = over.columns.iter().map(|&column| VarId::new(column)).collect();
    variables.sort_by_key(|&var| (!model[var].is_declared(), depth(model, model[var].origin.instance)));
    match (over.rows.len(), variables.len()) {
        (1, 0) => "this equation has no unknown to determine".to_string(),
        (_, 0) => "these equations have no unknown to determine".to_string(),
        (rows, _) => format!("{rows} equations determine {}", names(model, variables)),
    }
}

/// The undetermined variables, the likeliest to lack its equation first: one that no equation is written for, and
/// that few hold.
pub(super) fn suspects(model: &FlatModel, incidence: &Incidence, under: &Part) -> Vec<VarId> {
    #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
    struct Alibi {
        is_differentiated: bool,
        is_a_left_side: bool,
        equations: usize,
    }
    let mut alibis: FxHashMap<VarId, Alibi> = FxHashMap::default();
    for &row in &under.rows {
        let equation = &incidence.equations[row];
        for var in incidence.variables(row) {
            let base = undifferentiated(model, var);
            let alibi = alibis.entry(base).or_default();
            alibi.is_differentiated |= base != var;
            alibi.is_a_left_side |=
                equation.provenance == Provenance::Written && model.exprs.as_var(equation.left) == Some(var);
            alibi.equations += 1;
        }
    }
    let mut suspects: Vec<VarId> = under.columns.iter().map(|&column| VarId::new(column)).collect();
    suspects.sort_by_key(|&var| (!model[var].is_declared(), alibis.get(&var).copied().unwrap_or_default()));
    suspects
}

fn by_submodel(model: &FlatModel, variables: &[VarId]) -> Option<String> {
    let mut instances: Vec<InstanceId> = variables.iter().map(|&var| model[var].origin.instance).collect();
    instances.sort_unstable();
    let shares: Vec<&[InstanceId]> = instances.chunk_by(|a, b| a == b).collect();
    let share = |members: &&[InstanceId]| {
        let name = if members[0] == InstanceId::TOP { model.title().to_string() } else { model.path(members[0]) };
        format!("{} in {name}", members.len())
    };
    (variables.len() > 8 && shares.len() > 1)
        .then(|| format!("of these there are {}", cutset_source::listing(shares.iter().map(share))))
}

fn remedy(model: &FlatModel, var: VarId) -> String {
    let name = model.name(var);
    match model[var].role {
        Role::Declared if model[var].origin.instance != InstanceId::TOP => {
            format!("connect {name}, or add an equation for it")
        }
        _ => format!("add an equation for {name}, or declare it as a parameter or an input"),
    }
}
