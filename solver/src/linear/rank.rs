//! Tells a singular matrix from a badly scaled one, and finds the rows and columns to blame.
//!
//! No threshold on the size of a pivot can do that. Instead the elimination runs on three copies of the matrix that
//! differ in their last bits (Vignes's stochastic arithmetic). A number that is smaller than their differences is
//! rounding noise, and counts as zero. Scaling a row or a column does not change that verdict.

use std::array;

use super::Pattern;
use super::elimination::{Columns, Elimination};
use super::lu::weigh_rows;
use super::ordering::Order;
use crate::random::Random;

/// How far the second and third copies of every entry and result are moved: well beyond the first's rounding.
const PERTURBATION: f64 = 256.0 * f64::EPSILON;

/// Why a matrix is singular.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NullSpace {
    /// The equations that depend on each other, ascending: the support of the left null vectors.
    pub rows: Vec<usize>,
    /// The unknowns that float, ascending: the support of the right null vectors.
    pub columns: Vec<usize>,
}

/// `None` if the matrix is numerically regular, however badly it is scaled, or has an entry that is not finite.
/// It costs a few factorizations.
pub fn null_space(pattern: &Pattern, values: &[f64]) -> Option<NullSpace> {
    let mut weights = vec![0.0; pattern.size()];
    weigh_rows(pattern, values, &mut weights).ok()?;
    let order = Order::new(pattern, values, &weights);
    let columns = floating_columns(pattern, values, &weights, &order)?;
    let (transposed, transposed_values) = pattern.transpose(values);
    weigh_rows(&transposed, &transposed_values, &mut weights).ok()?;
    let rows = floating_columns(&transposed, &transposed_values, &weights, &order.transpose())?;
    Some(NullSpace { rows, columns })
}

type Copies = [f64; 3];

fn perturb([first, second, third]: Copies, random: &mut Random) -> Copies {
    [first, second * (1.0 + PERTURBATION * random.signed()), third * (1.0 + PERTURBATION * random.signed())]
}

fn is_significant([first, second, third]: Copies) -> bool {
    (first - second).abs().max((first - third).abs()) < first.abs()
}

fn subtract_column(
    factor: &Columns<Copies>,
    column: usize,
    multiple: Copies,
    work: &mut [Copies],
    random: &mut Random,
) {
    for (index, value) in factor.column(column) {
        work[index] = perturb(array::from_fn(|copy| work[index][copy] - multiple[copy] * value[copy]), random);
    }
}

fn divide(dividend: Copies, divisor: Copies) -> Copies {
    array::from_fn(|copy| dividend[copy] / divisor[copy])
}

/// The support of the right null vectors, if there are any.
fn floating_columns(pattern: &Pattern, values: &[f64], weights: &[f64], order: &Order) -> Option<Vec<usize>> {
    let size = pattern.size();

    let mut random = Random::default();
    let mut elimination = Elimination::new(order);
    let (mut lower, mut upper) = (Columns::new(), Columns::new());
    let mut work = vec![Copies::default(); size];
    let mut pivots = Vec::new();
    let mut dependent = Vec::new();
    for &column in &order.columns {
        elimination.reach(pattern.rows(column), &lower);
        for (row, value) in pattern.column(column, values) {
            work[row] = perturb([value; 3], &mut random);
        }
        let mut entries = Vec::new();
        for &row in elimination.reached.iter().rev() {
            let Some(step) = elimination.step_of(row) else { continue };
            let entry = std::mem::take(&mut work[row]);
            entries.push((step, entry));
            subtract_column(&lower, step, entry, &mut work, &mut random);
        }
        let merit = |row: usize| if is_significant(work[row]) { work[row][0].abs() * weights[row] } else { 0.0 };
        let Some(pivot_row) = elimination.choose_pivot(column, merit) else {
            elimination.reached.iter().for_each(|&row| work[row] = Copies::default());
            dependent.push((column, entries));
            continue;
        };
        let pivot = std::mem::take(&mut work[pivot_row]);
        for &row in elimination.reached.iter().filter(|&&row| elimination.step_of(row).is_none()) {
            lower.push(row, divide(std::mem::take(&mut work[row]), pivot));
        }
        entries.into_iter().for_each(|(step, entry)| upper.push(step, entry));
        lower.end_column();
        upper.end_column();
        elimination.prune(pivot_row, &mut lower);
        pivots.push((column, pivot));
    }

    // One random mixture of the null vectors has the support of them all.
    let mut floating = Vec::new();
    for (column, entries) in dependent {
        let share = 1.0 + random.unit();
        for (step, entry) in entries {
            work[step] = array::from_fn(|copy| work[step][copy] + share * entry[copy]);
        }
        floating.push(column);
    }
    for (step, &(column, pivot)) in pivots.iter().enumerate().rev() {
        subtract_column(&upper, step, divide(work[step], pivot), &mut work, &mut random);
        if is_significant(work[step]) {
            floating.push(column);
        }
    }
    floating.sort_unstable();
    (!floating.is_empty()).then_some(floating)
}
