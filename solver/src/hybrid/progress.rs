//! Notices a run that would never end. Nothing here depends on the output grid or on the clock.

use super::Cause;
use super::scales::Scales;

/// Measures how much time passes while something happens a number of times.
pub(super) struct Progress {
    length: u64,
    count: u64,
    since: f64,
}

impl Progress {
    pub fn new(length: u64, start: f64) -> Self {
        Self { length, count: 0, since: start }
    }

    /// Counts occurrences. Each time that there have been enough, returns the mean time between them.
    pub fn count(&mut self, occurrences: u64, time: f64) -> Option<f64> {
        self.count += occurrences;
        (self.count >= self.length)
            .then(|| (time - std::mem::replace(&mut self.since, time)) / std::mem::take(&mut self.count) as f64)
    }
}

/// Tells chatter from switching that is merely fast.
pub(super) struct EventWatch {
    span: f64,
    all_events: Progress,
    crossings: Progress,
    /// How many crossings in a row have come with neither time nor any state moving perceptibly.
    standstills: u32,
    last_time: f64,
    last_states: Vec<f64>,
    impacts: Vec<Impacts>,
    accumulation: Option<Accumulation>,
}

/// The events at which one margin made states jump.
#[derive(Clone, Copy, Default)]
struct Impacts {
    last_time: f64,
    last_gap: f64,
    /// How many gaps in a row have shrunk, and from what.
    streak: u32,
    first_gap: f64,
}

/// Impacts that are converging on a point in time.
#[derive(Clone, Copy)]
struct Accumulation {
    margin: usize,
    /// If there is no further impact by this time, they have become too small to see.
    deadline: f64,
}

impl EventWatch {
    pub fn new(start: f64, span: f64, margin_count: usize) -> Self {
        Self {
            span,
            all_events: Progress::new(100_000, start),
            crossings: Progress::new(20_000, start),
            standstills: 0,
            last_time: start,
            last_states: Vec::new(),
            impacts: vec![Impacts { last_time: start, ..Impacts::default() }; margin_count],
            accumulation: None,
        }
    }

    /// Looks at an event before it is handled. `margin` is the one that crossed, if any did.
    pub fn before(&mut self, time: f64, margin: Option<usize>, states: &[f64], scales: &Scales) -> Result<(), Cause> {
        let is_piling_up = self.all_events.count(1, time).is_some_and(|gap| gap < 1e-11 * self.span);
        let Some(margin) = margin else { return if is_piling_up { Err(Cause::EventPileUp) } else { Ok(()) } };
        let gap = time - std::mem::replace(&mut self.last_time, time);
        let is_still = |((new, old), size): ((&f64, &f64), &f64)| (new - old).abs() <= 1e-8 * (new.abs() + size);
        let stands_still = gap <= 1e3 * f64::EPSILON * time.abs()
            || (gap < 1e-8 * self.span
                && !states.is_empty()
                && states.iter().zip(&self.last_states).zip(&scales.nominals).all(is_still));
        self.standstills = if stands_still { self.standstills + 1 } else { 0 };
        states.clone_into(&mut self.last_states);
        let is_endless = self.crossings.count(1, time).is_some_and(|gap| gap < 1e-9 * self.span);
        // Many margins may cross once each at nearly the same time.
        let is_stuck = self.standstills as usize > 200 + 4 * self.impacts.len();
        if is_stuck || is_endless || is_piling_up { Err(Cause::Chatter { margin }) } else { Ok(()) }
    }

    /// Looks at the states that an event left, after `margin` crossed.
    pub fn after(&mut self, time: f64, margin: usize, states: &[f64]) {
        if states == self.last_states {
            return;
        }
        let impacts = &mut self.impacts[margin];
        let gap = time - impacts.last_time;
        if gap < impacts.last_gap || gap < 1e-6 * impacts.first_gap {
            impacts.streak += 1;
        } else {
            (impacts.streak, impacts.first_gap) = (0, gap);
        }
        (impacts.last_time, impacts.last_gap) = (time, gap);
        if impacts.streak >= 4 && gap < 1e-3 * impacts.first_gap {
            self.accumulation = Some(Accumulation { margin, deadline: time + 10.0 * gap });
        } else if self.accumulation.is_some_and(|accumulation| accumulation.margin == margin) {
            self.accumulation = None;
        }
    }

    /// The margin whose impacts have accumulated and ceased before this time, once.
    pub fn take_accumulated(&mut self, time: f64) -> Option<usize> {
        self.accumulation.take_if(|accumulation| time > accumulation.deadline).map(|accumulation| accumulation.margin)
    }

    pub fn accumulating(&self) -> Option<usize> {
        self.accumulation.map(|accumulation| accumulation.margin)
    }
}
