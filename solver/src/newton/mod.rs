//! Nonlinear systems: a damped Newton iteration, and what to try when it fails.

mod bracket;
mod damped;
mod least_squares;
mod problem;
mod search;
mod tracking;

pub use problem::{Effort, Equations, NoSolution, Obstacle, Unknown};

use crate::{Lu, Pattern};

/// The workspace for solving one system again and again. It allocates only when the plain iteration is in trouble.
#[derive(Clone, Debug)]
pub struct Newton {
    lu: Lu,
    is_factored: bool,
    unknowns: Vec<Unknown>,
    guess: Vec<f64>,
    residuals: Vec<f64>,
    jacobian: Vec<f64>,
    /// The Newton correction, which is subtracted.
    correction: Vec<f64>,
    trial: Vec<f64>,
    /// The correction at the trial point, from the same Jacobian.
    trial_correction: Vec<f64>,
    /// While a root is tracked: the reciprocals of the unknowns' sizes, and the weighted corrections so far.
    weights: Vec<f64>,
    updates: Vec<f64>,
    noise: f64,
}

impl Newton {
    /// Prepares for a system whose Jacobian has this pattern. Every unknown starts as [`Unknown::default`].
    pub fn new(pattern: &Pattern) -> Self {
        let vector = || vec![0.0; pattern.size()];
        Self {
            lu: Lu::new(pattern),
            unknowns: vec![Unknown::default(); pattern.size()],
            guess: vector(),
            residuals: vector(),
            jacobian: vec![0.0; pattern.entry_count()],
            correction: vector(),
            trial: vector(),
            trial_correction: vector(),
            weights: vector(),
            updates: Vec::new(),
            noise: 0.0,
            is_factored: false,
        }
    }

    /// Sets the nominal value and the bounds of an unknown. A nominal value of zero counts as one.
    pub fn describe(&mut self, index: usize, unknown: Unknown) {
        let nominal = if unknown.nominal.is_normal() { unknown.nominal.abs() } else { 1.0 };
        self.unknowns[index] = Unknown { nominal, ..unknown };
    }

    /// Replaces the guess in `z` by a solution, at which the residuals were evaluated last.
    /// On failure `z` is the guess again, and the residuals were evaluated last at the best point found.
    pub fn solve(&mut self, equations: &mut dyn Equations, z: &mut [f64], effort: Effort) -> Result<(), NoSolution> {
        for ((value, guess), unknown) in z.iter_mut().zip(&mut self.guess).zip(&self.unknowns) {
            *guess = *value;
            *value = unknown.confine(if value.is_finite() { *value } else { 0.0 });
        }
        let Err(obstacle) = self.iterate(equations, z, effort) else { return Ok(()) };
        self.search(equations, z, obstacle, effort).inspect_err(|_| z.copy_from_slice(&self.guess))
    }

    /// At the point where the residuals were evaluated last. Says whether it is regular.
    fn factor_jacobian(&mut self, equations: &mut dyn Equations) -> bool {
        equations.jacobian(&mut self.jacobian);
        self.is_factored = self.lu.factor_unrefined(&self.jacobian).is_ok();
        self.is_factored
    }

    /// Evaluates the residuals, and says whether all are finite.
    fn evaluate(&mut self, equations: &mut dyn Equations, z: &[f64]) -> bool {
        equations.residuals(z, &mut self.residuals);
        self.residuals.iter().all(|residual| residual.is_finite())
    }

    /// For each equation, how far its residual moves when the unknowns move by their `size`.
    fn sensitivities(&self, size: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.unknowns.len()];
        for ((row, column), value) in self.lu.pattern().entries().zip(&self.jacobian) {
            if value.is_finite() {
                sums[row] += value.abs() * size(column);
            }
        }
        sums
    }
}

impl Unknown {
    fn confine(&self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }

    /// The size against which changes of this value are measured.
    fn scale(&self, value: f64) -> f64 {
        value.abs().max(self.nominal)
    }
}

fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
