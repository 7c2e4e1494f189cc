//! Sparse LU that keeps its pivots and the pattern of its factors from one factorization to the next.

use super::elimination::{Columns, Elimination, REUSE_THRESHOLD};
use super::ordering::Order;
use super::supernodes::Supernodal;
use super::{Pattern, Singular};

/// So many columns of one run are computed side by side, as a panel.
const PANEL: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Sparse {
    /// The column eliminated at each step.
    columns: Vec<usize>,
    factors: Option<Factors>,
    work: Vec<f64>,
}

/// Both factors are indexed by steps.
#[derive(Clone, Debug)]
struct Factors {
    /// The pivot row of each step, and the step of each row.
    pivot_rows: Vec<usize>,
    steps: Vec<usize>,
    lower: Supernodal,
    /// The transpose of U.
    upper: Supernodal,
    /// For each column of U, where its entries lie in `upper`.
    upper_positions: Columns<usize>,
    inverse_pivots: Vec<f64>,
    /// For each panel, the earlier columns of L that update it.
    panels: Columns<()>,
}

/// New values, with the weights of their rows and the order of their columns.
struct Matrix<'a> {
    pattern: &'a Pattern,
    values: &'a [f64],
    weights: &'a [f64],
    order: &'a [usize],
}

impl Sparse {
    pub fn new(pattern: &Pattern) -> Self {
        Self { columns: Vec::new(), factors: None, work: vec![0.0; PANEL * pattern.size()] }
    }

    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> Result<(), Singular> {
        if !self.factor_with_old_pivots(pattern, values, weights) {
            self.factors = Some(self.factor_with_new_pivots(pattern, values, weights)?);
        }
        Ok(())
    }

    fn factor_with_new_pivots(
        &mut self,
        pattern: &Pattern,
        values: &[f64],
        weights: &[f64],
    ) -> Result<Factors, Singular> {
        let (size, work) = (pattern.size(), &mut self.work);
        let order = Order::new(pattern, values, weights);
        let mut elimination = Elimination::new(&order);
        (self.columns, self.factors) = (order.columns, None);
        let (mut lower, mut upper) = (Columns::new(), Columns::new());
        let (mut pivot_rows, mut steps, mut inverse_pivots) = (vec![0; size], vec![0; size], vec![0.0; size]);
        work.fill(0.0);
        for (step, &column) in self.columns.iter().enumerate() {
            elimination.reach(pattern.rows(column), &lower);
            pattern.column(column, values).for_each(|(row, value)| work[row] = value);
            for &row in elimination.reached.iter().rev() {
                let Some(earlier) = elimination.step_of(row) else { continue };
                let entry = std::mem::take(&mut work[row]);
                upper.push(earlier, entry);
                lower.column(earlier).for_each(|(row, multiplier): (usize, f64)| work[row] -= entry * multiplier);
            }
            let pivot_row = elimination.choose_pivot(column, |row| work[row].abs() * weights[row]);
            let pivot_row = pivot_row.filter(|&row| work[row].is_normal()).ok_or(Singular { column })?;
            let pivot = std::mem::take(&mut work[pivot_row]);
            for &row in elimination.reached.iter().filter(|&&row| elimination.step_of(row).is_none()) {
                lower.push(row, std::mem::take(&mut work[row]) / pivot);
            }
            lower.end_column();
            upper.end_column();
            elimination.prune(pivot_row, &mut lower);
            (pivot_rows[step], steps[pivot_row], inverse_pivots[step]) = (pivot_row, step, pivot.recip());
        }
        // Transposing sorts the indices.
        lower.indices.iter_mut().for_each(|row| *row = steps[*row as usize] as u32);
        let lower = Supernodal::new(lower.transpose(|_, value| value).transpose(|_, value| value));
        let upper = Supernodal::new(upper.transpose(|_, value| value));
        let upper_positions = upper.columns.transpose(|position, _| position);
        let panels = plan_panels(&lower, &upper_positions);
        Ok(Factors { pivot_rows, steps, lower, upper, upper_positions, inverse_pivots, panels })
    }

    /// Returns `false` if there are none, or one has become poor.
    fn factor_with_old_pivots(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> bool {
        let Some(factors) = &mut self.factors else { return false };
        let matrix = Matrix { pattern, values, weights, order: &self.columns };
        self.work.fill(0.0);
        let mut step = 0;
        for panel in 0..factors.panels.count() {
            let width = panel_width(&factors.lower, step);
            let is_sound = match width {
                PANEL => factors.renew_panel::<PANEL>(panel, step, &matrix, &mut self.work),
                _ => factors.renew_panel::<1>(panel, step, &matrix, &mut self.work),
            };
            if !is_sound {
                return false;
            }
            step += width;
        }
        true
    }

    pub fn solve(&mut self, rhs: &mut [f64]) {
        let Some(factors) = &self.factors else { return };
        let work = &mut self.work[..rhs.len()];
        work.iter_mut().zip(&factors.pivot_rows).for_each(|(value, &row)| *value = rhs[row]);
        let mut step = 0;
        while step < work.len() {
            step += factors.lower.forward(step, usize::MAX, work.as_chunks_mut::<1>().0);
        }
        while step > 0 {
            step -= factors.upper.backward(step, &factors.inverse_pivots, work);
        }
        self.columns.iter().zip(work).for_each(|(&column, unknown)| rhs[column] = *unknown);
    }
}

impl Factors {
    /// Computes the columns from step `first` on, leaves `work` zero, and says whether their pivots are sound.
    fn renew_panel<const WIDTH: usize>(
        &mut self,
        panel: usize,
        first: usize,
        matrix: &Matrix,
        work: &mut [f64],
    ) -> bool {
        let Self { pivot_rows, lower, upper, .. } = self;
        let (work, _) = work.as_chunks_mut::<WIDTH>();
        for (lane, &column) in matrix.order[first..first + WIDTH].iter().enumerate() {
            matrix.pattern.column(column, matrix.values).for_each(|(row, value)| work[self.steps[row]][lane] = value);
        }
        // A column of L fills in all the later columns of its run, so they follow it here too.
        let mut updates = &self.panels.indices[self.panels.positions(panel)];
        while let Some(&earlier) = updates.first() {
            updates = &updates[lower.forward(earlier as usize, first - earlier as usize, work)..];
        }
        let mut is_sound = true;
        for (lane, step) in (first..first + WIDTH).enumerate() {
            for (earlier, position) in self.upper_positions.column(step) {
                upper.columns.values[position] = std::mem::take(&mut work[earlier][lane]);
            }
            let pivot = std::mem::take(&mut work[step][lane]);
            let (inverse, limit) = (pivot.recip(), pivot.abs() * matrix.weights[pivot_rows[step]] / REUSE_THRESHOLD);
            is_sound &= pivot.is_normal();
            let positions = lower.columns.positions(step);
            for (value, &later) in
                lower.columns.values[positions.clone()].iter_mut().zip(&lower.columns.indices[positions])
            {
                let entry = std::mem::take(&mut work[later as usize][lane]);
                is_sound &= entry.abs() * matrix.weights[pivot_rows[later as usize]] <= limit;
                *value = entry * inverse;
            }
            self.inverse_pivots[step] = inverse;
            if lane + 1 < WIDTH {
                lower.forward(step, 1, work);
            }
        }
        is_sound
    }
}

fn panel_width(lower: &Supernodal, step: usize) -> usize {
    if lower.run(step) >= PANEL { PANEL } else { 1 }
}

fn plan_panels(lower: &Supernodal, upper: &Columns<usize>) -> Columns<()> {
    let (mut panels, mut updates, mut first) = (Columns::new(), Vec::new(), 0);
    while first < upper.count() {
        let end = first + panel_width(lower, first);
        updates.extend(
            (first..end)
                .flat_map(|step| upper.column(step))
                .map(|(earlier, _)| earlier)
                .filter(|&earlier| earlier < first),
        );
        updates.sort();
        updates.dedup();
        updates.drain(..).for_each(|earlier| panels.push(earlier, ()));
        panels.end_column();
        first = end;
    }
    panels
}
