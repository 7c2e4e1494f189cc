//! The system, as the driver and diffsol's callbacks share it: calls are counted, and failed ones remembered.

use std::cell::{RefCell, RefMut};
use std::time::Instant;

use super::step::{Clock, Workshop};
use super::{AfterEvent, Cause, HybridSystem, Statistics};

/// One call in so many is timed. It is a prime, so that every stage of a step has its turn.
const TIMED_CALLS: u64 = 61;

pub(super) struct Shared<S: ?Sized> {
    pub workshop: Workshop,
    pub clock: Clock,
    statistics: RefCell<Statistics>,
    faults: RefCell<Faults>,
    pub system: RefCell<S>,
}

pub(super) type Model<'a> = Shared<dyn HybridSystem + 'a>;

/// How many evaluations have failed, and the last of them.
#[derive(Default)]
struct Faults {
    count: u64,
    cause: Option<Cause>,
    in_margins: bool,
    step: u64,
    time: f64,
    states: Vec<f64>,
}

impl<S> Shared<S> {
    pub fn new(system: S, statistics: Statistics) -> Self {
        let (workshop, clock, faults) = Default::default();
        Self { workshop, clock, statistics: RefCell::new(statistics), faults, system: RefCell::new(system) }
    }
}

impl<'a> Model<'a> {
    pub fn system(&self) -> RefMut<'_, dyn HybridSystem + 'a> {
        self.system.borrow_mut()
    }

    pub fn statistics(&self) -> RefMut<'_, Statistics> {
        self.statistics.borrow_mut()
    }

    pub fn fault_count(&self) -> u64 {
        self.faults.borrow().count
    }

    /// Says whether all derivatives were computed and are finite.
    pub fn derivatives(&self, time: f64, states: &[f64], derivatives: &mut [f64]) -> bool {
        if states.is_empty() {
            return true;
        }
        self.statistics().derivative_calls += 1;
        let started = self.statistics().derivative_calls.is_multiple_of(TIMED_CALLS).then(Instant::now);
        let succeeded = self.system().derivatives(time, states, derivatives);
        if let Some(started) = started {
            self.statistics().derivative_seconds += started.elapsed().as_secs_f64() * TIMED_CALLS as f64;
        }
        let cause = if succeeded {
            let Some(state) = first_not_finite(derivatives) else { return true };
            Cause::NotFinite { state }
        } else {
            Cause::Evaluation
        };
        self.remember(cause, false, time, states);
        false
    }

    pub fn event(&self, time: f64, states: &mut [f64]) -> AfterEvent {
        let Statistics { time_events, state_events, .. } = *self.statistics();
        let started = (time_events + state_events + 1).is_multiple_of(TIMED_CALLS).then(Instant::now);
        let outcome = self.system().event(time, states);
        if let Some(started) = started {
            self.statistics().event_seconds += started.elapsed().as_secs_f64() * TIMED_CALLS as f64;
        }
        outcome
    }

    pub fn margins(&self, time: f64, states: &[f64], margins: &mut [f64]) -> bool {
        self.statistics().margin_calls += 1;
        let succeeded = self.system().margins(time, states, margins);
        if !succeeded {
            self.remember(Cause::Evaluation, true, time, states);
        }
        succeeded
    }

    fn remember(&self, cause: Cause, in_margins: bool, time: f64, states: &[f64]) {
        let faults = &mut *self.faults.borrow_mut();
        faults.count += 1;
        (faults.cause, faults.in_margins, faults.time) = (Some(cause), in_margins, time);
        faults.step = self.statistics().steps;
        states.clone_into(&mut faults.states);
    }

    /// If an evaluation failed in the last few steps, makes it again, so that the system can say why.
    pub fn repeat_recent_fault(&self) -> Option<Cause> {
        let faults = self.faults.borrow();
        let cause = faults.cause.filter(|_| self.statistics().steps <= faults.step + 20)?;
        let mut system = self.system();
        if faults.in_margins {
            let mut margins = vec![0.0; system.margin_count()];
            system.margins(faults.time, &faults.states, &mut margins);
        } else {
            system.derivatives(faults.time, &faults.states, &mut vec![0.0; faults.states.len()]);
        }
        Some(cause)
    }
}

fn first_not_finite(values: &[f64]) -> Option<usize> {
    // The first pass has no early exit, so that it is vectorised.
    let are_finite = values.iter().fold(true, |all, value| all & (value.abs() <= f64::MAX));
    if are_finite { None } else { values.iter().position(|value| !value.is_finite()) }
}
