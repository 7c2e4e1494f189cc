//! Newton's iteration, damped by Deuflhard's natural monotonicity test.
//!
//! Progress is judged by the size of corrections, never of residuals, so the scale of an equation does not matter.
//!
//! See Newton Methods for Nonlinear Problems, 2004, chapter 3. An iteration costs a Jacobian and its factors, and each
//! trial of a damping one evaluation and one substitution.

use super::{Effort, Equations, Newton, Obstacle, largest_magnitude};

/// A correction this small against the unknown itself is convergence.
const RELATIVE_TOLERANCE: f64 = 1e-13;
/// So is one this small against the nominal value, if the iteration is seen to contract.
const NOMINAL_TOLERANCE: f64 = 1e-15;
/// Rounding noise in the residuals may excuse a scaled correction up to this size, as at a double root.
const NOISE_LIMIT: f64 = 1e-7;
/// Residuals this small with no convergence are on their way to underflow, as for `exp(x) = 0`.
const VANISHING: f64 = 1e-150;

/// How a point along the correction compares with the current one.
#[derive(Clone, Copy)]
struct Trial {
    /// The size of its correction over that of the current one. Infinite outside the domain.
    contraction: f64,
    /// Whether its correction points the same way.
    falls_short: bool,
}

impl Newton {
    /// Iterates from `z`, which must be within bounds, and leaves the last iterate there.
    pub(super) fn iterate(
        &mut self,
        equations: &mut dyn Equations,
        z: &mut [f64],
        effort: Effort,
    ) -> Result<(), Obstacle> {
        if !self.evaluate(equations, z) {
            return Err(Obstacle::Domain);
        }
        let most_iterations = if effort == Effort::Quick { 60 } else { 200 };
        let (mut last_length, mut is_settled) = (0.0, false);
        let mut slow_steps = 0;
        for _ in 0..most_iterations {
            let residual = largest_magnitude(&self.residuals);
            if residual == 0.0 {
                return Ok(());
            }
            if !self.find_correction(equations) {
                return if self.holds_to_rounding(z) { Ok(()) } else { Err(Obstacle::Singular) };
            }
            // Only the Jacobian of this very point can tell: that of a steep region makes any residual look small.
            if self.is_negligible(z, if is_settled { NOMINAL_TOLERANCE } else { 0.0 }) {
                return Ok(());
            }
            let length = self.length(&self.correction, z);
            if residual < VANISHING && length > NOISE_LIMIT {
                return Err(Obstacle::Stalled);
            }
            let accepted = self.search_line(equations, z, length);
            slow_steps = if accepted.is_some_and(|contraction| contraction < 0.5) { 0 } else { slow_steps + 1 };
            if length > NOISE_LIMIT
                && (accepted.is_none() || slow_steps == 2)
                && self.look_ahead(equations, z, residual, length)
            {
                (last_length, is_settled) = (0.0, false);
                continue;
            }
            let Some(contraction) = accepted else { return self.judge_standstill(equations, z, length) };
            z.copy_from_slice(&self.trial);
            // Towards a multiple root corrections shrink only steadily. Away from a pole they are as tiny, but grow.
            let is_closing_in = contraction < 0.5 && length < NOMINAL_TOLERANCE.min(0.9 * last_length);
            is_settled = contraction < 1e-3 || is_closing_in;
            last_length = length;
        }
        Err(Obstacle::Stalled)
    }

    /// Damping creeps up to a corner beyond which a residual is much steeper, while two full steps would be done.
    /// Takes a few, and keeps them if they end near by with far smaller residuals. Otherwise all is left as it was.
    fn look_ahead(&mut self, equations: &mut dyn Equations, z: &mut [f64], residual: f64, length: f64) -> bool {
        let (trial, correction) = (self.trial.clone(), self.correction.clone());
        let mut ahead = z.to_vec();
        for _ in 0..4 {
            for (index, value) in ahead.iter_mut().enumerate() {
                *value = self.unknowns[index].confine(*value - self.correction[index]);
            }
            let moves: Vec<f64> = ahead.iter().zip(&*z).map(|(new, old)| new - old).collect();
            if self.length(&moves, z) > 1.5 * length
                || !self.evaluate(equations, &ahead)
                || !self.find_correction(equations)
            {
                break;
            }
            let is_better = largest_magnitude(&self.residuals) < 0.1 * residual || self.is_negligible(&ahead, 0.0);
            if is_better && self.length(&self.correction, z) < 0.1 * self.length(&moves, z) {
                z.copy_from_slice(&ahead);
                return true;
            }
        }
        (self.trial, self.correction) = (trial, correction);
        equations.residuals(&self.trial, &mut self.residuals);
        false
    }

    /// Takes full steps wherever they lead, which can cross a ridge that stops every descent.
    pub(super) fn leap(&mut self, equations: &mut dyn Equations, z: &mut [f64], steps: usize) {
        let mut is_inside = self.evaluate(equations, z);
        for _ in 0..steps {
            is_inside = is_inside && self.find_correction(equations) && {
                let length = self.length(&self.correction, z);
                [1.0, 0.5, 0.1, 0.01].iter().any(|&share| self.try_step(equations, z, share, length).contraction < 1e8)
            };
            if !is_inside {
                return;
            }
            z.copy_from_slice(&self.trial);
        }
    }

    /// Says whether the Jacobian at the last point evaluated gave a finite correction.
    pub(super) fn find_correction(&mut self, equations: &mut dyn Equations) -> bool {
        if !self.factor_jacobian(equations) {
            return false;
        }
        self.correction.copy_from_slice(&self.residuals);
        self.lu.solve_unrefined(&mut self.correction);
        self.correction.iter().all(|value| value.is_finite())
    }

    /// Finds a better point along the correction, evaluates it last and leaves it in `trial`.
    /// Returns the contraction of the step before any stretching.
    fn search_line(&mut self, equations: &mut dyn Equations, z: &[f64], length: f64) -> Option<f64> {
        let mut share = 1.0;
        for _ in 0..40 {
            let trial = self.try_step(equations, z, share, length);
            if trial.contraction <= 1.0 - 0.25 * share && self.trial != z {
                let is_slow = share == 1.0 && trial.falls_short && trial.contraction > 0.2;
                if is_slow {
                    self.stretch(equations, z, length, trial);
                }
                return Some(trial.contraction);
            }
            if share * length < NOMINAL_TOLERANCE || (length < NOISE_LIMIT && share < 0.05) {
                break;
            }
            // A correction of astronomical length says nothing but its direction.
            share = (share * if trial.contraction.is_finite() && trial.contraction > 10.0 { 0.1 } else { 0.5 })
                .min(1e3 / length);
        }
        None
    }

    /// Doubles a step that falls short, as each does on an exponential or towards a multiple root.
    fn stretch(&mut self, equations: &mut dyn Equations, z: &[f64], length: f64, mut best: Trial) {
        let mut share = 1.0;
        while share < 64.0 && best.contraction > 0.0 {
            let trial = self.try_step(equations, z, 2.0 * share, length);
            if !trial.falls_short || trial.contraction >= best.contraction {
                self.try_step(equations, z, share, length);
                return;
            }
            (share, best) = (2.0 * share, trial);
        }
    }

    fn try_step(&mut self, equations: &mut dyn Equations, z: &[f64], share: f64, length: f64) -> Trial {
        const OUTSIDE: Trial = Trial { contraction: f64::INFINITY, falls_short: false };
        for (index, trial) in self.trial.iter_mut().enumerate() {
            *trial = self.unknowns[index].confine(z[index] - share * self.correction[index]);
        }
        equations.residuals(&self.trial, &mut self.residuals);
        if !self.residuals.iter().chain(&self.trial).all(|value| value.is_finite()) {
            return OUTSIDE;
        }
        self.trial_correction.copy_from_slice(&self.residuals);
        self.lu.solve_unrefined(&mut self.trial_correction);
        let (mut square, mut alignment) = (0.0, 0.0);
        for (index, unknown) in self.unknowns.iter().enumerate() {
            let weight = (unknown.scale(z[index]) * length).recip();
            let component = self.trial_correction[index] * weight;
            square += component * component;
            alignment += component * self.correction[index] * weight;
        }
        if square.is_nan() {
            OUTSIDE
        } else {
            Trial { contraction: square.sqrt().min(f64::MAX), falls_short: alignment >= 0.0 }
        }
    }

    /// No step makes progress. That is convergence if the correction is tiny and the residuals are far larger a
    /// hundred corrections away, so that what is left of them is noise. At a cusp or a jump they are not.
    fn judge_standstill(&mut self, equations: &mut dyn Equations, z: &[f64], length: f64) -> Result<(), Obstacle> {
        if length <= NOISE_LIMIT {
            let rises = |trial: Trial| trial.contraction.is_finite() && trial.contraction > 20.0;
            let is_noise = [100.0, -100.0].iter().any(|&share| rises(self.try_step(equations, z, share, length)));
            if is_noise && self.evaluate(equations, z) {
                return Ok(());
            }
        }
        let is_held = |&index: &usize| {
            let wanted = z[index] - self.correction[index];
            let allowed = self.unknowns[index].confine(wanted);
            allowed != wanted && (allowed - z[index]).abs() <= 1e-3 * self.correction[index].abs()
        };
        Err((0..z.len()).find(is_held).map_or(Obstacle::Stalled, Obstacle::Bound))
    }

    /// Whether each residual is within the rounding of its terms, which is all that a singular Jacobian can show.
    pub(super) fn holds_to_rounding(&self, z: &[f64]) -> bool {
        let terms = self.sensitivities(|index| z[index].abs() + 1e-3 * self.unknowns[index].nominal);
        self.residuals.iter().zip(terms).all(|(residual, terms)| residual.abs() <= RELATIVE_TOLERANCE * terms)
    }

    fn is_negligible(&self, z: &[f64], nominal_tolerance: f64) -> bool {
        self.correction.iter().zip(z).zip(&self.unknowns).all(|((correction, value), unknown)| {
            correction.abs() <= RELATIVE_TOLERANCE * value.abs() + nominal_tolerance * unknown.nominal
        })
    }

    /// The Euclidean length in units of each unknown's scale, safe from overflow and underflow.
    fn length(&self, correction: &[f64], z: &[f64]) -> f64 {
        let scaled = || correction.iter().zip(z).zip(&self.unknowns).map(|((c, &z), unknown)| c / unknown.scale(z));
        let square: f64 = scaled().map(|value| value * value).sum();
        if square.is_normal() { square.sqrt() } else { scaled().fold(0.0, f64::hypot) }
    }
}
