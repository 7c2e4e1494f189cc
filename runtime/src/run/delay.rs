//! The past of a delayed signal.

use std::collections::VecDeque;

use crate::plan::SIMULTANEOUS;

#[derive(Clone, Copy, Debug)]
struct Point {
    time: f64,
    value: f64,
    /// An event was here, so no polynomial is fitted across it.
    is_corner: bool,
}

/// Values at the ends of steps, interpolated by cubics. A jump comes back as an event of its own.
#[derive(Clone)]
pub struct History {
    points: VecDeque<Point>,
    /// The times of the jumps that have not come back yet.
    jumps: VecDeque<f64>,
    /// The time of the latest jump that has.
    since: f64,
    pub delay: f64,
    pub longest: f64,
    /// The delay changes between events, so jumps come back without events of their own.
    pub varies: bool,
    /// The step that keeps the interpolation accurate.
    step: f64,
    pub span: f64,
    tolerance: f64,
}

impl History {
    pub fn new(time: f64, value: f64, longest: f64, span: f64, tolerance: f64) -> History {
        let points = [Point { time, value, is_corner: true }].into();
        History {
            points,
            jumps: VecDeque::new(),
            since: f64::NEG_INFINITY,
            delay: longest,
            longest,
            varies: false,
            step: 1e-6 * span,
            span,
            tolerance,
        }
    }

    /// The delayed value at a time between the last event and the next.
    pub fn value(&self, time: f64) -> f64 {
        let until = self.jumps.front().copied().unwrap_or(f64::INFINITY);
        let past = (time - self.delay).max(self.since);
        match self.points.partition_point(|point| point.time <= past && point.time < until) {
            0 => self.points[0].value,
            after => self.interpolate(after, past.min(until)),
        }
    }

    /// By the polynomial through up to four points around position `after`, of one smooth stretch.
    fn interpolate(&self, after: usize, time: f64) -> f64 {
        let points = &self.points;
        let (mut first, mut last) = (after - 1, after.min(points.len() - 1));
        while last - first < 3 {
            let (can_go_back, can_go_on) =
                (first > 0 && !points[first].is_corner, last + 1 < points.len() && !points[last].is_corner);
            match (can_go_back, can_go_on) {
                (true, true) if after - first > last + 1 - after => last += 1,
                (true, _) => first -= 1,
                (false, true) => last += 1,
                (false, false) => break,
            }
        }
        let weight = |k: usize| -> f64 {
            (first..=last)
                .filter(|&other| other != k)
                .map(|other| (time - points[other].time) / (points[k].time - points[other].time))
                .product()
        };
        points[first].value
            + (first + 1..=last).map(|k| weight(k) * (points[k].value - points[first].value)).sum::<f64>()
    }

    pub fn record_step(&mut self, time: f64, value: f64) {
        let (count, last) = (self.points.len(), self.points[self.points.len() - 1]);
        if time - last.time <= 1e-12 * self.span {
            return;
        }
        let is_smooth = count >= 4 && !self.points.range(count - 3..).any(|point| point.is_corner);
        // Extrapolating is at least ten times worse than interpolating.
        let error = if is_smooth { (self.interpolate(count, time) - value).abs() / 10.0 } else { 0.0 };
        // The error passes through zero with the fourth derivative, so steps grow slowly once it is measured.
        let (allowed, fastest) =
            (self.tolerance * (value.abs() + 1.0), if error > 1e-3 * self.tolerance { 1.1 } else { 2.0 });
        let taken = (time - last.time).max(0.1 * self.step);
        self.step = (taken * (allowed / error).powf(0.25).max(0.5)).min(fastest * taken.max(self.step));
        self.points.push_back(Point { time, value, is_corner: false });
        // The outputs within this step are still to come.
        while self.points.get(4).is_some_and(|point| point.time < last.time - self.longest) {
            self.points.pop_front();
        }
    }

    pub fn record_event(&mut self, time: f64, value: f64, is_corner: bool) {
        let Some(last) = self.points.back_mut() else { return };
        let jumps = (value - last.value).abs() > 1e-9 * value.abs().max(last.value.abs());
        last.is_corner |= is_corner || jumps;
        if jumps {
            let time = last.time.min(time);
            self.points.push_back(Point { time, value, is_corner: true });
            self.jumps.extend((!self.varies).then_some(time));
        }
    }

    /// Lets the jumps that are due come back, and says whether any did.
    pub fn advance(&mut self, time: f64) -> bool {
        let before = self.since;
        while self.next_event() <= time + SIMULTANEOUS * time.abs() {
            self.since = self.jumps.pop_front().unwrap_or(self.since);
        }
        self.since != before
    }

    pub fn next_event(&self) -> f64 {
        self.jumps.front().map_or(f64::INFINITY, |jump| jump + self.delay)
    }

    /// Within a very short delay the newest polynomial is extrapolated instead.
    pub fn max_step(&self) -> f64 {
        self.step.clamp(1e-7 * self.span, 1e-2 * self.span).min(self.delay.max(1e-4 * self.span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_comes_back_to_within_the_tolerance() {
        let (mut history, mut time) = (History::new(0.0, 0.0, 0.5, 10.0, 1e-6), 0.0);
        while time < 10.0 {
            time += history.max_step();
            assert!((history.value(time) - (20.0 * (time - 0.5f64).max(0.0)).sin()).abs() < 2e-5, "at {time}");
            history.record_step(time, (20.0 * time).sin());
        }
        assert!(history.points.len() < 500);
    }

    #[test]
    fn a_jump_comes_back_only_in_its_event() {
        let mut history = History::new(0.0, 1.0, 2.0, 10.0, 1e-6);
        history.record_step(1.0, 1.0);
        history.record_event(1.0, 5.0, true);
        history.record_step(3.0, 5.0);
        assert_eq!((history.next_event(), history.value(3.0)), (3.0, 1.0));
        assert!(history.advance(3.0));
        assert_eq!(history.value(3.0), 5.0);
    }
}
