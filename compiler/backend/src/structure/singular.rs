//! Blocks that have the right shape and still no unique solution, and the two remedies for those of a sound model.

use std::hash::BuildHasher;

use cutset_flat::ids::EntityRef;
use cutset_flat::symbolic::{Degree, Gradient, degree, eliminate, gradient};
use cutset_flat::{Values, *};
use cutset_solver::{Pattern, null_space};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::solve::Matched;
use super::system::System;

/// A block whose Jacobian is singular whatever the variables' values.
#[derive(Clone, Debug)]
pub struct Singular {
    /// Equations that depend on each other, with their rows.
    pub equations: Vec<(usize, Equation)>,
    /// The unknowns that they leave undetermined.
    pub floating: Vec<VarId>,
    unknowns: Vec<VarId>,
    /// Coefficients that are zero for the parameters' present values.
    vanishing: Vec<ExprId>,
}

/// Each coefficient that varies gets an arbitrary number, so a singularity found here holds at every point.
pub fn find_singularity(
    model: &FlatModel,
    matched: &[Matched],
    equations: &[Equation],
    rows: &[Gradient],
    mut constant: impl FnMut(ExprId) -> Option<f64>,
) -> Option<Singular> {
    let arbitrary = |id: ExprId| 1.0 + (FxBuildHasher.hash_one(FxBuildHasher.hash_one(id)) % 1_000_003) as f64 * 1e-6;
    let mut value = |entry: ExprId| match (constant(entry), model.exprs[entry]) {
        (Some(value), _) => value,
        (None, Node::Unary(Unary::Neg, opposite)) => -arbitrary(opposite),
        (None, _) => arbitrary(entry),
    };
    let entries = || {
        rows.iter()
            .enumerate()
            .flat_map(|(row, partials)| partials.iter().map(move |&(column, entry)| (row, column as usize, entry)))
    };
    let pattern = Pattern::new(rows.len(), entries().map(|(row, column, _)| (row, column)));
    let mut matrix = vec![0.0; pattern.entry_count()];
    for (row, column, entry) in entries() {
        matrix[pattern.position(row, column)?] = value(entry);
    }
    let found = null_space(&pattern, &matrix)?;
    Some(Singular {
        equations: found.rows.iter().map(|&row| (matched[row].row, equations[row])).collect(),
        floating: found.columns.iter().map(|&column| matched[column].var).collect(),
        unknowns: matched.iter().map(|each| each.var).collect(),
        vanishing: entries().map(|(_, _, entry)| entry).filter(|&entry| value(entry) == 0.0).collect(),
    })
}

/// A parameter that is zero, such as an inductance, removes a term and so changes the structure. Puts the numbers in.
pub fn freeze_vanishing(model: &mut FlatModel, values: &Values, system: &mut System, blocks: &[Singular]) -> bool {
    let mut parameters = Vec::new();
    let mut seen = Memo::default();
    for &coefficient in blocks.iter().flat_map(|block| &block.vanishing) {
        seen.walk(&model.exprs, coefficient, |id| {
            parameters.extend(model.exprs.as_var(id));
            true
        });
    }
    let before = (system.equations.clone(), system.initial.clone());
    system.freeze(model, values, &parameters);
    (&system.equations, &system.initial) != (&before.0, &before.1)
}

/// Dependent equations can hide a constraint on the states, as those of two capacitors between the same two nodes do.
/// Replaces one of them by the combination in which the unknowns cancel (Tan, Nedialkov and Pryce, BIT 57, 2017).
pub fn expose_constraints(model: &mut FlatModel, system: &mut System, blocks: &[Singular]) -> bool {
    const REST: u32 = u32::MAX;
    let mut changed = false;
    let (mut degrees, mut gradients, mut at_zero) = (Memo::default(), Memo::default(), Memo::default());
    for block in blocks {
        let unknowns: FxHashSet<VarId> = block.unknowns.iter().copied().collect();
        let column = |var: VarId| var.index() as u32;
        let e = &mut model.exprs;
        degrees.clear();
        gradients.clear();
        at_zero.clear();
        block.unknowns.iter().for_each(|&var| at_zero.set(e.var(var), ExprId::ZERO));
        let (mut places, mut rows) = (Vec::new(), Vec::new());
        for &(place, equation) in
            block.equations.iter().filter(|(place, equation)| system.equations.get(*place) == Some(equation))
        {
            let residual = e.sub(equation.left, equation.right);
            if degree(e, &mut degrees, residual, |var| unknowns.contains(&var)) <= Degree::Linear {
                let unit = |var| unknowns.contains(&var).then_some((column(var), ExprId::ONE)).into_iter().collect();
                let mut row = gradient(e, &mut gradients, residual, unit);
                row.push((REST, at_zero.rewrite(e, residual, |_, id| id)));
                places.push(place);
                rows.push(row);
            }
        }
        let pivots = eliminate(e, &mut rows, block.unknowns.iter().map(|&var| column(var)));
        for ((place, row), pivot) in places.into_iter().zip(rows).zip(pivots) {
            if let (None, [(REST, constraint)]) = (pivot, &row[..]) {
                let equation = &mut system.equations[place];
                changed |= (equation.left, equation.right) != (*constraint, ExprId::ZERO);
                (equation.left, equation.right) = (*constraint, ExprId::ZERO);
            }
        }
    }
    changed
}
