//! States whose derivatives the model does not hold, such as a volume's temperature where it balances the energy.
//!
//! `stateSelect` can ask for one: by `prefer` or `always` on it, or by `never` on the variable that it is to replace.
//! The equations that give it from the states are then differentiated as if they were constraints, and the choice of
//! states (`states.rs`) sees both variables.

use cutset_flat::ids::EntityRef;
use cutset_flat::symbolic::{Degree, degree};
use cutset_flat::{FlatModel, Memo, Role, StateSelect, VarId, Variability};
use rustc_hash::FxHashSet;

use super::index::Reduced;

/// A preference is not worth tying a state to more variables than this.
const LARGEST_CONE: usize = 200;

/// The algebraic variables that one variable is computed from, itself first.
pub struct Cone {
    pub columns: Vec<u32>,
    /// The differentiated variables at which it ends.
    states: Vec<VarId>,
    /// It reads something that can jump in an event: a discrete variable, an input or a delay.
    can_jump: bool,
    /// It holds a derivative, as a flow does, and its own is a second one.
    holds_rate: bool,
}

impl Cone {
    /// `None` if the variable has a derivative already, or depends on more than `largest` others.
    pub fn of(model: &FlatModel, reduced: &Reduced, apex: VarId, largest: usize) -> Option<Cone> {
        let Reduced { incidence, unknown, matching, .. } = reduced;
        if unknown.derivative(model, apex).is_some() {
            return None;
        }
        let mut cone =
            Cone { columns: vec![apex.index() as u32], states: Vec::new(), can_jump: false, holds_rate: false };
        let (mut next, mut seen) = (0, FxHashSet::from_iter([apex]));
        while let Some(&column) = cone.columns.get(next) {
            let row = matching.row_of(column as usize).filter(|_| next < largest)?;
            for var in incidence.variables(row).filter(|&var| !model[var].is_parameter() && seen.insert(var)) {
                if !unknown.has(var) || model[var].variability != Variability::Continuous {
                    cone.can_jump = true;
                } else if unknown.derivative(model, var).is_some() {
                    cone.states.push(var);
                } else {
                    cone.holds_rate |= matches!(model[var].role, Role::Derivative(_));
                    cone.columns.push(var.index() as u32);
                }
            }
            next += 1;
        }
        Some(cone)
    }

    fn is_linear(&self, model: &FlatModel, reduced: &Reduced) -> bool {
        let mut degrees = Memo::default();
        let rows = self.columns.iter().filter_map(|&column| reduced.matching.row_of(column as usize));
        let mut sides = rows.map(|row| &reduced.incidence.equations[row]).flat_map(|it| [it.left, it.right]);
        sides.all(|side| degree(&model.exprs, &mut degrees, side, |var| reduced.unknown.has(var)) != Degree::Nonlinear)
    }
}

/// The variables that `stateSelect` says something firm about, the most wanted first.
pub fn selected(model: &FlatModel, reduced: &Reduced) -> Vec<VarId> {
    let is_selected = |&var: &VarId| match model[var].state_select {
        StateSelect::Never => reduced.unknown.derivative(model, var).is_some(),
        select => select >= StateSelect::Prefer && model[var].variability == Variability::Continuous,
    };
    let mut selected: Vec<VarId> = reduced.unknown.iter().filter(is_selected).collect();
    selected.sort_by_key(|&var| std::cmp::Reverse(model[var].state_select));
    selected
}

/// What to differentiate so that a selected variable can have its way.
pub fn cone_for(model: &FlatModel, reduced: &Reduced, selected: VarId) -> Option<Cone> {
    let select = model[selected].state_select;
    // A state keeps its value in an event. Were it to depend on what jumps, a conserved quantity would jump instead.
    let is_safe = |cone: &Cone| !cone.can_jump && (!cone.holds_rate || cone.is_linear(model, reduced));
    if select != StateSelect::Never {
        let is_demanded = select == StateSelect::Always;
        let cone = Cone::of(model, reduced, selected, if is_demanded { usize::MAX } else { LARGEST_CONE })?;
        let displaces = cone.states.iter().any(|&state| model[state].state_select < select);
        return (displaces && (is_demanded || is_safe(&cone))).then_some(cone);
    }
    let holds_it = |&row: &usize| reduced.incidence.solvable[row].contains(&(selected.index() as u32));
    let determined = (0..reduced.incidence.len()).filter(holds_it).filter_map(|row| reduced.matching.column_of(row));
    let heirs = determined.map(VarId::new).filter(|&var| model[var].is_declared() && model[var].state_select > select);
    let cones = heirs.filter_map(|heir| Some((heir, Cone::of(model, reduced, heir, LARGEST_CONE).filter(is_safe)?)));
    cones.max_by_key(|(heir, cone)| (model[*heir].state_select, std::cmp::Reverse(cone.columns.len()))).map(|it| it.1)
}
