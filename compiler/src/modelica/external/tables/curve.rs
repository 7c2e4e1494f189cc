//! Tables of one dimension.

use std::sync::Arc;

use super::axis::Axis;
use super::{axis, polynomial, read, require_inside, weighted};
use crate::flat::ExprId;
use crate::modelica::Result;
use crate::modelica::external::Call;
use crate::modelica::external::computation::Computation;

pub struct Curves {
    pub axis: Axis,
    /// The values and the slopes of each column that is used.
    columns: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Curves {
    /// `columns` is the position of the list of columns, which its length and the options follow.
    pub fn read(call: &mut Call, columns: usize, csv: usize, may_jump: bool) -> Result<Arc<Curves>> {
        let matrix = read(call, csv)?;
        let axis = axis(call, matrix.column(0), columns + 2, may_jump)?;
        let numbers = call.constants(columns)?;
        let column = |&number: &f64| match (1.0..=matrix.columns as f64).contains(&number) {
            true => {
                let values = matrix.column(number as usize - 1);
                let slopes = axis.slopes(&values);
                Ok((values, slopes))
            }
            false => Err(call.error(format!("the table has {} columns, so it has no column {number}", matrix.columns))),
        };
        Ok(Arc::new(Curves { columns: numbers.iter().map(column).collect::<Result<_>>()?, axis }))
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

    pub fn return_end(&self, call: &mut Call) {
        let (first, last) = self.axis.ends();
        call.return_constant(if call.name().contains("minimum") { first } else { last });
    }
}

pub fn construct(call: &mut Call) -> Result<()> {
    let curves = Curves::read(call, 5, 10, false)?;
    call.return_object(curves);
    Ok(())
}

pub fn value(call: &mut Call) -> Result<()> {
    let (curves, column, point) = (Arc::clone(&*call.object::<Arc<Curves>>(0)?), call.number(1)?, call.number(2)?);
    require_inside(call, &curves.axis, point, ExprId::ZERO)?;
    let outputs = 1 + curves.axis.terms();
    let look_up = Computation::stepwise("table", outputs, move |given, out| curves.look_up(given[0], given[1], out));
    let piece = call.apply(look_up, &[column, point]);
    let value = polynomial(&mut call.model().exprs, &piece[1..], point, piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn end(call: &mut Call) -> Result<()> {
    call.object::<Arc<Curves>>(0).map(|curves| curves.return_end(call))
}
