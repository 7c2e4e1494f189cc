//! The nodes that remember one earlier sample.

use super::operation::checked;
use super::summary::Sample;
use super::{Lack, Running};

#[derive(Default)]
pub(super) struct Memory {
    last: Option<Sample>,
    /// A sum, or the time at which a state began.
    kept: f64,
}

impl Memory {
    pub fn run(&mut self, kind: Running, now: Sample, max_gap: f64) -> f64 {
        if now.value.is_nan() {
            return self.last.filter(|_| kind == Running::Latest).map_or(now.value, |last| last.value);
        }
        let last = self.last.replace(now).filter(|last| now.time - last.time <= max_gap || kind == Running::Spacing);
        match (kind, last) {
            (Running::Latest, _) => now.value,
            (Running::Change | Running::Spacing, None) => Lack::Insufficient.nan(),
            (Running::Change, Some(last)) => checked(now.value - last.value),
            (Running::Spacing, Some(last)) => now.time - last.time,
            (Running::Timer, Some(last)) if last.value != 0.0 && now.value != 0.0 => now.time - self.kept,
            (Running::Unchanged, Some(last)) if last.value == now.value => now.time - self.kept,
            (Running::Timer | Running::Unchanged, _) => {
                self.kept = now.time;
                0.0
            }
            (Running::Sum | Running::Integral, _) => {
                let weight = if kind == Running::Sum { 1.0 } else { last.map_or(0.0, |last| now.time - last.time) };
                self.kept = checked(self.kept + now.value * weight);
                self.kept
            }
        }
    }

    /// A point's value. One that is logged less often than the table has rows keeps its value for up to `hold` seconds.
    pub fn point(&mut self, now: Sample, range: [f64; 2], hold: Option<f64>) -> f64 {
        match (now.value.is_nan(), self.last.zip(hold)) {
            (true, None) => Lack::Missing.nan(),
            (true, Some((last, hold))) if now.time - last.time > hold => Lack::Stale.nan(),
            (true, Some((last, _))) => last.value,
            (false, _) => {
                let value = if (range[0]..=range[1]).contains(&now.value) { now.value } else { Lack::Invalid.nan() };
                self.last = Some(Sample { value, ..now });
                value
            }
        }
    }

    /// Rows that wait for a full window start afresh; other rows without a value leave the state as it is.
    pub fn latch(&mut self, set: f64, reset: f64) -> f64 {
        if set.is_nan() {
            self.kept *= f64::from(Lack::of(set) != Lack::Insufficient);
            return set;
        }
        self.kept = f64::from(set != 0.0 || (self.kept != 0.0 && reset == 0.0));
        self.kept
    }
}
