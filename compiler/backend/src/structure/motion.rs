//! Steady motion. The ends of an elastic shaft turn for ever, and what is at rest is the twist between them.

use cutset_flat::ids::EntityRef;
use cutset_flat::symbolic::gradient;
use cutset_flat::*;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::balance::undifferentiated;
use super::incidence::Incidence;
use super::probe::{Motion, Probe};
use super::system::Unknowns;

#[derive(Default)]
pub struct JointMotion {
    /// The variables that can shift together without changing anything else.
    pub floating: FxHashSet<VarId>,
    /// That they do just that: the time derivatives of the equations that hold them. None if all are rigidly joined.
    pub conditions: Vec<Equation>,
    /// The derivatives that only these conditions hold.
    pub rates: Vec<VarId>,
}

pub fn joint_motion(model: &mut FlatModel, equations: &[Equation], unknown: &Unknowns) -> JointMotion {
    let real = Incidence::new(model, equations.iter().copied().filter(|equation| equation.form == Form::Real));
    let is_level =
        |&var: &VarId| undifferentiated(model, var) == var && model[var].variability == Variability::Continuous;
    let probe = Probe::new(model, real.equations.clone(), unknown.iter().filter(is_level).collect(), Motion::AtRest);
    let floating: FxHashSet<VarId> = probe.dependence().floating.into_iter().collect();

    // Rigid constraints have been differentiated already. They go first, and each link after them counts only if it
    // joins what is not yet joined: springs side by side say the same.
    let is_rigid =
        |row| real.variables(row).all(|var| floating.contains(&var) && unknown.derivative(model, var).is_some());
    let mut rows: Vec<(bool, usize)> = (0..real.len()).map(|row| (!is_rigid(row), row)).collect();
    rows.sort_unstable();
    let mut joined = UnionFind::<usize>::new(model.variables.len());
    let (mut conditions, mut rates, mut memo) = (Vec::new(), Vec::new(), Memo::default());
    for (is_elastic, row) in rows {
        let held = real.variables(row).filter(|var| floating.contains(var));
        let mut groups: Vec<usize> = held.map(|var| joined.find_mut(var.index())).collect();
        groups.sort_unstable();
        groups.dedup();
        if let [first, second] = groups[..] {
            joined.union(first, second);
        }
        if !is_elastic || groups.len() < 2 {
            continue;
        }
        let equation = &real.equations[row];
        let residual = model.exprs.sub(equation.left, equation.right);
        let unit =
            |var: VarId| floating.contains(&var).then_some((var.index() as u32, ExprId::ONE)).into_iter().collect();
        let mut change = ExprId::ZERO;
        for (column, partial) in gradient(&mut model.exprs, &mut memo, residual, unit) {
            let rate = model.derivative_of(VarId::new(column as usize));
            rates.extend(Some(rate).filter(|&rate| !unknown.has(rate)));
            let rate = model.exprs.var(rate);
            let term = model.exprs.mul(partial, rate);
            change = model.exprs.add(change, term);
        }
        if change != ExprId::ZERO {
            conditions.push(Equation {
                left: change,
                right: ExprId::ZERO,
                provenance: Provenance::Steady,
                ..*equation
            });
        }
    }
    JointMotion { floating, conditions, rates }
}
