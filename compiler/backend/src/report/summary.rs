//! What stands above the sorted equations: sizes, states, index, loops, events and defaults.

use cutset_flat::*;
use cutset_source::{counted, listing, shortened};
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{place, source};
use super::steps::{Kind, Step};
use super::wording::Wording;
use crate::structure::diagnosis::names;
use crate::structure::{Structure, Written};

pub(super) struct Summary {
    pub is_design: bool,
    pub equations: usize,
    pub unknowns: usize,
    pub aliases: usize,
    /// The equations that are sorted: without aliases, and with derivatives of constraints or conditions of a design.
    pub sorted: usize,
    pub blocks: usize,
    pub index: usize,
    /// The model's own variables that are states at the start.
    pub states: Vec<VarId>,
    pub sections: Vec<Section>,
}

/// A table of findings. Its headings are those of a `TextTable`, and keys in JSON.
pub(super) struct Section {
    pub key: &'static str,
    pub title: &'static str,
    pub headings: &'static [&'static str],
    /// Each with the variable that it is about, if there is one.
    pub rows: Vec<(Option<VarId>, Vec<String>)>,
}

impl Summary {
    pub fn new(
        structure: &mut Structure,
        wording: &mut Wording,
        written: Written,
        unknowns: usize,
        steps: &[Step],
    ) -> Summary {
        let (defaults, is_design) = (defaults_used(structure), structure.goal.is_design);
        let constraints = differentiated(&mut structure.model, wording, &written);
        let mut sections = match is_design {
            true => vec![question(structure), constraints, loops(&structure.model, steps), checks(structure, wording)],
            false => {
                vec![
                    states(structure, &written),
                    constraints,
                    loops(&structure.model, steps),
                    events(structure, wording),
                ]
            }
        };
        sections.push(defaults);
        let sorted = || steps.iter().filter(|step| step.kind != Kind::Alias);
        Summary {
            is_design,
            equations: structure.equation_count(),
            unknowns,
            aliases: written.aliases.len(),
            sorted: sorted().map(|step| step.lines.len()).sum(),
            blocks: sorted().count(),
            index: written.index,
            states: structure.dynamics.states.at_start.clone(),
            sections,
        }
    }

    pub fn purpose(&self) -> &'static str {
        if self.is_design { "design" } else { "simulation" }
    }

    /// The sizes before and after alias elimination, in a sentence.
    pub fn sizes(&self) -> String {
        let left = self.equations.saturating_sub(self.aliases);
        let own = format!("{} in {}", counted(self.equations, "equation"), counted(self.unknowns, "unknown"));
        match self.aliases {
            0 => format!("{own}, with no aliases"),
            1 => format!("{own}; {left} after eliminating 1 alias"),
            aliases => format!("{own}; {left} after eliminating {aliases} aliases"),
        }
    }
}

fn states(structure: &Structure, written: &Written) -> Section {
    let Structure { model, dynamics, initialization, parameters, .. } = structure;
    let chosen: FxHashSet<VarId> = dynamics.states.at_start.iter().copied().collect();
    let assumed: FxHashSet<VarId> = initialization.assumed.iter().copied().collect();
    let passed_over = |group: &Vec<VarId>| group.iter().copied().filter(|var| !chosen.contains(var)).collect();
    let losers: Vec<Vec<VarId>> = written.tied.iter().map(passed_over).collect();
    let listed: Vec<String> = losers.iter().map(|group| names(model, group.iter().copied())).collect();
    let group_of: FxHashMap<VarId, usize> =
        written.tied.iter().zip(0..).flat_map(|(group, index)| group.iter().map(move |&var| (var, index))).collect();
    let reset: FxHashSet<VarId> = structure.system.reinits.iter().map(|reinit| reinit.state).collect();
    let reason = |var: VarId| {
        if let Some(set) = dynamics.states.sets.iter().find(|set| set.members.contains(&var)) {
            let members = names(model, set.members.iter().copied());
            return format!("the run chooses among {members} as it goes, since no one choice holds everywhere");
        }
        let rivals = group_of.get(&var).and_then(|&group| Some((*losers[group].first()?, &listed[group])));
        match (rivals, model[var].state_select) {
            _ if reset.contains(&var) => "reinit sets it".into(),
            (Some((rival, all)), _) => format!("constraints tie it to {all}, and {}", edge_over(model, var, rival)),
            (None, StateSelect::Always | StateSelect::Prefer) => "its stateSelect asks for it".into(),
            _ if written.dynamic.contains(&var) => "its derivative appears in the equations".into(),
            _ => "the constraints can be solved for the differentiated variables once it is known".into(),
        }
    };
    let row = |&var: &VarId| {
        let start = if assumed.contains(&var) { rounded_text(parameters.values[var]) } else { "initial system".into() };
        (Some(var), vec![model.name(var), start, reason(var)])
    };
    let rows = dynamics.states.at_start.iter().map(row).collect();
    Section { key: "state_choices", title: "States", headings: &["state", "start", "reason"], rows }
}

/// What speaks for a state against a variable that could have been one.
fn edge_over(model: &FlatModel, state: VarId, rival: VarId) -> &'static str {
    let (state, rival) = (&model[state], &model[rival]);
    let firmness = |variable: &Variable| variable.start.map(|_| variable.firmness);
    match () {
        _ if state.state_select > rival.state_select => "stateSelect ranks it higher",
        _ if state.fixed && !rival.fixed => "its start value is fixed",
        _ if firmness(state) > firmness(rival) => "it has the firmer start value",
        _ => "give the others from it",
    }
}

fn differentiated(model: &mut FlatModel, wording: &mut Wording, written: &Written) -> Section {
    let row = |&(equation, times): &(Equation, usize)| {
        let equation = wording.equation(model, equation);
        (None, vec![shortened(model.equation_text(&equation)), times.to_string(), source(model, &equation)])
    };
    let rows = written.differentiated.iter().map(row).collect();
    Section { key: "differentiated", title: "Equations differentiated", headings: &["text", ">times", "source"], rows }
}

fn loops(model: &FlatModel, steps: &[Step]) -> Section {
    let row = |(step, number): (&Step, usize)| {
        let is_torn = step.lines.len() == 1 || step.tearing().count() < step.lines.len();
        let tearing = if is_torn { names(model, step.tearing()) } else { "none: solved as a whole".into() };
        let cells = vec![number.to_string(), step.kind.word().into(), step.lines.len().to_string(), tearing];
        (step.unknowns().next(), cells)
    };
    let rows = steps.iter().zip(1..).filter(|(step, _)| step.kind.is_loop()).map(row).collect();
    Section { key: "loops", title: "Algebraic loops", headings: &[">block", "kind", ">size", "tearing"], rows }
}

fn events(structure: &mut Structure, wording: &mut Wording) -> Section {
    let Structure { model, system, dynamics, .. } = structure;
    let timed: FxHashSet<VarId> = dynamics.timing.timers.iter().map(|timer| timer.var).collect();
    let watched: FxHashSet<VarId> = dynamics.timing.indicators.iter().map(|watch| watch.var).collect();
    let relations = system.lowering.made.watches.iter().filter_map(|watch| {
        let kind = watched.contains(&watch.var).then_some("state").or(timed.contains(&watch.var).then_some("time"))?;
        Some((kind, watch.written, watch.origin))
    });
    let samples = wording.samples.iter().map(|&(sample, origin)| ("sample", sample, origin));
    let causes: Vec<(&str, ExprId, Origin)> = relations.chain(samples).collect();
    let row = |(kind, cause, origin): (&str, ExprId, Origin)| {
        let cause = wording.expr(model, cause);
        (None, vec![kind.into(), shortened(model.text(cause)), place(model, origin.span)])
    };
    let rows = causes.into_iter().map(row).collect();
    Section { key: "events", title: "Events", headings: &["kind", "text", "source"], rows }
}

fn defaults_used(structure: &Structure) -> Section {
    let Structure { model, goal, optional_defaults, .. } = structure;
    let needed: FxHashSet<_> = optional_defaults.iter().map(|equation| equation.left).collect();
    let is_used = |default: &&DefaultValue| match default.only_if_needed {
        false => goal.named().all(|var| var != default.var),
        true => {
            let stand_in = structure.system.lowering.alias(default.var).or(model.exprs.find_var(default.var));
            stand_in.is_some_and(|left| needed.contains(&left))
        }
    };
    let row = |default: &DefaultValue| {
        let cells = vec![model.name(default.var), model.text(default.value), place(model, default.origin.span)];
        (Some(default.var), cells)
    };
    let rows = model.defaults.iter().filter(is_used).map(row).collect();
    Section { key: "defaults", title: "Defaults used", headings: &["variable", "value", "source"], rows }
}

fn question(structure: &Structure) -> Section {
    let Structure { model, goal, parameters, initialization, .. } = structure;
    let row = |var: VarId, what: String| (Some(var), vec![model.name(var), what]);
    let value = |var: VarId| rounded_text(parameters.values[var]);
    let freed = goal.unknowns.iter().map(|&var| row(var, format!("unknown, from the guess {}", value(var))));
    let known = goal.knowns.iter().map(|known| row(known.var, format!("known to be {}", value(known.holder))));
    let moving = initialization.assumed.iter().filter(|&&var| model[var].variability == Variability::Continuous);
    let moving = moving.map(|&var| row(var, format!("keeps moving, and is taken at its start value, {}", value(var))));
    let rows = freed.chain(known).chain(moving).collect();
    Section { key: "question", title: "Knowns and unknowns", headings: &["variable", "role"], rows }
}

/// The conditions of a design that determine nothing, and are only checked.
fn checks(structure: &mut Structure, wording: &mut Wording) -> Section {
    let Structure { model, initialization, .. } = structure;
    let row = |&equation: &Equation| {
        let equation = wording.equation(model, equation);
        (None, vec![shortened(model.equation_text(&equation)), source(model, &equation)])
    };
    let rows = initialization.redundant.iter().map(row).collect();
    Section {
        key: "checked",
        title: "Equations left over, which are only checked",
        headings: &["text", "source"],
        rows,
    }
}

/// "linear system of 5 equations in a, b and c".
pub(super) fn loop_title(model: &FlatModel, step: &Step) -> String {
    let (kind, size) = (step.kind.word(), step.lines.len());
    let tearing = listing(step.tearing().map(|var| model.name(var)));
    match step.tearing().count() {
        _ if size == 1 => format!("{kind} equation in {tearing}"),
        torn if torn < size => format!("{kind} system of {size} equations, torn at {tearing}"),
        _ => format!("{kind} system of {size} equations in {tearing}"),
    }
}
