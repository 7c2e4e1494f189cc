//! What a caller says to [`Newton`](super::Newton), and what it hears back.

/// As many equations as unknowns. A value that is not finite means that the point is outside their domain.
pub trait Equations {
    /// Writes the residuals at `unknowns`.
    fn residuals(&mut self, unknowns: &[f64], residuals: &mut [f64]);

    /// Writes the exact Jacobian, in pattern order, at the point of the last call of [`residuals`](Self::residuals).
    fn jacobian(&mut self, values: &mut [f64]);
}

/// What is known about an unknown beforehand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    /// Its typical size.
    pub nominal: f64,
    /// Its lower bound, or minus infinity.
    pub min: f64,
    /// Its upper bound, or infinity.
    pub max: f64,
}

impl Default for Unknown {
    fn default() -> Self {
        Self { nominal: 1.0, min: f64::NEG_INFINITY, max: f64::INFINITY }
    }
}

/// How hard to look for a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Stay near the guess. For use while stepping, where a shorter step is better than another root.
    Quick,
    /// Try everything. For initialization, events and design.
    Thorough,
}

/// No solution was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoSolution {
    /// What stood in the way.
    pub obstacle: Obstacle,
    /// The equation that was furthest from holding, at the best point found.
    pub equation: usize,
    /// Its residual there.
    pub residual: f64,
}

/// What stopped the iteration at the best point that it found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// No point was found at which every residual is finite.
    Domain,
    /// The Jacobian is singular.
    Singular,
    /// The unknown with this index is held at one of its bounds.
    Bound(usize),
    /// The residuals stopped shrinking.
    Stalled,
}
