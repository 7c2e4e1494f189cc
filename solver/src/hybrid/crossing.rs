//! Finds the first time at which a margin falls below zero.
//!
//! The integrator's steps say nothing about the margins, which may cross twice within one. So the margins have a
//! step control of their own. Each sample is compared with the straight line through the last two, and the distance
//! between samples shrinks until that line is good, measured against how far the margin is from zero. No sample lies
//! beyond the time at which a line reaches zero, so a convex dip cannot be jumped, however narrow it is.

use super::TIME_ROUNDING;
use crate::random::Random;

/// The least number of samples in a run.
const LEAST_SAMPLES: f64 = 256.0;
/// Sampling resolves nothing shorter than this share of a step.
const FINEST: f64 = 1e-8;
/// The share of a step over which slopes are first measured.
const PROBE: f64 = 1e-5;

/// Writes the margins at a time, and says whether they are defined there.
pub(super) type Margins<'a> = &'a mut dyn FnMut(f64, &mut [f64]) -> bool;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Finding {
    /// No margin crosses.
    Clear,
    /// This margin is below zero at this time, and none was a rounding error earlier.
    Crossing { time: f64, margin: usize },
    /// No margin crosses up to this time, and just beyond it they cannot be evaluated.
    Undefined { after: f64 },
}

pub(super) struct Scanner {
    /// All margins are known to hold up to this time.
    time: f64,
    /// The margins at `time`.
    pub margins: Vec<f64>,
    slopes: Vec<f64>,
    has_slopes: bool,
    /// Deviations up to these sizes have turned out to be noise.
    noise: Vec<f64>,
    sample: Vec<f64>,
    beyond: Vec<f64>,
    /// The distance to the next sample that the margins' roughness allows.
    reach: f64,
    widest: f64,
    last_jump: f64,
    /// Keeps the samples from falling into step with a periodic margin.
    jitter: Random,
}

impl Scanner {
    pub fn new(count: usize, span: f64) -> Self {
        let vector = || vec![0.0; count];
        Self {
            time: 0.0,
            margins: vector(),
            slopes: vector(),
            has_slopes: false,
            noise: vector(),
            sample: vector(),
            beyond: vector(),
            reach: 1e-3 * span / LEAST_SAMPLES,
            widest: span / LEAST_SAMPLES,
            last_jump: f64::NEG_INFINITY,
            jitter: Random::default(),
        }
    }

    /// Starts afresh, as after an event.
    pub fn reset(&mut self, time: f64, margins: Margins) {
        (self.time, self.has_slopes) = (time, false);
        if !self.margins.is_empty() && !margins(time, &mut self.margins) {
            self.margins.fill(0.0);
        }
    }

    /// Goes on to `end`, which lies within the integrator's last step.
    pub fn scan(&mut self, end: f64, margins: Margins) -> Finding {
        let scale = (end - self.time).min(self.widest);
        let mut rejections = 0;
        while self.time < end && !self.margins.is_empty() {
            let finest = (FINEST * scale).max(8.0 * f64::EPSILON * self.time.abs()).max(1e-200);
            let time = (self.time + self.next_distance(scale, finest)).min(end);
            let distance = time - self.time;
            if !margins(time, &mut self.sample) {
                return self.locate(time, false, end, margins);
            }
            let (doubt, roughness) = if self.has_slopes { self.assess(distance) } else { (0.0, f64::INFINITY) };
            if doubt > 1.0 && distance > 2.0 * finest {
                self.reach = distance * (0.8 / doubt.sqrt()).clamp(0.1, 0.5);
                rejections += 1;
                // A slope from far back may itself be what is wrong.
                self.has_slopes = rejections != 2;
                continue;
            }
            if self.sample.iter().any(|&margin| margin < 0.0) {
                return self.locate(time, true, end, margins);
            }
            if self.has_slopes {
                rejections = 0;
                self.reach = self.reach.max(distance * (0.8 / roughness.sqrt()).min(4.0));
            }
            if doubt > 1.0 {
                self.pass_jump(distance, finest);
            } else if distance > 0.5 * finest {
                let changes = self.sample.iter().zip(&self.margins).map(|(new, old)| new - old);
                self.slopes.iter_mut().zip(changes).for_each(|(slope, change)| *slope = change / distance);
                self.has_slopes = true;
            }
            self.time = time;
            std::mem::swap(&mut self.margins, &mut self.sample);
        }
        Finding::Clear
    }

    fn next_distance(&mut self, scale: f64, finest: f64) -> f64 {
        if !self.has_slopes {
            return (PROBE * self.reach.min(scale)).max(finest);
        }
        // Long steps tend to be of equal length, so their ends alone will not do.
        let widest = if scale > 0.25 * self.widest { scale } else { self.widest };
        let mut distance = self.reach.min(widest * (1.0 - 0.5 * self.jitter.unit()));
        for ((&margin, &slope), &noise) in self.margins.iter().zip(&self.slopes).zip(&self.noise) {
            if slope < 0.0 && margin + noise < -slope * distance {
                // Stopping short leaves room for a ripple on the way down to show itself.
                let to_zero = (margin + noise) / -slope;
                distance = if to_zero > 1e-3 * scale { 0.9 * to_zero } else { to_zero + finest };
            }
        }
        distance.max(finest)
    }

    /// How far the sample is from the straight lines, where 1 is the limit: for the margins that could hide a dip,
    /// and for all.
    fn assess(&self, distance: f64) -> (f64, f64) {
        let (mut doubt, mut roughness) = (0.0, 0.0);
        for (index, (&old, &new)) in self.margins.iter().zip(&self.sample).enumerate() {
            let deviation = new - old - self.slopes[index] * distance;
            let change = if new > old { new - old } else { 0.1 * (old - new) };
            let allowed = 0.5 * old.min(new.abs()).max(change) + self.noise[index];
            if deviation.abs() > doubt * allowed && deviation.is_finite() {
                let ratio = deviation.abs() / allowed;
                roughness = ratio.max(roughness);
                if self.slopes[index] < 0.0 || deviation < 0.0 {
                    doubt = ratio;
                }
            }
        }
        (doubt, roughness)
    }

    /// A margin is rough at the finest scale. Once, that is a jump or a corner; again at once, it is noise.
    fn pass_jump(&mut self, distance: f64, finest: f64) {
        if self.time - self.last_jump < 1e5 * finest {
            for (index, noise) in self.noise.iter_mut().enumerate() {
                let deviation = (self.sample[index] - self.margins[index] - self.slopes[index] * distance).abs();
                if deviation.is_finite() {
                    *noise = noise.max(4.0 * deviation);
                }
            }
        }
        (self.last_jump, self.has_slopes, self.reach) = (self.time, false, 1e3 * finest);
    }

    /// Narrows the interval from `self.time` to `high`, where the last sample was below zero or not defined, by the
    /// Illinois method on whichever margin seems to cross first.
    fn locate(&mut self, mut high: f64, mut is_defined: bool, end: f64, margins: Margins) -> Finding {
        std::mem::swap(&mut self.beyond, &mut self.sample);
        let rounding = (2.0 * f64::EPSILON * high.abs().max(self.time.abs())).max(1e-200);
        let (mut bias, mut nudge, mut last_held, mut repeats) = (1.0, 0.5 * rounding, None, 0);
        while high - self.time > rounding {
            let width = high - self.time;
            let shares = self.margins.iter().zip(&self.beyond).filter(|&(_, &beyond)| beyond < 0.0);
            let share = shares.map(|(low, beyond)| low.max(0.0) / (low.max(0.0) - bias * beyond)).fold(1.0, f64::min);
            let share = if is_defined && repeats < 4 { share } else { 0.5 };
            // A margin moves in stairs where its states round more coarsely than time does.
            let least = nudge.min(0.5 * width);
            let offset = (share * width).clamp(least, width - least);
            if offset != share * width {
                nudge *= 4.0;
            }
            let time = self.time + offset;
            if time <= self.time || time >= high {
                break;
            }
            let is_evaluated = margins(time, &mut self.sample);
            let held = is_evaluated && !self.sample.iter().any(|&margin| margin < 0.0);
            if held {
                self.time = time;
                std::mem::swap(&mut self.margins, &mut self.sample);
            } else {
                (high, is_defined) = (time, is_evaluated);
                std::mem::swap(&mut self.beyond, &mut self.sample);
            }
            let factor = if held { 0.5 } else { 2.0 };
            (bias, repeats) = if last_held == Some(held) { (bias * factor, repeats + 1) } else { (1.0, 0) };
            last_held = Some(held);
        }
        match self.beyond.iter().position(|&margin| margin < 0.0).filter(|_| is_defined) {
            Some(margin) => Finding::Crossing { time: self.gather(high, end, margins), margin },
            None => Finding::Undefined { after: self.time },
        }
    }

    /// Puts off a crossing by a rounding error if that lets other crossings, or the end of the step, join it.
    fn gather(&mut self, time: f64, end: f64, margins: Margins) -> f64 {
        let later = (time + TIME_ROUNDING * time.abs()).min(end);
        if later == time || (later < end && self.margins.len() == 1) || !margins(later, &mut self.sample) {
            return time;
        }
        let pairs = || self.beyond.iter().zip(&self.sample);
        let keeps_all = pairs().all(|(&now, &later)| now >= 0.0 || later < 0.0);
        let gains = later == end || pairs().any(|(&now, &later)| now >= 0.0 && later < 0.0);
        if keeps_all && gains { later } else { time }
    }
}
