//! LU of a narrow band, with pivots on the diagonal.
//! For `n` rows and a half-width of `b` it takes about `n b²` multiplications.

use super::Pattern;
use super::elimination::REUSE_THRESHOLD;

#[derive(Clone, Debug)]
pub(super) struct Banded {
    /// How far the band reaches on either side of the diagonal.
    reach: usize,
    /// For each row: its multipliers, the reciprocal of its pivot, and the rest of the row over its pivot.
    rows: Vec<f64>,
}

impl Banded {
    /// `None` unless the entries fill at least half of their band.
    pub fn fitting(pattern: &Pattern) -> Option<Self> {
        let reach = pattern.entries().map(|(row, column)| row.abs_diff(column)).max()?;
        let storage = (2 * reach + 1) * pattern.size();
        (storage <= 2 * pattern.entry_count()).then(|| Self { reach, rows: vec![0.0; storage] })
    }

    /// Returns `false` if the diagonal makes a poor pivot somewhere.
    pub fn factor(&mut self, pattern: &Pattern, values: &[f64], weights: &[f64]) -> bool {
        let (reach, width) = (self.reach, 2 * self.reach + 1);
        self.rows.fill(0.0);
        for column in 0..pattern.size() {
            for (row, value) in pattern.column(column, values) {
                self.rows[row * width + reach + column - row] = value;
            }
        }
        for step in 0..pattern.size() {
            let (pivot_row, below) = self.rows[step * width..].split_at_mut(width);
            let pivot = pivot_row[reach];
            if !pivot.is_normal() {
                return false;
            }
            let inverse = pivot.recip();
            pivot_row[reach] = inverse;
            let upper = &mut pivot_row[reach + 1..];
            upper.iter_mut().for_each(|value| *value *= inverse);
            for (distance, row) in (1..=reach).zip(below.chunks_exact_mut(width)) {
                let entry = row[reach - distance];
                if REUSE_THRESHOLD * entry.abs() * weights[step + distance] > pivot.abs() * weights[step] {
                    return false;
                }
                row[reach - distance] = entry * inverse;
                row[reach - distance + 1..].iter_mut().zip(&*upper).for_each(|(a, b)| *a -= entry * b);
            }
        }
        true
    }

    pub fn solve(&self, rhs: &mut [f64]) {
        if self.reach == 1 {
            return self.solve_tridiagonal(rhs);
        }
        let reach = self.reach;
        let rows = self.rows.chunks_exact(2 * reach + 1).enumerate();
        for (step, row) in rows.clone() {
            let count = reach.min(step);
            let known = row[reach - count..reach].iter().zip(&rhs[step - count..step]);
            rhs[step] = known.fold(rhs[step], |rest, (a, b)| rest - a * b);
        }
        for (step, row) in rows.rev() {
            let known = row[reach + 1..].iter().zip(&rhs[step + 1..]).rev();
            rhs[step] = known.fold(rhs[step] * row[reach], |rest, (a, b)| rest - a * b);
        }
    }

    /// Each value waits for its neighbour, so keeping that one in a register halves the time.
    fn solve_tridiagonal(&self, rhs: &mut [f64]) {
        let (rows, _) = self.rows.as_chunks::<3>();
        let mut neighbour = 0.0;
        for (value, [lower, _, _]) in rhs.iter_mut().zip(rows) {
            neighbour = *value - lower * neighbour;
            *value = neighbour;
        }
        neighbour = 0.0;
        for (value, [_, inverse, upper]) in rhs.iter_mut().zip(rows).rev() {
            neighbour = *value * inverse - upper * neighbour;
            *value = neighbour;
        }
    }
}
