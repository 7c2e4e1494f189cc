//! Equations, linearized at an arbitrary point. The structure says which equations may be at fault; their numbers
//! say which of those really depend on each other, and which variables really float.

use std::hash::BuildHasher;

use cutset_flat::ids::EntityRef;
use cutset_flat::symbolic::{Evaluator, Gradient, gradient};
use cutset_flat::{Parameters, Values, variability, *};
use cutset_solver::{NullSpace, Pattern, null_space};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::balance::undifferentiated;
use super::incidence::Incidence;

/// An equation is tried at up to this many points, until one is within its domain and in no dead branch.
const POINTS: usize = 6;
/// A derivative counts as its variable times this, as in a Laplace transform.
const FREQUENCY: f64 = 0.737;

/// What becomes of derivatives that are not unknowns of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    /// They vary with their variables.
    Free,
    AtRest,
    /// They are given numbers, as at one instant.
    Frozen,
}

pub struct Probe {
    equations: Vec<Equation>,
    unknowns: Vec<VarId>,
    /// Row, column and value. Entries at one place add up.
    entries: Vec<(usize, usize, f64)>,
    /// At the first point.
    residuals: Vec<f64>,
}

#[derive(Default)]
pub struct Dependence {
    /// The equations that follow from each other, or contradict each other.
    pub equations: Vec<Equation>,
    pub floating: Vec<VarId>,
}

impl Probe {
    pub fn new(model: &FlatModel, equations: Vec<Equation>, unknowns: Vec<VarId>, motion: Motion) -> Probe {
        let model = &mut model.clone();
        let values = Parameters::new(model).map(|parameters| parameters.values).unwrap_or_default();
        let own_column: FxHashMap<VarId, usize> = unknowns.iter().copied().zip(0..).collect();
        let column = |model: &FlatModel, mut var: VarId| {
            let mut weight = 1.0;
            while let (Role::Derivative(of), Motion::Free) = (model[var].role, motion) {
                (var, weight) = (of, weight * FREQUENCY);
            }
            own_column.get(&var).map(|&column| (column, weight))
        };
        let takes_part: Vec<bool> = model.variables.keys().map(|var| column(model, var).is_some()).collect();
        let is_resting = |var: VarId| undifferentiated(model, var) != var && !takes_part[var.index()];
        let resting: Vec<VarId> =
            model.variables.keys().filter(|&var| motion == Motion::AtRest && is_resting(var)).collect();
        let mut at_rest = Memo::default();
        resting.into_iter().for_each(|var| at_rest.set(model.exprs.var(var), ExprId::ZERO));

        let incidence = Incidence::new(model, equations.iter().copied());
        let mut points = Points { values, evaluators: Default::default(), variabilities: Memo::default() };
        let (mut entries, mut residuals, mut gradients) = (Vec::new(), Vec::new(), Memo::default());
        for (row, equation) in equations.iter().enumerate() {
            let residual = model.exprs.sub(equation.left, equation.right);
            let residual = at_rest.rewrite(&mut model.exprs, residual, |_, id| id);
            let partials: Vec<(u32, f64)> = if equation.form == Form::Real {
                let unit = |var: VarId| takes_part[var.index()].then_some((var.index() as u32, ExprId::ONE));
                let partials =
                    gradient(&mut model.exprs, &mut gradients, residual, |var| unit(var).into_iter().collect());
                points.row(model, &partials)
            } else {
                incidence.solvable[row].iter().map(|&var| (var, arbitrary((residual, var)))).collect()
            };
            let placed = |(var, value): (u32, f64)| {
                column(model, VarId::new(var as usize)).map(|(column, weight)| (row, column, weight * value))
            };
            entries.extend(partials.into_iter().filter_map(placed));
            residuals.push(points.value(model, 0, residual));
        }
        Probe { equations, unknowns, entries, residuals }
    }

    pub fn dependence(&self) -> Dependence {
        let Some(found) = self.null_space(&[], self.equations.len(), self.unknowns.len()) else {
            return Dependence::default();
        };
        Dependence {
            equations: found.rows.iter().filter_map(|&row| self.equations.get(row).copied()).collect(),
            floating: found.columns.iter().filter_map(|&column| self.unknowns.get(column).copied()).collect(),
        }
    }

    /// Whether dependent equations only repeat each other, as balances of a conserved quantity do.
    pub fn is_redundant(&self) -> bool {
        let (rows, columns) = (self.equations.len(), self.unknowns.len());
        let sides: Vec<_> =
            self.residuals.iter().enumerate().map(|(row, &residual)| (row, columns, residual)).collect();
        // That is so if the residuals are a combination of the columns.
        self.null_space(&sides, rows, columns + 1).is_some_and(|found| found.columns.contains(&columns))
    }

    /// Picks candidates in order, each of which still floats when the earlier ones are given.
    pub fn to_be_given(&self, candidates: &[VarId], most: usize) -> Vec<VarId> {
        let column_of: FxHashMap<VarId, usize> = self.unknowns.iter().copied().zip(0..).collect();
        let (mut picked, mut given) = (Vec::new(), Vec::new());
        while picked.len() < most {
            let rows = self.equations.len() + given.len();
            let Some(found) = self.null_space(&given, rows, self.unknowns.len()) else { break };
            let floats = |&var: &VarId| {
                column_of.get(&var).filter(|column| found.columns.binary_search(column).is_ok()).map(|&at| (var, at))
            };
            let Some((var, column)) = candidates.iter().find_map(floats) else { break };
            picked.push(var);
            given.push((rows, column, 1.0));
        }
        picked
    }

    /// Of the matrix with `more` entries, made square by empty rows or columns.
    fn null_space(&self, more: &[(usize, usize, f64)], rows: usize, columns: usize) -> Option<NullSpace> {
        let entries = || self.entries.iter().chain(more).filter(|entry| entry.2 != 0.0);
        let pattern = Pattern::new(rows.max(columns), entries().map(|&(row, column, _)| (row, column)));
        let mut matrix = vec![0.0; pattern.entry_count()];
        for &(row, column, value) in entries() {
            matrix[pattern.position(row, column)?] += value;
        }
        null_space(&pattern, &matrix)
    }
}

struct Points {
    values: Values,
    evaluators: [Evaluator; POINTS],
    variabilities: Memo<Variability>,
}

impl Points {
    /// Parameters keep their values, and other variables lie somewhere near their start values.
    fn value(&mut self, model: &FlatModel, point: usize, expr: ExprId) -> f64 {
        let values = &self.values;
        self.evaluators[point].value(&model.exprs, expr, |leaf| {
            let spread = arbitrary((point, leaf));
            match model.exprs.as_var(leaf).map(|var| (&model[var], values[var])) {
                Some((variable, value)) if variable.is_parameter() && !variable.free && !value.is_nan() => value,
                Some((variable, _)) if variable.value_type != Type::Real => spread.round(),
                Some((_, value)) if value.is_normal() => value * (1.0 + 0.1 * spread),
                _ if leaf == ExprId::INITIAL || leaf == ExprId::TERMINAL => 0.0,
                _ => spread,
            }
        })
    }

    fn row(&mut self, model: &FlatModel, partials: &Gradient) -> Vec<(u32, f64)> {
        let mut row = Vec::new();
        for point in 0..POINTS {
            row.clear();
            let mut is_telling = true;
            for &(var, partial) in partials {
                let value = self.value(model, point, partial);
                let is_constant = variability(model, &mut self.variabilities, partial) <= Variability::Parameter;
                let is_sure = value.is_normal() || (value == 0.0 && is_constant);
                is_telling &= is_sure;
                row.push((var, if is_sure { value } else { arbitrary(partial) }));
            }
            if is_telling {
                break;
            }
        }
        row
    }
}

/// Between 0.1 and 0.9, and the same for the same key.
fn arbitrary(key: impl std::hash::Hash) -> f64 {
    let mixed = FxBuildHasher.hash_one(FxBuildHasher.hash_one(FxBuildHasher.hash_one(key)));
    0.1 + 0.8 * (mixed % 1_000_003) as f64 / 1_000_003.0
}
