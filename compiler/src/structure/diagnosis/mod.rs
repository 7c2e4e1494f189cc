//! Messages about models whose equations do not determine their variables.

mod imbalance;
mod question;
mod singularity;

use cutset_source::{Diagnostic, Span, listing};
pub(super) use imbalance::unbalanced;
pub use question::contradiction;
pub(super) use question::{stray_derivative, undetermined};
pub(super) use singularity::{dependent_constraints, singular};

use crate::flat::{Equation, FlatModel, InstanceId, Provenance, VarId};

/// How many places one message shows.
const MOST_PLACES: usize = 6;

pub fn names(model: &FlatModel, variables: impl IntoIterator<Item = VarId>) -> String {
    listing(variables.into_iter().map(|var| model.name(var)))
}

/// Shows the source of each equation, the likeliest culprits first: the user's own above generated ones, and those
/// of outer models above those of their parts. The same line in several submodels is shown once.
pub fn cite(mut message: Diagnostic, model: &FlatModel, equations: impl IntoIterator<Item = Equation>) -> Diagnostic {
    let mut equations: Vec<Equation> = equations.into_iter().collect();
    equations
        .sort_by_key(|equation| (equation.provenance, depth(model, equation.origin.instance), equation.origin.span));
    let same_line = |a: &Equation, b: &Equation| a.origin.span == b.origin.span && a.origin.span != Span::NONE;
    let places: Vec<&[Equation]> = equations.chunk_by(same_line).collect();
    for &place in places.iter().take(MOST_PLACES) {
        message = message.at(place[0].origin.span, describe(model, place));
    }
    match places.iter().skip(MOST_PLACES).flat_map(|place| place.iter()).collect::<Vec<_>>() {
        rest if rest.is_empty() => message,
        rest => message.note(format!("{} more equations are involved, {}", rest.len(), whereabouts(model, rest))),
    }
}

fn describe(model: &FlatModel, place: &[Equation]) -> String {
    let texts = || listing(place.iter().map(|equation| shortened(model.equation_text(equation))));
    match place[0].provenance {
        Provenance::Known => format!("--known {}", model.text(place[0].left)),
        Provenance::Steady => format!("the steady state asks for {}", texts()),
        Provenance::Start => format!("the start value gives {}", texts()),
        Provenance::Default => format!("by default, {}", texts()),
        Provenance::Connection => format!("the connection gives {}", texts()),
        _ if place.iter().all(|equation| equation.origin.instance == InstanceId::TOP) => String::new(),
        _ => whereabouts(model, place),
    }
}

fn whereabouts<'a>(model: &FlatModel, equations: impl IntoIterator<Item = &'a Equation>) -> String {
    let mut instances: Vec<InstanceId> = equations.into_iter().map(|equation| equation.origin.instance).collect();
    instances.sort_unstable();
    instances.dedup();
    let name = |instance| if instance == InstanceId::TOP { model.title().to_string() } else { model.path(instance) };
    format!("in {}", listing(instances.into_iter().map(name)))
}

pub fn shortened(mut text: String) -> String {
    const LONGEST: usize = 100;
    if text.len() > LONGEST {
        text.truncate(text.floor_char_boundary(LONGEST));
        text.push('…');
    }
    text
}

fn depth(model: &FlatModel, instance: InstanceId) -> usize {
    std::iter::successors(Some(instance), |&inner| model.instances[inner].parent).count()
}

/// "1 equation", "2 equations".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
