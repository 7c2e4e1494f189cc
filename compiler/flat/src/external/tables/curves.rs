//! Tables of one dimension.

use serde::{Deserialize, Serialize};

use super::{Axis, Built, Cells, Options, weighted};

#[derive(Serialize, Deserialize)]
pub struct Curves {
    pub axis: Axis,
    /// The values and the slopes of each column that is used.
    columns: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Curves {
    /// `numbers` are those of the columns to use, counted from 1.
    pub(super) fn new(matrix: Cells, numbers: &[f64], options: Options, may_jump: bool) -> Built<Curves> {
        let mut axis = options.axis(matrix.column(0), may_jump)?;
        let column = |&number: &f64| match (1.0..=matrix.columns as f64).contains(&number) {
            true => {
                let values = matrix.column(number as usize - 1);
                let slopes = axis.slopes(&values);
                Ok((values, slopes))
            }
            false => Err(format!("the table has {} columns, so it has no column {number}", matrix.columns)),
        };
        let columns: Vec<_> = numbers.iter().map(column).collect::<Built<_>>()?;
        axis.find_bends(columns.iter().map(|(values, _)| values));
        Ok(Curves { columns, axis })
    }

    /// Writes the origin and then the coefficients. `column` counts from 1.
    pub fn look_up(&self, column: f64, point: f64, out: &mut [f64]) {
        let Some((values, slopes)) = self.columns.get((column as usize).wrapping_sub(1)).filter(|_| !point.is_nan())
        else {
            return out.fill(f64::NAN);
        };
        let piece = self.axis.piece(point, self.axis.extends_to(point));
        let [left, right] = piece.nodes;
        out[0] = piece.origin;
        for (coefficient, weights) in out[1..].iter_mut().zip(&piece.weights) {
            *coefficient = weighted(weights, [values[left], values[right], slopes[left], slopes[right]]);
        }
    }
}
