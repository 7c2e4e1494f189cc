//! The absolute tolerance of each state.
//!
//! It is the tolerance times the state's nominal value. But most models leave that at one, even for micro-amps, so
//! until a state has come near its nominal value the largest size that it has had stands in for it.

use super::LARGE;

/// The smallest share of its nominal value that a state is resolved to. Below that, rounding noise would steer the steps.
const FLOOR: f64 = 1e-4;
/// The same for a large model, whose tiny states are mostly the tail of a front, and costly to follow.
const LARGE_FLOOR: f64 = 1e-2;
/// A state that the model multiplies by more than this has a lower floor.
const ORDINARY_GAIN: f64 = 1e3;

/// A start value below this share of its nominal value may be zero but for rounding.
const NOISE: f64 = 1e-14;
/// diffsol's error estimates are rounding noise beyond this.
const TIGHTEST: f64 = 1e-14;

#[derive(Clone)]
pub(super) struct Scales {
    pub tolerance: f64,
    pub nominals: Vec<f64>,
    /// The sizes that stand for the nominal values now.
    pub sizes: Vec<f64>,
    peaks: Vec<f64>,
    /// The factors by which the floors of states that the model magnifies lie lower.
    depths: Vec<f64>,
}

impl Scales {
    pub fn new(tolerance: f64, mut nominals: Vec<f64>, gains: Vec<f64>, states: &[f64]) -> Self {
        nominals.iter_mut().for_each(|nominal| *nominal = if nominal.is_normal() { nominal.abs() } else { 1.0 });
        let peaks = vec![0.0; states.len()];
        let depths = gains.into_iter().map(|gain| (ORDINARY_GAIN / gain).min(1.0)).collect();
        let mut scales = Self { tolerance: tolerance.max(TIGHTEST), sizes: nominals.clone(), nominals, peaks, depths };
        scales.observe(states);
        scales.update();
        scales
    }

    pub fn observe(&mut self, states: &[f64]) {
        for (peak, state) in self.peaks.iter_mut().zip(states) {
            *peak = if state.abs() > *peak { state.abs() } else { *peak };
        }
    }

    /// Whether `update` would change some size much.
    pub fn are_outgrown(&mut self) -> bool {
        self.raise_to_floor();
        (0..self.sizes.len()).any(|state| self.peaks[state].min(self.nominals[state]) > 4.0 * self.sizes[state])
    }

    pub fn update(&mut self) {
        self.raise_to_floor();
        (0..self.sizes.len()).for_each(|state| self.sizes[state] = self.peaks[state].min(self.nominals[state]));
    }

    /// If all states start tiny but not at zero, that is the model's scale, and the floor lies no higher.
    fn raise_to_floor(&mut self) {
        let usual = if self.peaks.len() < LARGE { FLOOR } else { LARGE_FLOOR };
        let largest = self.peaks.iter().zip(&self.nominals).map(|(peak, nominal)| peak / nominal).fold(0.0, f64::max);
        let floor = if largest > NOISE { usual.min(largest) } else { usual };
        for ((peak, nominal), depth) in self.peaks.iter_mut().zip(&self.nominals).zip(&self.depths) {
            *peak = peak.max(floor.min(usual * depth) * nominal);
        }
    }

    /// Gives up resolving anything below the nominal values.
    pub fn loosen(&mut self) {
        self.peaks.copy_from_slice(&self.nominals);
    }

    pub fn raise_floors(&mut self) {
        self.peaks.iter_mut().for_each(|peak| *peak *= 10.0);
    }

    pub fn are_loose(&self) -> bool {
        self.sizes == self.nominals
    }

    /// The error allowed in one state that has this value.
    pub fn allowance(&self, state: usize, value: f64) -> f64 {
        self.tolerance * (self.sizes[state] + value.abs())
    }

    /// Whether two sets of states are equal within the tolerance.
    pub fn are_close(&self, a: &[f64], b: &[f64]) -> bool {
        (0..a.len()).all(|state| (a[state] - b[state]).abs() <= self.allowance(state, a[state]))
    }
}
