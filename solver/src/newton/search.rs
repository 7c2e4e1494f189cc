//! What to try when Newton's iteration fails from the guess, cheapest and nearest first.

use super::least_squares::Augmented;
use super::{Effort, Equations, Newton, NoSolution, Obstacle, largest_magnitude};
use crate::random::Random;

/// Multiples of each unknown's scale by which the first restarts move all of them.
const SHIFTS: [f64; 8] = [1.0, -1.0, 0.1, 10.0, 300.0, -10.0, 1e5, 1e-3];

/// The best point at which an attempt has ended.
struct Closest {
    point: Vec<f64>,
    residual: f64,
    obstacle: Obstacle,
}

impl Newton {
    /// Goes on from a first attempt, which met `obstacle` at `z`.
    pub(super) fn search(
        &mut self,
        equations: &mut dyn Equations,
        z: &mut [f64],
        obstacle: Obstacle,
        effort: Effort,
    ) -> Result<(), NoSolution> {
        let mut closest = Closest { point: z.to_vec(), residual: f64::INFINITY, obstacle };
        self.note(equations, z, obstacle, &mut closest);
        // While stepping, a stall means that the root has moved far or gone, and a shorter step is the cure.
        // None helps with a guess at which the Jacobian is singular, such as zero flow in a square law.
        let is_worthwhile = effort == Effort::Thorough || matches!(obstacle, Obstacle::Singular | Obstacle::Domain);
        if is_worthwhile && self.search_nearby(equations, z, effort, &mut closest) {
            return Ok(());
        }
        if effort == Effort::Thorough && self.search_widely(equations, z, &mut closest) {
            return Ok(());
        }
        Err(self.explain(equations, &closest))
    }

    fn search_nearby(
        &mut self,
        equations: &mut dyn Equations,
        z: &mut [f64],
        effort: Effort,
        closest: &mut Closest,
    ) -> bool {
        let mut random = Random::default();
        let stuck = z.to_vec();
        for nudge in [1e-4, -1e-4] {
            // Unequal nudges also part unknowns whose difference is what must not be zero.
            self.displace(z, &stuck, || nudge * (1.0 + random.unit()));
            if self.attempt(equations, z, effort, closest) {
                return true;
            }
        }
        if z.len() == 1 {
            self.displace(z, &self.guess, || 0.0);
            return self.bracket(equations, z, effort);
        }
        self.displace(z, &self.guess, || 1e-4 * random.unit());
        self.descend(equations, z, &mut Augmented::new(self.lu.pattern()));
        self.attempt(equations, z, effort, closest)
    }

    fn search_widely(&mut self, equations: &mut dyn Equations, z: &mut [f64], closest: &mut Closest) -> bool {
        self.displace(z, &self.guess, || 0.0);
        self.leap(equations, z, 30);
        if self.attempt(equations, z, Effort::Thorough, closest) {
            return true;
        }
        let mut random = Random::default();
        let mut augmented = Augmented::new(self.lu.pattern());
        let restarts = (20_000 / self.jacobian.len().max(1)).clamp(2, 80);
        for restart in 0..restarts {
            // A point outside the domain costs only one evaluation, so many can be tried.
            for draw in 0..30 {
                let decades = if draw == 0 { 3.0 } else { 7.0 };
                let spread = 10f64.powf(decades * random.unit() - 1.0);
                self.displace(z, &self.guess, || match SHIFTS.get(restart) {
                    Some(shift) => shift * (1.0 + 0.2 * random.signed()),
                    None if restart % 2 == 0 => spread * random.unit(),
                    None => spread * random.signed(),
                });
                if self.evaluate(equations, z) {
                    break;
                }
            }
            let start = z.to_vec();
            if self.attempt(equations, z, Effort::Quick, closest) {
                return true;
            }
            z.copy_from_slice(&start);
            self.descend(equations, z, &mut augmented);
            if self.attempt(equations, z, Effort::Quick, closest) {
                return true;
            }
        }
        false
    }

    /// Sets `z` to `origin`, moved by some multiple of each unknown's scale. A move past a bound stops short of it.
    fn displace(&self, z: &mut [f64], origin: &[f64], mut multiple: impl FnMut() -> f64) {
        for ((value, &origin), unknown) in z.iter_mut().zip(origin).zip(&self.unknowns) {
            let origin = unknown.confine(if origin.is_finite() { origin } else { 0.0 });
            let multiple = multiple();
            let wanted = origin + multiple * unknown.scale(origin);
            let share = if unknown.confine(wanted) == wanted { 1.0 } else { multiple.abs() / (1.0 + multiple.abs()) };
            *value = unknown.confine(origin + share * (unknown.confine(wanted) - origin));
        }
    }

    fn attempt(&mut self, equations: &mut dyn Equations, z: &mut [f64], effort: Effort, closest: &mut Closest) -> bool {
        // A far point may have residuals of zero only because everything there underflows.
        if self.evaluate(equations, z) && largest_magnitude(&self.residuals) < 1e-150 {
            equations.jacobian(&mut self.jacobian);
            if largest_magnitude(&self.jacobian) < 1e-100 {
                return false;
            }
        }
        self.iterate(equations, z, effort).inspect_err(|&obstacle| self.note(equations, z, obstacle, closest)).is_ok()
    }

    fn note(&mut self, equations: &mut dyn Equations, z: &[f64], obstacle: Obstacle, closest: &mut Closest) {
        if self.evaluate(equations, z) && largest_magnitude(&self.residuals) < 0.5 * closest.residual {
            *closest = Closest { point: z.to_vec(), residual: largest_magnitude(&self.residuals), obstacle };
        }
    }

    fn explain(&mut self, equations: &mut dyn Equations, closest: &Closest) -> NoSolution {
        let z = &closest.point;
        let equation = if self.evaluate(equations, z) {
            equations.jacobian(&mut self.jacobian);
            let sensitivities = self.sensitivities(|index| self.unknowns[index].scale(z[index]));
            let distance = |row: usize| self.residuals[row].abs() / sensitivities[row].max(1e-100);
            (0..z.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        } else {
            self.residuals.iter().position(|residual| !residual.is_finite())
        };
        let equation = equation.unwrap_or(0);
        NoSolution { obstacle: closest.obstacle, equation, residual: self.residuals[equation] }
    }
}
