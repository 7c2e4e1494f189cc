//! The times at which output is due.

use super::{Settings, TIME_ROUNDING};

/// The points `(first + k * spacing) / divisor`, then the stop time.
/// If start and interval are short decimals, `first` and `spacing` are whole, so the third point of 0.1 is 0.3.
pub(super) struct Grid {
    first: f64,
    spacing: f64,
    divisor: f64,
    index: u64,
    settings: Settings,
    /// The next point, or infinity when all have passed.
    pub next: f64,
}

impl Grid {
    /// Its first point is the first after `now`.
    pub fn new(settings: &Settings, now: f64) -> Self {
        let is_whole = |value: f64| (value - value.round()).abs() <= 2.0 * f64::EPSILON * value.abs();
        let largest = settings.start.abs().max(settings.stop.abs());
        let mut divisors = (0..=22).map(|digits| 10f64.powi(digits)).take_while(|divisor| divisor * largest < 1e14);
        let decimal =
            divisors.find(|divisor| is_whole(settings.start * divisor) && is_whole(settings.interval * divisor));
        let (first, spacing, divisor) = match decimal {
            Some(divisor) => ((settings.start * divisor).round(), (settings.interval * divisor).round(), divisor),
            None => (settings.start, settings.interval, 1.0),
        };
        let index = ((now - settings.start) / settings.interval) as u64;
        let mut grid = Self { first, spacing, divisor, index, settings: *settings, next: f64::NEG_INFINITY };
        grid.advance();
        grid
    }

    pub fn advance(&mut self) {
        let stop = self.settings.stop;
        if self.next == stop {
            self.next = f64::INFINITY;
            return;
        }
        self.index += 1;
        self.next = (self.first + self.index as f64 * self.spacing) / self.divisor;
        if self.next > stop || self.is_at(stop) {
            self.next = stop;
        }
    }

    /// Whether the next point is this time, but for rounding.
    pub fn is_at(&self, time: f64) -> bool {
        let rounding = TIME_ROUNDING * self.next.abs().max(self.settings.start.abs());
        self.next.is_finite() && (self.next - time).abs() <= rounding.min(1e-3 * self.settings.interval)
    }
}
