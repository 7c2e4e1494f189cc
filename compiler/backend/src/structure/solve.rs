//! Turns the equations of one block into assignments, as far as formula manipulation goes.

use cutset_flat::symbolic::{Degree, Evaluator, Gradient, Linear, degree, gradient, split};
use cutset_flat::{Values, leaf_value, variability, *};
use cutset_runtime::plan::{Assignment, Block, Simultaneous};
use rustc_hash::FxHashMap;

use super::SortFailure;
use super::incidence::Incidence;
use super::singular::{Singular, find_singularity};
use super::tearing::{Aim, Coefficient, Tearing, tear};

/// Larger systems go to the sparse solver whole, which finds a better order than tearing and pivots as it goes.
const LARGEST_TORN_LINEAR: usize = 150;
const LARGEST_TORN_NONLINEAR: usize = 5000;

/// A chain of nonlinear assignments, as through a closed valve and then an open pipe, can magnify errors without bound,
/// and leave Newton's method no room. So a system that is solved again and again keeps its nonlinear equations as
/// residuals, unless it is small and a short chain reduces it to one unknown, whose root can be bracketed.
const MOST_BENDS: u32 = 3;
const LARGEST_SCALAR: usize = 30;

#[derive(Clone, Copy, Debug)]
pub struct Matched {
    pub row: usize,
    pub var: VarId,
}

/// How often a system is solved. One that is solved once is torn for its guesses, and any other for speed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Once,
    Repeated,
}

pub struct Solver<'a> {
    usage: Usage,
    values: &'a Values,
    incidence: &'a Incidence,
    splits: Memo<Option<Linear>>,
    gradients: Memo<Gradient>,
    degrees: Memo<Degree>,
    rewrites: Memo<ExprId>,
    seen: Memo<()>,
    variabilities: Memo<Variability>,
    evaluator: Evaluator,
    singular: Vec<Singular>,
}

impl<'a> Solver<'a> {
    pub fn new(values: &'a Values, incidence: &'a Incidence, usage: Usage) -> Self {
        let (splits, gradients, degrees, rewrites, seen, variabilities, evaluator, singular) = Default::default();
        Solver {
            usage,
            values,
            incidence,
            splits,
            gradients,
            degrees,
            rewrites,
            seen,
            variabilities,
            evaluator,
            singular,
        }
    }

    /// Fails if any block has no unique solution.
    pub fn finish(self) -> Result<(), SortFailure> {
        if self.singular.is_empty() { Ok(()) } else { Err(SortFailure::Singular(self.singular)) }
    }

    /// Also says whether the block is a discrete assignment that reads its own result.
    pub fn solve(&mut self, model: &mut FlatModel, matched: &[Matched]) -> (Block, bool) {
        if let [Matched { row, var }] = *matched {
            let equation = self.incidence.equations[row];
            let solved =
                self.solve_for(model, &equation, var).filter(|&(_, slope)| self.constant(model, slope) != Some(0.0));
            let x = model.exprs.var(var);
            let other_side =
                [(equation.left, equation.right), (equation.right, equation.left)].into_iter().find(|side| side.0 == x);
            match (solved, other_side) {
                (Some((value, slope)), _)
                    if equation.form != Form::Assignment || model.exprs.as_number(slope).is_some() =>
                {
                    return (Block::Assignment(Assignment { var, value, equation }), false);
                }
                (_, Some((_, value))) if equation.form != Form::Real => {
                    return (Block::Assignment(Assignment { var, value, equation }), true);
                }
                _ => {}
            }
        }
        (Block::Simultaneous(Box::new(self.simultaneous(model, matched))), false)
    }

    fn solve_for(&mut self, model: &mut FlatModel, equation: &Equation, var: VarId) -> Option<(ExprId, ExprId)> {
        self.isolate(model, equation, var).or_else(|| self.invert(model, equation, var))
    }

    /// As `isolate`, by another form of the equation. Only a constant is divided by. Loops do not use it: a library's
    /// inverse may be only nearly right, and their solution would then depend on how they are torn.
    fn invert(&mut self, model: &mut FlatModel, equation: &Equation, var: VarId) -> Option<(ExprId, ExprId)> {
        model.inverses.get(&[equation.left, equation.right])?.clone().into_iter().find_map(|[left, right]| {
            let solved = self.isolate(model, &Equation { left, right, ..*equation }, var);
            solved.filter(|&(_, slope)| self.constant(model, slope).is_some_and(|slope| slope != 0.0))
        })
    }

    /// The value of `var` by an equation that is linear in it, and the coefficient that was divided by.
    fn isolate(&mut self, model: &mut FlatModel, equation: &Equation, var: VarId) -> Option<(ExprId, ExprId)> {
        let e = &mut model.exprs;
        let x = e.var(var);
        self.splits.clear();
        let mut near = split(e, &mut self.splits, equation.left, x)?;
        let mut far = split(e, &mut self.splits, equation.right, x)?;
        if near.slope == ExprId::ZERO {
            std::mem::swap(&mut near, &mut far);
        }
        let (slope, rest) = (e.sub(near.slope, far.slope), e.sub(far.offset, near.offset));
        Some((e.div(rest, slope), slope))
    }

    /// The value of an expression that depends on parameters only.
    fn constant(&mut self, model: &FlatModel, expr: ExprId) -> Option<f64> {
        let is_constant = variability(model, &mut self.variabilities, expr) <= Variability::Parameter;
        let value =
            is_constant.then(|| self.evaluator.value(&model.exprs, expr, |leaf| leaf_value(model, self.values, leaf)));
        value.filter(|value| value.is_finite())
    }

    fn simultaneous(&mut self, model: &mut FlatModel, matched: &[Matched]) -> Simultaneous {
        let equations: Vec<Equation> = matched.iter().map(|each| self.incidence.equations[each.row]).collect();
        let residuals: Vec<ExprId> =
            equations.iter().map(|equation| model.exprs.sub(equation.left, equation.right)).collect();
        let column_of: FxHashMap<VarId, u32> = matched.iter().map(|each| each.var).zip(0..).collect();
        self.degrees.clear();
        let mut degree_of =
            |&residual: &ExprId| degree(&model.exprs, &mut self.degrees, residual, |var| column_of.contains_key(&var));
        let is_linear = residuals.iter().all(|residual| degree_of(residual) <= Degree::Linear);

        self.gradients.clear();
        let unit = |var| column_of.get(&var).map(|&column| (column, ExprId::ONE)).into_iter().collect();
        let rows: Vec<Gradient> =
            residuals.iter().map(|&residual| gradient(&mut model.exprs, &mut self.gradients, residual, unit)).collect();
        let found = find_singularity(model, matched, &equations, &rows, |entry| self.constant(model, entry));
        self.singular.extend(found);

        let size = matched.len();
        let tearing = if size > 1 && size <= if is_linear { LARGEST_TORN_LINEAR } else { LARGEST_TORN_NONLINEAR } {
            let coefficients: Vec<_> = matched
                .iter()
                .zip(&rows)
                .map(|(each, row)| self.coefficients(model, matched, each.row, row, &column_of))
                .collect();
            // Iterating on a variable makes use of its guess, which may be what tells one root from another.
            let guess = |each: &Matched| model[each.var].start.map(|_| model[each.var].firmness).filter(|_| !is_linear);
            let guesses: Vec<Option<Firmness>> = matched.iter().map(guess).collect();
            let curved = coefficients.iter().flatten().filter(|each| !each.can_divide).map(|each| each.column);
            let is_decisive = |&column: &usize| self.usage == Usage::Once && guesses[column] >= Some(Firmness::Written);
            let aim = if self.usage == Usage::Once && !is_linear { Aim::Guesses } else { Aim::Speed };
            let demanded: Vec<usize> = curved.filter(is_decisive).collect();
            let attempt = |most_bends| tear(&coefficients, &guesses, aim, most_bends, demanded.iter().copied());
            if aim == Aim::Guesses || is_linear {
                attempt(u32::MAX)
            } else {
                let short = (size <= LARGEST_SCALAR).then(|| attempt(MOST_BENDS));
                short.filter(|it| it.unknowns.len() == 1).unwrap_or_else(|| attempt(0))
            }
        } else {
            Tearing { unknowns: (0..size).collect(), inner: Vec::new(), residuals: (0..size).collect() }
        };

        let inner = tearing.inner.iter().filter_map(|&(row, column)| {
            let (equation, var) = (equations[row], matched[column].var);
            Some(Assignment { var, value: self.isolate(model, &equation, var)?.0, equation })
        });
        let mut system = Simultaneous {
            is_linear,
            tearing: tearing.unknowns.iter().map(|&column| matched[column].var).collect(),
            inner: inner.collect(),
            residuals: tearing.residuals.iter().map(|&row| (residuals[row], equations[row])).collect(),
            jacobian: Vec::new(),
            closed_form: None,
        };
        let rows = if system.inner.is_empty() { rows } else { self.torn_jacobian(model, &system) };
        system.jacobian = (0..)
            .zip(&rows)
            .flat_map(|(row, entries)| entries.iter().map(move |&(column, entry)| (row, column, entry)))
            .collect();
        system.closed_form = if is_linear { self.closed_form(model, &system) } else { None };
        system
    }

    fn coefficients(
        &mut self,
        model: &mut FlatModel,
        matched: &[Matched],
        row: usize,
        partials: &Gradient,
        column_of: &FxHashMap<VarId, u32>,
    ) -> Vec<Coefficient> {
        let incidence = self.incidence;
        let columns = incidence.variables(row).filter_map(|var| column_of.get(&var).copied());
        let coefficient = |column: u32| {
            let partial =
                partials.iter().find(|&&(other, _)| other == column).map_or(ExprId::ZERO, |&(_, partial)| partial);
            let size = self.constant(model, partial).map(f64::abs);
            let (equation, var) = (&incidence.equations[row], matched[column as usize].var);
            let can_divide = size.is_some_and(|size| size > 0.0) && self.isolate(model, equation, var).is_some();
            Coefficient { column: column as usize, size, can_divide }
        };
        columns.map(coefficient).collect()
    }

    fn torn_jacobian(&mut self, model: &mut FlatModel, system: &Simultaneous) -> Vec<Gradient> {
        let unit = |(&var, column): (&VarId, u32)| (var, Gradient::from_slice(&[(column, ExprId::ONE)]));
        let mut known: FxHashMap<VarId, Gradient> = system.tearing.iter().zip(0..).map(unit).collect();
        self.gradients.clear();
        let mut gradient_of = |known: &FxHashMap<VarId, Gradient>, expr| {
            gradient(&mut model.exprs, &mut self.gradients, expr, |var| known.get(&var).cloned().unwrap_or_default())
        };
        for assignment in &system.inner {
            known.insert(assignment.var, gradient_of(&known, assignment.value));
        }
        system.residuals.iter().map(|&(residual, _)| gradient_of(&known, residual)).collect()
    }

    /// By Cramer's rule, which is stable up to two unknowns.
    fn closed_form(&mut self, model: &mut FlatModel, system: &Simultaneous) -> Option<Vec<ExprId>> {
        let e = &mut model.exprs;
        let mut is_switched = false;
        self.seen.clear();
        for &(_, _, entry) in system.jacobian.iter().filter(|_| system.tearing.len() <= 2) {
            self.seen.walk(e, entry, |id| {
                is_switched |= matches!(e[id], Node::Select(..) | Node::Binary(Binary::Min | Binary::Max, ..));
                true
            });
        }
        // Switches can make a system singular, as can a flow that stops, and only a solver notices that.
        let varies = |&(_, _, entry): &(u32, u32, ExprId)| {
            variability(model, &mut self.variabilities, entry) == Variability::Continuous
        };
        if system.tearing.len() > 2
            || is_switched
            || model.language == Language::Modelica && system.jacobian.iter().any(varies)
        {
            return None;
        }
        let e = &mut model.exprs;
        self.rewrites.clear();
        system.tearing.iter().for_each(|&var| self.rewrites.set(e.var(var), ExprId::ZERO));
        for assignment in &system.inner {
            let value = self.rewrites.rewrite(e, assignment.value, |_, id| id);
            self.rewrites.set(e.var(assignment.var), value);
        }
        let mut right_side = |row: usize| {
            let at_zero = self.rewrites.rewrite(e, system.residuals[row].0, |_, id| id);
            e.neg(at_zero)
        };
        let entry = |row, column| {
            system.jacobian.iter().find(|each| (each.0, each.1) == (row, column)).map_or(ExprId::ZERO, |each| each.2)
        };
        let first = right_side(0);
        if system.tearing.len() == 1 {
            return Some(vec![e.div(first, entry(0, 0))]);
        }
        let right = [first, right_side(1)];
        let columns = [0, 1].map(|column| [entry(0, column), entry(1, column)]);
        let [whole, for_first, for_second] = [columns, [right, columns[1]], [columns[0], right]].map(|[a, b]| {
            let (falling, rising) = (e.mul(a[0], b[1]), e.mul(a[1], b[0]));
            e.sub(falling, rising)
        });
        Some(vec![e.div(for_first, whole), e.div(for_second, whole)])
    }
}
