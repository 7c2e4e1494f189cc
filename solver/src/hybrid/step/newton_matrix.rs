//! Our LU as diffsol's linear solver, for the matrix `I - c J` of an implicit step.

use std::cell::{RefCell, RefMut};

use diffsol::{FaerContext, FaerVec, LaError, LaLinearOp, Matrix as _};

use super::storage::{Slices, Sparse};
use crate::hybrid::model::Model;
use crate::random::Random;
use crate::{Lu, Pattern};

pub(super) type Sparsity = <Sparse as diffsol::Matrix>::Sparsity;

/// What implicit steppers hand on to each other. Nothing is allocated until the first of them needs it.
#[derive(Default)]
pub(in crate::hybrid) struct Workshop(RefCell<Option<Tools>>);

struct Tools {
    jacobian: Pattern,
    matrix: Option<Sparse>,
    lu: Lu,
    is_factored: bool,
    /// The power iteration for the Jacobian's spectral radius goes on from one Jacobian to the next.
    direction: Vec<f64>,
    image: Vec<f64>,
    fastest_rate: f64,
    wants_rate: bool,
}

impl Workshop {
    /// The Jacobian's pattern has changed.
    pub fn forget(&self) {
        self.0.take();
    }

    fn tools(&self) -> Option<RefMut<'_, Tools>> {
        RefMut::filter_map(self.0.borrow_mut(), Option::as_mut).ok()
    }

    fn tools_for(&self, model: &Model) -> RefMut<'_, Tools> {
        RefMut::map(self.0.borrow_mut(), |tools| {
            tools.get_or_insert_with(|| Tools::new(model.system().jacobian_pattern()))
        })
    }

    pub(super) fn sparsity(&self, model: &Model) -> Sparsity {
        sparsity(&self.tools_for(model).jacobian)
    }

    /// The spectral radius of a recent Jacobian. With `refresh`, the next Jacobian is measured.
    pub(super) fn fastest_rate(&self, refresh: bool) -> Option<f64> {
        let mut tools = self.tools()?;
        tools.wants_rate |= refresh;
        Some(tools.fastest_rate)
    }

    pub(super) fn note_jacobian(&self, values: &[f64]) {
        if let Some(mut tools) = self.tools().filter(|tools| tools.wants_rate) {
            tools.measure_fastest_rate(values);
        }
    }

    /// Solves with the last matrix, and says whether it could. A right-hand side that failed is all NaN.
    pub(super) fn solve(&self, rhs: &mut [f64]) -> bool {
        let tools = self.tools().filter(|tools| tools.is_factored && !rhs[0].is_nan());
        tools.map(|mut tools| tools.lu.solve_unrefined(rhs)).is_some()
    }
}

impl Tools {
    fn new(jacobian: Pattern) -> Self {
        let size = jacobian.size();
        let with_diagonal = Pattern::new(size, jacobian.entries().chain((0..size).map(|index| (index, index))));
        Self {
            jacobian,
            matrix: Some(Sparse::new_from_sparsity(size, size, Some(sparsity(&with_diagonal)), FaerContext::default())),
            lu: Lu::new(&with_diagonal),
            is_factored: false,
            direction: vec![0.0; size],
            image: vec![0.0; size],
            fastest_rate: 0.0,
            wants_rate: true,
        }
    }

    /// The growth over two products is also right for a pair of imaginary eigenvalues, whatever the states' units.
    fn measure_fastest_rate(&mut self, values: &[f64]) {
        let mut random = Random::default();
        self.direction.iter_mut().for_each(|component| *component += 0.01 * random.signed());
        let mut growths = [0.0; 6];
        for growth in &mut growths {
            self.image.fill(0.0);
            for (column, component) in self.direction.iter().enumerate() {
                self.jacobian.column(column, values).for_each(|(row, value)| self.image[row] += value * component);
            }
            *growth = self.image.iter().fold(0.0, |largest, component| component.abs().max(largest));
            let weight = if growth.is_normal() { growth.recip() } else { 0.0 };
            self.direction.iter_mut().zip(&self.image).for_each(|(new, old)| *new = (old * weight).max(-1.0));
        }
        (self.fastest_rate, self.wants_rate) = ((growths[4] * growths[5]).sqrt(), false);
    }
}

fn sparsity(pattern: &Pattern) -> Sparsity {
    let (starts, rows) = pattern.compressed_columns();
    Sparsity::new_checked(pattern.size(), pattern.size(), starts, None, rows)
}

/// diffsol wants a linear solver to have a default, which solves nothing.
#[derive(Default)]
pub(super) struct NewtonMatrix<'p, 'a>(pub Option<&'p Model<'a>>);

impl diffsol_la::LinearSolver<Sparse> for NewtonMatrix<'_, '_> {
    /// The workshop has the pattern already.
    fn set_sparsity<C: LaLinearOp<V = FaerVec<f64>, T = f64, M = Sparse, C = FaerContext>>(&mut self, _operator: &C) {}

    fn set_linearisation<C: LaLinearOp<V = FaerVec<f64>, T = f64, M = Sparse, C = FaerContext>>(
        &mut self,
        operator: &C,
    ) {
        let Some(model @ Model { workshop, .. }) = self.0 else { return };
        // Filling the matrix may evaluate the Jacobian, which comes back to the workshop.
        let Some(mut matrix) = workshop.tools().and_then(|mut tools| tools.matrix.take()) else { return };
        operator.matrix_inplace(&mut matrix);
        model.statistics().factorizations += 1;
        if let Some(mut tools) = workshop.tools() {
            tools.is_factored = tools.lu.factor_unrefined(matrix.inner_mut()[0].val()).is_ok();
            tools.matrix = Some(matrix);
        }
    }

    fn solve_in_place(&self, rhs: &mut FaerVec<f64>) -> Result<(), LaError> {
        let is_solved = self.0.is_some_and(|model| model.workshop.solve(rhs.slice_mut()));
        if is_solved { Ok(()) } else { Err(LaError::Other(String::new())) }
    }

    fn solve_transpose_in_place(&self, _rhs: &mut FaerVec<f64>) -> Result<(), LaError> {
        Err(LaError::Other("only adjoint sensitivities solve with the transpose".into()))
    }
}
