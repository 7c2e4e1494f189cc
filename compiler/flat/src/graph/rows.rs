//! Many short lists in one allocation.

use std::ops::Index;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rows<T = u32> {
    /// Row `k` is `items[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { bounds: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.bounds.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        (0..self.len()).map(|row| &self[row])
    }
}

impl Rows {
    /// For each column, the rows that hold it, in order.
    pub fn transposed(&self, columns: usize) -> Rows {
        let mut bounds = vec![0u32; columns + 1];
        self.items.iter().for_each(|&column| bounds[column as usize + 1] += 1);
        (0..columns).for_each(|column| bounds[column + 1] += bounds[column]);
        let mut next = bounds.clone();
        let mut items = vec![0; self.items.len()];
        for (row, held) in self.iter().enumerate() {
            for &column in held {
                items[next[column as usize] as usize] = row as u32;
                next[column as usize] += 1;
            }
        }
        Rows { bounds, items }
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.bounds[row] as usize..self.bounds[row + 1] as usize]
    }
}

impl<T, Row: IntoIterator<Item = T>> FromIterator<Row> for Rows<T> {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut all = Rows::default();
        rows.into_iter().for_each(|row| all.push(row));
        all
    }
}
