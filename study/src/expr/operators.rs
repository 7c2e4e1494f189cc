//! What the operators compute. Integers wrap at 16 bits.

use super::Value::{self, Float, Int};
use super::node::Operation;
use crate::calendar::{DAYS_BEFORE_MONTH, MONTHS};

/// Which operands an operator takes, and so what it gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Integers give an integer, unless a float is wanted.
    Arithmetic,
    FeetAndInches,
    Comparison,
    Integer,
}

fn arithmetic(
    operands: &[Value],
    on_ints: fn(i16, i16) -> i16,
    on_floats: fn(f32, f32) -> f32,
) -> Result<Value, String> {
    Ok(match operands {
        [Int(a), Int(b)] => Int(on_ints(*a, *b)),
        _ => Float(on_floats(operands[0].float(), operands[1].float())),
    })
}

fn dividing(operands: &[Value]) -> Result<&[Value], String> {
    if operands[1].float() == 0.0 { Err("division by zero".into()) } else { Ok(operands) }
}

/// Both shifts move the bits as an unsigned number's.
fn shift(operands: &[Value], shift: fn(u16, u32) -> Option<u16>) -> Result<Value, String> {
    let places = u32::try_from(operands[1].int()).map_err(|_| "a shift by a negative number of places")?;
    Ok(Int(shift(operands[0].int().cast_unsigned(), places).unwrap_or(0).cast_signed()))
}

/// `None` for `&&` and `||`, which may skip an operand.
pub fn binary(symbol: &str) -> Option<(Family, Operation)> {
    use Family::*;
    Some(match symbol {
        "'" => (FeetAndInches, |x| Ok(Float(x[0].float() + x[1].float() / 12.0))),
        "+" => (Arithmetic, |x| arithmetic(x, i16::wrapping_add, |a, b| a + b)),
        "-" => (Arithmetic, |x| arithmetic(x, i16::wrapping_sub, |a, b| a - b)),
        "*" => (Arithmetic, |x| arithmetic(x, i16::wrapping_mul, |a, b| a * b)),
        "/" => (Arithmetic, |x| arithmetic(dividing(x)?, i16::wrapping_div, |a, b| a / b)),
        "%" => (Integer, |x| dividing(x).map(|x| Int(x[0].int().wrapping_rem(x[1].int())))),
        "<<" => (Integer, |x| shift(x, u16::checked_shl)),
        ">>" => (Integer, |x| shift(x, u16::checked_shr)),
        "&" => (Integer, |x| Ok(Int(x[0].int() & x[1].int()))),
        "^" => (Integer, |x| Ok(Int(x[0].int() ^ x[1].int()))),
        "|" => (Integer, |x| Ok(Int(x[0].int() | x[1].int()))),
        "<" => (Comparison, |x| Ok((x[0].float() < x[1].float()).into())),
        "<=" => (Comparison, |x| Ok((x[0].float() <= x[1].float()).into())),
        ">" => (Comparison, |x| Ok((x[0].float() > x[1].float()).into())),
        ">=" => (Comparison, |x| Ok((x[0].float() >= x[1].float()).into())),
        "==" => (Comparison, |x| Ok((x[0].float() == x[1].float()).into())),
        "!=" => (Comparison, |x| Ok((x[0].float() != x[1].float()).into())),
        _ => return None,
    })
}

pub const NEGATE: Operation =
    |x| Ok(if let Int(value) = x[0] { Int(value.wrapping_neg()) } else { Float(-x[0].float()) });
pub const NOT: Operation = |x| Ok((!x[0].is_true()).into());
pub const TRUTH: Operation = |x| Ok(x[0].is_true().into());
pub const COMPLEMENT: Operation = |x| Ok(Int(!x[0].int()));
pub const TO_FLOAT: Operation = |x| Ok(Float(x[0].float()));

/// The day of the year from a month, counted from 0, and a day in it.
pub const DATE: Operation = |x| {
    let (month, day) = (x[0].int() as usize, i32::from(x[1].int()));
    let length = DAYS_BEFORE_MONTH[month + 1] - DAYS_BEFORE_MONTH[month];
    if !(1..=length).contains(&day) {
        return Err(format!("there is no {} {day}: the month has {length} days", MONTHS[month]));
    }
    Ok((DAYS_BEFORE_MONTH[month] + day).into())
};
