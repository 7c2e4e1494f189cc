//! LU factorization by whichever method suits the pattern.

use super::Pattern;
use super::banded::Banded;
use super::dense::Dense;
use super::sparse::Sparse;

/// Refinement stops at this componentwise backward error.
const BACKWARD_ERROR: f64 = 64.0 * f64::EPSILON;
const MOST_REFINEMENTS: usize = 4;

/// A matrix has no inverse, or has an entry that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Singular {
    /// A column for which no pivot was found.
    pub column: usize,
}

/// An LU factorization that can be repeated for new values. It allocates again only if it must choose new pivots.
#[derive(Clone, Debug)]
pub struct Lu {
    pattern: Pattern,
    factors: Factors,
    values: Vec<f64>,
    row_weights: Vec<f64>,
    /// The right-hand side, the residual and the size of its terms, one after the other.
    refinement: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Factors {
    Dense(Dense),
    Banded(Banded),
    Sparse(Box<Sparse>),
}

impl Lu {
    /// Prepares for matrices of this pattern.
    pub fn new(pattern: &Pattern) -> Self {
        let size = pattern.size();
        let factors = if size <= 10 || 3 * pattern.entry_count() >= size * size {
            Factors::Dense(Dense::new(size))
        } else if let Some(banded) = Banded::fitting(pattern) {
            Factors::Banded(banded)
        } else {
            Factors::Sparse(Box::new(Sparse::new(pattern)))
        };
        let row_weights = vec![1.0; size];
        Self { pattern: pattern.clone(), factors, values: Vec::new(), row_weights, refinement: Vec::new() }
    }

    /// Factors the matrix with these values, in pattern order.
    pub fn factor(&mut self, values: &[f64]) -> Result<(), Singular> {
        self.values.clear();
        self.values.extend_from_slice(values);
        self.refinement.resize(3 * self.pattern.size(), 0.0);
        self.factor_unrefined(values)
    }

    /// Replaces `rhs` by the solution. The last [`factor`](Self::factor) must have succeeded.
    ///
    /// The solution is refined until every equation holds to the rounding of its own terms (Skeel, 1980), which makes
    /// its accuracy independent of how rows and columns are scaled.
    pub fn solve(&mut self, rhs: &mut [f64]) {
        let size = rhs.len();
        let (original, rest) = self.refinement.split_at_mut(size);
        let (residual, terms) = rest.split_at_mut(size);
        original.copy_from_slice(rhs);
        self.factors.solve(rhs);
        let mut last_error = f64::INFINITY;
        for _ in 0..MOST_REFINEMENTS {
            residual.copy_from_slice(original);
            terms.fill(f64::MIN_POSITIVE);
            for (column, &unknown) in rhs.iter().enumerate() {
                for (row, value) in self.pattern.column(column, &self.values) {
                    residual[row] -= value * unknown;
                    terms[row] += (value * unknown).abs();
                }
            }
            let error =
                residual.iter().zip(&*terms).map(|(residual, terms)| residual.abs() / terms).fold(0.0, f64::max);
            if error <= BACKWARD_ERROR || error > 0.5 * last_error {
                break;
            }
            last_error = error;
            self.factors.solve(residual);
            rhs.iter_mut().zip(&*residual).for_each(|(unknown, correction)| *unknown += correction);
        }
    }

    /// As `factor`, for iterations that correct their own errors and call only `solve_unrefined`.
    pub(crate) fn factor_unrefined(&mut self, values: &[f64]) -> Result<(), Singular> {
        assert_eq!(values.len(), self.pattern.entry_count(), "the values do not fit the pattern");
        if let (Factors::Dense(dense), &[value], 1) = (&mut self.factors, values, self.pattern.size()) {
            return dense.factor_scalar(value);
        }
        weigh_rows(&self.pattern, values, &mut self.row_weights)?;
        match &mut self.factors {
            Factors::Dense(dense) => dense.factor(&self.pattern, values, &mut self.row_weights),
            Factors::Sparse(sparse) => sparse.factor(&self.pattern, values, &self.row_weights),
            Factors::Banded(banded) => {
                if banded.factor(&self.pattern, values, &self.row_weights) {
                    return Ok(());
                }
                self.factors = Factors::Sparse(Box::new(Sparse::new(&self.pattern)));
                self.factor_unrefined(values)
            }
        }
    }

    pub(crate) fn solve_unrefined(&mut self, rhs: &mut [f64]) {
        self.factors.solve(rhs);
    }

    pub(crate) fn pattern(&self) -> &Pattern {
        &self.pattern
    }
}

impl Factors {
    fn solve(&mut self, rhs: &mut [f64]) {
        match self {
            Factors::Dense(dense) => dense.solve(rhs),
            Factors::Banded(banded) => banded.solve(rhs),
            Factors::Sparse(sparse) => sparse.solve(rhs),
        }
    }
}

/// Finds the weights that bring the largest entry of each row to one. Pivots are compared with these weights, within
/// a column, so the scale of neither a row nor that column decides; the entries themselves stay as they are.
pub(super) fn weigh_rows(pattern: &Pattern, values: &[f64], weights: &mut [f64]) -> Result<(), Singular> {
    weights.fill(f64::MIN_POSITIVE);
    for column in 0..pattern.size() {
        for (row, value) in pattern.column(column, values) {
            if !value.is_finite() {
                return Err(Singular { column });
            }
            weights[row] = weights[row].max(value.abs());
        }
    }
    weights.iter_mut().for_each(|weight| *weight = weight.recip());
    Ok(())
}
