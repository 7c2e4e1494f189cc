//! The structure of a model as it was written. Alias elimination hides constraints, and so lowers the index.

use cutset_flat::ids::EntityRef;
use cutset_flat::{Equation, FlatModel, Role, VarId, Variability};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::eliminate_aliases;
use super::incidence::Incidence;
use super::index::{Reduced, reduce_index};
use super::system::{Reduce, System};
use super::{Structure, plan_with_remedies};
use crate::graph::Matching;

#[derive(Default)]
pub struct Written {
    /// The structural index (Pryce, BIT 41, 2001): 0 for differential equations alone, 1 with algebraic ones too.
    pub index: usize,
    /// The constraints, with how often each is differentiated.
    pub differentiated: Vec<(Equation, usize)>,
    /// Groups of variables that the model differentiates and that constraints tie together.
    pub tied: Vec<Vec<VarId>>,
    /// The variables whose derivatives the model's own equations hold.
    pub dynamic: FxHashSet<VarId>,
    /// Each eliminated variable, with the equation that made it an alias.
    pub aliases: Vec<(VarId, Option<Equation>)>,
}

impl Structure {
    pub fn as_written(&mut self) -> Written {
        let Structure { model, goal, parameters, system, dynamics, .. } = self;
        let values = &parameters.values;
        let Ok(mut whole) = System::new(model, values, goal, Reduce::Nothing) else { return Written::default() };
        let incidence = Incidence::new(model, whole.equations.iter().copied());
        let unknown = whole.unknowns(model, &incidence);
        let mut written = Written {
            index: 1,
            dynamic: unknown.iter().filter(|&var| unknown.derivative(model, var).is_some()).collect(),
            ..Written::default()
        };
        let mut kept = whole.equations.clone();
        eliminate_aliases(model, values, &mut kept);
        written.aliases = pair_aliases(model, system, &incidence, &kept);
        if goal.is_design && goal.moving(model).next().is_none() {
            return written;
        }

        let Ok(mut reduced) = reduce_index(model, &whole) else { return written };
        // Some constraints show only when the equations are combined, or the parameters' values are put in.
        if !goal.is_design && freedom(model, &reduced) != dynamics.states.all.len() {
            let _ = plan_with_remedies(model, values, goal, &mut whole);
            reduced = reduce_index(model, &whole).unwrap_or(reduced);
        }
        written.add_constraints(model, &reduced);
        written
    }
}

impl Written {
    fn add_constraints(&mut self, model: &FlatModel, reduced: &Reduced) {
        let Reduced { incidence, unknown, derivative_row, .. } = reduced;
        let own_rows = derivative_row.iter().flatten().min().copied().unwrap_or(incidence.len());
        let level_of =
            |var| std::iter::successors(unknown.derivative(model, var), |&var| unknown.derivative(model, var)).count();
        let mut linked = UnionFind::<usize>::new(model.variables.len());
        for row in (0..incidence.len()).filter(|&row| reduced.level(row) > 0) {
            if row < own_rows {
                let equation = model.equations.get(row).unwrap_or(&incidence.equations[row]);
                self.differentiated.push((*equation, reduced.level(row)));
            }
            let mut constrained = incidence.variables(row).filter(|&var| level_of(var) == reduced.level(row));
            if let Some(first) = constrained.next() {
                constrained.for_each(|other| _ = linked.union(first.index(), other.index()));
            }
        }
        let mut groups = FxHashMap::<usize, Vec<VarId>>::default();
        for var in unknown.iter().filter(|var| self.dynamic.contains(var)) {
            groups.entry(linked.find_mut(var.index())).or_default().push(var);
        }
        self.tied = groups.into_values().filter(|group| group.len() > 1).collect();

        let is_algebraic = |var: VarId| {
            let is_derivative = matches!(model[var].role, Role::Derivative(_));
            model[var].variability == Variability::Continuous && !is_derivative && level_of(var) == 0
        };
        let highest = self.differentiated.iter().map(|&(_, times)| times).max().unwrap_or(0);
        self.index =
            highest + usize::from(unknown.iter().any(|var| is_algebraic(var) && model[var].role != Role::Input));
    }
}

/// The number of states that the differentiated variables and the constraints leave.
fn freedom(model: &FlatModel, reduced: &Reduced) -> usize {
    let differentiated = reduced.unknown.iter().filter(|&var| reduced.unknown.derivative(model, var).is_some());
    differentiated.count().saturating_sub(reduced.derivative_row.iter().flatten().count())
}

/// `kept` are the rows of `incidence` that alias elimination leaves, in order.
fn pair_aliases(
    model: &FlatModel,
    system: &System,
    incidence: &Incidence,
    kept: &[Equation],
) -> Vec<(VarId, Option<Equation>)> {
    let mut kept = kept.iter().peekable();
    let gone = (0..incidence.len()).filter(|&row| kept.next_if_eq(&&incidence.equations[row]).is_none());
    let mut matching = Matching::default();
    matching.resize(incidence.len(), model.variables.len());
    matching.maximize(&incidence.solvable, gone, |column| system.lowering.is_eliminated(VarId::new(column)));
    let eliminated = model.declared().filter(|&var| system.lowering.is_eliminated(var));
    eliminated.map(|var| (var, matching.row_of(var.index()).map(|row| incidence.equations[row]))).collect()
}
