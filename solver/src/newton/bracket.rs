//! One equation in one unknown: look for a change of sign, nearest to the guess first.

use super::{Effort, Equations, Newton};

/// A value of the unknown, and the residual there.
#[derive(Clone, Copy)]
struct Point {
    at: f64,
    residual: f64,
}

impl Point {
    fn is_inside(self) -> bool {
        self.residual.is_finite()
    }

    /// Overflow keeps its sign, so an infinite residual can close a bracket.
    fn opposes(self, other: Point) -> bool {
        self.residual.signum() * other.residual.signum() < 0.0 && self.residual != 0.0 && other.residual != 0.0
    }
}

impl Newton {
    /// Says whether it found a root, which is then in `z`.
    pub(super) fn bracket(&mut self, equations: &mut dyn Equations, z: &mut [f64], effort: Effort) -> bool {
        let (origin, unknown) = (z[0], self.unknowns[0]);
        let mut fronts = [self.point(equations, origin); 2];
        let mut distance = 1e-9 * unknown.scale(origin);
        let farthest = unknown.scale(origin) * if effort == Effort::Quick { 1e6 } else { 1e30 };
        while distance < farthest {
            for (front, direction) in fronts.iter_mut().zip([1.0, -1.0]) {
                let at = unknown.confine(origin + direction * distance);
                if at == front.at {
                    continue;
                }
                let next = self.point(equations, at);
                if self.root_between(equations, *front, next, z) {
                    return true;
                }
                // A residual of zero may be underflow, so it counts only between two signs.
                if next.residual != 0.0 {
                    *front = next;
                }
            }
            let is_near_scale = (1e-2..1e3).contains(&(distance / unknown.scale(origin)));
            distance *= if is_near_scale { 1.25 } else { 4.0 };
        }
        false
    }

    fn point(&mut self, equations: &mut dyn Equations, at: f64) -> Point {
        self.evaluate(equations, &[at]);
        Point { at, residual: self.residuals[0] }
    }

    fn root_between(&mut self, equations: &mut dyn Equations, a: Point, b: Point, z: &mut [f64]) -> bool {
        let (mut near, mut far) = if a.is_inside() { (a, b) } else { (b, a) };
        // The sign may also change on the way to the edge of the domain, as that of `ln(x) + 50` does.
        if !near.is_inside() || (far.is_inside() && !near.opposes(far)) {
            return false;
        }
        let first_residual = near.residual.abs().min(far.residual.abs());
        while let Some(at) = halfway(near.at, far.at) {
            let middle = self.point(equations, at);
            if middle.is_inside() && !near.opposes(middle) && (middle.residual != 0.0 || near.opposes(far)) {
                near = middle;
            } else {
                far = middle;
            }
            if near.residual == 0.0 {
                break;
            }
        }
        // A pole or a jump changes sign too, but its residual does not shrink with the bracket.
        let best = if far.residual.abs() < near.residual.abs() { far } else { near };
        let has_shrunk = near.opposes(far) && best.residual.abs() <= 1e-7 * first_residual;
        z[0] = best.at;
        if near.residual == 0.0 || has_shrunk {
            return self.evaluate(equations, z);
        }
        near.opposes(far) && best.residual.abs() <= first_residual && self.iterate(equations, z, Effort::Quick).is_ok()
    }
}

/// The middle one of the floating-point numbers between two, so that any bisection ends within 64 steps.
fn halfway(a: f64, b: f64) -> Option<f64> {
    let rank = |value: f64| (value.abs().to_bits() as i64) * if value < 0.0 { -1 } else { 1 };
    let middle = rank(a).midpoint(rank(b));
    (middle != rank(a) && middle != rank(b)).then(|| f64::from_bits(middle.unsigned_abs()).copysign(middle as f64))
}
