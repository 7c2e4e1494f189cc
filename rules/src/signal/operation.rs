//! Operations on the values of one row.

use chrono::{DateTime, Datelike};

use super::Lack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    /// True unless the operand is above zero.
    Not,
    /// True where the operand has no value.
    Lacks,
    Abs,
    Acos,
    Acosh,
    Asin,
    Asinh,
    Atan,
    Atanh,
    Cbrt,
    Ceiling,
    Cos,
    Cosh,
    Exp,
    Floor,
    Log,
    Log2,
    Log10,
    Round,
    Sign,
    Sin,
    Sinh,
    Sqrt,
    Tan,
    Tanh,
    Truncate,
    /// An infinite value is invalid.
    Finite,
    Date(DatePart),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DatePart {
    Year,
    Month,
    Day,
    DayOfYear,
    /// Monday is 1 and Sunday 7.
    Weekday,
    Hour,
    Minute,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Atan2,
    Min,
    Max,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    /// The left operand, or the right where that has no value.
    Fallback,
    /// The left operand, except that false gives way to the right one's lack of a value.
    Doubt,
}

/// A NaN that arithmetic makes has no payload to rely on.
#[inline]
pub(super) fn checked(result: f64) -> f64 {
    if result.is_nan() { Lack::Invalid.nan() } else { result }
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f64) -> f64 {
        checked(match self {
            Unary::Lacks => a.is_nan().into(),
            _ if a.is_nan() => return a,
            Unary::Negate => -a,
            Unary::Not => (a <= 0.0).into(),
            Unary::Abs => a.abs(),
            Unary::Acos => a.acos(),
            Unary::Acosh => a.acosh(),
            Unary::Asin => a.asin(),
            Unary::Asinh => a.asinh(),
            Unary::Atan => a.atan(),
            Unary::Atanh => a.atanh(),
            Unary::Cbrt => a.cbrt(),
            Unary::Ceiling => a.ceil(),
            Unary::Cos => a.cos(),
            Unary::Cosh => a.cosh(),
            Unary::Exp => a.exp(),
            Unary::Floor => a.floor(),
            Unary::Log => a.ln(),
            Unary::Log2 => a.log2(),
            Unary::Log10 => a.log10(),
            Unary::Round => a.round_ties_even(),
            Unary::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Unary::Sin => a.sin(),
            Unary::Sinh => a.sinh(),
            Unary::Sqrt => a.sqrt(),
            Unary::Tan => a.tan(),
            Unary::Tanh => a.tanh(),
            Unary::Truncate => a.trunc(),
            Unary::Finite if a.is_infinite() => f64::NAN,
            Unary::Finite => a,
            Unary::Date(part) => part.of(a),
        })
    }
}

impl DatePart {
    fn of(self, wall: f64) -> f64 {
        let seconds = (wall + 1e-6).floor() as i64;
        let of_date = |part: fn(&DateTime<chrono::Utc>) -> f64| DateTime::from_timestamp(seconds, 0).as_ref().map(part);
        match self {
            DatePart::Second => Some(seconds.rem_euclid(60) as f64),
            DatePart::Minute => Some((seconds.rem_euclid(3600) / 60) as f64),
            DatePart::Hour => Some((seconds.rem_euclid(86_400) / 3600) as f64),
            DatePart::Weekday => of_date(|date| date.weekday().number_from_monday().into()),
            DatePart::DayOfYear => of_date(|date| date.ordinal().into()),
            DatePart::Day => of_date(|date| date.day().into()),
            DatePart::Month => of_date(|date| date.month().into()),
            DatePart::Year => of_date(|date| date.year().into()),
        }
        .unwrap_or(f64::NAN)
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let result = match self {
            Binary::Fallback => return if a.is_nan() { b } else { a },
            Binary::Doubt => return if a == 0.0 && b.is_nan() { b } else { a },
            Binary::And if a <= 0.0 => return 0.0,
            Binary::Or if a > 0.0 => return 1.0,
            Binary::And | Binary::Or => (b > 0.0).into(),
            Binary::Plus => checked(a + b),
            Binary::Minus => checked(a - b),
            Binary::Times => checked(a * b),
            Binary::Over => checked(a / b),
            Binary::Power => checked(a.powf(b)),
            Binary::Atan2 => a.atan2(b),
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::Equal => (a == b).into(),
            Binary::Unequal => (a != b).into(),
            Binary::Less => (a < b).into(),
            Binary::AtMost => (a <= b).into(),
            Binary::Greater => (a > b).into(),
            Binary::AtLeast => (a >= b).into(),
        };
        let unless_b_lacks = if b.is_nan() { b } else { result };
        if a.is_nan() { a } else { unless_b_lacks }
    }

    /// Applies the operation to whole columns. Naming it outside the loop lets the common ones be vectorised.
    pub fn apply_to_all(self, a: &[f64], b: &[f64], out: &mut [f64]) {
        macro_rules! each_its_own_loop {
            ($($operation:ident)*) => {
                match self {
                    $(Binary::$operation => zip(a, b, out, |a, b| Binary::$operation.apply(a, b)),)*
                    _ => zip(a, b, out, |a, b| self.apply(a, b)),
                }
            };
        }
        each_its_own_loop!(Plus Minus Times Over Unequal Less AtMost Greater AtLeast And Or Doubt);
    }
}

#[inline(always)]
fn zip(a: &[f64], b: &[f64], out: &mut [f64], operation: impl Fn(f64, f64) -> f64) {
    out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (&a, &b))| *out = operation(a, b));
}
