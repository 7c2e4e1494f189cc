//! Following a root that has moved a little since it was last found, as it does from one evaluation to the next.
//!
//! The old factors of the Jacobian serve while corrections shrink fast, improved by Broyden's update in its product form
//! (Kelley, Iterative Methods for Linear and Nonlinear Equations, 1995, section 7.3). So a solution costs a few
//! evaluations of the residuals and as many substitutions, and seldom a Jacobian.

use super::{Equations, Newton};

/// How many updates one set of factors gets, and how often the Jacobian is renewed for one solution.
const MOST_UPDATES: usize = 6;
const MOST_RENEWALS: usize = 5;

/// Corrections that shrink by less than this call for a new Jacobian.
const SLOWEST: f64 = 0.25;

/// An unknown is resolved to the tolerance times its value, or times this share of its nominal value.
const NOMINAL_SHARE: f64 = 1e-3;

/// Corrections below this that even a new Jacobian cannot shrink are rounding noise, as in a flow that follows from the
/// difference of two large pressures. Later solutions aim no lower, until that is forgotten.
const LOUDEST_NOISE: f64 = 1e-7;
const NOISE_DECAY: f64 = 0.98;

enum Verdict {
    Converged,
    /// The iterate is the best so far, and the residuals were evaluated last there.
    Slow,
    /// Not even the first step helped.
    Lost,
}

impl Newton {
    /// Replaces the guess in `z` by a solution within `tolerance`, at which the residuals were evaluated last.
    /// If it does not find one near by it says so, and `z` is the guess again.
    pub fn track(&mut self, equations: &mut dyn Equations, z: &mut [f64], tolerance: f64) -> bool {
        self.guess.copy_from_slice(z);
        let mut is_fresh = false;
        self.noise *= NOISE_DECAY;
        let tolerance = tolerance.max(self.noise);
        if !self.evaluate(equations, z) {
            return false;
        }
        for _ in 0..=MOST_RENEWALS {
            match self.is_factored.then(|| self.update_repeatedly(equations, z, tolerance, is_fresh)) {
                Some(Verdict::Converged) => return true,
                Some(Verdict::Lost) | None if is_fresh => break,
                _ => self.factor_jacobian(equations),
            };
            is_fresh = true;
        }
        z.copy_from_slice(&self.guess);
        false
    }

    fn update_repeatedly(
        &mut self,
        equations: &mut dyn Equations,
        z: &mut [f64],
        tolerance: f64,
        is_fresh: bool,
    ) -> Verdict {
        let size = z.len();
        for ((weight, value), unknown) in self.weights.iter_mut().zip(&*z).zip(&self.unknowns) {
            *weight = (value.abs() + NOMINAL_SHARE * unknown.nominal).recip();
        }
        let mut squares = [0.0; MOST_UPDATES + 1];
        self.updates.clear();
        squares[0] = self.next_correction(&[]);
        // Old factors may be those of a far steeper place, and make any residual look small.
        if squares[0] <= (tolerance * if is_fresh { 1.0 } else { 1e-3 }).powi(2) {
            return Verdict::Converged;
        }
        for count in 1..=MOST_UPDATES {
            self.trial.copy_from_slice(z);
            let mut is_inside = true;
            for (index, value) in z.iter_mut().enumerate() {
                *value -= self.updates[(count - 1) * size + index] / self.weights[index];
                is_inside &= self.unknowns[index].confine(*value) == *value;
            }
            let is_defined = is_inside && self.evaluate(equations, z);
            squares[count] = if is_defined { self.next_correction(&squares[..count]) } else { f64::INFINITY };
            let contraction = (squares[count] / squares[count - 1]).sqrt();
            let larger = squares[count].max(squares[count - 1]).sqrt();
            if larger <= self.noise || contraction < 1.0 && squares[count] <= (tolerance * (1.0 - contraction)).powi(2)
            {
                return Verdict::Converged;
            } else if is_fresh && contraction > SLOWEST && larger <= LOUDEST_NOISE {
                self.noise = (4.0 * larger).min(LOUDEST_NOISE);
                return Verdict::Converged;
            } else if contraction.is_nan() || contraction >= 0.9 {
                z.copy_from_slice(&self.trial);
                self.evaluate(equations, z);
                return if count == 1 { Verdict::Lost } else { Verdict::Slow };
            } else if contraction > SLOWEST {
                break;
            }
        }
        Verdict::Slow
    }

    /// Appends the weighted correction for the present residuals, and returns its squared length.
    fn next_correction(&mut self, squares: &[f64]) -> f64 {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (size, correction) = (self.weights.len(), &mut self.correction);
        correction.copy_from_slice(&self.residuals);
        self.lu.solve_unrefined(correction);
        correction.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight);
        for (count, &square) in squares.iter().enumerate() {
            let (step, later) = self.updates[count * size..].split_at(size);
            let overlap = dot(step, correction) / square;
            match later.get(..size) {
                Some(next) => correction.iter_mut().zip(next).for_each(|(value, next)| *value += overlap * next),
                None => correction.iter_mut().for_each(|value| *value /= 1.0 - overlap),
            }
        }
        self.updates.extend_from_slice(correction);
        dot(correction, correction)
    }
}
