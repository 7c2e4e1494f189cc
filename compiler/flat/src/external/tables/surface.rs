//! Tables of two dimensions. The smooth one is Akima's (Communications of the ACM 17, 1974).

use serde::{Deserialize, Serialize};

use super::axis::{Axis, Smoothness, akima_share, continued};
use super::{Built, Cells, Options, weighted};

type Grid = Vec<Vec<f64>>;

#[derive(Serialize, Deserialize)]
pub struct Surface {
    pub axes: [Axis; 2],
    /// `[a][b]` is the value differentiated `a` times along the first axis and `b` times along the second.
    grids: [[Grid; 2]; 2],
}

fn transposed(grid: &Grid) -> Grid {
    (0..grid[0].len()).map(|column| grid.iter().map(|row| row[column]).collect()).collect()
}

fn by_rows(grid: &Grid, change: impl Fn(&[f64]) -> Vec<f64>) -> Grid {
    grid.iter().map(|row| change(row)).collect()
}

/// The mixed derivative at a node is a mean of those of the four cells around it, weighted as the slopes are.
fn twists([down, across]: &[Axis; 2], values: &Grid) -> Grid {
    if !down.smoothness.is_cubic() && !across.smoothness.is_cubic() || values.len() < 2 || values[0].len() < 2 {
        return by_rows(values, |row| vec![0.0; row.len()]);
    }
    let along_rows = by_rows(values, |row| continued(&across.secants(row)));
    let along_columns = by_rows(&transposed(values), |column| continued(&down.secants(column)));
    let cells = by_rows(&transposed(&along_rows), |column| continued(&down.secants(column)));
    let twist = |row: usize, column: usize| {
        let (lower, right) =
            (akima_share(&along_columns[column][row..], false), akima_share(&along_rows[row][column..], false));
        let mean = |cells: &[f64]| (1.0 - lower) * cells[row + 1] + lower * cells[row + 2];
        (1.0 - right) * mean(&cells[column + 1]) + right * mean(&cells[column + 2])
    };
    (0..values.len()).map(|row| (0..values[0].len()).map(|column| twist(row, column)).collect()).collect()
}

impl Surface {
    pub(super) fn new(matrix: Cells, options: Options) -> Built<Surface> {
        let values: Grid = matrix.values.chunks(matrix.columns).skip(1).map(|row| row[1..].to_vec()).collect();
        let (down, across) = (matrix.column(0).split_off(1), matrix.values[1..matrix.columns].to_vec());
        let mut axes = [options.axis(down, false)?, options.axis(across, false)?];
        if axes.iter().any(|axis| axis.smoothness.is_cubic()) {
            if options.smoothness != Smoothness::Akima {
                return Err("a table of two dimensions can be constant, linear or ContinuousDerivative only".into());
            }
            // Between two nodes the values are linear, but their slopes along the other axis are not.
            axes.iter_mut().filter(|axis| axis.nodes.len() == 2).for_each(|axis| axis.smoothness = Smoothness::Akima);
        }
        let down = transposed(&by_rows(&transposed(&values), |column| axes[0].slopes(column)));
        let (across, twists) = (by_rows(&values, |row| axes[1].slopes(row)), twists(&axes, &values));
        Ok(Surface { axes, grids: [[values, across], [down, twists]] })
    }

    /// Writes the two origins, and then the coefficients row by row.
    pub fn look_up(&self, point: &[f64], out: &mut [f64]) {
        if point.iter().any(|coordinate| coordinate.is_nan()) {
            return out.fill(f64::NAN);
        }
        let is_extended = self.axes[0].extends_to(point[0]) || self.axes[1].extends_to(point[1]);
        let [down, across] = [0, 1].map(|axis| self.axes[axis].piece(point[axis], is_extended));
        (out[0], out[1]) = (down.origin, across.origin);
        let datum = |a: usize, b: usize| self.grids[a / 2][b / 2][down.nodes[a % 2]][across.nodes[b % 2]];
        for (row, row_weights) in out[2..].chunks_mut(self.axes[1].terms()).zip(&down.weights) {
            let data = std::array::from_fn(|b| weighted(row_weights, std::array::from_fn(|a| datum(a, b))));
            row.iter_mut()
                .zip(&across.weights)
                .for_each(|(coefficient, weights)| *coefficient = weighted(weights, data));
        }
    }
}
