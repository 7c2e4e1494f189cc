//! Picks the method: explicit while the model is not stiff, else whichever implicit one is seen to be cheaper.
//!
//! Work is counted in evaluations, never timed, so that a run can be repeated exactly.

use super::{LARGE, Method, Settings, Statistics};

/// How many stiff steps it takes to try an implicit method: at first, and after several trials in vain.
const FIRST_PATIENCE: u32 = 15;
const LAST_PATIENCE: u32 = 1000;
/// An implicit method is judged after this many steps.
const WINDOW: u64 = 100;
/// What is known of the implicit method not in use is forgotten after this many windows.
const MEMORY: u32 = 64;
/// What an implicit method has saved carries it through at most so many windows in which it loses.
const MOST_SAVINGS: f64 = 4.0;
/// Steps of this share of the span would never get there.
const HOPELESS_SHARE: f64 = 1e-7;
const EXPLICIT_STAGES: f64 = 6.0;
/// With at most so many entries a row, a Jacobian and its factors cost no more than some dozens of evaluations.
const SPARSE_ROW: usize = 50;
/// One with more entries would take gigabytes, and minutes to factor.
const LARGEST_DENSE_JACOBIAN: usize = 50_000_000;

#[derive(Clone)]
pub(super) struct Choice {
    /// Never `Auto`.
    pub method: Method,
    is_fixed: bool,
    /// An explicit step is held back by a fast mode if step times eigenvalue exceeds this.
    stiff_reach: f64,
    hopeless_step: f64,
    stiff_steps: u32,
    patience: u32,
    /// The recent mean of step times eigenvalue over the stiff explicit steps.
    explicit_reach: f64,
    window_start: (f64, Statistics),
    /// The sum and the largest of step times eigenvalue over the window.
    total_reach: f64,
    longest_reach: f64,
    /// Windows since the explicit method was last in use.
    windows: u32,
    /// The work saved in them.
    savings: f64,
    /// The work per unit of time of the implicit method not in use.
    rival_rate: Option<f64>,
}

impl Choice {
    pub fn new(settings: &Settings, state_count: usize, count_entries: impl FnOnce() -> usize) -> Self {
        let Settings { method: asked, start, tolerance, .. } = *settings;
        let entries = (asked == Method::Auto && state_count >= LARGE).then(count_entries);
        // Finding out that a large model is stiff would cost much of its run.
        let is_sparse = entries.is_some_and(|entries| entries <= SPARSE_ROW * state_count);
        let presumed = if is_sparse { Method::Bdf } else { Method::Tsit45 };
        let is_too_dense = !is_sparse && entries.is_some_and(|entries| entries > LARGEST_DENSE_JACOBIAN);
        Self {
            method: if asked == Method::Auto { presumed } else { asked },
            is_fixed: asked != Method::Auto || state_count == 0 || is_too_dense,
            // Following a mode takes steps of about `4 tolerance^(1/5)`. Stability ends near 3.5.
            stiff_reach: (15.0 * tolerance.powf(0.2)).min(1.2),
            hopeless_step: HOPELESS_SHARE * settings.span(),
            stiff_steps: 0,
            patience: FIRST_PATIENCE,
            explicit_reach: 3.0,
            window_start: (start, Statistics::default()),
            total_reach: 0.0,
            longest_reach: 0.0,
            windows: 0,
            savings: 0.0,
            rival_rate: None,
        }
    }

    pub fn lengthen_span(&mut self, span: f64) {
        self.hopeless_step = HOPELESS_SHARE * span;
    }

    /// Takes note of a step that ended at `time`. `fastest_rate` estimates the Jacobian's spectral radius; an explicit
    /// step that something other than its error kept short gives none.
    pub fn observe(&mut self, time: f64, step: f64, fastest_rate: Option<f64>, statistics: &Statistics) {
        let Some(fastest_rate) = fastest_rate.filter(|_| !self.is_fixed) else { return };
        if self.method == Method::Tsit45 {
            // A fast mode that is far from linear holds steps back before they reach the edge of stability.
            let reach = step * fastest_rate;
            self.observe_explicit(time, if step < self.hopeless_step && reach > 0.1 { 3.0 } else { reach }, statistics);
            return;
        }
        self.total_reach += step * fastest_rate;
        self.longest_reach = self.longest_reach.max(step * fastest_rate);
        if statistics.steps >= self.window_start.1.steps + WINDOW {
            self.judge_window(time, statistics);
            self.open_window(time, statistics);
        }
    }

    /// Turns to the other kind of method, after this one has failed.
    pub fn give_up_method(&mut self, time: f64, statistics: &Statistics) {
        if !self.is_fixed {
            self.method = if self.method == Method::Bdf { Method::Tsit45 } else { Method::Bdf };
            self.open_window(time, statistics);
        }
    }

    fn observe_explicit(&mut self, time: f64, reach: f64, statistics: &Statistics) {
        if reach > self.stiff_reach {
            self.stiff_steps += 1;
            self.explicit_reach += 0.2 * (reach.min(3.5) - self.explicit_reach);
        } else {
            self.stiff_steps = self.stiff_steps.saturating_sub(1);
        }
        if self.stiff_steps >= self.patience {
            (self.method, self.stiff_steps) = (Method::Bdf, 0);
            (self.windows, self.savings, self.rival_rate) = (0, 0.0, None);
            self.open_window(time, statistics);
        }
    }

    fn open_window(&mut self, time: f64, statistics: &Statistics) {
        (self.window_start, self.total_reach, self.longest_reach) = ((time, *statistics), 0.0, 0.0);
    }

    fn judge_window(&mut self, time: f64, statistics: &Statistics) {
        let (since, before) = &self.window_start;
        let work = implicit_work(statistics) - implicit_work(before);
        let (rate, has_events) = (work / (time - since), statistics.restarts >= before.restarts + 2);
        let explicit_work = EXPLICIT_STAGES * self.total_reach / self.explicit_reach;
        self.savings = (self.savings + explicit_work - work).min(MOST_SAVINGS * work);
        if self.savings > work {
            self.patience = FIRST_PATIENCE;
        }
        self.windows += 1;
        if self.windows.is_multiple_of(MEMORY) {
            self.rival_rate = None;
        }

        // Without events, a long step shows that the short ones belonged to a transient that is over.
        let is_explicit_cheaper = self.savings < 0.0 && (has_events || self.longest_reach < 3.0);
        let rival = if self.method == Method::Bdf { Method::Esdirk34 } else { Method::Bdf };
        let is_rival_worth_trying = match self.rival_rate {
            _ if !has_events => rival == Method::Bdf,
            Some(rival_rate) => rival_rate < 0.8 * rate,
            None => work < 10.0 * explicit_work,
        };
        if is_rival_worth_trying {
            (self.method, self.rival_rate, self.savings) = (rival, Some(rate), self.savings.max(0.0));
        } else if is_explicit_cheaper {
            (self.method, self.patience) = (Method::Tsit45, (3 * self.patience).min(LAST_PATIENCE));
        }
    }
}

/// In units of one explicit stage. Each implicit evaluation comes with a linear solve.
fn implicit_work(statistics: &Statistics) -> f64 {
    (2 * statistics.derivative_calls + 3 * statistics.jacobian_calls + 3 * statistics.factorizations) as f64
}
