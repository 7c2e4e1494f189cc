//! Too few or too many equations in the model itself.

use cutset_flat::citation::variables_in;
use cutset_flat::ids::EntityRef;
use cutset_flat::{Form, Parameters, Role, Variability};
use cutset_runtime::plan::Posed;
use cutset_source::{Diagnostic, listing};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clash::{ideal_sources, unconnected};
use super::suspects::Evidence;
use super::*;
use crate::graph::{Deficiency, Part};
use crate::structure::Goal;
use crate::structure::balance::{balance, undifferentiated};
use crate::structure::incidence::Incidence;
use crate::structure::probe::{Dependence, Motion, Probe};
use crate::structure::system::{Reduce, System};

/// Equations, and the variables that only they could determine. The likeliest culprits come first.
#[derive(Clone, Debug, Default)]
pub struct Region {
    pub variables: Vec<VarId>,
    pub equations: Vec<Equation>,
}

/// The Dulmage-Mendelsohn parts of a model as it was written, in which a variable and its derivatives are one unknown.
#[derive(Clone, Debug)]
pub struct Imbalance {
    /// An equation for any of these variables, and for no other, makes up for one that is missing.
    pub under: Region,
    /// Removing any of these equations, and no other, removes one too many.
    pub over: Region,
}

impl Imbalance {
    /// `None` if the model is balanced, or if the goal's question may make up for what it lacks.
    pub fn of(model: &mut FlatModel, goal: &Goal) -> Option<Imbalance> {
        if matches!(goal, Goal::Design(question) if !question.knowns.is_empty() || !question.unknowns.is_empty()) {
            return None;
        }
        let (incidence, _, deficiency) = written_equations(model)?;
        let Imbalance { under, over } = Imbalance::new(model, &incidence, &deficiency?);
        Some(Imbalance { under: under.without_helpers(model), over: over.without_helpers(model) })
    }

    fn new(model: &FlatModel, incidence: &Incidence, Deficiency { over, under }: &Deficiency) -> Imbalance {
        let (mut under, mut over) = (Region::new(model, incidence, under), Region::new(model, incidence, over));
        Evidence::new(model, incidence).rank(&mut under.variables);
        over.variables.sort_by_key(|&var| (!model[var].is_declared(), depth(model, model[var].origin.instance)));
        let key = |equation: &Equation| (equation.left, equation.right);
        let dependent: FxHashSet<_> = over.probe(model).dependence().equations.iter().map(key).collect();
        over.equations.sort_by_key(|equation| !dependent.contains(&key(equation)));
        Imbalance { under, over }
    }
}

impl Region {
    pub(super) fn new(model: &FlatModel, incidence: &Incidence, part: &Part) -> Region {
        let mut equations: Vec<Equation> = part.rows.iter().map(|&row| incidence.equations[row]).collect();
        rank(model, &mut equations);
        Region { variables: part.columns.iter().map(|&column| VarId::new(column)).collect(), equations }
    }

    /// Leaves out what the compiler has added for events and inputs: equations, and the variable of each.
    fn without_helpers(mut self, model: &FlatModel) -> Region {
        let generated = self.equations.extract_if(.., |equation| equation.provenance == Provenance::Generated);
        let helpers: FxHashSet<VarId> = generated.filter_map(|equation| model.exprs.as_var(equation.left)).collect();
        self.variables.retain(|var| !helpers.contains(var));
        self
    }

    fn probe(&self, model: &FlatModel) -> Probe {
        Probe::new(model, self.equations.clone(), self.variables.clone(), Motion::Free)
    }
}

/// The model's equations with their aliases and the defaults that count, its unknowns, and what is out of balance.
pub(super) fn written_equations(model: &mut FlatModel) -> Option<(Incidence, Vec<VarId>, Option<Deficiency>)> {
    let values = Parameters::new(model).ok()?.values;
    let system = System::new(model, &values, &Posed::default(), Reduce::Nothing).ok()?;
    let mut incidence = Incidence::new(model, system.equations.iter().copied());
    let unknown = system.unknowns(model, &incidence);
    let deficiency = balance(model, &system, &mut incidence, &unknown);
    // These have their relations in place, and not yet variables for them.
    incidence.equations[..model.equations.len()].copy_from_slice(&model.equations);
    Some((incidence, unknown.iter().filter(|&var| undifferentiated(model, var) == var).collect(), deficiency))
}

pub(in crate::structure) fn unbalanced(model: &FlatModel, incidence: &Incidence, found: &Deficiency) -> Diagnostic {
    explain(model, incidence, found).0
}

/// In a design calculation, knowns can stand in for missing equations.
pub(in crate::structure) fn unbalanced_at_rest(
    model: &FlatModel,
    incidence: &Incidence,
    found: &Deficiency,
) -> Diagnostic {
    match explain(model, incidence, found) {
        (message, culprits) if found.over.rows.is_empty() => {
            message.help(format!("or, for this calculation alone, add {}", question::as_knowns(model, &culprits)))
        }
        (message, _) => message,
    }
}

/// Also returns variables whose equations would make up for those that are missing.
fn explain(model: &FlatModel, incidence: &Incidence, found: &Deficiency) -> (Diagnostic, Vec<VarId>) {
    let Imbalance { under, over } = Imbalance::new(model, incidence, found);
    let (surplus, lack) = (over.equations.len() - over.variables.len(), under.variables.len() - under.equations.len());
    let clashing = Some(over.probe(model).dependence().equations).filter(|found| !found.is_empty());
    let mut clashing = clashing.unwrap_or(over.equations.clone());
    clashing.retain(|equation| {
        equation.provenance != Provenance::Generated || over.equations[0].provenance == Provenance::Generated
    });
    let gaps = under.probe(model);
    let floating = Some(gaps.dependence().floating).filter(|found| found.len() >= lack);
    let floating = floating.unwrap_or(under.variables.clone());
    let culprits = Some(gaps.to_be_given(&floating, lack.min(8))).filter(|found| !found.is_empty());
    let culprits = culprits.unwrap_or_else(|| floating.iter().copied().take(lack).collect());

    let evidence = Evidence::new(model, incidence);
    let submodels = || floating.iter().map(|&var| model[var].origin.instance);
    let is_in_those =
        |equation: &Equation| is_loose_end(model, equation) || evidence.is_isolated(equation.origin.instance);
    let is_forgotten = |part| evidence.is_isolated(part) && evidence.unused_parameter(part).is_none();
    if lack > 0
        && submodels().all(is_forgotten)
        && clashing.iter().all(is_in_those)
        && floating.iter().all(|&var| evidence.is_used(var))
    {
        return (unconnected(model, &distinct(submodels()), &floating), culprits);
    }
    let dependence = Dependence { equations: clashing, floating };
    if let Some(message) = ideal_sources(model, &dependence).filter(|_| surplus == lack) {
        return (message, culprits);
    }
    let Dependence { equations: clashing, floating } = dependence;
    let (title, contested) = (model.title(), || contested(model, &clashing, &over));
    let unknown = match lack - culprits.len() {
        0 => names(model, culprits.iter().copied()),
        more => {
            format!("{} and {more} more", culprits.iter().map(|&var| model.name(var)).collect::<Vec<_>>().join(", "))
        }
    };
    let mut message = Diagnostic::error(match (surplus, lack) {
        (0, _) => format!("{title} has {} too few: nothing determines {unknown}", counted(lack, "equation")),
        (_, 0) => format!("{title} has {} too many: {}", counted(surplus, "equation"), contested()),
        _ => format!("in {title}, {}, while nothing determines {unknown}", contested()),
    });
    message = cite(message, model, clashing.iter().copied());
    let is_certain = culprits.iter().all(|&var| evidence.is_loose_input(var));
    message = show_declarations(message, model, &culprits, &evidence);
    if floating.len() > lack && !is_certain {
        let (variables, count) = (names(model, floating.iter().copied()), counted(floating.len() - lack, "equation"));
        message = message.note(format!("{variables} share only {count}, so the gap may lie with any of them"));
        message = by_submodel(model, &floating).into_iter().fold(message, Diagnostic::note);
    }
    message = message.note(IN_THE_MODEL);
    if let Some((state, span)) = assigned_state(model).filter(|_| surplus > 0) {
        let name = model.name(state);
        let remedy = format!("to make {name} jump, write `reinit({}, …)` there", &model.symbols[model[state].name]);
        message = message.at(span, format!("this assigns {name}, so it cannot be a state as well")).help(remedy);
    } else if surplus > 0 {
        message = message.help(removal(model, surplus, &clashing));
    }
    if let Some(&first) = culprits.first() {
        message = message.help(remedy(model, first, &evidence));
    }
    if floating.len() > 8 || clashing.len() > MOST_PLACES {
        message = message.help("`cutset analyze` lists every variable and equation involved");
    }
    (message, culprits)
}

/// A variable with a derivative that a when-clause assigns, and where.
fn assigned_state(model: &FlatModel) -> Option<(VarId, Span)> {
    let assignments = model.equations.iter().filter(|equation| equation.form == Form::Assignment);
    let mut assigned = assignments.filter_map(|it| Some((model.exprs.as_var(it.left)?, it.origin.span)));
    assigned.find(|&(var, _)| model[var].is_declared() && model[var].derivative().is_some())
}

/// What the clashing equations have in common: the variables that most of them hold.
fn contested(model: &FlatModel, clashing: &[Equation], over: &Region) -> String {
    let incidence = Incidence::new(model, clashing.iter().copied());
    let mut uses = FxHashMap::<VarId, usize>::default();
    for var in (0..incidence.len()).flat_map(|row| incidence.variables(row)) {
        *uses.entry(undifferentiated(model, var)).or_default() += 1;
    }
    let variables: Vec<VarId> =
        over.variables.iter().copied().filter(|&var| uses.contains_key(&var) && model[var].is_declared()).collect();
    match (clashing.len(), variables.len()) {
        (1, _) => "this equation has no unknown to determine".to_string(),
        (_, 0) => "these equations have no unknown to determine".to_string(),
        (rows, columns) if rows > columns => format!("{rows} equations determine {}", names(model, variables)),
        (2, _) => format!("2 equations say the same about {}, or contradict each other", names(model, variables)),
        (rows, _) => format!("{rows} equations over-determine {}", names(model, variables)),
    }
}

fn removal(model: &FlatModel, surplus: usize, clashing: &[Equation]) -> String {
    // One line of a model type stands for an equation in each of its submodels.
    let surplus = surplus.min(distinct(clashing.iter().map(|equation| equation.origin.span)).len() - 1).max(1);
    let count = if surplus == 1 { "one".to_string() } else { surplus.to_string() };
    let written = clashing.iter().filter(|equation| equation.provenance == Provenance::Written);
    let mut parameters = variables_in(model, written.flat_map(|equation| [equation.left, equation.right]));
    parameters.retain(|&var| model[var].is_declared() && model[var].variability == Variability::Parameter);
    match (clashing.len(), &parameters[..]) {
        (1, _) => "remove it".to_string(),
        (_, []) => format!("remove {count} of these equations"),
        _ => {
            format!("remove {count} of these equations, or make a variable of {}", some_of(model, surplus, &parameters))
        }
    }
}

/// One label for each declaration, however many submodels share it.
fn show_declarations(
    mut message: Diagnostic,
    model: &FlatModel,
    culprits: &[VarId],
    evidence: &Evidence,
) -> Diagnostic {
    let spans = distinct(culprits.iter().map(|&var| model[var].origin.span));
    for span in spans.into_iter().take(MOST_PLACES) {
        let declared: Vec<VarId> = culprits.iter().copied().filter(|&var| model[var].origin.span == span).collect();
        let verb = if declared.len() == 1 { "is" } else { "are" };
        message = message.at(span, format!("{} {verb} declared here", names(model, declared)));
    }
    let Some(&first) = culprits.first().filter(|&&var| !evidence.is_loose_input(var)) else { return message };
    let instance = model[first].origin.instance;
    match evidence.unused_parameter(instance) {
        Some(unused) => message.at(model[unused].origin.span, format!("no equation uses {}", model.name(unused))),
        None => message,
    }
}

fn by_submodel(model: &FlatModel, variables: &[VarId]) -> Option<String> {
    let mut instances: Vec<InstanceId> = variables.iter().map(|&var| model[var].origin.instance).collect();
    instances.sort_unstable();
    let mut shares: Vec<&[InstanceId]> = instances.chunk_by(|a, b| a == b).collect();
    shares.sort_by_key(|members| std::cmp::Reverse(members.len()));
    let share = |members: &&[InstanceId]| format!("{} in {}", members.len(), submodel_name(model, members[0]));
    (variables.len() > 8 && shares.len() > 1).then(|| format!("by submodel: {}", listing(shares.iter().map(share))))
}

fn remedy(model: &FlatModel, var: VarId, evidence: &Evidence) -> String {
    let (name, instance) = (model.name(var), model[var].origin.instance);
    let class = &model.symbols[model.instances[instance].class];
    match model[var].role {
        _ if evidence.is_loose_input(var) => format!("{name} is an input: connect it, or add the equation {name} = …"),
        _ if model[var].is_loose_input => format!("{name} is an input: add the equation {name} = …"),
        _ if instance != InstanceId::TOP
            && (evidence.is_connected(var) || evidence.unused_parameter(instance).is_some()) =>
        {
            format!("add an equation for {name}, in {class} if every such submodel lacks it")
        }
        Role::Declared if instance != InstanceId::TOP => format!("connect {name}, or add an equation for it"),
        _ => format!("add an equation for {name}, or declare it as a parameter or an input"),
    }
}
