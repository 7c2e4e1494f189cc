//! Variables among which the states are chosen while running, because no one choice holds everywhere.
//!
//! The integrator's states are stand-ins, and a discrete choice says which member each is equal to. So the sorted
//! equations are the same for every choice, and a switch needs no new translation.

use cutset_flat::*;
use serde::{Deserialize, Serialize};

/// The choice changes when another is better conditioned by this factor. Above one, so that it does not flicker.
const WORTH_A_SWITCH: f64 = 1.5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StateSet {
    pub members: Vec<VarId>,
    pub states: Vec<VarId>,
    /// For each state: the position of the member that it stands for. The run sets these.
    pub choices: Vec<VarId>,
    /// The derivatives of the constraints by the members.
    pub jacobian: Vec<Vec<ExprId>>,
    pub origin: Origin,
}

impl StateSet {
    pub fn matrix(&self, mut value: impl FnMut(ExprId) -> f64) -> Vec<Vec<f64>> {
        self.jacobian.iter().map(|row| row.iter().map(|&entry| value(entry)).collect()).collect()
    }

    /// The members that are best as states: the constraints are best solved for the others.
    pub fn best_choice(&self, matrix: &[Vec<f64>]) -> Vec<usize> {
        pivot(matrix.to_vec(), (0..self.members.len()).collect()).0
    }

    /// A choice that is clearly better than the current one, if there is any.
    pub fn better_choice(&self, matrix: &[Vec<f64>], current: &[usize]) -> Option<Vec<usize>> {
        let all = || 0..self.members.len();
        let (best, best_size) = pivot(matrix.to_vec(), all().collect());
        let (_, current_size) = pivot(matrix.to_vec(), all().filter(|member| !current.contains(member)).collect());
        (best_size > current_size + WORTH_A_SWITCH.ln()).then_some(best)
    }
}

/// Gaussian elimination with complete pivoting among `columns`.
/// Returns the columns left over, and the logarithm of the determinant's size.
fn pivot(mut rows: Vec<Vec<f64>>, mut columns: Vec<usize>) -> (Vec<usize>, f64) {
    let mut size = 0.0;
    while !rows.is_empty() {
        let magnitude = |&(row, position): &(usize, usize)| rows[row][columns[position]].abs().max(f64::MIN_POSITIVE);
        let places = (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |position| (row, position)));
        let Some(place) = places.rev().max_by(|a, b| magnitude(a).total_cmp(&magnitude(b))) else { break };
        size += magnitude(&place).ln();
        let (pivot_row, column) = (rows.swap_remove(place.0), columns.remove(place.1));
        for row in rows.iter_mut().filter(|_| pivot_row[column] != 0.0) {
            let factor = row[column] / pivot_row[column];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (columns, size)
}
