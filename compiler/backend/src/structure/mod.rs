//! From flat equations to a plan of computation: which equation determines what, and in which order.

mod aliases;
mod balance;
pub mod diagnosis;
mod exchange;
mod features;
mod gains;
mod goal;
mod guesses;
mod homotopy;
mod incidence;
mod index;
mod initial;
mod lowering;
mod motion;
mod preferred_states;
mod probe;
mod sampling;
mod scheduler;
mod singular;
mod solve;
mod sort;
mod starts;
mod state_set;
mod states;
mod system;
mod tearing;
mod timing;
mod vanishing;
mod written;

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Equation, ExprId, FlatModel, Parameters, Provenance, Values, VarId};
use cutset_runtime::plan::*;
use cutset_source::Diagnostic;
pub use features::{find_features, mark_exact};
pub use gains::gains;
pub use goal::{Goal, Question};
pub use initial::assumed_starts;
use rustc_hash::FxHashSet;
pub use system::System;
pub use timing::margin;
pub use written::Written;

use self::incidence::Incidence;
use self::initial::{Basis, initialization};
use self::singular::Singular;
use self::solve::Usage;
use self::system::Reduce;
use crate::graph::Deficiency;

/// Each remedy makes real progress, and a model needs one or two rounds.
const MOST_REMEDIES: usize = 20;

/// A model, sorted for a goal.
pub struct Structure {
    pub model: FlatModel,
    pub goal: Posed,
    pub parameters: Parameters,
    pub system: System,
    /// Empty for a design calculation.
    pub dynamics: Dynamics,
    pub initialization: Initialization,
    /// Those of the defaults that count only if needed which are needed.
    pub optional_defaults: Vec<Equation>,
}

impl Structure {
    /// The number of equations as the model has them, with the defaults that count.
    pub fn equation_count(&self) -> usize {
        self.system.written_count + self.optional_defaults.len()
    }

    /// Drops what only the passes need.
    pub fn into_plan(self) -> Plan {
        let equation_count = self.equation_count();
        let Structure { model, goal, parameters, system, dynamics, initialization, .. } = self;
        let System { inputs, assertions, reinits, lowering, .. } = system;
        Plan {
            model,
            goal,
            parameters,
            inputs,
            assertions,
            reinits,
            lowered: lowering.made,
            dynamics,
            initialization,
            equation_count,
        }
    }
}

/// The variables that the initial system need not solve for, since a run computes them from the states anyway.
/// Nonlinear systems are not among them: the initial system picks the root that the run then follows.
fn left_to_run(dynamics: &Dynamics, system: &System) -> SecondaryMap<VarId, bool> {
    let mut left =
        if dynamics.states.sets.is_empty() { dynamics.timing.continuous.clone() } else { SecondaryMap::new() };
    let is_nonlinear = |block: &&Block| matches!(block, Block::Simultaneous(system) if !system.is_linear);
    let iterated = dynamics.sorted.blocks.iter().filter(is_nonlinear).flat_map(Block::unknowns);
    let delayed = system.lowering.made.recalled().map(|recalled| recalled.var);
    dynamics
        .states
        .at_start
        .iter()
        .chain(&dynamics.states.constrained)
        .copied()
        .chain(iterated)
        .chain(delayed)
        .for_each(|var| left[var] = false);
    left
}

/// Why an attempt at sorting failed.
enum SortFailure {
    Unsolvable(Diagnostic),
    Singular(Vec<Singular>),
    /// The same, of the initial system or a design calculation.
    StaticallySingular(Vec<Singular>),
}

pub fn analyze(mut model: FlatModel, goal: &Goal) -> Result<Structure, Diagnostic> {
    let goal = goal::pose(&mut model, goal)?;
    let mut parameters = Parameters::new(&mut model)?;
    model.breaches.extend(cutset_flat::parameters_out_of_bounds(&model, &parameters.values, |_| true));
    model.settle_breaches()?;
    let mut system = System::new(&mut model, &parameters.values, &goal, Reduce::Aliases)?;
    parameters.values = parameters.evaluate(&model, &[]);
    match plan_with_remedies(&mut model, &parameters.values, &goal, &mut system) {
        Ok((dynamics, initialization, optional_defaults)) => {
            parameters.values = parameters.evaluate(&model, &[]);
            let mut structure =
                Structure { model, goal, parameters, system, dynamics, initialization, optional_defaults };
            diagnosis::require_whole_numbers(&mut structure);
            diagnosis::check_state_selection(&mut structure);
            structure.model.settle_breaches().map(|()| structure)
        }
        Err(failure) => {
            // Aliases hide the user's names and equations, so look at the model as it was written.
            let written = System::new(&mut model, &parameters.values, &goal, Reduce::Nothing)?;
            let failure = plan(&mut model, &parameters.values, &goal, &written).err().unwrap_or(failure);
            Err(failure.explain(&model, &goal))
        }
    }
}

type Sorting = (Dynamics, Initialization, Vec<Equation>);

fn plan_with_remedies(
    model: &mut FlatModel,
    values: &Values,
    goal: &Posed,
    system: &mut System,
) -> Result<Sorting, SortFailure> {
    let mut outcome = plan(model, values, goal, system);
    for _ in 0..MOST_REMEDIES {
        let improved = match &outcome {
            Err(SortFailure::Singular(blocks)) => {
                singular::freeze_vanishing(model, values, system, blocks)
                    || singular::expose_constraints(model, system, blocks)
            }
            Err(SortFailure::StaticallySingular(blocks)) => singular::freeze_vanishing(model, values, system, blocks),
            _ => false,
        };
        if !improved {
            break;
        }
        outcome = plan(model, values, goal, system);
    }
    outcome
}

fn plan(model: &mut FlatModel, values: &Values, goal: &Posed, system: &System) -> Result<Sorting, SortFailure> {
    if goal.is_design && goal.moving(model).next().is_none() {
        return plan_at_rest(model, values, goal, system);
    }
    let mut reduced = index::reduce_index(model, system)?;
    let states = states::select_states(model, values, &reduced)?;
    if !goal.steady {
        reduced.differentiate_for(model, &system.initial)?;
    }
    let rows = reduced.incidence.len();
    let mut dynamics = Dynamics::default();
    if !goal.is_design {
        reduced.match_given(model, &states)?;
        let (lowered, all) = (&system.lowering.made, 0..reduced.incidence.len());
        let mut sorted =
            sort::sort(model, values, (&reduced.incidence, &reduced.matching), &lowered.watches, Usage::Repeated, all)?;
        let timing = timing::find_timing(model, &mut sorted, &states.all, lowered);
        dynamics = Dynamics { sorted, states: states.clone(), timing };
    }
    guesses::share_guesses(model, &reduced.incidence, &reduced.unknown);
    let is_left_to_run = left_to_run(&dynamics, system);
    let basis = Basis { system, goal, incidence: &reduced.incidence, rows, unknown: &reduced.unknown, states: &states };
    let initialization = initialization(model, values, &basis, |var| !is_left_to_run[var])?;
    Ok((dynamics, initialization, optional_defaults(system, &reduced.incidence)))
}

/// With every derivative zero there is no index to reduce, and the question may supply what the model lacks.
fn plan_at_rest(model: &mut FlatModel, values: &Values, goal: &Posed, system: &System) -> Result<Sorting, SortFailure> {
    let mut incidence = Incidence::new(model, system.equations.iter().copied());
    let unknown = system.unknowns(model, &incidence);
    let deficiency = balance::balance(model, system, &mut incidence, &unknown);
    let is_at_fault = |found: &Deficiency| {
        (!found.under.columns.is_empty() && system.knowns.is_empty())
            || (!found.over.rows.is_empty() && goal.unknowns.is_empty())
    };
    if let Some(deficiency) = deficiency.filter(is_at_fault) {
        return Err(SortFailure::Unsolvable(diagnosis::unbalanced_at_rest(model, &incidence, &deficiency)));
    }
    diagnosis::refuse_idle_unknowns(model, goal, system)?;
    guesses::share_guesses(model, &incidence, &unknown);
    let at_start: Vec<VarId> = unknown.iter().filter(|&var| unknown.derivative(model, var).is_some()).collect();
    let states = States { at_start, ..States::default() };
    let basis =
        Basis { system, goal, incidence: &incidence, rows: incidence.len(), unknown: &unknown, states: &states };
    let initialization = initialization(model, values, &basis, |_| true)?;
    Ok((Dynamics::default(), initialization, optional_defaults(system, &incidence)))
}

/// Balancing appends them to the model's equations, and their derivatives may follow.
fn optional_defaults(system: &System, incidence: &Incidence) -> Vec<Equation> {
    let appended = incidence.equations[system.equations.len()..]
        .iter()
        .filter(|equation| equation.provenance == Provenance::Default);
    let offered: FxHashSet<ExprId> = system.optional.iter().map(|equation| equation.left).collect();
    appended.filter(|equation| offered.contains(&equation.left)).copied().collect()
}

impl SortFailure {
    fn in_static_system(self) -> SortFailure {
        if let SortFailure::Singular(blocks) = self { SortFailure::StaticallySingular(blocks) } else { self }
    }

    fn explain(self, model: &FlatModel, goal: &Posed) -> Diagnostic {
        match self {
            SortFailure::Unsolvable(diagnostic) => diagnostic,
            SortFailure::Singular(blocks) => diagnosis::singular(model, None, &blocks),
            SortFailure::StaticallySingular(blocks) => diagnosis::singular(model, Some(goal), &blocks),
        }
    }
}

impl From<Diagnostic> for SortFailure {
    fn from(diagnostic: Diagnostic) -> Self {
        SortFailure::Unsolvable(diagnostic)
    }
}
