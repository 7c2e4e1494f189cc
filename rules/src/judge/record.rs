//! What became of one rule on one piece of equipment over time.

use std::collections::HashSet;
use std::sync::Arc;

use crate::signal::Lack;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Faulted,
    Healthy,
    /// The rule's window, or one within it, is not yet full.
    Insufficient,
    Missing,
    Stale,
    Invalid,
}

impl State {
    pub const ALL: [State; 6] =
        [State::Faulted, State::Healthy, State::Insufficient, State::Missing, State::Stale, State::Invalid];

    pub fn word(self) -> &'static str {
        ["faulted", "healthy", "insufficient", "missing", "stale", "invalid"][self as usize]
    }

    fn of(faulted: f64) -> State {
        match Lack::of(faulted) {
            _ if faulted == 0.0 => State::Healthy,
            _ if !faulted.is_nan() => State::Faulted,
            Lack::Insufficient => State::Insufficient,
            Lack::Missing => State::Missing,
            Lack::Stale => State::Stale,
            Lack::Invalid => State::Invalid,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub state: State,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Impact {
    pub name: String,
    pub unit: String,
    /// In the last row in which it had one.
    pub value: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// From the first row to the last, without a break.
    pub intervals: Vec<Interval>,
    pub impacts: Vec<Impact>,
    /// In lists that may overlap, and that other records may share.
    pub(super) columns: Vec<Arc<[usize]>>,
}

impl Record {
    /// The columns that the rule reads.
    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        let mut seen = HashSet::new();
        self.columns.iter().flat_map(|list| list.iter().copied()).filter(move |&column| seen.insert(column))
    }

    pub fn during(&self, state: State) -> impl Iterator<Item = &Interval> {
        self.intervals.iter().filter(move |interval| interval.state == state)
    }

    pub fn seconds(&self, state: State) -> f64 {
        self.during(state).fold(0.0, |total, interval| total + (interval.end - interval.start))
    }

    pub fn was(&self, state: State) -> bool {
        self.during(state).next().is_some()
    }

    /// The state of a row lasts until the next, unless that is too far off to say.
    pub(super) fn extend(&mut self, time: f64, faulted: f64, max_gap: f64) {
        if let Some(last) = self.intervals.last().map(|last| last.end).filter(|last| time - last > max_gap) {
            self.begin(State::Stale, last);
        }
        if let Some(last) = self.intervals.last_mut() {
            last.end = time;
        }
        self.begin(State::of(faulted), time);
    }

    /// An instant of any state but a fault leaves no trace.
    fn begin(&mut self, state: State, time: f64) {
        if self.intervals.last().is_some_and(|last| last.state == state) {
            return;
        }
        self.intervals.pop_if(|last| last.start == last.end && last.state != State::Faulted);
        if self.intervals.last().is_none_or(|last| last.state != state) {
            self.intervals.push(Interval { state, start: time, end: time });
        }
    }
}
