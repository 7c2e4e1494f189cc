//! LU with scaled partial pivoting, for matrices that are tiny or nearly full.
//! It takes about `n³/3` multiplications.

use super::{Pattern, Singular};

/// The rest of the matrix is updated once for so many columns, which saves most of its loads and stores.
const PANEL: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Dense {
    size: usize,
    /// Both factors by rows, with the reciprocals of the pivots on the diagonal.
    factors: Vec<f64>,
    /// The row that each step swapped in.
    swaps: Vec<usize>,
}

impl Dense {
    pub fn new(size: usize) -> Self {
        Self { size, factors: vec![0.0; size * size], swaps: vec![0; size] }
    }

    /// Most nonlinear loops tear to one unknown, and are solved inside the right-hand side.
    pub fn factor_scalar(&mut self, value: f64) -> Result<(), Singular> {
        self.factors[0] = value.recip();
        if value.is_normal() { Ok(()) } else { Err(Singular { column: 0 }) }
    }

    /// Permutes `weights` along with the rows.
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &mut [f64]) -> Result<(), Singular> {
        let (size, factors) = (self.size, &mut self.factors);
        factors.fill(0.0);
        for column in 0..size {
            pattern.column(column, values).for_each(|(row, value)| factors[row * size + column] = value);
        }
        for step in 0..size {
            let panel_end = (step + 1).next_multiple_of(PANEL).min(size);
            let merit = |row: usize| factors[row * size + step].abs() * weights[row];
            let best = (step + 1..size).fold(step, |best, row| if merit(row) > merit(best) { row } else { best });
            self.swaps[step] = best;
            if best != step {
                weights.swap(step, best);
                (0..size).for_each(|column| factors.swap(step * size + column, best * size + column));
            }
            let (pivot_row, below) = factors[step * size..].split_at_mut(size);
            if !pivot_row[step].is_normal() {
                return Err(Singular { column: step });
            }
            for row in below.chunks_exact_mut(size).filter(|row| row[step] != 0.0) {
                let multiplier = row[step] / pivot_row[step];
                row[step] = multiplier;
                row[step + 1..panel_end].iter_mut().zip(&pivot_row[step + 1..]).for_each(|(a, b)| *a -= multiplier * b);
            }
            pivot_row[step] = pivot_row[step].recip();
            if step + 1 == panel_end && panel_end < size {
                apply_panel(&mut factors[(panel_end - PANEL) * size..], size, panel_end);
            }
        }
        Ok(())
    }

    pub fn solve(&self, rhs: &mut [f64]) {
        let size = self.size;
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for step in 0..size {
            rhs.swap(step, self.swaps[step]);
            rhs[step] -= dot(&self.factors[step * size..][..step], rhs);
        }
        for step in (0..size).rev() {
            let row = &self.factors[step * size..][..size];
            rhs[step] = (rhs[step] - dot(&row[step + 1..], &rhs[step + 1..])) * row[step];
        }
    }
}

/// Brings the columns from `end` on up to date, in the rows from the panel's first on.
fn apply_panel(rows: &mut [f64], size: usize, end: usize) {
    let (panel, below) = rows.split_at_mut(PANEL * size);
    for offset in 1..PANEL {
        let (above, row) = panel[..(offset + 1) * size].split_at_mut(offset * size);
        for (earlier, pivot_row) in above.chunks_exact(size).enumerate() {
            let multiplier = row[end - PANEL + earlier];
            row[end..].iter_mut().zip(&pivot_row[end..]).for_each(|(a, b)| *a -= multiplier * b);
        }
    }
    let pivot_rows: [&[f64]; PANEL] = std::array::from_fn(|offset| &panel[offset * size + end..][..size - end]);
    for row in below.chunks_exact_mut(size) {
        let multipliers: [f64; PANEL] = std::array::from_fn(|offset| row[end - PANEL + offset]);
        if multipliers != [0.0; PANEL] {
            for (column, value) in row[end..].iter_mut().enumerate() {
                *value -= (0..PANEL).map(|offset| multipliers[offset] * pivot_rows[offset][column]).sum::<f64>();
            }
        }
    }
}
