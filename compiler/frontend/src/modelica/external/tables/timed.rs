//! Tables over time. The library's block asks for the time of the next event, and passes it back with each look-up.
//! That says on which side of a jump the run is, which time alone cannot at the jump itself.

use cutset_flat::{Binary, ExprId};

use super::axis::{Extrapolation, Smoothness};
use super::curve::Curves;
use super::data::Table;
use super::{Options, asked_end, polynomial, require_inside};
use crate::modelica::Result;
use crate::modelica::external::Call;

struct Timetable {
    curves: Curves,
    /// The nodes that are events.
    events: Vec<f64>,
    every_node_is_event: bool,
    shortest_interval: f64,
    /// These may be known only once the run has begun.
    start: ExprId,
    shift: ExprId,
}

impl Timetable {
    /// Times that differ by less are one instant, scaled and shifted in different ways.
    fn rounding(&self, time: f64, shift: f64) -> f64 {
        64.0 * f64::EPSILON * time.abs().max(shift.abs()).max(self.shortest_interval)
    }

    fn next_event(&self, time: f64, start: f64, shift: f64) -> f64 {
        let now = time + self.rounding(time, shift);
        if now < start {
            return start;
        }
        let periods = self.curves.axis.wrap(now - shift);
        let (first, last) = self.curves.axis.ends();
        match self.events.get(self.events.partition_point(|&event| event <= now - shift - periods)) {
            Some(event) => shift + periods + event,
            None if self.curves.axis.extrapolation == Extrapolation::Periodic && last > first => {
                shift + periods + (last - first) + self.events[1]
            }
            None => f64::MAX,
        }
    }

    fn look_up(&self, given: &[f64], out: &mut [f64]) {
        let &[column, start, shift, next, ref time @ ..] = given else { return };
        let just_before_next = next - self.rounding(next, shift);
        let point =
            time.first().map_or(just_before_next, |&time| just_before_next.min(time + self.rounding(time, shift)));
        if point < start {
            return out.fill(0.0);
        }
        self.curves.look_up(column, point - shift, out);
        out[0] += shift;
    }
}

pub fn construct(call: &mut Call) -> Result<()> {
    let (start, columns, options) = (call.number(5)?, call.constants(6)?, Options::read(call, 8)?);
    let (shift, choice) =
        if call.argument_count() > 11 { (call.number(10)?, call.constant(11)?) } else { (start, 1.0) };
    let table = Table::read(call, 13, move |matrix| {
        let curves = Curves::new(matrix, &columns, options, true)?;
        let nodes = &curves.axis.nodes;
        let every_node_is_event = choice == 1.0 || curves.axis.smoothness == Smoothness::Constant;
        let is_event = |&at: &usize| {
            every_node_is_event || at == 0 || at + 1 == nodes.len() || choice == 2.0 && nodes[at] == nodes[at + 1]
        };
        let mut events: Vec<f64> = (0..nodes.len()).filter(is_event).map(|at| nodes[at]).collect();
        events.dedup();
        let intervals = nodes.windows(2).map(|pair| pair[1] - pair[0]).filter(|&interval| interval > 0.0);
        let shortest_interval = intervals.fold(1.0, f64::min);
        Ok(Timetable { curves, events, every_node_is_event, shortest_interval, start, shift })
    })?;
    call.return_object(table);
    Ok(())
}

pub fn value(call: &mut Call) -> Result<()> {
    let (table, time) = (call.object::<Table<Timetable>>(0)?, call.number(2)?);
    let Timetable { ref curves, start, shift, every_node_is_event, .. } = *table.shape;
    let exprs = &mut call.model().exprs;
    let (point, is_early) = (exprs.sub(time, shift), exprs.binary(Binary::Less, time, start));
    let ends = table.ends(call, &curves.axis, [0, 0]);
    require_inside(call, &curves.axis, ends, point, is_early)?;
    // If the next event alone tells the interval, the look-up is needed only at events.
    let mut inputs = vec![call.number(1)?, start, shift, call.number(3)?];
    inputs.extend((!every_node_is_event).then_some(time));
    let piece = table.apply(call, "timeTable", &inputs, 1 + curves.axis.terms(), Timetable::look_up);
    if !every_node_is_event {
        table.declare_breakpoints(call, piece[0], (4, Some(2)), &curves.axis, [0, 0]);
    }
    let value = polynomial(&mut call.model().exprs, &piece[1..], time, piece[0]);
    call.return_number(value);
    Ok(())
}

pub fn next_event(call: &mut Call) -> Result<()> {
    let table = call.object::<Table<Timetable>>(0)?;
    let inputs = [call.number(1)?, table.shape.start, table.shape.shift];
    let next = |table: &Timetable, it: &[f64], out: &mut [f64]| out[0] = table.next_event(it[0], it[1], it[2]);
    let next = table.apply(call, "nextTimeEvent", &inputs, 1, next)[0];
    call.return_number(next);
    Ok(())
}

pub fn end(call: &mut Call) -> Result<()> {
    let table = call.object::<Table<Timetable>>(0)?;
    let ends = table.ends(call, &table.shape.curves.axis, [0, 0]);
    call.return_number(asked_end(call, ends));
    Ok(())
}
