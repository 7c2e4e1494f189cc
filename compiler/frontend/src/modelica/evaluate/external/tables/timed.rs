//! Tables over time. The library's block asks for the time of the next event, and passes it back with each look-up.
//! That says on which side of a jump the run is, which time alone cannot at the jump itself.

use cutset_flat::external::tables::{Query, Recipe};
use cutset_flat::{Binary, ExprId};

use super::data::Table;
use super::{asked_end, options, polynomial, require_inside};
use crate::modelica::Result;
use crate::modelica::evaluate::external::Call;

struct Timetable {
    table: Table,
    /// These may be known only once the run has begun.
    start: ExprId,
    shift: ExprId,
}

pub fn construct(call: &mut Call) -> Result<()> {
    let (start, columns, options) = (call.number(5)?, call.constants(6)?, options(call, 8)?);
    let (shift, choice) =
        if call.argument_count() > 11 { (call.number(10)?, call.constant(11)?) } else { (start, 1.0) };
    let table = Table::read(call, 13, Recipe::Timetable { columns, options, events: choice })?;
    call.return_object(Timetable { table, start, shift });
    Ok(())
}

pub fn value(call: &mut Call) -> Result<()> {
    let (&Timetable { ref table, start, shift }, time) = (&*call.object::<Timetable>(0)?, call.number(2)?);
    let (axis, every_node_is_event) = (&table.shape.axes()[0], table.shape.has_event_at_every_node());
    let exprs = &mut call.model().exprs;
    let (point, is_early) = (exprs.sub(time, shift), exprs.binary(Binary::Less, time, start));
    let ends = table.ends(call, axis, [0, 0]);
    require_inside(call, axis, ends, point, is_early)?;
    // If the next event alone tells the interval, the look-up is needed only at events.
    let mut inputs = vec![call.number(1)?, start, shift, call.number(3)?];
    inputs.extend((!every_node_is_event).then_some(time));
    let piece = table.apply(call, Query::Piece, &inputs);

    let value = polynomial(&mut call.model().exprs, &piece[1..], time, piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn next_event(call: &mut Call) -> Result<()> {
    let Timetable { ref table, start, shift } = *call.object::<Timetable>(0)?;
    let inputs = [call.number(1)?, start, shift];
    let next = table.apply(call, Query::NextEvent, &inputs)[0];
    call.return_number(next);
    Ok(())
}

pub fn end(call: &mut Call) -> Result<()> {
    let table = &call.object::<Timetable>(0)?.table;
    let ends = table.ends(call, &table.shape.axes()[0], [0, 0]);
    call.return_number(asked_end(call, ends));
    Ok(())
}
