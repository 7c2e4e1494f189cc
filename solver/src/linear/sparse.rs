//! Sparse LU that keeps its pivots and the pattern of its factors from one factorization to the next.

use super::elimination::{Columns, Elimination, REUSE_THRESHOLD, fill_reducing_order};
use super::{Pattern, Singular};

#[derive(Clone, Debug)]
pub(super) struct Sparse {
    /// The column eliminated at each step.
    columns: Vec<usize>,
    /// The pivot row of each step. It is shorter than `columns` until a factorization has succeeded.
    pivot_rows: Vec<usize>,
    /// The step of each row, by which both factors are indexed.
    steps: Vec<usize>,
    lower: Columns<f64>,
    /// Each column lists its steps in an order in which they can be applied.
    upper: Columns<f64>,
    inverse_pivots: Vec<f64>,
    step_weights: Vec<f64>,
    work: Vec<f64>,
}

impl Sparse {
    pub fn new(pattern: &Pattern) -> Self {
        let size = pattern.size();
        Self {
            columns: fill_reducing_order(pattern),
            pivot_rows: Vec::with_capacity(size),
            steps: vec![0; size],
            lower: Columns::new(),
            upper: Columns::new(),
            inverse_pivots: vec![0.0; size],
            step_weights: vec![0.0; size],
            work: vec![0.0; size],
        }
    }

    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> Result<(), Singular> {
        if self.pivot_rows.len() == self.columns.len() && self.factor_with_old_pivots(pattern, values, weights) {
            return Ok(());
        }
        self.factor_with_new_pivots(pattern, values, weights)
    }

    fn factor_with_new_pivots(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> Result<(), Singular> {
        let Self { lower, upper, work, .. } = self;
        let mut elimination = Elimination::new(pattern.size());
        self.pivot_rows.clear();
        lower.clear();
        upper.clear();
        work.fill(0.0);
        for (step, &column) in self.columns.iter().enumerate() {
            elimination.reach(pattern.rows(column), lower);
            pattern.column(column, values).for_each(|(row, value)| work[row] = value);
            for &row in elimination.reached.iter().rev() {
                let Some(earlier) = elimination.step_of(row) else { continue };
                let entry = std::mem::take(&mut work[row]);
                upper.push(earlier, entry);
                subtract_column(lower, earlier, entry, work);
            }
            let pivot_row = elimination.choose_pivot(column, |row| work[row].abs() * weights[row]);
            let pivot_row = pivot_row.filter(|&row| work[row].is_normal()).ok_or(Singular { column })?;
            let pivot = std::mem::take(&mut work[pivot_row]);
            for &row in elimination.reached.iter().filter(|&&row| elimination.step_of(row).is_none()) {
                lower.push(row, std::mem::take(&mut work[row]) / pivot);
            }
            lower.end_column();
            upper.end_column();
            elimination.prune(pivot_row, lower);
            self.inverse_pivots[step] = pivot.recip();
            self.steps[pivot_row] = step;
            self.pivot_rows.push(pivot_row);
        }
        lower.indices.iter_mut().for_each(|row| *row = self.steps[*row as usize] as u32);
        Ok(())
    }

    /// Returns `false` if a pivot has become poor.
    fn factor_with_old_pivots(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> bool {
        let Self { lower, upper, work, step_weights, .. } = self;
        work.fill(0.0);
        step_weights.iter_mut().zip(&self.pivot_rows).for_each(|(weight, &row)| *weight = weights[row]);
        for (step, &column) in self.columns.iter().enumerate() {
            pattern.column(column, values).for_each(|(row, value)| work[self.steps[row]] = value);
            for position in upper.positions(step) {
                let earlier = upper.indices[position] as usize;
                upper.values[position] = std::mem::take(&mut work[earlier]);
                subtract_column(lower, earlier, upper.values[position], work);
            }
            let pivot = std::mem::take(&mut work[step]);
            let inverse = pivot.recip();
            let mut largest: f64 = 0.0;
            for position in lower.positions(step) {
                let later = lower.indices[position] as usize;
                let entry = std::mem::take(&mut work[later]);
                largest = largest.max(entry.abs() * step_weights[later]);
                lower.values[position] = entry * inverse;
            }
            if !pivot.is_normal() || pivot.abs() * step_weights[step] < REUSE_THRESHOLD * largest {
                return false;
            }
            self.inverse_pivots[step] = inverse;
        }
        true
    }

    pub fn solve(&mut self, rhs: &mut [f64]) {
        let work = &mut self.work;
        work.iter_mut().zip(&self.pivot_rows).for_each(|(value, &row)| *value = rhs[row]);
        for step in 0..work.len() {
            subtract_column(&self.lower, step, work[step], work);
        }
        for step in (0..work.len()).rev() {
            let unknown = work[step] * self.inverse_pivots[step];
            subtract_column(&self.upper, step, unknown, work);
            rhs[self.columns[step]] = unknown;
        }
    }
}

#[inline(always)]
fn subtract_column(factor: &Columns<f64>, column: usize, multiple: f64, work: &mut [f64]) {
    if multiple != 0.0 {
        factor.column(column).for_each(|(index, value)| work[index] -= multiple * value);
    }
}
