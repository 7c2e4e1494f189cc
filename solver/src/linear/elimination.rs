//! The structure of left-looking sparse elimination (Gilbert and Peierls, 1988), whatever its numbers are.
//! A search of the factor so far finds the pattern of each column, so the time is proportional to the arithmetic.

use std::ops::Range;

use super::ordering::Order;

/// The preferred row becomes the pivot if it has this share of the column's largest weighted entry.
pub(super) const PIVOT_THRESHOLD: f64 = 1e-3;
/// A pivot is kept for new values while it has this share.
pub(super) const REUSE_THRESHOLD: f64 = 1e-5;

const NO_STEP: u32 = u32::MAX;

/// The columns of a triangular factor, without its diagonal.
#[derive(Clone, Debug)]
pub(super) struct Columns<T> {
    starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<T>,
}

impl<T: Copy> Columns<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The transpose of a square matrix, with each value made from the old position and value.
    pub fn transpose<U: Copy + Default>(&self, convert: impl Fn(usize, T) -> U) -> Columns<U> {
        let mut starts = vec![0; self.starts.len()];
        self.indices.iter().for_each(|&index| starts[index as usize + 1] += 1);
        (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let mut next = starts.clone();
        let (mut indices, mut values) = (vec![0; self.indices.len()], vec![U::default(); self.indices.len()]);
        for column in 0..self.count() {
            for position in self.positions(column) {
                let place = &mut next[self.indices[position] as usize];
                (indices[*place], values[*place]) = (column as u32, convert(position, self.values[position]));
                *place += 1;
            }
        }
        Columns { starts, indices, values }
    }

    pub fn push(&mut self, index: usize, value: T) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    pub fn end_column(&mut self) {
        self.starts.push(self.indices.len());
    }

    pub fn positions(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, T)> + '_ {
        let positions = self.positions(column);
        let indices = self.indices[positions.clone()].iter().map(|&index| index as usize);
        indices.zip(self.values[positions].iter().copied())
    }
}

/// Which rows are pivots so far, and which rows the next column will touch.
#[derive(Clone, Debug)]
pub(super) struct Elimination {
    /// The step at which each row became a pivot.
    steps: Vec<u32>,
    /// The row that each column should have as its pivot, and the inverse of that.
    preferred_rows: Vec<u32>,
    preferring_columns: Vec<u32>,
    /// Where the search may stop in each column of L, once that column is pruned.
    pruned_ends: Vec<Option<usize>>,
    visited: Vec<bool>,
    stack: Vec<(usize, Range<usize>)>,
    /// The rows that the current column touches, each before the rows that update it.
    pub reached: Vec<usize>,
}

impl Elimination {
    pub fn new(order: &Order) -> Self {
        let size = order.columns.len();
        let (mut preferred_rows, mut preferring_columns) = (vec![0; size], vec![0; size]);
        for (&column, &row) in order.columns.iter().zip(&order.rows) {
            (preferred_rows[column], preferring_columns[row]) = (row as u32, column as u32);
        }
        Self {
            steps: vec![NO_STEP; size],
            preferred_rows,
            preferring_columns,
            pruned_ends: Vec::with_capacity(size),
            visited: vec![false; size],
            stack: Vec::new(),
            reached: Vec::new(),
        }
    }

    /// The step at which this row became a pivot, if it has.
    pub fn step_of(&self, row: usize) -> Option<usize> {
        (self.steps[row] != NO_STEP).then_some(self.steps[row] as usize)
    }

    /// Fills `reached` by a depth-first search through L from the rows of a new column.
    pub fn reach<T: Copy>(&mut self, rows: impl Iterator<Item = usize>, lower: &Columns<T>) {
        self.reached.drain(..).for_each(|row| self.visited[row] = false);
        for root in rows {
            self.visit(root, lower);
            while let Some((row, positions)) = self.stack.last_mut() {
                let unvisited =
                    positions.map(|position| lower.indices[position] as usize).find(|&row| !self.visited[row]);
                if let Some(next) = unvisited {
                    self.visit(next, lower);
                } else {
                    self.reached.push(*row);
                    self.stack.pop();
                }
            }
        }
    }

    fn visit<T: Copy>(&mut self, row: usize, lower: &Columns<T>) {
        if std::mem::replace(&mut self.visited[row], true) {
            return;
        }
        match self.step_of(row) {
            Some(step) => {
                let positions = lower.positions(step);
                self.stack.push((row, positions.start..self.pruned_ends[step].unwrap_or(positions.end)));
            }
            None => self.reached.push(row),
        }
    }

    /// Chooses among the reached rows that are not pivots yet, and takes the next step with it.
    /// `None` if none has any merit.
    pub fn choose_pivot(&mut self, column: usize, merit: impl Fn(usize) -> f64) -> Option<usize> {
        let candidates = self.reached.iter().copied().filter(|&row| self.steps[row] == NO_STEP);
        let best = candidates.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).filter(|&row| merit(row) > 0.0)?;
        let preferred = self.preferred_rows[column] as usize;
        let acceptable = self.visited[preferred] && merit(preferred) >= PIVOT_THRESHOLD * merit(best);
        let pivot = if acceptable { preferred } else { best };
        // The column that loses its row gets this one's, which keeps the order's picture of the fill nearly true.
        let loser = self.preferring_columns[pivot];
        self.preferred_rows[loser as usize] = preferred as u32;
        self.preferring_columns[preferred] = loser;
        self.steps[pivot] = self.pruned_ends.len() as u32;
        self.pruned_ends.push(None);
        Some(pivot)
    }

    /// Shortens later searches (Eisenstat and Liu, 1992): a column of L that updated the current one and holds its
    /// pivot row leads, through that row, to all its rows that are not pivots yet.
    pub fn prune<T: Copy>(&mut self, pivot: usize, lower: &mut Columns<T>) {
        for &row in self.reached.iter().filter(|&&row| row != pivot) {
            let Some(step) = self.step_of(row).filter(|&step| self.pruned_ends[step].is_none()) else { continue };
            let positions = lower.positions(step);
            if !lower.indices[positions.clone()].contains(&(pivot as u32)) {
                continue;
            }
            let mut end = positions.start;
            for position in positions {
                if self.steps[lower.indices[position] as usize] != NO_STEP {
                    lower.indices.swap(end, position);
                    lower.values.swap(end, position);
                    end += 1;
                }
            }
            self.pruned_ends[step] = Some(end);
        }
    }
}
