//! The tables of `Modelica.Blocks`: in one dimension, in two, and over time.
//!
//! A routine only looks up the coefficients of the polynomial that holds at a point. The polynomial itself is a flat
//! expression, so derivatives of every order are exact.

mod axis;
mod curve;
mod surface;
mod timed;

use axis::{Axis, Extrapolation, Smoothness};
use cutset_results::Matrix;

use super::files::read_matrix;
use super::{Call, Implementation};
use crate::flat::{Binary, Consequence, ExprId, Exprs, Memo, MessagePart, number_text};
use crate::modelica::Result;
use crate::symbolic::differentiate;

pub fn find(name: &str) -> Option<Implementation> {
    let (table, function) = name.strip_prefix("ModelicaStandardTables_Combi")?.split_once('_')?;
    Some(match (table, function) {
        ("Table1D", "init2" | "init3") => curve::construct,
        ("Table1D", "getValue") => curve::value,
        ("Table1D", "getDerValue") => |call| rate(call, curve::value, 2, 3, 1),
        ("Table1D", "getDer2Value") => |call| rate(call, curve::value, 2, 3, 2),
        ("Table1D", "minimumAbscissa" | "maximumAbscissa") => curve::end,
        ("Table2D", "init2" | "init3") => surface::construct,
        ("Table2D", "getValue") => surface::value,
        ("Table2D", "getDerValue") => |call| rate(call, surface::value, 1, 3, 1),
        ("Table2D", "getDer2Value") => |call| rate(call, surface::value, 1, 3, 2),
        ("Table2D", "minimumAbscissa" | "maximumAbscissa") => surface::ends,
        ("TimeTable", "init2" | "init3") => timed::construct,
        ("TimeTable", "getValue") => timed::value,
        ("TimeTable", "getDerValue") => |call| rate(call, timed::value, 2, 5, 1),
        ("TimeTable", "getDer2Value") => |call| rate(call, timed::value, 2, 5, 2),
        ("TimeTable", "minimumTime" | "maximumTime") => timed::end,
        ("TimeTable", "nextTimeEvent") => timed::next_event,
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
    call.model().assertions.truncate(assertions);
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

/// The numbers of a table, from its file or else its argument. `csv` is the position of the delimiter, if given.
fn read(call: &mut Call, csv: usize) -> Result<Matrix> {
    let (file, name) = (call.text(0)?, call.text(1)?);
    let is_given = |text: &str| !text.trim().is_empty() && text != "NoName";
    let matrix = if is_given(&file) {
        let has_options = call.argument_count() > csv + 1;
        let (delimiter, header_lines) =
            if has_options { (call.text(csv)?, call.constant(csv + 1)?) } else { (",".into(), 0.0) };
        let path = call.resource(&file)?;
        read_matrix(call, &path, &name, &delimiter, header_lines as usize)?
    } else if is_given(&name) {
        return Err(
            call.error(format!("the table {name} needs a fileName: tables in C code (usertab) are not supported"))
        );
    } else {
        Matrix { columns: call.dims(2)?.get(1).copied().unwrap_or(0), values: call.constants(2)? }
    };
    if matrix.values.is_empty() || matrix.columns < 2 {
        return Err(call.error("a table needs at least one row of two columns"));
    }
    Ok(matrix)
}

/// `options` is the position of the smoothness, which the extrapolation follows.
fn axis(call: &mut Call, nodes: Vec<f64>, options: usize, may_jump: bool) -> Result<Axis> {
    use {Extrapolation as E, Smoothness as S};
    let smoothness = [S::Linear, S::Akima, S::Constant, S::FritschButland, S::Steffen, S::ModifiedAkima];
    let smoothness = smoothness[(call.constant(options)? as usize).clamp(1, 6) - 1];
    let extrapolation =
        [E::Hold, E::Linear, E::Periodic, E::Refused][(call.constant(options + 1)? as usize).clamp(1, 4) - 1];
    let is_in_order = |pair: &[f64]| pair[0] < pair[1] || pair[0] == pair[1] && may_jump && !smoothness.is_cubic();
    if nodes.is_empty() || nodes.iter().any(|node| node.is_nan()) {
        return Err(call.error("the table has no grid, or one that is not numbers"));
    } else if let Some(pair) = nodes.windows(2).find(|pair| !is_in_order(pair)) {
        let (first, second) = (number_text(pair[0]), number_text(pair[1]));
        return Err(call.error(format!("the table's grid must increase, but {first} is followed by {second}")));
    }
    Ok(Axis::new(nodes, smoothness, extrapolation))
}

/// Where extrapolation is refused, requires `point` to be on the axis unless `exempt`.
fn require_inside(call: &mut Call, axis: &Axis, point: ExprId, exempt: ExprId) -> Result<()> {
    let (first, last) = axis.ends();
    if axis.extrapolation != Extrapolation::Refused || first == last {
        return Ok(());
    }
    let (exprs, rounding) = (&mut call.model().exprs, 4.0 * f64::EPSILON * (first.abs() + last.abs()));
    let (low, high) = (exprs.number(first - rounding), exprs.number(last + rounding));
    let (above, below) = (exprs.binary(Binary::GreaterEqual, point, low), exprs.binary(Binary::LessEqual, point, high));
    let inside = exprs.and(above, below);
    let allowed = exprs.or(exempt, inside);
    let range = format!(" is outside the table, which runs from {} to {}", number_text(first), number_text(last));
    call.require(allowed, Consequence::Error, vec![MessagePart::Value(point), MessagePart::Text(range)])
}

fn polynomial(exprs: &mut Exprs, coefficients: &[ExprId], point: ExprId, origin: ExprId) -> ExprId {
    let distance = exprs.sub(point, origin);
    coefficients.iter().rev().fold(ExprId::ZERO, |higher, &coefficient| {
        let raised = exprs.mul(higher, distance);
        exprs.add(coefficient, raised)
    })
}

fn weighted(weights: &[f64; 4], data: [f64; 4]) -> f64 {
    // A value of no weight may be infinite.
    weights.iter().zip(data).filter(|(weight, _)| **weight != 0.0).map(|(weight, value)| weight * value).sum()
}
