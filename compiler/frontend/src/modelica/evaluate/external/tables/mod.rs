//! The calls on the tables of `Modelica.Blocks`, as look-ups and polynomials.

mod curve;
mod data;
mod surface;
mod timed;

use cutset_flat::external::tables::{Axis, Extrapolation, Options, Smoothness};
use cutset_flat::symbolic::differentiate;
use cutset_flat::{Binary, Consequence, ExprId, Exprs, Memo, MessagePart, Unary, number_text};

use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    let (table, function) = name.strip_prefix("ModelicaStandardTables_Combi")?.split_once('_')?;
    Some(match (table, function) {
        ("Table1D", "init" | "init2" | "init3") => curve::construct,
        ("Table1D", "getValue") => curve::value,
        ("Table1D", "getDerValue") => |call| rate(call, curve::value, 2, 3, 1),
        ("Table1D", "getDer2Value") => |call| rate(call, curve::value, 2, 3, 2),
        ("Table1D", "minimumAbscissa" | "maximumAbscissa") => curve::end,
        ("Table2D", "init" | "init2" | "init3") => surface::construct,
        ("Table2D", "getValue") => surface::value,
        ("Table2D", "getDerValue") => |call| rate(call, surface::value, 1, 3, 1),
        ("Table2D", "getDer2Value") => |call| rate(call, surface::value, 1, 3, 2),
        ("Table2D", "minimumAbscissa" | "maximumAbscissa") => surface::ends,
        ("TimeTable", "init" | "init2" | "init3") => timed::construct,
        ("TimeTable", "getValue") => timed::value,
        ("TimeTable", "getDerValue") => |call| rate(call, timed::value, 2, 5, 1),
        ("TimeTable", "getDer2Value") => |call| rate(call, timed::value, 2, 5, 2),
        ("TimeTable", "minimumTime" | "maximumTime") => timed::end,
        ("TimeTable", "nextTimeEvent") => timed::next_event,
        // The constructor has read the file.
        ("Table1D" | "Table2D" | "TimeTable", "read") => |call| {
            call.return_constant(1.0);
            Ok(())
        },
        _ => return None,
    })
}

/// A derivative of a table's value. Its inputs start at argument `inputs`, and their rates of each order at `rates`.
fn rate(call: &mut Call, value: Implementation, inputs: usize, rates: usize, order: usize) -> Result<()> {
    let count = (call.argument_count() - rates) / order;
    let (mut rate_of, mut originals) = (rustc_hash::FxHashMap::default(), rustc_hash::FxHashMap::default());
    for input in 0..count {
        let mut lower = None;
        for level in 0..=order {
            let position = if level == 0 { inputs + input } else { rates + (level - 1) * count + input };
            let stand_in = call.model().exprs.placeholder();
            originals.insert(stand_in, call.number(position)?);
            call.set(position, &[stand_in])?;
            rate_of.extend(lower.replace(stand_in).map(|lower| (lower, stand_in)));
        }
    }
    // The call for the value has already asserted that the inputs are in range.
    let assertions = call.model().assertions.len();
    value(call)?;
    call.withdraw_assertions(assertions);
    let mut result = call.returned_number();
    let exprs = &mut call.model().exprs;
    for _ in 0..order {
        let of_leaf = |_: &mut Exprs, leaf| rate_of.get(&leaf).copied().unwrap_or(ExprId::ZERO);
        result = differentiate(exprs, &mut Default::default(), result, of_leaf);
    }
    let result = Memo::default().rewrite(exprs, result, |_, id| originals.get(&id).copied().unwrap_or(id));
    call.return_number(result);
    Ok(())
}

/// `position` is that of the smoothness. The extrapolation follows it, except in the first interface.
fn options(call: &mut Call, position: usize) -> Result<Options> {
    use Extrapolation as E;
    use Smoothness as S;
    let smoothness = [S::Linear, S::Akima, S::Constant, S::FritschButland, S::Steffen, S::ModifiedAkima];
    let smoothness = smoothness[(call.constant(position)? as usize).clamp(1, 6) - 1];
    let beyond = if call.argument_count() > position + 1 { call.constant(position + 1)? as usize } else { 2 };
    Ok(Options { smoothness, extrapolation: [E::Hold, E::Linear, E::Periodic, E::Refused][beyond.clamp(1, 4) - 1] })
}

/// Where extrapolation is refused, requires `point` to lie between the axis's ends unless `exempt`.
fn require_inside(call: &mut Call, axis: &Axis, ends: [ExprId; 2], point: ExprId, exempt: ExprId) -> Result<()> {
    if axis.extrapolation != Extrapolation::Refused || ends[0] == ends[1] {
        return Ok(());
    }
    let exprs = &mut call.model().exprs;
    let [first, last] = ends.map(|end| exprs.unary(Unary::Abs, end));
    let (size, share) = (exprs.add(first, last), exprs.number(4.0 * f64::EPSILON));
    let rounding = exprs.mul(share, size);
    let (low, high) = (exprs.sub(ends[0], rounding), exprs.add(ends[1], rounding));
    let (above, below) = (exprs.binary(Binary::GreaterEqual, point, low), exprs.binary(Binary::LessEqual, point, high));
    let inside = exprs.and(above, below);
    let allowed = exprs.or(exempt, inside);
    let [first, last] =
        ends.map(|end| exprs.as_number(end).map_or(MessagePart::Value(end), |it| MessagePart::Text(number_text(it))));
    let [outside, to] = [" is outside the table, which runs from ", " to "].map(|text| MessagePart::Text(text.into()));
    call.require(allowed, Consequence::Error, vec![MessagePart::Value(point), outside, first, to, last])
}

/// The end of an axis that the call's name asks for.
fn asked_end(call: &Call, [first, last]: [ExprId; 2]) -> ExprId {
    if call.name().contains("minimum") { first } else { last }
}

fn polynomial(exprs: &mut Exprs, coefficients: &[ExprId], point: ExprId, origin: ExprId) -> ExprId {
    let distance = exprs.sub(point, origin);
    coefficients.iter().rev().fold(ExprId::ZERO, |higher, &coefficient| {
        let raised = exprs.mul(higher, distance);
        exprs.add(coefficient, raised)
    })
}
