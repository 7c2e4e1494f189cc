//! The built-in functions that evaluate all their arguments.

use std::f32::consts::PI;

use super::Value::{self, Float, Int};
use super::node::Operation;
use super::operators::TO_FLOAT;
use super::{Type, Want};
use crate::state::psychrometrics as air;

const LONGEST_STRING: usize = 4096;

pub enum Signature {
    Fixed(&'static [Want], Type),
    /// Two floats, to which the site's elevation is added.
    AtElevation,
    /// From the least to the most numbers, all of the result's type.
    Numbers(usize, usize),
    Strings,
}

const FLOAT: Signature = Signature::Fixed(&[Want::Float], Type::Float);
const TWO_FLOATS: Signature = Signature::Fixed(&[Want::Float; 2], Type::Float);

pub const FUNCTIONS: [(&str, Signature, Operation); 32] = [
    ("abs", Signature::Numbers(1, 1), |x| {
        Ok(if let Int(n) = x[0] { Int(n.wrapping_abs()) } else { Float(x[0].float().abs()) })
    }),
    ("min", Signature::Numbers(1, usize::MAX), |x| Ok(extreme(x, |a, b| a < b))),
    ("max", Signature::Numbers(1, usize::MAX), |x| Ok(extreme(x, |a, b| a > b))),
    ("brkt", Signature::Numbers(3, 3), |x| Ok(extreme(&[x[0].clone(), extreme(&x[1..], |a, b| a < b)], |a, b| a > b))),
    ("fix", Signature::Fixed(&[Want::Number], Type::Int), fix),
    ("toFloat", Signature::Fixed(&[Want::Number], Type::Float), TO_FLOAT),
    ("sqrt", FLOAT, |x| within(x, |x| x >= 0.0, "sqrt of a negative number", f64::sqrt)),
    ("exp", FLOAT, |x| within(x, |x| (-87.0..=88.5).contains(&x), "exp outside -87 to 88.5", f64::exp)),
    ("logE", FLOAT, |x| within(x, |x| x > 0.0, "logE of a number that is not positive", f64::ln)),
    ("log10", FLOAT, |x| within(x, |x| x > 0.0, "log10 of a number that is not positive", f64::log10)),
    ("pow", TWO_FLOATS, power),
    ("sin", FLOAT, |x| Ok(wide(&x[0]).sin().into())),
    ("cos", FLOAT, |x| Ok(wide(&x[0]).cos().into())),
    ("tan", FLOAT, |x| Ok(wide(&x[0]).tan().into())),
    ("sind", FLOAT, |x| Ok(radians(&x[0]).sin().into())),
    ("cosd", FLOAT, |x| Ok(radians(&x[0]).cos().into())),
    ("tand", FLOAT, |x| Ok(radians(&x[0]).tan().into())),
    ("asin", FLOAT, arcsine),
    ("acos", FLOAT, arccosine),
    ("atan", FLOAT, |x| Ok(wide(&x[0]).atan().into())),
    ("atan2", TWO_FLOATS, |x| Ok(wide(&x[0]).atan2(wide(&x[1])).into())),
    ("asind", FLOAT, |x| arcsine(x).map(degrees)),
    ("acosd", FLOAT, |x| arccosine(x).map(degrees)),
    ("atand", FLOAT, |x| Ok(degrees(wide(&x[0]).atan().into()))),
    ("atan2d", TWO_FLOATS, |x| Ok(degrees(wide(&x[0]).atan2(wide(&x[1])).into()))),
    ("enthalpy", TWO_FLOATS, |x| Ok(air::enthalpy(wide(&x[0]), wide(&x[1])).into())),
    ("wFromDbWb", Signature::AtElevation, |x| moist_air(x, air::ratio_from_wet_bulb)),
    ("wFromDbRh", Signature::AtElevation, |x| moist_air(x, air::ratio_from_relative_humidity)),
    ("rhFromDbW", Signature::AtElevation, |x| moist_air(x, air::relative_humidity)),
    ("contin", Signature::Fixed(&[Want::Float; 4], Type::Float), continuous_dimming),
    ("stepped", Signature::Fixed(&[Want::Int, Want::Float, Want::Float], Type::Float), stepped_dimming),
    ("concat", Signature::Strings, concatenate),
];

fn wide(value: &Value) -> f64 {
    value.float().into()
}

fn radians(degrees: &Value) -> f64 {
    (degrees.float() * (PI / 180.0)).into()
}

fn degrees(radians: Value) -> Value {
    Float(radians.float().to_degrees())
}

fn within(x: &[Value], allowed: fn(f64) -> bool, fault: &str, function: fn(f64) -> f64) -> Result<Value, String> {
    if allowed(wide(&x[0])) { Ok(function(wide(&x[0])).into()) } else { Err(format!("{fault}: {}", x[0])) }
}

fn arcsine(x: &[Value]) -> Result<Value, String> {
    within(x, |x| x.abs() <= 1.0, "arcsine outside -1 to 1", f64::asin)
}

fn arccosine(x: &[Value]) -> Result<Value, String> {
    within(x, |x| x.abs() <= 1.0, "arccosine outside -1 to 1", f64::acos)
}

fn extreme(values: &[Value], beats: fn(f32, f32) -> bool) -> Value {
    values.iter().fold(&values[0], |best, next| if beats(next.float(), best.float()) { next } else { best }).clone()
}

fn fix(x: &[Value]) -> Result<Value, String> {
    i16::try_from(x[0].float() as i32)
        .map(Int)
        .map_err(|_| format!("fix of {}, which is outside -32768 to 32767", x[0]))
}

fn power(x: &[Value]) -> Result<Value, String> {
    match (wide(&x[0]), wide(&x[1])) {
        (0.0, exponent) if exponent <= 0.0 => Err(format!("pow(0, {}) has no value", x[1])),
        (base, exponent) if base < 0.0 && exponent.fract() != 0.0 => {
            Err(format!("pow of the negative number {} with the fractional power {}", x[0], x[1]))
        }
        (base, exponent) => Ok(base.powf(exponent).into()),
    }
}

fn moist_air(x: &[Value], property: fn(f64, f64, f64) -> f64) -> Result<Value, String> {
    Ok(property(wide(&x[0]), wide(&x[1]), air::pressure(wide(&x[2]))).into())
}

/// The fraction of power that dimmable lights draw, given daylight.
fn continuous_dimming(x: &[Value]) -> Result<Value, String> {
    let [least_power, least_light, setpoint, daylight] = [0, 1, 2, 3].map(|index| x[index].float());
    let needed = (setpoint - daylight) / setpoint;
    Ok(Float(if setpoint <= 0.0 {
        least_power
    } else if daylight <= 0.0 {
        1.0
    } else if needed <= least_light {
        least_power
    } else {
        least_power + (needed - least_light) * (1.0 - least_power) / (1.0 - least_light)
    }))
}

fn stepped_dimming(x: &[Value]) -> Result<Value, String> {
    let [steps, setpoint, daylight] = [0, 1, 2].map(|index| x[index].float());
    Ok(Float(if steps < 1.0 {
        return Err(format!("stepped needs at least one step, not {steps}"));
    } else if setpoint <= 0.0 || daylight >= setpoint {
        0.0
    } else if daylight <= 0.0 {
        1.0
    } else {
        (steps * (setpoint - daylight) / setpoint).ceil() / steps
    }))
}

fn concatenate(parts: &[Value]) -> Result<Value, String> {
    if parts.iter().map(|part| part.text().len()).sum::<usize>() > LONGEST_STRING {
        return Err(format!("concat makes a string longer than {LONGEST_STRING} bytes"));
    }
    Ok(Value::Text(parts.iter().map(Value::text).collect::<String>().into()))
}
