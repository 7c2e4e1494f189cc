//! Tables of one dimension.

use cutset_flat::ExprId;
use cutset_results::Matrix;

use super::axis::Axis;
use super::data::{Built, Table};
use super::{Options, asked_end, polynomial, require_inside, weighted};
use crate::modelica::Result;
use crate::modelica::external::Call;

pub struct Curves {
    pub axis: Axis,
    /// The values and the slopes of each column that is used.
    columns: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Curves {
    /// `numbers` are those of the columns to use, counted from 1.
    pub(super) fn new(matrix: &Matrix, numbers: &[f64], options: Options, may_jump: bool) -> Built<Curves> {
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

pub fn construct(call: &mut Call) -> Result<()> {
    let (columns, options) = (call.constants(5)?, Options::read(call, 7)?);
    let table = Table::read(call, 10, move |matrix| Curves::new(matrix, &columns, options, false))?;
    call.return_object(table);
    Ok(())
}

pub fn value(call: &mut Call) -> Result<()> {
    let (table, column, point) = (call.object::<Table<Curves>>(0)?, call.number(1)?, call.number(2)?);
    let axis = &table.shape.axis;
    let ends = table.ends(call, axis, [0, 0]);
    require_inside(call, axis, ends, point, ExprId::ZERO)?;
    let look_up = |curves: &Curves, given: &[f64], out: &mut [f64]| curves.look_up(given[0], given[1], out);
    let piece = table.apply(call, "table", &[column, point], 1 + axis.terms(), look_up);
    table.declare_breakpoints(call, piece[0], (1, None), axis, [0, 0]);
    let value = polynomial(&mut call.model().exprs, &piece[1..], point, piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn end(call: &mut Call) -> Result<()> {
    let table = call.object::<Table<Curves>>(0)?;
    let ends = table.ends(call, &table.shape.axis, [0, 0]);
    call.return_number(asked_end(call, ends));
    Ok(())
}
