//! Sparse Gaussian elimination on rows of expressions, pivoting on numbers only, which cannot vanish during a run.

use rustc_hash::FxHashMap;

use super::Gradient;
use crate::expr::{ExprId, Exprs};

/// A difference this much smaller than its terms is rounding error.
const CANCELLED: f64 = 1e-12;

/// Eliminates `columns`, in that order, each if some row still has a number in it.
/// Returns the column that each row became the pivot of. The other rows are left reduced.
pub fn eliminate(exprs: &mut Exprs, rows: &mut [Gradient], columns: impl IntoIterator<Item = u32>) -> Vec<Option<u32>> {
    let mut holders: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, row) in rows.iter().enumerate() {
        row.iter().for_each(|&(column, _)| holders.entry(column).or_default().push(index));
    }
    let entry = |row: &Gradient, column: u32| row.binary_search_by_key(&column, |&(column, _)| column);
    let mut pivots = vec![None; rows.len()];
    for column in columns {
        let mut open = holders.remove(&column).unwrap_or_default();
        open.retain(|&row| pivots[row].is_none());
        let coefficient = |row: &Gradient| entry(row, column).ok().map(|position| row[position].1);
        let numeric = open.iter().filter(|&&row| coefficient(&rows[row]).is_some_and(|c| exprs.as_number(c).is_some()));
        let Some(&chosen) = numeric.min_by_key(|&&row| rows[row].len()) else { continue };
        pivots[chosen] = Some(column);
        let pivot_row = rows[chosen].clone();
        let pivot = coefficient(&pivot_row).unwrap_or(ExprId::ONE);
        for index in open.into_iter().filter(|&row| row != chosen) {
            let row = &mut rows[index];
            let Ok(position) = entry(row, column) else { continue };
            let factor = exprs.div(row.remove(position).1, pivot);
            for &(other, value) in pivot_row.iter().filter(|&&(other, _)| other != column) {
                let position = entry(row, other).unwrap_or_else(|position| {
                    row.insert(position, (other, ExprId::ZERO));
                    holders.entry(other).or_default().push(index);
                    position
                });
                let change = exprs.mul(factor, value);
                match difference(exprs, row[position].1, change) {
                    ExprId::ZERO => _ = row.remove(position),
                    left => row[position].1 = left,
                }
            }
        }
    }
    pivots
}

fn difference(exprs: &mut Exprs, a: ExprId, b: ExprId) -> ExprId {
    match exprs.as_number(a).zip(exprs.as_number(b)) {
        Some((a, b)) if (a - b).abs() <= CANCELLED * a.abs() => ExprId::ZERO,
        _ => exprs.sub(a, b),
    }
}
