//! Where a square sparse matrix has entries.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A square sparse pattern in compressed columns.
///
/// A matrix is a pattern and a slice of values in *pattern order*: column by column, rows ascending.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    column_starts: Vec<usize>,
    rows: Vec<u32>,
}

/// Groups of columns that share no row, so that one directional derivative yields a whole group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Colouring {
    /// How many groups there are.
    pub count: usize,
    /// The group of each column.
    pub colours: Vec<usize>,
}

impl Pattern {
    /// The pattern with these `(row, column)` entries, given in any order and possibly repeated.
    ///
    /// # Panics
    /// If an entry lies outside the matrix.
    pub fn new(size: usize, entries: impl IntoIterator<Item = (usize, usize)>) -> Self {
        assert!(size < u32::MAX as usize, "a matrix of size {size} is too large");
        let by_column = entries.into_iter().map(|(row, column)| {
            assert!(row < size && column < size, "({row}, {column}) is outside a matrix of size {size}");
            (column as u32, row as u32)
        });
        let mut by_column: Vec<_> = by_column.collect();
        by_column.sort_unstable();
        by_column.dedup();
        let mut column_starts = vec![0; size + 1];
        for &(column, _) in &by_column {
            column_starts[column as usize + 1] += 1;
        }
        for column in 0..size {
            column_starts[column + 1] += column_starts[column];
        }
        Self { column_starts, rows: by_column.iter().map(|&(_, row)| row).collect() }
    }

    /// The pattern with every entry.
    pub fn dense(size: usize) -> Self {
        Self::new(size, (0..size).flat_map(|column| (0..size).map(move |row| (row, column))))
    }

    /// The number of rows, which is also the number of columns.
    pub fn size(&self) -> usize {
        self.column_starts.len() - 1
    }

    /// The length of a slice of values for this pattern.
    pub fn entry_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of entries in the fullest row.
    pub fn longest_row(&self) -> usize {
        let mut lengths = vec![0; self.size()];
        self.rows.iter().for_each(|&row| lengths[row as usize] += 1);
        lengths.into_iter().max().unwrap_or(0)
    }

    /// Where the values of a column lie in pattern order.
    pub fn positions(&self, column: usize) -> Range<usize> {
        self.column_starts[column]..self.column_starts[column + 1]
    }

    /// The rows of a column, ascending.
    pub fn rows(&self, column: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.rows[self.positions(column)].iter().map(|&row| row as usize)
    }

    /// Every `(row, column)`, in pattern order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.size()).flat_map(|column| self.rows(column).map(move |row| (row, column)))
    }

    /// Where an entry lies in pattern order, if the pattern has it.
    pub fn position(&self, row: usize, column: usize) -> Option<usize> {
        let positions = self.positions(column);
        let offset = self.rows[positions.clone()].binary_search(&u32::try_from(row).ok()?).ok()?;
        Some(positions.start + offset)
    }

    /// Colours the columns greedily, in order, which is optimal for a band.
    pub fn colouring(&self) -> Colouring {
        // One bit for each colour that a row has met, so a dense row costs its length squared over 64.
        let mut met: Vec<Vec<u64>> = vec![Vec::new(); self.size()];
        let mut colours = Vec::with_capacity(self.size());
        for column in 0..self.size() {
            let taken = |word: usize| self.rows(column).fold(0, |bits, row| bits | met[row].get(word).unwrap_or(&0));
            let mut word = 0;
            while taken(word) == u64::MAX {
                word += 1;
            }
            let bit = taken(word).trailing_ones() as usize;
            for row in self.rows(column) {
                if met[row].len() <= word {
                    met[row].resize(word + 1, 0);
                }
                met[row][word] |= 1 << bit;
            }
            colours.push(64 * word + bit);
        }
        Colouring { count: colours.iter().max().map_or(0, |last| last + 1), colours }
    }

    /// The `(row, value)` pairs of a column of the matrix with these values.
    pub(crate) fn column<'a>(&'a self, column: usize, values: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.rows(column).zip(values[self.positions(column)].iter().copied())
    }

    /// The start of each column and the end of the last, and the rows, as other libraries take them.
    pub(crate) fn compressed_columns(&self) -> (Vec<usize>, Vec<usize>) {
        (self.column_starts.clone(), self.rows.iter().map(|&row| row as usize).collect())
    }

    /// The transpose of the matrix with these values.
    pub(crate) fn transpose(&self, values: &[f64]) -> (Pattern, Vec<f64>) {
        let mut entries: Vec<_> = self.entries().zip(values).collect();
        entries.sort_unstable_by_key(|&(place, _)| place);
        let pattern = Pattern::new(self.size(), entries.iter().map(|&((row, column), _)| (column, row)));
        (pattern, entries.iter().map(|&(_, &value)| value).collect())
    }
}
