//! What to do when no step can be taken: get past the obstacle if the model allows it, else say what it is.

use super::Cause;
use super::driver::{Driver, Next};
use super::progress::Progress;

/// How often the run starts afresh at one place before it gives up.
const MOST_ATTEMPTS: u32 = 4;
/// A state beyond this size is about to overflow.
const BOUNDLESS: f64 = 1e200;
/// The mean step is judged over this many steps: a prime, so that no periodic model looks the same each time.
const STALL_WINDOW: u64 = 50_021;

pub(super) struct DeadEnds {
    last_time: f64,
    attempts: u32,
    faults: Progress,
    counted_faults: u64,
    steps: Progress,
    stall_windows: Progress,
    counted_rejections: u64,
    /// The states after the last two windows.
    earlier_states: [Vec<f64>; 2],
    /// Whether the steps have become hopelessly short without failing.
    has_stalled: bool,
}

impl DeadEnds {
    pub fn new(now: f64) -> Self {
        Self {
            last_time: f64::NEG_INFINITY,
            attempts: 0,
            faults: Progress::new(200, now),
            counted_faults: 0,
            steps: Progress::new(STALL_WINDOW, now),
            stall_windows: Progress::new(20, now),
            counted_rejections: 0,
            earlier_states: Default::default(),
            has_stalled: false,
        }
    }
}

impl Driver<'_> {
    /// Counts a step, and says whether steps still succeed but lead nowhere: along the edge of a domain, or along a
    /// discontinuity that raises no event.
    pub(super) fn is_crawling(&mut self) -> bool {
        let (ends, span) = (&mut self.dead_ends, self.settings.span());
        let faults = self.model.fault_count() - std::mem::replace(&mut ends.counted_faults, self.model.fault_count());
        if ends.faults.count(faults, self.now).is_some_and(|gap| gap < 1e-11 * span) {
            return true;
        }
        let Some(mean_step) = ends.steps.count(1, self.now) else { return false };
        let rejected = self.model.statistics().rejected_steps;
        let is_struggling = rejected - std::mem::replace(&mut ends.counted_rejections, rejected) > STALL_WINDOW / 4;
        let is_lasting =
            ends.stall_windows.count(1, self.now).is_some_and(|gap| gap < 2e-9 * span * STALL_WINDOW as f64);
        let is_hopeless = is_lasting || mean_step < span * if is_struggling { 1e-8 } else { 1e-11 };
        self.dead_ends.has_stalled = is_hopeless || (mean_step < 1e-7 * span && self.is_treading_water(mean_step));
        self.dead_ends.earlier_states.swap(0, 1);
        self.dead_ends.earlier_states[0].clone_from(&self.states);
        self.dead_ends.has_stalled
    }

    /// Whether the fastest state stays where it is, though its derivative should have taken it far.
    fn is_treading_water(&self, mean_step: f64) -> bool {
        let mut derivatives = vec![0.0; self.states.len()];
        if self.states.is_empty() || !self.model.derivatives(self.now, &self.states, &mut derivatives) {
            return false;
        }
        let state = self.fastest_state(&derivatives);
        let (value, allowance) = (self.states[state], self.scales.allowance(state, self.states[state]));
        let little = allowance * (1e-3 / self.scales.tolerance).min(1e3);
        let has_stayed =
            |earlier: &Vec<f64>| earlier.get(state).is_some_and(|earlier| (earlier - value).abs() < little);
        self.dead_ends.earlier_states.iter().all(has_stayed) && derivatives[state].abs() * mean_step > allowance
    }

    pub(super) fn check_bounded(&self, states: &[f64]) -> Result<(), Cause> {
        let is_bounded = |value: &f64| value.abs() < BOUNDLESS;
        if states.iter().fold(true, |all, value| all & is_bounded(value)) {
            return Ok(());
        }
        Err(Cause::BlowUp { state: states.iter().position(|value| !is_bounded(value)).unwrap_or(0) })
    }

    pub(super) fn escape_dead_end(&mut self) -> Result<Next, Cause> {
        let mut derivatives = vec![0.0; self.states.len()];
        let is_defined = self.model.derivatives(self.now, &self.states, &mut derivatives);
        if is_defined && let Some((time, margin)) = self.crossing_just_ahead(&derivatives) {
            let (now, states) = (self.now, self.states.clone());
            let next = self
                .arrive(time, Some(margin), &mut |time, ahead| extrapolate(&states, &derivatives, time - now, ahead))?;
            return Ok(if next == Next::Finish { next } else { Next::Rebuild });
        }
        let ends = &mut self.dead_ends;
        let has_stalled = std::mem::take(&mut ends.has_stalled);
        let has_moved_on = self.now - ends.last_time > 1e-7 * self.settings.span();
        ends.attempts = if has_moved_on { 1 } else { ends.attempts + 1 };
        ends.last_time = self.now;
        let attempts = ends.attempts;
        if let Some(state) = self.escaping_state(&derivatives).filter(|_| is_defined) {
            return Err(Cause::BlowUp { state });
        }
        if has_stalled && self.scales.are_loose() {
            return Err(self.obstacle(&derivatives));
        }
        if !has_stalled && self.settle_on_zero() && attempts <= MOST_ATTEMPTS + self.states.len().min(100) as u32 {
            self.reset_scanner();
            return Ok(Next::Rebuild);
        }
        if attempts > MOST_ATTEMPTS || !is_defined {
            return Err(self.obstacle(&derivatives));
        }
        if attempts > 1 || has_stalled {
            self.scales.loosen();
            self.choice.give_up_method(self.now, &self.model.statistics());
        }
        self.reset_scanner();
        Ok(Next::Rebuild)
    }

    fn obstacle(&self, derivatives: &[f64]) -> Cause {
        self.model
            .repeat_recent_fault()
            .unwrap_or_else(|| Cause::StepCollapsed { state: self.fastest_state(derivatives) })
    }

    /// A held relation may guard the very domain that stops the steps, as in `if h > 0 then sqrt(h) else 0`.
    /// Its crossing is then within the tolerance of here, along the tangent.
    fn crossing_just_ahead(&self, derivatives: &[f64]) -> Option<(f64, usize)> {
        let mut margins = vec![0.0; self.scanner.margins.len()];
        let mut ahead = self.states.clone();
        let farthest = (self.scales.tolerance * self.settings.span()).min(self.target() - self.now);
        let mut distance = (2.0 * f64::EPSILON * self.now.abs()).max(1e-30 * self.settings.span());
        while distance <= farthest && !margins.is_empty() {
            extrapolate(&self.states, derivatives, (self.now + distance) - self.now, &mut ahead);
            let is_defined = self.model.margins(self.now + distance, &ahead, &mut margins);
            if let Some(margin) = margins.iter().position(|&margin| margin < 0.0).filter(|_| is_defined) {
                return Some((self.now + distance, margin));
            }
            if !self.scales.are_close(&self.states, &ahead) {
                break;
            }
            distance *= 2.0;
        }
        None
    }

    /// A tank that drains as `-sqrt(h)` reaches zero and stays there, but no step can land on zero exactly.
    /// Moves states that are zero within the tolerance there, if the model is defined there.
    fn settle_on_zero(&mut self) -> bool {
        let is_near = |state: usize| self.states[state].abs() <= self.scales.allowance(state, 0.0);
        let settled: Vec<f64> =
            (0..self.states.len()).map(|state| if is_near(state) { 0.0 } else { self.states[state] }).collect();
        let mut derivatives = vec![0.0; settled.len()];
        let is_better = settled != self.states && self.model.derivatives(self.now, &settled, &mut derivatives);
        if is_better {
            self.states = settled;
        }
        is_better
    }

    /// A state that is far beyond its nominal value and doubles in next to no time.
    fn escaping_state(&self, derivatives: &[f64]) -> Option<usize> {
        let state = self.fastest_state(derivatives);
        let (value, derivative) = (*self.states.get(state)?, derivatives[state]);
        let doubling_time = value / derivative;
        let is_escaping = doubling_time > 0.0 && doubling_time < 1e-10 * (self.now - self.settings.start);
        (is_escaping && value.abs() > 1e3 * self.scales.nominals[state]).then_some(state)
    }

    fn fastest_state(&self, derivatives: &[f64]) -> usize {
        let speed = |state: usize| derivatives[state].abs() / self.scales.allowance(state, self.states[state]);
        (0..derivatives.len()).max_by(|&a, &b| speed(a).total_cmp(&speed(b))).unwrap_or(0)
    }
}

fn extrapolate(states: &[f64], derivatives: &[f64], distance: f64, ahead: &mut [f64]) {
    (0..states.len()).for_each(|state| ahead[state] = states[state] + distance * derivatives[state]);
}
