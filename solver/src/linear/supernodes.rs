//! Kernels that apply several columns of a triangular factor at once.
//!
//! Most of the work on a mesh is in runs of columns that have the same rows below their own triangle. Taking a run
//! together reads each index, and updates each entry of the work vector, once instead of once for each column.

use super::elimination::Columns;

/// A column's values in the triangle of its block, and in the shared rows below.
type SplitColumn<'a> = (&'a [f64], &'a [f64]);

/// A strictly lower triangular matrix whose columns have their rows ascending.
#[derive(Clone, Debug)]
pub(super) struct Supernodal {
    pub columns: Columns<f64>,
    /// How many columns from each one on belong to its run.
    runs: Vec<usize>,
}

impl Supernodal {
    pub fn new(columns: Columns<f64>) -> Self {
        let rows = |column: usize| &columns.indices[columns.positions(column)];
        let mut runs = vec![1; columns.count()];
        for next in (1..runs.len()).rev() {
            if rows(next - 1).split_first() == Some((&(next as u32), rows(next))) {
                runs[next - 1] += runs[next];
            }
        }
        Self { columns, runs }
    }

    pub fn run(&self, first: usize) -> usize {
        self.runs[first]
    }

    /// Forward substitution with at most `most` columns from `first` on, in several vectors that lie side by side.
    /// Returns how many columns it took.
    #[inline(always)]
    pub fn forward<const LANES: usize>(&self, first: usize, most: usize, work: &mut [[f64; LANES]]) -> usize {
        match self.runs[first].min(most) {
            4.. => self.forward_by::<4, LANES>(first, work),
            2.. => self.forward_by::<2, LANES>(first, work),
            _ => self.forward_by::<1, LANES>(first, work),
        }
    }

    /// Back substitution with the transpose, for some columns that end before `end`. Returns how many it took.
    #[inline(always)]
    pub fn backward(&self, end: usize, inverse_diagonal: &[f64], work: &mut [f64]) -> usize {
        let fits = |width: usize| end >= width && self.runs[end - width] >= width;
        if !fits(2) {
            self.backward_by::<1>(end - 1, inverse_diagonal, work)
        } else if fits(4) {
            self.backward_by::<4>(end - 4, inverse_diagonal, work)
        } else {
            self.backward_by::<2>(end - 2, inverse_diagonal, work)
        }
    }

    /// The shared rows of some columns of one run, and their values.
    #[inline(always)]
    fn block<const WIDTH: usize>(&self, first: usize) -> (&[u32], [SplitColumn<'_>; WIDTH]) {
        let rows = &self.columns.indices[self.columns.positions(first + WIDTH - 1)];
        let mut columns: [SplitColumn; WIDTH] = [(&[], &[]); WIDTH];
        for (offset, column) in columns.iter_mut().enumerate() {
            let (triangle, rest) =
                self.columns.values[self.columns.positions(first + offset)].split_at(WIDTH - 1 - offset);
            *column = (triangle, &rest[..rows.len()]);
        }
        (rows, columns)
    }

    #[inline(always)]
    fn forward_by<const WIDTH: usize, const LANES: usize>(&self, first: usize, work: &mut [[f64; LANES]]) -> usize {
        let (rows, columns) = self.block::<WIDTH>(first);
        let mut known = [[0.0; LANES]; WIDTH];
        known.copy_from_slice(&work[first..first + WIDTH]);
        for (offset, (triangle, _)) in columns.iter().enumerate() {
            for later in offset + 1..WIDTH {
                known[later] = less(known[later], triangle[later - offset - 1], known[offset]);
            }
        }
        work[first..first + WIDTH].copy_from_slice(&known);
        for (position, &row) in rows.iter().enumerate() {
            let mut entries = work[row as usize];
            for (column, known) in columns.iter().zip(known) {
                entries = less(entries, column.1[position], known);
            }
            work[row as usize] = entries;
        }
        WIDTH
    }

    #[inline(always)]
    fn backward_by<const WIDTH: usize>(&self, first: usize, inverse_diagonal: &[f64], work: &mut [f64]) -> usize {
        let (rows, columns) = self.block::<WIDTH>(first);
        let mut rest = [0.0; WIDTH];
        rest.copy_from_slice(&work[first..first + WIDTH]);
        for (position, &row) in rows.iter().enumerate() {
            let known = work[row as usize];
            (0..WIDTH).for_each(|offset| rest[offset] -= columns[offset].1[position] * known);
        }
        for (offset, (triangle, _)) in columns.iter().enumerate().rev() {
            (offset + 1..WIDTH).for_each(|later| rest[offset] -= triangle[later - offset - 1] * rest[later]);
            rest[offset] *= inverse_diagonal[first + offset];
        }
        work[first..first + WIDTH].copy_from_slice(&rest);
        WIDTH
    }
}

/// `entries - multiple * known`
#[inline(always)]
fn less<const LANES: usize>(mut entries: [f64; LANES], multiple: f64, known: [f64; LANES]) -> [f64; LANES] {
    for lane in 0..LANES {
        entries[lane] -= multiple * known[lane];
    }
    entries
}
