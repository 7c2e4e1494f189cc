//! What makes events, and what a run has to remember for them.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::*;
use serde::{Deserialize, Serialize};

/// The relative distance within which two instants are one: a few roundings.
pub const SIMULTANEOUS: f64 = 8.0 * f64::EPSILON;

/// A discrete variable that holds the value of an inequality, a floor or a ceiling between events.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Watch {
    pub var: VarId,
    pub relation: ExprId,
    /// As the user wrote it.
    pub written: ExprId,
    pub origin: Origin,
}

/// A discrete variable that changes at a time which is known beforehand.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Timer {
    pub var: VarId,
    /// When it changes next, or infinity.
    pub next: ExprId,
}

/// A variable that the run sets to an earlier value of an expression.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Delayed {
    pub var: VarId,
    pub value: ExprId,
    pub delay: ExprId,
    pub longest: ExprId,
    pub origin: Origin,
}

/// What lowering has made so far.
#[derive(Default, Serialize, Deserialize)]
pub struct Lowered {
    /// The assignments of watches and sample counters, until the caller takes them.
    pub equations: Vec<Equation>,
    pub watches: Vec<Watch>,
    pub samples: Vec<Timer>,
    /// What each sample has become.
    pub ticks: Vec<ExprId>,
    /// The interval of each sample, which must be positive.
    pub intervals: Vec<(ExprId, Origin)>,
    pub delays: Vec<Delayed>,
    pub transports: Vec<Transport>,
    pub uses_initial: bool,
    pub uses_terminal: bool,
}

/// A variable that no equation determines, since the run looks it up in a history.
pub struct Recalled {
    pub var: VarId,
    pub at_start: ExprId,
    pub origin: Origin,
}

impl Lowered {
    pub fn recalled(&self) -> impl Iterator<Item = Recalled> {
        let delayed = self.delays.iter().map(|it| Recalled { var: it.var, at_start: it.value, origin: it.origin });
        delayed.chain(self.transports.iter().flat_map(|Transport { outputs, profile, origin, .. }| {
            let ends = [profile[0].1, profile[profile.len() - 1].1];
            [0, 1].map(|end| Recalled { var: outputs[end], at_start: ends[end], origin: *origin })
        }))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Timing {
    /// Which variables change between events.
    pub continuous: SecondaryMap<VarId, bool>,
    /// Samples, and relations on time alone.
    pub timers: Vec<Timer>,
    /// For each `abs`, `min` and `max` of time that drives a derivative: when its corner comes. A step that ends there
    /// cannot miss a pulse that is built of these.
    pub corners: Vec<ExprId>,
    /// The operations that have those corners.
    pub cornered: Vec<ExprId>,
    /// The relations that the integrator has to watch.
    pub indicators: Vec<Watch>,
    /// Holds the stop time, beyond which no event is looked for.
    pub horizon: Option<VarId>,
}

/// A top-level input. The run sets its discrete carriers, and `var = value + slope*(time - since)` is an equation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Input {
    pub var: VarId,
    pub value: VarId,
    /// `slope` and `since`, for an input that varies continuously.
    pub ramp: Option<(VarId, VarId)>,
}

impl Input {
    pub fn carriers(&self) -> impl Iterator<Item = VarId> + use<> {
        self.ramp.into_iter().flat_map(<[_; 2]>::from).chain([self.value])
    }
}
