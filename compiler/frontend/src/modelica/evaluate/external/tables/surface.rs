//! Tables of two dimensions.

use cutset_flat::ExprId;
use cutset_flat::external::tables::{Query, Recipe};

use super::data::Table;
use super::{asked_end, options, polynomial, require_inside};
use crate::modelica::Result;
use crate::modelica::evaluate::external::Call;

pub fn construct(call: &mut Call) -> Result<()> {
    let options = options(call, 5)?;
    let table = Table::read(call, 8, Recipe::Surface(options))?;
    call.return_object(table);
    Ok(())
}

fn ends_of_axes(call: &mut Call, table: &Table) -> [[ExprId; 2]; 2] {
    [0, 1].map(|axis| table.ends(call, &table.shape.axes()[axis], [1 - axis, axis]))
}

pub fn value(call: &mut Call) -> Result<()> {
    let (table, point) = (call.object::<Table>(0)?, [call.number(1)?, call.number(2)?]);
    for (axis, ends) in ends_of_axes(call, &table).into_iter().enumerate() {
        require_inside(call, &table.shape.axes()[axis], ends, point[axis], ExprId::ZERO)?;
    }
    let (piece, columns) = (table.apply(call, Query::Piece, &point), table.shape.axes()[1].terms());

    let exprs = &mut call.model().exprs;
    let rows: Vec<ExprId> = piece[2..].chunks(columns).map(|row| polynomial(exprs, row, point[1], piece[1])).collect();
    let value = polynomial(exprs, &rows, point[0], piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn ends(call: &mut Call) -> Result<()> {
    let table = call.object::<Table>(0)?;
    let ends = ends_of_axes(call, &table).map(|ends| asked_end(call, ends));
    call.set(1, &ends)
}
