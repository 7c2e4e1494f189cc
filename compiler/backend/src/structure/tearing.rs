//! Tearing: picks a few unknowns of a system from which the others follow by assignments.
//!
//! The method is greedy, after Cellier and Kofman (Continuous System Simulation, 2006, section 7.4): it takes the unknown
//! that lets the most assignments follow, and afterwards drops each one that the later ones have made needless. Trying
//! an unknown costs only the assignments that it yields, so the whole takes about `tears * size` short trials.

use std::collections::VecDeque;

/// How much an error in the tearing variables may be magnified along the assignments. Without a bound, marching down
/// a ladder network loses every digit.
const LARGEST_GROWTH: f64 = 1e5;

/// How far an unknown is from the tearing variables.
#[derive(Clone, Copy, PartialEq)]
struct Distance {
    /// A bound on its sensitivity to them.
    growth: f64,
    /// The most nonlinear assignments on any way from them.
    bends: u32,
}

const GIVEN: Distance = Distance { growth: 1.0, bends: 0 };

/// One unknown of one equation.
#[derive(Clone, Copy, Debug)]
pub struct Coefficient {
    pub column: usize,
    /// Its magnitude, if that is constant.
    pub size: Option<f64>,
    /// The equation is linear in the unknown, and the coefficient cannot vanish.
    pub can_divide: bool,
}

/// What decides first between two candidates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// The caller's preference, since an iteration starts from the guesses of the unknowns that are taken.
    Guesses,
    /// The number of assignments that follow.
    Speed,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tearing {
    /// These and the residuals are in rising order, so that a system without inner assignments is as it was.
    pub unknowns: Vec<usize>,
    /// In order of evaluation: a row, and the column that it is solved for.
    pub inner: Vec<(usize, usize)>,
    pub residuals: Vec<usize>,
}

/// The `demanded` unknowns are taken in any case. No chain of assignments has more than `most_bends` nonlinear ones.
pub fn tear<P: Ord + Copy>(
    rows: &[Vec<Coefficient>],
    preference: &[P],
    aim: Aim,
    most_bends: u32,
    demanded: impl IntoIterator<Item = usize>,
) -> Tearing {
    let size = rows.len();
    let mut march = March::new(rows, most_bends);
    let is_assignable = |&column: &usize| {
        let mut entries = march.holders[column].iter().flat_map(|&row| &rows[row]);
        entries.any(|entry| entry.column == column && entry.can_divide)
    };
    let mut unknowns: Vec<usize> = (0..size).filter(|column| !is_assignable(column)).chain(demanded).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let certain = unknowns.len();
    march.give(&unknowns);
    while march.known.len() < size {
        let open: Vec<usize> = (0..size).filter(|&column| march.distance[column].is_none()).collect();
        let merit = |&column: &usize| {
            let first = (aim == Aim::Guesses).then_some(preference[column]);
            (first, march.gain_of(column), preference[column], march.holders[column].len(), std::cmp::Reverse(column))
        };
        let Some(column) = open.into_iter().max_by_key(merit) else { break };
        unknowns.push(column);
        march.give(&[column]);
    }
    let mut inner = march.inner.clone();
    for position in (certain..unknowns.len()).rev().filter(|_| aim == Aim::Speed) {
        let column = unknowns.remove(position);
        march.rewind(0, 0);
        march.give(&unknowns);
        if march.known.len() == size { inner.clone_from(&march.inner) } else { unknowns.insert(position, column) }
    }
    unknowns.sort_unstable();
    let mut is_residual = vec![true; size];
    inner.iter().for_each(|&(row, _)| is_residual[row] = false);
    Tearing { unknowns, inner, residuals: (0..size).filter(|&row| is_residual[row]).collect() }
}

/// The assignments that follow from the unknowns given so far. It can go back to any earlier point.
struct March<'a> {
    rows: &'a [Vec<Coefficient>],
    holders: Vec<Vec<usize>>,
    most_bends: u32,
    /// Of each unknown that is determined by now.
    distance: Vec<Option<Distance>>,
    /// How many unknowns of each row are not.
    open: Vec<usize>,
    known: Vec<usize>,
    inner: Vec<(usize, usize)>,
    /// Rows with one open unknown.
    ready: VecDeque<usize>,
}

impl<'a> March<'a> {
    fn new(rows: &'a [Vec<Coefficient>], most_bends: u32) -> Self {
        let mut holders = vec![Vec::new(); rows.len()];
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|coefficient| holders[coefficient.column].push(index));
        }
        let (known, inner, ready) = Default::default();
        let (distance, open) = (vec![None; rows.len()], rows.iter().map(Vec::len).collect());
        March { rows, holders, most_bends, distance, open, known, inner, ready }
    }

    fn gain_of(&mut self, column: usize) -> usize {
        let (known, inner) = (self.known.len(), self.inner.len());
        self.give(&[column]);
        let gain = self.inner.len() - inner;
        self.rewind(known, inner);
        gain
    }

    fn rewind(&mut self, known: usize, inner: usize) {
        for column in self.known.drain(known..) {
            self.distance[column] = None;
            self.holders[column].iter().for_each(|&row| self.open[row] += 1);
        }
        self.inner.truncate(inner);
    }

    fn give(&mut self, columns: &[usize]) {
        columns.iter().for_each(|&column| self.determine(column, GIVEN));
        while let Some(row) = self.ready.pop_front() {
            let Some(last) = self.rows[row].iter().find(|each| self.distance[each.column].is_none()) else { continue };
            let (mut constant, mut varying, mut bends) = (0.0, 0.0, 0);
            for (size, from) in self.rows[row].iter().filter_map(|each| Some((each.size, self.distance[each.column]?)))
            {
                match size {
                    Some(size) => constant += size * from.growth,
                    None => varying = f64::max(varying, from.growth),
                }
                bends = bends.max(from.bends + u32::from(size.is_none() || last.size.is_none()));
            }
            let growth = (constant + varying) / last.size.unwrap_or(1.0);
            if last.can_divide && growth <= LARGEST_GROWTH && bends <= self.most_bends {
                self.inner.push((row, last.column));
                self.determine(last.column, Distance { growth, bends });
            }
        }
    }

    fn determine(&mut self, column: usize, distance: Distance) {
        self.distance[column] = Some(distance);
        self.known.push(column);
        for &row in &self.holders[column] {
            self.open[row] -= 1;
            self.ready.extend((self.open[row] == 1).then_some(row));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Row `k` holds unknowns `k - 1`, `k` and `k + 1`, with the given weight on the diagonal.
    fn chain(size: usize, diagonal: f64, can_divide: bool) -> Vec<Vec<Coefficient>> {
        let coefficient =
            |row, column| Coefficient { column, size: Some(if row == column { diagonal } else { 1.0 }), can_divide };
        (0..size)
            .map(|row| (row.max(1) - 1..size.min(row + 2)).map(|column| coefficient(row, column)).collect())
            .collect()
    }

    #[test]
    fn a_short_chain_needs_one_unknown() {
        let tearing = tear(&chain(5, 2.0, true), &[0; 5], Aim::Speed, u32::MAX, []);
        assert_eq!((tearing.unknowns.len(), tearing.inner.len(), tearing.residuals.len()), (1, 4, 1));
    }

    #[test]
    fn a_chain_that_magnifies_errors_is_torn_in_several_places() {
        assert!(tear(&chain(40, 100.0, true), &[0; 40], Aim::Speed, u32::MAX, []).unknowns.len() > 5);
    }

    #[test]
    fn a_coefficient_that_can_vanish_is_never_divided_by() {
        assert_eq!(tear(&chain(4, 2.0, false), &[0; 4], Aim::Speed, u32::MAX, []).inner, []);
    }

    #[test]
    fn a_preferred_unknown_is_taken_first() {
        assert!(tear(&chain(5, 2.0, true), &[0, 0, 1, 0, 0], Aim::Guesses, u32::MAX, []).unknowns.contains(&2));
    }
}
