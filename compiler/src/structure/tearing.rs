//! Tearing: picks a few unknowns of a system from which the others follow by assignments.

use std::collections::VecDeque;

/// How much an error in the tearing variables may be magnified along the assignments. Without a bound, marching down
/// a ladder network loses every digit.
const LARGEST_GROWTH: f64 = 1e5;
/// In a larger system, trying out each unknown costs too much.
const LARGEST_TRIED_OUT: usize = 150;

/// One unknown of one equation.
#[derive(Clone, Copy, Debug)]
pub struct Coefficient {
    pub column: usize,
    /// Its magnitude, or a guess at that.
    pub size: f64,
    /// The equation is linear in the unknown, and the coefficient cannot vanish.
    pub can_divide: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tearing {
    /// These and the residuals are in rising order, so that a system without inner assignments is as it was.
    pub unknowns: Vec<usize>,
    /// In order of evaluation: a row, and the column that it is solved for.
    pub inner: Vec<(usize, usize)>,
    pub residuals: Vec<usize>,
}

/// Begins with the `demanded` unknowns. Then greedily takes the one that yields the most assignments, among those with the highest `preference`.
pub fn tear<P: Ord + Copy>(
    rows: &[Vec<Coefficient>],
    preference: &[P],
    demanded: impl IntoIterator<Item = usize>,
) -> Tearing {
    let size = rows.len();
    let mut holders = vec![Vec::new(); size];
    for (index, row) in rows.iter().enumerate() {
        row.iter().for_each(|coefficient| holders[coefficient.column].push(index));
    }
    let mut state = State { rows, holders: &holders, growth: vec![None; size], inner: Vec::new() };
    let mut unknowns: Vec<usize> = demanded.into_iter().collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    unknowns.iter().for_each(|&column| state.growth[column] = Some(1.0));
    state = unknowns.iter().fold(state, |state, &column| state.with_known(column));
    loop {
        let merit = |&column: &usize| {
            let gain = if size <= LARGEST_TRIED_OUT { state.clone().with_known(column).inner.len() } else { 0 };
            (preference[column], gain, holders[column].len(), std::cmp::Reverse(column))
        };
        let Some(column) = (0..size).filter(|&column| state.growth[column].is_none()).max_by_key(merit) else { break };
        unknowns.push(column);
        state = state.with_known(column);
    }
    unknowns.sort_unstable();
    let mut is_residual = vec![true; size];
    state.inner.iter().for_each(|&(row, _)| is_residual[row] = false);
    Tearing { unknowns, inner: state.inner, residuals: (0..size).filter(|&row| is_residual[row]).collect() }
}

#[derive(Clone)]
struct State<'a> {
    rows: &'a [Vec<Coefficient>],
    holders: &'a [Vec<usize>],
    /// Of each unknown that is determined by now: a bound on its sensitivity to the tearing variables.
    growth: Vec<Option<f64>>,
    inner: Vec<(usize, usize)>,
}

impl State<'_> {
    fn with_known(mut self, column: usize) -> Self {
        self.growth[column] = Some(1.0);
        let mut fresh = VecDeque::from([column]);
        while let Some(column) = fresh.pop_front() {
            for &row in &self.holders[column] {
                let mut open = self.rows[row].iter().filter(|each| self.growth[each.column].is_none());
                let (Some(last), None) = (open.next(), open.next()) else { continue };
                let spread: f64 =
                    self.rows[row].iter().filter_map(|each| Some(each.size * self.growth[each.column]?)).sum();
                if last.can_divide && spread <= LARGEST_GROWTH * last.size {
                    self.growth[last.column] = Some(spread / last.size);
                    self.inner.push((row, last.column));
                    fresh.push_back(last.column);
                }
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Row `k` holds unknowns `k - 1`, `k` and `k + 1`, with the given weight on the diagonal.
    fn chain(size: usize, diagonal: f64, can_divide: bool) -> Vec<Vec<Coefficient>> {
        let coefficient =
            |row, column| Coefficient { column, size: if row == column { diagonal } else { 1.0 }, can_divide };
        (0..size)
            .map(|row| (row.max(1) - 1..size.min(row + 2)).map(|column| coefficient(row, column)).collect())
            .collect()
    }

    #[test]
    fn a_short_chain_needs_one_unknown() {
        let tearing = tear(&chain(5, 2.0, true), &[0; 5], []);
        assert_eq!((tearing.unknowns.len(), tearing.inner.len(), tearing.residuals.len()), (1, 4, 1));
    }

    #[test]
    fn a_chain_that_magnifies_errors_is_torn_in_several_places() {
        assert!(tear(&chain(40, 100.0, true), &[0; 40], []).unknowns.len() > 5);
    }

    #[test]
    fn a_coefficient_that_can_vanish_is_never_divided_by() {
        assert_eq!(tear(&chain(4, 2.0, false), &[0; 4], []).inner, []);
    }

    #[test]
    fn a_preferred_unknown_is_taken_first() {
        assert!(tear(&chain(5, 2.0, true), &[0, 0, 1, 0, 0], []).unknowns.contains(&2));
    }
}
