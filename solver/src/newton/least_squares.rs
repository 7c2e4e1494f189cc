//! Levenberg-Marquardt descent on the scaled residuals, which needs no regular Jacobian.
//! See Marquardt, J. SIAM 11, 1963. Each trial of a damping costs one factorization and one evaluation.

use super::{Equations, Newton};
use crate::{Lu, Pattern};

/// The system `[-d I, Jᵀ; J, d I]`, whose solution is the step with damping `d²`.
/// Unlike the normal equations it is as sparse as `J`, and no worse conditioned.
pub(super) struct Augmented {
    lu: Lu,
    values: Vec<f64>,
    solution: Vec<f64>,
}

impl Augmented {
    pub fn new(jacobian: &Pattern) -> Self {
        let size = jacobian.size();
        let blocks = jacobian.entries().flat_map(|(row, column)| [(size + row, column), (column, size + row)]);
        let pattern = Pattern::new(2 * size, blocks.chain((0..2 * size).map(|index| (index, index))));
        Self { lu: Lu::new(&pattern), values: vec![0.0; pattern.entry_count()], solution: vec![0.0; 2 * size] }
    }

    fn set(&mut self, row: usize, column: usize, value: f64) {
        if let Some(position) = self.lu.pattern().position(row, column) {
            self.values[position] = value;
        }
    }

    /// The scaled correction for these scaled residuals.
    fn correction(&mut self, damping: f64, residuals: &[f64]) -> Option<&[f64]> {
        let size = residuals.len();
        for index in 0..size {
            self.set(index, index, -damping);
            self.set(size + index, size + index, damping);
        }
        self.lu.factor(&self.values).ok()?;
        self.solution[..size].fill(0.0);
        self.solution[size..].copy_from_slice(residuals);
        self.lu.solve(&mut self.solution);
        Some(&self.solution[..size])
    }
}

impl Newton {
    /// Moves `z` downhill until the residuals stop shrinking.
    pub(super) fn descend(&mut self, equations: &mut dyn Equations, z: &mut [f64], augmented: &mut Augmented) {
        let size = z.len();
        let mut damping: f64 = 0.1;
        // Each equation is measured against the largest sensitivity that it has shown, so the measure settles.
        let mut row_scales = vec![f64::MIN_POSITIVE; size];
        if !self.evaluate(equations, z) {
            return;
        }
        for _ in 0..100 {
            equations.jacobian(&mut self.jacobian);
            let scales: Vec<f64> = self.unknowns.iter().zip(&*z).map(|(unknown, &z)| unknown.scale(z)).collect();
            for (row, sensitivity) in self.sensitivities(|column| scales[column]).into_iter().enumerate() {
                row_scales[row] = row_scales[row].max(sensitivity).max(1e-3 * self.residuals[row].abs());
            }
            for ((row, column), value) in self.lu.pattern().entries().zip(&self.jacobian) {
                let scaled = if value.is_finite() { value * scales[column] / row_scales[row] } else { 0.0 };
                augmented.set(size + row, column, scaled);
                augmented.set(column, size + row, scaled);
            }
            let scaled = |residuals: &[f64]| residuals.iter().zip(&row_scales).map(|(r, scale)| r / scale).collect();
            let square = |values: &Vec<f64>| values.iter().map(|value| value * value).sum::<f64>();
            let residuals: Vec<f64> = scaled(&self.residuals);
            let gain = loop {
                let Some(correction) = augmented.correction(damping, &residuals).filter(|_| damping < 1e4) else {
                    return;
                };
                for (index, trial) in self.trial.iter_mut().enumerate() {
                    *trial = self.unknowns[index].confine(z[index] - correction[index] * scales[index]);
                }
                equations.residuals(&self.trial, &mut self.residuals);
                let gain = 1.0 - square(&scaled(&self.residuals)) / square(&residuals);
                if gain > 0.0 {
                    break gain;
                }
                damping *= 4.0;
            };
            z.copy_from_slice(&self.trial);
            if gain < 1e-8 {
                return;
            }
            damping = (damping / 3.0).max(1e-10);
        }
    }
}
