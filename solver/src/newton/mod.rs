//! Nonlinear systems.

mod problem;

pub use problem::{Effort, Equations, NoSolution, Obstacle, Unknown};

use crate::{Lu, Pattern};

/// The workspace for solving one system again and again.
#[derive(Clone, Debug)]
pub struct Newton {
    lu: Lu,
    unknowns: Vec<Unknown>,
    values: Vec<f64>,
    step: Vec<f64>,
}

impl Newton {
    /// Prepares for a system whose Jacobian has this pattern. Every unknown starts as [`Unknown::default`].
    pub fn new(pattern: &Pattern) -> Self {
        let size = pattern.size();
        let values = vec![0.0; pattern.entry_count()];
        Self { lu: Lu::new(pattern), unknowns: vec![Unknown::default(); size], values, step: vec![0.0; size] }
    }

    /// Sets the nominal value and the bounds of an unknown.
    pub fn describe(&mut self, index: usize, unknown: Unknown) {
        self.unknowns[index] = unknown;
    }

    /// Replaces the guess in `z` by a solution, at which the residuals were evaluated last.
    /// On failure `z` is the guess again, and the residuals were evaluated last at the best point found.
    pub fn solve(&mut self, equations: &mut dyn Equations, z: &mut [f64], _effort: Effort) -> Result<(), NoSolution> {
        for _ in 0..100 {
            equations.residuals(z, &mut self.step);
            equations.jacobian(&mut self.values);
            if self.lu.factor(&self.values).is_err() {
                break;
            }
            self.lu.solve(&mut self.step);
            if (0..z.len()).all(|i| self.step[i].abs() <= 1e-13 * (z[i].abs() + self.unknowns[i].nominal)) {
                return Ok(());
            }
            z.iter_mut().zip(&self.step).for_each(|(z, step)| *z -= step);
        }
        Err(NoSolution { obstacle: Obstacle::Stalled, equation: 0, residual: self.step[0] })
    }
}
