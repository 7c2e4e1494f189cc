//! Orders of elimination that keep the factors sparse.
//! Approximate minimum degree (Amestoy, Davis and Duff, SIAM J. Matrix Analysis 17, 1996) is nearly linear in practice.
//! Markowitz's rule (Management Science 3, 1957) costs about one factorization.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Pattern;
use super::elimination::PIVOT_THRESHOLD;

/// The column to eliminate at each step, and the row that should be its pivot.
#[derive(Clone, Debug)]
pub(super) struct Order {
    pub columns: Vec<usize>,
    pub rows: Vec<usize>,
}

impl Order {
    /// Minimum degree on the diagonal is fastest, but suits only a pattern that is nearly symmetric. That of a circuit
    /// with its currents as unknowns is not, and would get many times the fill.
    pub fn new(pattern: &Pattern, values: &[f64], weights: &[f64]) -> Self {
        let size = pattern.size();
        let lopsided = pattern.entries().filter(|&(row, column)| pattern.position(column, row).is_none()).count();
        // Markowitz's method would go through a dense column at every step.
        let has_dense_column = (0..size).any(|column| pattern.rows(column).len() > 10 * size.isqrt());
        if 10 * lopsided <= pattern.entry_count() || has_dense_column {
            Self::by_minimum_degree(pattern)
        } else {
            Remainder::new(pattern, values, weights).into_order()
        }
    }

    pub fn transpose(self) -> Self {
        Self { columns: self.rows, rows: self.columns }
    }

    fn by_minimum_degree(pattern: &Pattern) -> Self {
        let size = pattern.size();
        let (starts, rows) = pattern.compressed_columns();
        // `amd` underflows on a matrix with fewer entries than rows, which is singular in any order.
        let ordered =
            (rows.len() >= size.max(1)).then(|| amd::order(size, &starts, &rows, &amd::Control::default()).ok());
        let columns: Vec<usize> = ordered.flatten().map_or_else(|| (0..size).collect(), |(order, _, _)| order);
        Self { rows: columns.clone(), columns }
    }
}

/// What is left of a matrix during Markowitz's elimination, with its rows weighted.
struct Remainder {
    columns: Vec<Vec<(usize, f64)>>,
    /// The columns of each row, some of which may be gone, and how many are not.
    rows: Vec<Vec<usize>>,
    row_lengths: Vec<usize>,
    is_column_gone: Vec<bool>,
    /// Columns by length. An entry is out of date if its column's length has changed since.
    shortest: BinaryHeap<Reverse<(u32, u32)>>,
    /// For the rows of the pivot column: the multiplier, and the last column that was found to have the row.
    multipliers: Vec<Option<(f64, usize)>>,
}

impl Remainder {
    fn new(pattern: &Pattern, values: &[f64], weights: &[f64]) -> Self {
        let size = pattern.size();
        let weighted =
            |column| pattern.column(column, values).map(|(row, value)| (row, value * weights[row])).collect();
        let mut rows = vec![Vec::new(); size];
        pattern.entries().for_each(|(row, column)| rows[row].push(column));
        Self {
            columns: (0..size).map(weighted).collect(),
            row_lengths: rows.iter().map(Vec::len).collect(),
            rows,
            is_column_gone: vec![false; size],
            shortest: (0..size).map(|column| Reverse((pattern.rows(column).len() as u32, column as u32))).collect(),
            multipliers: vec![None; size],
        }
    }

    /// Takes the shortest column each time, and in it a short row with a large entry.
    fn into_order(mut self) -> Order {
        let size = self.columns.len();
        let mut order = Order { columns: Vec::with_capacity(size), rows: Vec::with_capacity(size) };
        let (mut is_row_used, mut dependent) = (vec![false; size], Vec::new());
        while let Some(Reverse((length, column))) = self.shortest.pop() {
            let column = column as usize;
            if self.is_column_gone[column] || self.columns[column].len() != length as usize {
                continue;
            }
            self.is_column_gone[column] = true;
            let entries = std::mem::take(&mut self.columns[column]);
            entries.iter().for_each(|&(row, _)| self.row_lengths[row] -= 1);
            let least = PIVOT_THRESHOLD * entries.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
            let eligible = entries.iter().filter(|entry| entry.1.abs() > least);
            // Once the currents are gone a network's large entries lie on a hidden diagonal, and keeping to it keeps the
            // pattern symmetric. That halves the fill on a mesh.
            let cost = |&&(row, value): &&(usize, f64)| {
                let favour = if entries.len() > 3 { value.abs().sqrt() } else { 1.0 };
                ((self.row_lengths[row] as f64 / favour).to_bits(), Reverse(value.abs().to_bits()))
            };
            match eligible.min_by_key(cost) {
                Some(&(row, pivot)) => {
                    self.eliminate(&entries, row, pivot);
                    is_row_used[row] = true;
                    order.columns.push(column);
                    order.rows.push(row);
                }
                None => dependent.push(column),
            }
        }
        order.columns.extend(dependent);
        order.rows.extend((0..size).filter(|&row| !is_row_used[row]));
        order
    }

    fn eliminate(&mut self, pivot_column: &[(usize, f64)], pivot_row: usize, pivot: f64) {
        let others = || pivot_column.iter().filter(|entry| entry.0 != pivot_row);
        others().for_each(|&(row, value)| self.multipliers[row] = Some((value / pivot, usize::MAX)));
        for column in std::mem::take(&mut self.rows[pivot_row]) {
            let entries = &mut self.columns[column];
            let Some(position) = entries.iter().position(|entry| entry.0 == pivot_row) else { continue };
            let (_, multiple) = entries.swap_remove(position);
            for (row, value) in entries.iter_mut() {
                if let Some((multiplier, found_in)) = &mut self.multipliers[*row] {
                    (*value, *found_in) = (*value - *multiplier * multiple, column);
                }
            }
            for &(row, _) in others() {
                if let Some((multiplier, _)) = self.multipliers[row].filter(|&(_, found_in)| found_in != column) {
                    entries.push((row, -multiplier * multiple));
                    self.rows[row].push(column);
                    self.row_lengths[row] += 1;
                }
            }
            self.shortest.push(Reverse((entries.len() as u32, column as u32)));
        }
        others().for_each(|&(row, _)| self.multipliers[row] = None);
    }
}
