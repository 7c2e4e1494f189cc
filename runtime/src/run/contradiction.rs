//! Initial conditions and design questions that ask for more than can hold.

use cutset_flat::citation::*;
use cutset_flat::{Equation, Provenance, VarId, Variability, rounded_text};
use cutset_source::choice::{KNOWN, UNKNOWN};
use cutset_source::{Diagnostic, shortened};

use crate::plan::Plan;

/// A required equation that was left over does not hold. `sides` are the values that the others give its sides.
pub fn contradiction(plan: &Plan, equation: &Equation, sides: [f64; 2]) -> Diagnostic {
    let Plan { model, goal, initialization, .. } = plan;
    let sorted = &initialization.sorted;

    let cone = sorted.needed_for(variables_in(model, [equation.left, equation.right]), |_| true);
    let upstream = cone.iter().flat_map(|&block| sorted.blocks[block].equations()).copied();
    let involved: Vec<Equation> = upstream.chain([*equation]).collect();

    let [left, right] = sides.map(rounded_text);
    let found = match subject(plan, equation) {
        Some(var) => format!("{} would have to be {right}, but comes out as {left}", model.name(var)),
        None => format!("{} comes out as {left} = {right}", shortened(model.equation_text(equation))),
    };
    if goal.steady && (goal.is_design || equation.provenance == Provenance::Steady) {
        return asks_too_much(plan, equation, &involved, &found);
    }
    let is_condition = |each: &Equation| each.provenance <= Provenance::Initial || each.provenance == Provenance::Start;
    let conditions: Vec<Equation> = involved.iter().copied().filter(is_condition).collect();
    let (headline, shown, help) = match conditions.len() {
        0 | 1 => ("an initial condition contradicts the model", involved, "remove it: the model determines that value"),
        _ => ("the initial conditions contradict each other", conditions, "remove one of them, or make them agree"),
    };
    cite(Diagnostic::error(format!("{headline}: {found}")), model, shown).note(IN_THE_START).help(help)
}

/// The variable on an equation's left, by the name that the user gave and not that of an alias.
fn subject(plan: &Plan, equation: &Equation) -> Option<VarId> {
    let Plan { model, goal, .. } = plan;
    let written = match equation.provenance {
        Provenance::Known => goal
            .knowns
            .iter()
            .find(|known| model.exprs.as_var(equation.right) == Some(known.holder))
            .map(|known| known.var),
        Provenance::Initial => {
            let mut here = model.initial_equations.iter().filter(|other| other.origin == equation.origin);
            here.next().filter(|_| here.next().is_none()).and_then(|only| model.exprs.as_var(only.left))
        }
        Provenance::Start => {
            let mut here = model.declared().filter(|&var| model[var].fixed && model[var].origin == equation.origin);
            here.next().filter(|_| here.next().is_none())
        }
        _ => None,
    };
    written.or(model.exprs.as_var(equation.left))
}

fn asks_too_much(plan: &Plan, equation: &Equation, involved: &[Equation], found: &str) -> Diagnostic {
    let Plan { model, .. } = plan;
    let of_kind = |provenance| involved.iter().filter(move |each| each.provenance == provenance);
    let knowns: Vec<VarId> = of_kind(Provenance::Known).filter_map(|known| subject(plan, known)).collect();
    let resting = distinct(of_kind(Provenance::Steady).filter_map(|steady| model.exprs.as_var(steady.left)));
    let mut parameters =
        variables_at_rest(&mut model.clone(), involved.iter().copied(), |rate| resting.binary_search(&rate).is_ok());
    parameters.retain(|&var| {
        let variable = &model[var];
        let can_be_freed = !(variable.free || variable.is_final || variable.shapes_model);
        variable.variability == Variability::Parameter && variable.is_declared() && can_be_freed
    });
    parameters.sort_by_key(|&var| (depth(model, model[var].origin.instance), var));

    let is_motion = equation.provenance == Provenance::Steady;
    let headline = match &knowns[..] {
        [] if is_motion => format!("there is no steady state: {} does not come to zero", model.text(equation.left)),
        [] => format!("there is no steady state: {found}"),
        _ if is_motion => {
            format!("there is no steady state with that {}: {found}", names(model, knowns.iter().copied()))
        }
        _ => format!("the question has more knowns than it frees: {found}"),
    };
    let mut message = Diagnostic::error(headline);
    message = match subject(plan, equation).filter(|_| equation.provenance == Provenance::Known) {
        Some(var) => message.at(model[var].origin.span, format!("the model determines {} already", model.name(var))),
        None => cite(message, model, [*equation]),
    };
    message = message.note(IN_THE_QUESTION);
    let mut helps = Vec::new();
    // A variable that nothing else depends on keeps moving, whatever level it is given.
    let moves_anyway = is_motion && knowns.is_empty();
    let motion = format!("add {UNKNOWN} '{}', to solve for how fast it changes", model.text(equation.left));
    helps.extend(moves_anyway.then(|| motion.clone()));
    if !parameters.is_empty() {
        helps.push(format!("free {} with {UNKNOWN}", some_of(model, 1, &parameters)));
    }
    helps.extend((is_motion && !moves_anyway).then_some(motion));
    if !knowns.is_empty() && !is_motion {
        helps.push(format!("leave out the {KNOWN} of {}", some_of(model, 1, &knowns)));
    }
    let worded =
        helps.into_iter().enumerate().map(|(place, help)| if place == 0 { help } else { format!("or {help}") });
    worded.fold(message, Diagnostic::help)
}
