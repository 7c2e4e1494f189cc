//! The system that is solved once: for the first values of a simulation, or for a design calculation.
//!
//! It is the model with its states unknown too, completed by conditions. These are matched in groups, the firmest
//! first. One that finds nothing left to determine is checked afterwards if it is required, and otherwise dropped.

use std::ops::Range;

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{Values, *};
use cutset_runtime::plan::{Initialization, Posed, States};
use cutset_source::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

use super::exchange::Reserve;
use super::incidence::Incidence;
use super::motion::{JointMotion, joint_motion};
use super::sampling::Sampling;
use super::singular::Singular;
use super::solve::Usage;
use super::sort::sort;
use super::system::{System, Unknowns, setting};
use super::{SortFailure, diagnosis};
use crate::graph::{Deficiency, Matching};

/// One round deals with one dependence in each block.
const MOST_EXCHANGES: usize = 20;

/// In Modelica a start value that is not fixed is only a guess, so the user is told when one decides the run.
pub fn assumed_starts(initialization: &Initialization, model: &FlatModel) -> Option<Diagnostic> {
    let is_news = |&var: &VarId| {
        model[var].variability == Variability::Continuous
            && !matches!(model[var].role, Role::Previous(_))
            && model[var].firmness < Firmness::Set
    };
    let assumed: Vec<VarId> = initialization.assumed.iter().copied().filter(is_news).collect();
    (model.language == Language::Modelica && !assumed.is_empty()).then(|| {
        let text =
            format!("for want of initial conditions, start values are taken for {}", diagnosis::names(model, assumed));
        Diagnostic { severity: Severity::Note, ..Diagnostic::warning(text) }
            .help("say so with `fixed = true`, or add initial equations")
    })
}

/// What the static system is made from.
pub struct Basis<'a> {
    pub system: &'a System,
    pub goal: &'a Posed,
    /// The model's equations are its first `rows`.
    pub incidence: &'a Incidence,
    pub rows: usize,
    pub unknown: &'a Unknowns,
    pub states: &'a States,
}

/// `is_wanted` picks the variables to solve for, with what they depend on.
pub fn initialization(
    model: &mut FlatModel,
    values: &Values,
    basis: &Basis,
    is_wanted: impl Fn(VarId) -> bool,
) -> Result<Initialization, SortFailure> {
    let mut builder = Builder::new(model, basis)?;
    if basis.goal.steady {
        builder.add_steady_conditions(model);
    } else {
        let (equations, starts) = basis.system.initial.iter().partition(|e| e.provenance == Provenance::Initial);
        // A class may repeat an initial equation of its base.
        let mut seen = FxHashSet::default();
        let equations = Vec::into_iter(equations)
            .filter(|it: &Equation| seen.insert([it.left.min(it.right), it.left.max(it.right)]));
        builder.require(model, equations.collect());
        builder.require(model, starts);
    }
    let starts = builder.offer_start_values(model);

    let Builder { incidence, mut matching, open, redundant, .. } = builder;
    let undetermined: Vec<usize> =
        (0..open.len()).filter(|&column| open[column] && matching.row_of(column).is_none()).collect();
    if !undetermined.is_empty() {
        let deficiency = Deficiency::new(&incidence.solvable, open.len(), &matching, redundant, undetermined);
        return Err(SortFailure::Unsolvable(diagnosis::undetermined(model, basis.goal, &incidence, &deficiency)));
    }
    let unused_starts = starts.iter().map(|&(row, _)| row).filter(|&row| matching.column_of(row).is_none());
    let mut reserve = Reserve { spare: redundant.iter().copied().chain(unused_starts).collect(), retired: Vec::new() };
    let mut first_setback = None;
    for _ in 0..MOST_EXCHANGES {
        let left_over = redundant.iter().copied().filter(|&row| matching.column_of(row).is_none());
        let retired = reserve.retired.iter().copied().filter(|row| !redundant.contains(row));
        let checked: Vec<usize> = left_over.chain(retired).collect();
        // Free parameters go first, since guesses may be given in terms of them.
        let free = model.variables.keys().filter(|&var| model[var].free);
        let wanted = free.chain(model.variables.keys()).filter(|&var| is_wanted(var));
        let wanted = wanted.chain(checked.iter().flat_map(|&row| incidence.variables(row)));
        let rows: Vec<usize> = wanted.filter_map(|var| matching.row_of(var.index())).collect();
        let watches = &basis.system.lowering.made.watches;
        let failure = match sort(model, values, (&incidence, &matching), watches, Usage::Once, rows) {
            Ok(sorted) => {
                let assumed = starts.iter().filter(|&&(row, _)| matching.column_of(row).is_some()).map(|&(_, var)| var);
                let redundant = checked.into_iter().map(|row| incidence.equations[row]).collect();
                return Ok(Initialization { sorted, redundant, assumed: assumed.collect() });
            }
            Err(failure) => failure,
        };
        let repeats_condition =
            |block: &Singular| block.equations.last().is_some_and(|it| it.1.provenance == Provenance::Initial);
        let is_mended = matches!(&failure, SortFailure::Singular(blocks)
            if (basis.goal.steady || blocks.iter().all(repeats_condition)) && reserve.exchange(&incidence, &mut matching, &open, blocks));
        first_setback.get_or_insert(failure);
        if !is_mended {
            break;
        }
    }
    Err(first_setback.expect("the first attempt has failed").in_static_system())
}

struct Builder<'a> {
    basis: &'a Basis<'a>,
    incidence: Incidence,
    matching: Matching,
    /// Which columns are to be determined.
    open: Vec<bool>,
    redundant: Vec<usize>,
    at_start: Memo<ExprId>,
    /// The states of sampled equations, if the goal is steady.
    sampled: Vec<VarId>,
}

impl<'a> Builder<'a> {
    fn new(model: &mut FlatModel, basis: &'a Basis<'a>) -> Result<Self, SortFailure> {
        let is_open = |(var, variable): (VarId, &Variable)| {
            basis.unknown.has(var) || variable.free || matches!(variable.role, Role::Previous(_))
        };
        let open = model.variables.iter().map(is_open).collect();
        let (incidence, matching, redundant, mut at_start) =
            <(Incidence, Matching, Vec<usize>, Memo<ExprId>)>::default();
        at_start.set(ExprId::INITIAL, ExprId::ONE);
        at_start.set(ExprId::TERMINAL, ExprId::ZERO);
        let sampling = if basis.goal.steady { Sampling::new(model, basis.system) } else { Sampling::default() };
        sampling.firing.iter().for_each(|&(expr, value)| at_start.set(expr, value));
        let mut builder = Builder { basis, incidence, matching, open, redundant, at_start, sampled: sampling.states };
        for state in basis.states.sets.iter().flat_map(|set| &set.states) {
            [Some(*state), model[*state].derivative()]
                .iter()
                .flatten()
                .for_each(|var| builder.open[var.index()] = false);
        }
        builder.add_model_equations(model);
        builder.refuse_stray_derivatives(model)?;
        Ok(builder)
    }

    fn add_model_equations(&mut self, model: &mut FlatModel) {
        let Basis { system, incidence, rows, states, .. } = *self.basis;
        for row in 0..rows {
            let equation = incidence.equations[row];
            let blended = system.homotopy.as_ref().map_or(equation, |homotopy| homotopy.blended(equation));
            match if system.lowering.made.uses_initial { self.specialize(model, blended) } else { blended } {
                special if special != equation => _ = self.incidence.extend(model, [special]),
                _ => self.incidence.copy_row(incidence, row),
            }
        }
        for recalled in system.lowering.made.recalled() {
            self.open[recalled.var.index()] = true;
            let equation = setting(model, recalled.var, recalled.at_start, Provenance::Generated, recalled.origin);
            self.incidence.extend(model, [equation]);
        }
        // Matching as in a simulation first leaves the states free, so that most conditions find theirs at once.
        let mut is_state = SecondaryMap::<VarId, bool>::new();
        states.at_start.iter().for_each(|&state| is_state[state] = true);
        self.matching.resize(self.incidence.len(), self.open.len());
        let usable = |column| self.basis.unknown.has_column(column) && !is_state[VarId::new(column)];
        let left = self.matching.maximize(&self.incidence.solvable, 0..self.incidence.len(), usable);
        self.redundant = self.matching.maximize(&self.incidence.solvable, left, |column| self.open[column]);
    }

    fn refuse_stray_derivatives(&self, model: &FlatModel) -> Result<(), SortFailure> {
        let system = self.basis.system;
        let own = system.initial.iter().filter(|_| !self.basis.goal.steady);
        let conditions = Incidence::new(model, own.chain(&system.knowns).copied());
        for (row, equation) in conditions.equations.iter().enumerate() {
            let is_stray = |&var: &VarId| matches!(model[var].role, Role::Derivative(_)) && !self.open[var.index()];
            if let Some(var) = conditions.variables(row).find(is_stray) {
                return Err(SortFailure::Unsolvable(diagnosis::stray_derivative(model, var, equation)));
            }
        }
        Ok(())
    }

    fn specialize(&mut self, model: &mut FlatModel, equation: Equation) -> Equation {
        let mut side = |side| self.at_start.rewrite(&mut model.exprs, side, |_, id| id);
        let (left, right) = (side(equation.left), side(equation.right));
        // Here a when-equation is active or not for good, so one for a Real is solved like any other.
        let is_real = model.exprs.as_var(left).is_some_and(|var| model[var].value_type == Type::Real);
        Equation { left, right, form: if is_real { Form::Real } else { equation.form }, ..equation }
    }

    /// Adds a group of conditions. Returns its rows, and those of them that determine nothing.
    fn offer(&mut self, model: &mut FlatModel, conditions: Vec<Equation>) -> (Range<usize>, Vec<usize>) {
        let conditions: Vec<Equation> =
            conditions.into_iter().map(|equation| self.specialize(model, equation)).collect();
        let rows = self.incidence.extend(model, conditions);
        self.matching.resize(self.incidence.len(), self.open.len());
        (rows.clone(), self.matching.maximize(&self.incidence.solvable, rows, |column| self.open[column]))
    }

    fn require(&mut self, model: &mut FlatModel, conditions: Vec<Equation>) {
        let (_, left_over) = self.offer(model, conditions);
        self.redundant.extend(left_over);
    }

    fn add_steady_conditions(&mut self, model: &mut FlatModel) {
        let Basis { system, goal, unknown, states, .. } = *self.basis;
        // The model's own conditions on continuous and sampled variables give way to the steady state.
        let mut is_sampled = SecondaryMap::<VarId, bool>::new();
        self.sampled.iter().for_each(|&var| is_sampled[var] = true);
        let own = Incidence::new(model, system.initial.iter().copied());
        let (mut on_others, mut on_both, mut on_continuous) = (Vec::new(), Vec::new(), Vec::new());
        for (row, &equation) in own.equations.iter().enumerate() {
            let owner = |var: VarId| if let Role::Previous(of) = model[var].role { of } else { var };
            let is_continuous =
                |var: VarId| model[var].variability == Variability::Continuous || is_sampled[owner(var)];
            let is_other = |var: VarId| !is_continuous(var) && !goal.unknowns.contains(&var);
            let is_stray = |var: VarId| matches!(model[var].role, Role::Derivative(_)) && !self.open[var.index()];
            match (own.variables(row).any(is_continuous), own.variables(row).any(is_other)) {
                _ if own.variables(row).any(is_stray) => {}
                (false, _) => on_others.push(equation),
                (true, true) => on_both.push(equation),
                (true, false) => on_continuous.push(equation),
            }
        }
        self.require(model, on_others);
        self.require(model, system.knowns.clone());

        let named: Vec<VarId> = goal.named().filter_map(|var| system.kept_variable(model, var)).collect();
        let mut resting = Vec::new();
        for &state in &states.at_start {
            if let Some(derivative) = unknown.derivative(model, state).filter(|derivative| !named.contains(derivative))
            {
                let origin = model[state].origin;
                resting.push((state, setting(model, derivative, ExprId::ZERO, Provenance::Steady, origin)));
            }
        }
        for &state in &self.sampled {
            let (before, value, origin) = (model.previous_of(state), model.exprs.var(state), model[state].origin);
            resting.push((state, setting(model, before, value, Provenance::Steady, origin)));
        }
        let JointMotion { floating, conditions, rates } = match !goal.is_design || goal.moving(model).nth(1).is_some() {
            true => joint_motion(model, &self.basis.incidence.equations[..self.basis.rows], unknown),
            false => JointMotion::default(),
        };
        // A design says itself which derivatives need not vanish.
        resting.retain(|(state, _)| goal.is_design || conditions.is_empty() || !floating.contains(state));
        // If some derivative cannot be asked to vanish, let it be that of a state which is given or has no effect.
        let mut yields = self.undetermined_after(model, resting.iter().map(|&(_, equation)| equation));
        named.iter().for_each(|&var| yields[var] = true);
        for last in [false, true] {
            self.require(
                model,
                resting.iter().filter(|&&(state, _)| yields[state] == last).map(|&(_, equation)| equation).collect(),
            );
        }
        self.open.resize(model.variables.len(), false);
        rates.into_iter().for_each(|rate| self.open[rate.index()] = true);
        self.offer(model, conditions);
        self.offer(model, on_both);
        if !goal.is_design {
            self.offer(model, on_continuous);
        }
    }

    fn undetermined_after(
        &self,
        model: &FlatModel,
        conditions: impl Iterator<Item = Equation>,
    ) -> SecondaryMap<VarId, bool> {
        let (mut incidence, mut matching) = (self.incidence.clone(), self.matching.clone());
        let rows = incidence.extend(model, conditions);
        matching.resize(incidence.len(), self.open.len());
        matching.maximize(&incidence.solvable, rows, |column| self.open[column]);
        let free = (0..self.open.len()).filter(|&column| self.open[column] && matching.row_of(column).is_none());
        let deficiency = Deficiency::new(&incidence.solvable, self.open.len(), &matching, Vec::new(), free.collect());
        let mut undetermined = SecondaryMap::new();
        deficiency.under.columns.into_iter().for_each(|column| undetermined[VarId::new(column)] = true);
        undetermined
    }

    /// Completes the system with start values. Returns the row of each, whether it was needed or not.
    fn offer_start_values(&mut self, model: &mut FlatModel) -> Vec<(usize, VarId)> {
        let Basis { system, goal, unknown, states, .. } = *self.basis;
        let firmness = |var: VarId| model[var].start.map(|_| model[var].firmness);
        let differentiated = || unknown.iter().filter(|&var| unknown.derivative(model, var).is_some());
        let mut groups: Vec<Vec<VarId>> = if goal.is_design {
            let moving: Vec<VarId> = goal.moving(model).collect();
            vec![moving.into_iter().filter_map(|var| system.kept_variable(model, var)).collect()]
        } else {
            let chosen =
                |given: bool| states.at_start.iter().copied().filter(|&var| firmness(var).is_some() == given).collect();
            let others = |least| differentiated().filter(|&var| firmness(var) >= Some(least)).collect();
            vec![others(Firmness::Set), chosen(true), others(Firmness::Written), chosen(false)]
        };
        groups.push(model.variables.keys().filter(|&var| matches!(model[var].role, Role::Previous(_))).collect());
        let has_guess = |&var: &VarId| model[var].free && model[var].start.is_some() && !goal.unknowns.contains(&var);
        groups.push(model.variables.keys().filter(has_guess).collect());

        let mut offered = Vec::new();
        for group in groups {
            let conditions = group.iter().map(|&var| start_condition(model, system, var)).collect();
            let (rows, _) = self.offer(model, conditions);
            offered.extend(rows.zip(group));
        }
        offered
    }
}

fn start_condition(model: &mut FlatModel, system: &System, var: VarId) -> Equation {
    let owner = if let Role::Previous(of) = model[var].role { of } else { var };
    let value = match model[owner].start {
        // A continuous variable has no other value just before the start.
        _ if owner != var && model[owner].variability == Variability::Continuous => {
            system.lowering.stand_in(model, owner)
        }
        Some(start) => start,
        None => model.exprs.number(model[owner].value_type.least()),
    };
    let origin = model[owner].origin;
    setting(model, var, value, Provenance::Start, origin)
}
