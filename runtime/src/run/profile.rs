//! The contents of a pipe, for `spatialDistribution`: a line through points that move with the fluid.

use std::collections::VecDeque;

/// The straight lines between points may err by this many times the run's tolerance.
const ROUGHNESS: f64 = 10.0;

/// A step lets at most so many points out, so that the integrator sees each feature that went in.
const POINTS_A_STEP: usize = 4;

#[derive(Clone, Copy)]
struct Point {
    /// Its place along the pipe, less the position. That does not change as the contents move.
    label: f64,
    value: f64,
}

/// The two ends as the model has them at one time.
#[derive(Clone, Copy)]
pub struct Inflow {
    pub time: f64,
    pub position: f64,
    pub values: [f64; 2],
    pub is_forward: bool,
}

#[derive(Clone)]
pub struct Profile {
    /// By rising label, and never empty. Two points with one label are a jump.
    points: VecDeque<Point>,
    /// When and where the last inflow was recorded, and the mean speed before that.
    time: f64,
    position: f64,
    speed: f64,
    /// The step that keeps the record of the inflow accurate.
    step: f64,
    pub span: f64,
    tolerance: f64,
}

impl Profile {
    pub fn new(
        start: impl Iterator<Item = (f64, f64)>,
        time: f64,
        position: f64,
        span: f64,
        tolerance: f64,
    ) -> Profile {
        let points = start.map(|(place, value)| Point { label: place - position, value }).collect();
        Profile { points, time, position, speed: 0.0, step: 1e-6 * span, span, tolerance: ROUGHNESS * tolerance }
    }

    /// What is at either end. Where the fluid comes in, that is the last inflow recorded, so no loop arises.
    pub fn ends(&self, position: f64) -> [f64; 2] {
        [self.value(-position, false), self.value(1.0 - position, true)]
    }

    /// At a jump, `from_below` takes the value on the side of the lower labels.
    fn value(&self, label: f64, from_below: bool) -> f64 {
        let above = self.points.partition_point(|point| point.label < label || !from_below && point.label == label);
        let (low, high) = (self.points[above.max(1) - 1], self.points[above.min(self.points.len() - 1)]);
        if low.label == high.label { high.value } else { along(low, high, label) }
    }

    pub fn record(&mut self, inflow: Inflow) {
        // What had left by the last record goes. The outputs since then are still to come, and need the rest.
        let [first, last] = self.ends(self.position);
        let (low, high) = (-self.position, 1.0 - self.position);
        if self.points.front().is_some_and(|point| point.label < low) {
            while self.points.pop_front_if(|point| point.label <= low).is_some() {}
            self.points.push_front(Point { label: low, value: first });
        }
        if self.points.back().is_some_and(|point| point.label > high) {
            while self.points.pop_back_if(|point| point.label >= high).is_some() {}
            self.points.push_back(Point { label: high, value: last });
        }

        let (moved, elapsed) = (inflow.position - self.position, inflow.time - self.time);
        let is_forward = if moved == 0.0 { inflow.is_forward } else { moved > 0.0 };
        let end = usize::from(!is_forward);
        let new = Point { label: end as f64 - inflow.position, value: inflow.values[end] };
        let allowed = self.tolerance * (new.value.abs() + 1e-3);
        let error = self.bend(new, is_forward);
        // Merging at a small share of the allowed error keeps a slow drift from going unrecorded.
        if error.is_some_and(|error| error <= 1e-3 * allowed) {
            if is_forward {
                self.points.pop_front()
            } else {
                self.points.pop_back()
            };
        }
        if is_forward {
            self.points.push_front(new)
        } else {
            self.points.push_back(new)
        }
        if elapsed > 0.0 {
            let growth = error.map_or(2.0, |error| (4.0 * allowed / error).sqrt().clamp(0.5, 2.0));
            (self.step, self.speed) = (elapsed.max(0.5 * self.step) * growth, moved / elapsed);
        }
        (self.time, self.position) = (inflow.time, inflow.position);
    }

    /// How far the newest point lies off the line from its neighbour to `new`. `None` at a jump.
    fn bend(&self, new: Point, is_forward: bool) -> Option<f64> {
        let count = self.points.len();
        let [newest, older] = if is_forward { [0, 1] } else { [count - 1, count.checked_sub(2)?] };
        let (newest, older) = (self.points[newest], *self.points.get(older)?);
        match (older.label == newest.label, newest.label == new.label) {
            (true, true) => Some(0.0),
            (false, false) => Some((along(older, new, newest.label) - newest.value).abs()),
            _ => None,
        }
    }

    /// Through a pipe that is passed in next to no time, the last inflow stands in for the present one.
    pub fn max_step(&self) -> f64 {
        let count = self.points.len();
        let room = match self.speed > 0.0 {
            true => {
                let inside = self.points.partition_point(|point| point.label < 1.0 - self.position);
                1.0 - self.position - self.points[inside.saturating_sub(POINTS_A_STEP)].label
            }
            false => {
                let outside = self.points.partition_point(|point| point.label <= -self.position);
                self.points[(outside + POINTS_A_STEP).min(count) - 1].label + self.position
            }
        };
        let passage = (0.9 * room.max(0.0) / self.speed.abs()).max(1e-5 * self.span);
        self.step.clamp(1e-6 * self.span, 1e-2 * self.span).min(passage)
    }
}

fn along(a: Point, b: Point, label: f64) -> f64 {
    a.value + (b.value - a.value) * ((label - a.label) / (b.label - a.label))
}
