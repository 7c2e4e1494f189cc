//! What messages about equations share: which lines to show, in which order, and in whose names.

use cutset_source::choice::KNOWN;
use cutset_source::{Diagnostic, Span, counted, listing, shortened};

use super::*;

/// How many places one message shows.
pub const MOST_PLACES: usize = 6;

pub const IN_THE_MODEL: &str = "the fault is in the model's equations, not in its initial conditions";

pub const IN_THE_START: &str = "the fault is in the initial conditions, not in the model's equations";

pub const IN_THE_QUESTION: &str = "the fault is in the design question, not in the model";

pub fn names(model: &FlatModel, variables: impl IntoIterator<Item = VarId>) -> String {
    listing(variables.into_iter().map(|var| model.name(var)))
}

/// The likeliest culprits first: the user's own equations above generated ones, and those of outer models above those
/// of their parts.
pub fn rank(model: &FlatModel, equations: &mut [Equation]) {
    let mut depths = rustc_hash::FxHashMap::default();
    for Equation { origin, .. } in equations.iter() {
        let least = depths.entry(origin.span).or_insert(usize::MAX);
        *least = depth(model, origin.instance).min(*least);
    }
    equations.sort_by_key(|each| (each.provenance, depths[&each.origin.span], each.origin.span));
}

/// Shows the source of each equation, in the order of [`rank`]. The same line in several submodels is shown once.
pub fn cite(mut message: Diagnostic, model: &FlatModel, equations: impl IntoIterator<Item = Equation>) -> Diagnostic {
    let mut equations: Vec<Equation> = equations.into_iter().collect();
    rank(model, &mut equations);
    let same_line = |a: &Equation, b: &Equation| a.origin.span == b.origin.span && a.origin.span != Span::NONE;
    let places: Vec<&[Equation]> = equations.chunk_by(same_line).collect();

    for &place in places.iter().take(MOST_PLACES) {
        message = message.at(place[0].origin.span, describe(model, place));
    }
    match places.iter().skip(MOST_PLACES).flat_map(|place| place.iter()).collect::<Vec<_>>() {
        rest if rest.is_empty() => message,
        rest => {
            message.note(format!("also involved: {} {}", counted(rest.len(), "equation"), whereabouts(model, rest)))
        }
    }
}

/// Where these lines are a library's, shows the parts of the top model that bring them in.
pub fn show_users_parts(message: Diagnostic, model: &FlatModel, lines: impl Iterator<Item = Origin>) -> Diagnostic {
    let file = |span| model.sources.file(span).map(|file| std::sync::Arc::as_ptr(&file));
    let parts = lines.filter_map(|line| {
        model
            .part_holding(line.instance, InstanceId::TOP)
            .filter(|&part| file(model.instances[part].span) != file(line.span))
    });
    let show = |message: Diagnostic, part| {
        message.at(model.instances[part].span, format!("{} is declared here", model.path(part)))
    };
    distinct(parts).into_iter().take(MOST_PLACES / 2).fold(message, show)
}

fn describe(model: &FlatModel, place: &[Equation]) -> String {
    let texts = || listing(place.iter().map(|equation| shortened(model.equation_text(equation))));
    match place[0].provenance {
        Provenance::Known => format!("{} is given by {KNOWN}", model.text(place[0].left)),
        Provenance::Steady => format!("the steady state asks for {}", texts()),
        Provenance::Start => format!("the start value gives {}", texts()),
        _ if is_loose_end(model, &place[0]) => format!("since it is not connected, {}", texts()),
        Provenance::Connection => format!("the connection gives {}", texts()),
        _ if place.iter().all(|equation| equation.origin.instance == InstanceId::TOP) => String::new(),
        _ => whereabouts(model, place),
    }
}

/// Whether an equation gives the value of something that is not connected.
pub fn is_loose_end(model: &FlatModel, equation: &Equation) -> bool {
    let is_lone = model.exprs.as_var(equation.left).is_some() && model.exprs.as_number(equation.right).is_some();
    equation.provenance == Provenance::Default || (equation.provenance == Provenance::Connection && is_lone)
}

pub fn whereabouts<'a>(model: &FlatModel, equations: impl IntoIterator<Item = &'a Equation>) -> String {
    let instances = distinct(equations.into_iter().map(|equation| equation.origin.instance));
    format!("in {}", listing(instances.into_iter().map(|instance| submodel_name(model, instance))))
}

pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Its path, or the title of the top model.
pub fn submodel_name(model: &FlatModel, instance: InstanceId) -> String {
    if instance == InstanceId::TOP { model.title().to_string() } else { model.path(instance) }
}

pub fn depth(model: &FlatModel, instance: InstanceId) -> usize {
    std::iter::successors(Some(instance), |&inner| model.instances[inner].parent).count()
}

/// "a", or "one of a and b": the first `count` of a list if that is all of it, and otherwise so many of it.
pub fn some_of(model: &FlatModel, count: usize, variables: &[VarId]) -> String {
    let listed = names(model, variables.iter().copied());
    match count {
        _ if count >= variables.len() => listed,
        1 => format!("one of {listed}"),
        _ => format!("{count} of {listed}"),
    }
}

/// Each variable and parameter of these expressions, once.
pub fn variables_in(model: &FlatModel, expressions: impl IntoIterator<Item = ExprId>) -> Vec<VarId> {
    let (mut seen, mut found) = (Memo::default(), Vec::new());
    for expr in expressions {
        seen.walk(&model.exprs, expr, |id| {
            found.extend(model.exprs.as_var(id));
            true
        });
    }
    found
}

/// What equations still hold once the derivatives that `rests` are zero.
pub fn variables_at_rest(
    model: &mut FlatModel,
    equations: impl Iterator<Item = Equation>,
    rests: impl Fn(VarId) -> bool,
) -> Vec<VarId> {
    let mut memo = Memo::default();
    for var in model.variables.keys().filter(|&var| matches!(model[var].role, Role::Derivative(_)) && rests(var)) {
        model.exprs.find_var(var).inspect(|&rate| memo.set(rate, ExprId::ZERO));
    }
    let sides = equations.flat_map(|equation| [equation.left, equation.right]);
    let sides: Vec<ExprId> = sides.map(|side| memo.rewrite(&mut model.exprs, side, |_, id| id)).collect();
    variables_in(model, sides)
}
