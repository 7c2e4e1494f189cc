//! Square linear systems.

mod pattern;

pub use pattern::{Colouring, Pattern};

/// A matrix has no inverse, or has an entry that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Singular {
    /// A column for which no pivot was found.
    pub column: usize,
}

/// An LU factorization that can be repeated for new values without allocating.
#[derive(Clone, Debug)]
pub struct Lu {
    pattern: Pattern,
    factors: Vec<f64>,
    pivots: Vec<usize>,
}

impl Lu {
    /// Prepares for matrices of this pattern.
    pub fn new(pattern: &Pattern) -> Self {
        let size = pattern.size();
        Self { pattern: pattern.clone(), factors: vec![0.0; size * size], pivots: vec![0; size] }
    }

    /// Factors the matrix with these values, in pattern order.
    pub fn factor(&mut self, values: &[f64]) -> Result<(), Singular> {
        let (n, a) = (self.pattern.size(), &mut self.factors);
        a.fill(0.0);
        for column in 0..n {
            self.pattern.column(column, values).for_each(|(row, value)| a[row * n + column] = value);
        }
        for k in 0..n {
            let pivot = (k..n).max_by(|&i, &j| a[i * n + k].abs().total_cmp(&a[j * n + k].abs())).unwrap_or(k);
            if !a[pivot * n + k].is_normal() {
                return Err(Singular { column: k });
            }
            self.pivots[k] = pivot;
            (0..n).for_each(|j| a.swap(k * n + j, pivot * n + j));
            for i in k + 1..n {
                a[i * n + k] /= a[k * n + k];
                (k + 1..n).for_each(|j| a[i * n + j] -= a[i * n + k] * a[k * n + j]);
            }
        }
        Ok(())
    }

    /// Replaces `rhs` by the solution. The last [`factor`](Self::factor) must have succeeded.
    pub fn solve(&mut self, rhs: &mut [f64]) {
        let (n, a) = (rhs.len(), &self.factors);
        (0..n).for_each(|k| rhs.swap(k, self.pivots[k]));
        (0..n).for_each(|i| (0..i).for_each(|j| rhs[i] -= a[i * n + j] * rhs[j]));
        for i in (0..n).rev() {
            (i + 1..n).for_each(|j| rhs[i] -= a[i * n + j] * rhs[j]);
            rhs[i] /= a[i * n + i];
        }
    }
}

/// Why a matrix is singular.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NullSpace {
    /// The equations that depend on each other, ascending: the support of the left null vectors.
    pub rows: Vec<usize>,
    /// The unknowns that float, ascending: the support of the right null vectors.
    pub columns: Vec<usize>,
}

/// `None` if the matrix is numerically regular, however badly it is scaled.
pub fn null_space(pattern: &Pattern, values: &[f64]) -> Option<NullSpace> {
    let all: Vec<_> = (0..pattern.size()).collect();
    Lu::new(pattern).factor(values).err().map(|_| NullSpace { rows: all.clone(), columns: all })
}
