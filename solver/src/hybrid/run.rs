//! What a run is asked to do, and how it went.

use std::fmt;
use std::str::FromStr;

/// The span, grid and accuracy of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The start time.
    pub start: f64,
    /// The stop time, not before the start.
    pub stop: f64,
    /// The distance between output points. It has no effect on steps or events.
    pub interval: f64,
    /// The relative tolerance. The absolute one is at most this times a state's nominal value.
    pub tolerance: f64,
    /// The integration method.
    pub method: Method,
    /// No step is longer than this. It may be infinite.
    pub max_step: f64,
}

impl Settings {
    pub(super) fn span(&self) -> f64 {
        self.stop - self.start
    }

    /// Why they make no sense, if they do not.
    pub fn flaw(&self) -> Option<&'static str> {
        let requirements = [
            (self.span().is_finite(), "the start and stop times must be finite"),
            (self.span() >= 0.0, "the stop time is before the start time"),
            (self.interval > 0.0 || self.span() == 0.0, "the output interval must be positive"),
            (self.interval >= 1e-15 * self.span(), "the output interval is too short for this span"),
            (self.max_step >= 1e-12 * self.span(), "the longest step is too short for this span"),
            (self.tolerance > 0.0 && self.tolerance < 1.0, "the tolerance must be between 0 and 1"),
        ];
        requirements.into_iter().find(|&(holds, _)| !holds).map(|(_, reason)| reason)
    }
}

/// An integration method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Switches between the others by stiffness and by the density of events.
    #[default]
    Auto,
    /// Backward differences of order 1 to 5, for long stiff stretches.
    Bdf,
    /// An implicit Runge-Kutta method of order 3, for stiff models with frequent events.
    Esdirk34,
    /// An explicit Runge-Kutta method of order 5, for models that are not stiff.
    Tsit45,
}

impl Method {
    /// Every method.
    pub const ALL: [Method; 4] = [Method::Auto, Method::Bdf, Method::Esdirk34, Method::Tsit45];

    /// The name by which a user picks it.
    pub fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::Bdf => "bdf",
            Method::Esdirk34 => "esdirk34",
            Method::Tsit45 => "tsit45",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("the methods are {}", Self::ALL.map(Method::name).join(", ")))
    }
}

/// The work that a run took.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    /// The time that the run reached.
    pub end_time: f64,
    /// Accepted steps.
    pub steps: u64,
    /// Those of the accepted steps that an implicit method took.
    pub implicit_steps: u64,
    /// Steps that were tried and rejected.
    pub rejected_steps: u64,
    /// Calls of `derivatives`.
    pub derivative_calls: u64,
    /// The seconds spent in them, estimated by timing a sample.
    pub derivative_seconds: f64,
    /// Calls of `jacobian`.
    pub jacobian_calls: u64,
    /// Calls of `margins`.
    pub margin_calls: u64,
    /// LU factorizations.
    pub factorizations: u64,
    /// Events at which a margin had crossed zero, or which the system asked for after a step.
    pub state_events: u64,
    /// Events that were scheduled.
    pub time_events: u64,
    /// The seconds spent in events, estimated by timing a sample.
    pub event_seconds: f64,
    /// Events after which the integrator started afresh.
    pub restarts: u64,
}

/// A run could not reach its stop time. All output up to `time` has been delivered.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    /// The time that the run reached.
    pub time: f64,
    /// Why it could go no further.
    pub cause: Cause,
    /// The states at that time.
    pub states: Vec<f64>,
    /// The work done until then.
    pub statistics: Box<Statistics>,
}

/// Why a run failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The system returned `false` however short the step, and knows why.
    /// The last call that the solver made was one that failed.
    Evaluation,
    /// The derivative of this state is not finite however short the step, though the system returned `true`.
    /// The last call that the solver made was one with such a result.
    NotFinite { state: usize },
    /// This state grows without bound.
    BlowUp { state: usize },
    /// The step shrank to nothing. This state was changing fastest.
    StepCollapsed { state: usize },
    /// This margin fires again and again while time all but stands still: a sliding mode, or Zeno behaviour.
    Chatter { margin: usize },
    /// Scheduled or requested events follow each other while time all but stands still.
    EventPileUp,
}
