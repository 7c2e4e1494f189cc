//! Interval arithmetic: bounds on an expression over a whole stretch of time.
//!
//! Ends are rounded as single values are, not outwards. What is bounded is the computed function, and rounding keeps order.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::expr::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

const EVERYTHING: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
const EITHER: Interval = Interval { low: 0.0, high: 1.0 };

impl Interval {
    pub fn point(value: f64) -> Interval {
        Interval { low: value, high: value }
    }

    fn is_point(self) -> bool {
        self.low == self.high
    }

    fn around<const N: usize>(values: [f64; N]) -> Interval {
        if values.iter().any(|value| value.is_nan()) {
            return EVERYTHING;
        }
        let (low, high) =
            (values.into_iter().fold(f64::INFINITY, f64::min), values.into_iter().fold(f64::NEG_INFINITY, f64::max));
        Interval { low, high }
    }

    fn holds_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    /// Whether it holds `phase` plus some multiple of `period`.
    fn meets(self, phase: f64, period: f64) -> bool {
        self.high - self.low >= period || ((self.high - phase) / period).floor() >= (self.low - phase) / period
    }

    pub fn unary(op: Unary, a: Interval) -> Interval {
        if a.is_point() {
            return Interval::point(op.apply(a.low));
        }
        if matches!(op, Unary::Sin | Unary::Cos) && a.high - a.low >= TAU {
            return Interval { low: -1.0, high: 1.0 };
        }
        let ends = Interval::around([op.apply(a.low), op.apply(a.high)]);
        let wave = |crest: f64| Interval {
            low: if a.meets(crest + PI, TAU) { -1.0 } else { ends.low },
            high: if a.meets(crest, TAU) { 1.0 } else { ends.high },
        };
        match op {
            Unary::Abs | Unary::Cosh if a.holds_zero() => Interval { low: op.apply(0.0), ..ends },
            Unary::Not if a.holds_zero() => EITHER,
            Unary::Sin => wave(FRAC_PI_2),
            Unary::Cos => wave(0.0),
            Unary::Tan if a.meets(FRAC_PI_2, PI) => EVERYTHING,
            _ => ends,
        }
    }

    pub fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
        if a.is_point() && b.is_point() {
            return Interval::point(op.apply(a.low, b.low));
        }
        let monotonic = match op {
            Binary::Add => Some([a.low + b.low, a.high + b.high]),
            Binary::Sub => Some([a.low - b.high, a.high - b.low]),
            Binary::Mul if a.is_point() || b.is_point() => Some([a.low * b.low, a.high * b.high]),
            _ if op.is_inequality() => Some([op.apply(a.low, b.high), op.apply(a.high, b.low)]),
            _ => None,
        };
        if let Some(ends) = monotonic {
            return Interval::around(ends);
        }
        let pairs = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
        let corners = Interval::around(pairs.map(|(x, y)| op.apply(x, y)));
        match op {
            Binary::Div if b.holds_zero() => EVERYTHING,
            Binary::Pow if a.low > 0.0 => corners,
            Binary::Pow if !b.is_point() || (a.holds_zero() && b.low < 0.0) => EVERYTHING,
            Binary::Pow if a.holds_zero() => Interval::around([corners.low, corners.high, 0.0]),
            Binary::Atan2 if a.holds_zero() && b.low <= 0.0 => Interval { low: -PI, high: PI },
            Binary::Equal | Binary::NotEqual if a.low <= b.high && b.low <= a.high => EITHER,
            _ => corners,
        }
    }

    pub fn select(condition: Interval, then: Interval, otherwise: Interval) -> Interval {
        match (condition.holds_zero(), condition.is_point()) {
            (false, _) => then,
            (true, true) => otherwise,
            (true, false) => Interval::around([then.low, then.high, otherwise.low, otherwise.high]),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::expr::Binary::*;
    use crate::expr::Unary::*;

    fn interval_and_member() -> impl Strategy<Value = (Interval, f64)> {
        (-8.0..8.0f64, prop_oneof![Just(0.0), 0.0..7.0f64], 0.0..=1.0f64).prop_map(|(low, width, share)| {
            let low = if width == 0.0 { low.round() + 0.0 } else { low };
            (Interval { low, high: low + width }, low + share * width)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn every_value_is_enclosed((a, x) in interval_and_member(), (b, y) in interval_and_member()) {
            let encloses = |bounds: Interval, value: f64| value.is_nan() || (bounds.low <= value && value <= bounds.high);
            for op in [Neg, Abs, Sign, Floor, Ceil, Exp, Sin, Cos, Tan, Atan, Sinh, Cosh, Tanh, Sqrt, Ln, Asin] {
                prop_assert!(encloses(Interval::unary(op, a), op.apply(x)), "{:?}", op);
            }
            for op in [Add, Sub, Mul, Div, Pow, Atan2, Min, Max, Less, GreaterEqual, Equal] {
                prop_assert!(encloses(Interval::binary(op, a, b), op.apply(x, y)), "{:?}", op);
            }
        }
    }
}
