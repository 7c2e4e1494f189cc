//! Tables of one dimension.

use cutset_flat::ExprId;
use cutset_flat::external::tables::{Query, Recipe};

use super::data::Table;
use super::{asked_end, options, polynomial, require_inside};
use crate::modelica::Result;
use crate::modelica::evaluate::external::Call;

pub fn construct(call: &mut Call) -> Result<()> {
    let (columns, options) = (call.constants(5)?, options(call, 7)?);
    let table = Table::read(call, 10, Recipe::Curves { columns, options })?;
    call.return_object(table);
    Ok(())
}

pub fn value(call: &mut Call) -> Result<()> {
    let (table, column, point) = (call.object::<Table>(0)?, call.number(1)?, call.number(2)?);
    let axis = &table.shape.axes()[0];
    let ends = table.ends(call, axis, [0, 0]);
    require_inside(call, axis, ends, point, ExprId::ZERO)?;
    let piece = table.apply(call, Query::Piece, &[column, point]);

    let value = polynomial(&mut call.model().exprs, &piece[1..], point, piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn end(call: &mut Call) -> Result<()> {
    let table = call.object::<Table>(0)?;
    let ends = table.ends(call, &table.shape.axes()[0], [0, 0]);
    call.return_number(asked_end(call, ends));
    Ok(())
}
