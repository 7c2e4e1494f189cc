//! What a run remembers about each watched relation, to keep rounding noise from switching it for ever.

/// A margin that stays below this may be noise, as the speed of a shaft that friction holds is.
const NOISE: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct Threshold {
    /// How far below zero the margin may go. Zero, unless the relation has been seen to rest on its threshold.
    slack: f64,
    /// The greatest margin since the relation last switched, and when that was.
    peak: f64,
    switched: f64,
    /// The relation is known to stand in a branch that is not taken, until the next event.
    pub is_idle: bool,
}

impl Threshold {
    pub const EXACT: Threshold = Threshold { slack: 0.0, peak: 0.0, switched: f64::NEG_INFINITY, is_idle: false };

    /// The margin as the integrator is to see it.
    #[inline]
    pub fn observe(&mut self, margin: f64) -> f64 {
        self.peak = self.peak.max(margin);
        if margin > NOISE {
            self.slack = 0.0;
        }
        (margin + self.slack).clamp(-1e300, 1e300)
    }

    /// Notes a switch, and says whether it may be noise: it comes within `soon` of the last, and has gone nowhere.
    pub fn switch(&mut self, time: f64, soon: f64) -> Option<f64> {
        let (peak, last) = (std::mem::take(&mut self.peak), std::mem::replace(&mut self.switched, time));
        (peak <= NOISE && time - last < soon).then_some(peak)
    }

    /// For a switch that may be noise and has had no effect. One that has an effect may be sliding, and must be seen.
    pub fn widen(&mut self, peak: f64) {
        self.slack = (16.0 * peak.max(self.slack).max(1e-20)).min(NOISE);
    }

    /// An event may have had to accept a relation that is wrong by a little.
    pub fn settle(&mut self, margin: f64) {
        self.slack = self.slack.max(-2.0 * margin);
        self.is_idle = false;
    }
}
