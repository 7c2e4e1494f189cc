//! The vector and matrix types for which diffsol's generics are compiled: one for each kind of method.

use diffsol::{FaerSparseMat, FaerVec, Matrix, NalgebraMat, NalgebraVec, Vector, VectorCommon};

/// For the implicit methods, which need a sparse Jacobian.
pub(super) type Sparse = FaerSparseMat<f64>;
/// For the explicit method, which needs no matrix. Short vectors are much cheaper in nalgebra than in faer.
pub(super) type Plain = NalgebraMat<f64>;

pub(super) trait Storage: Matrix<T = f64, V: Slices> {}

impl Storage for Sparse {}
impl Storage for Plain {}

pub(super) trait Slices {
    fn slice(&self) -> &[f64];
    fn slice_mut(&mut self) -> &mut [f64];
}

impl Slices for FaerVec<f64> {
    fn slice(&self) -> &[f64] {
        self.inner().col_as_slice(0)
    }

    fn slice_mut(&mut self) -> &mut [f64] {
        self.inner_mut().col_as_slice_mut(0)
    }
}

impl Slices for NalgebraVec<f64> {
    fn slice(&self) -> &[f64] {
        self.inner().as_slice()
    }

    fn slice_mut(&mut self) -> &mut [f64] {
        self.inner_mut().as_mut_slice()
    }
}
