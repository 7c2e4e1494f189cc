//! The LAPACK routines behind `Modelica.Math.Matrices`, on faer.
//!
//! Each is given its matrix, vector and scalar arguments as matrices, and overwrites them as its Fortran namesake does.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side, c64};
use serde::{Deserialize, Serialize};

use crate::expr::Routine;

type Matrix = Mat<f64>;

#[derive(Clone, Serialize, Deserialize)]
pub enum Method {
    Solve,
    SolveTridiagonal,
    SolveBanded,
    Factor,
    Substitute,
    Invert,
    /// With the letter of the norm.
    Norm(String),
    Condition(String),
    FullRankLeastSquares {
        is_transposed: bool,
    },
    LeastSquares,
    ConstrainedLeastSquares,
    SingularValues,
    Eigenvalues,
    Cholesky {
        is_upper: bool,
    },
    Qr,
    PivotedQr,
    MultiplyReflections,
}

#[derive(Serialize, Deserialize)]
pub struct Lapack {
    pub name: String,
    pub method: Method,
    /// The rows and columns of each argument.
    pub shapes: Vec<(usize, usize)>,
    /// The arguments from this one on are the outputs.
    pub first_output: usize,
}

#[typetag::serde]
impl Routine for Lapack {
    fn name(&self) -> &str {
        &self.name
    }

    fn output_count(&self) -> usize {
        self.shapes[self.first_output..].iter().map(|(rows, columns)| rows * columns).sum()
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        if !inputs.iter().all(|number| number.is_finite()) {
            return outputs.fill(f64::NAN);
        }
        let mut rest = inputs;
        let matrix = |&(rows, columns): &(usize, usize)| {
            let own = rest.split_off(..rows * columns).unwrap_or_default();
            Mat::from_fn(rows, columns, |row, column| own[row * columns + column])
        };
        let mut matrices: Vec<Matrix> = self.shapes.iter().map(matrix).collect();
        self.method.apply(&mut matrices);
        let values =
            matrices[self.first_output..].iter().flat_map(|it| it.row_iter().flat_map(|row| row.iter().copied()));
        outputs.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    }
}

impl Method {
    fn apply(&self, matrices: &mut [Matrix]) {
        fn with<const N: usize>(matrices: &mut [Matrix], compute: impl FnOnce(&mut [Matrix; N])) {
            compute(matrices.try_into().expect("a method is given its own number of arguments"));
        }
        match *self {
            Method::Solve => with(matrices, |[a, b, info]| solve(a, b, info)),
            Method::SolveTridiagonal => with(matrices, solve_tridiagonal),
            Method::SolveBanded => with(matrices, solve_banded),
            Method::Factor => with(matrices, factor),
            Method::Substitute => with(matrices, |[lu, pivots, b]| substitute(lu, pivots, b)),
            Method::Invert => with(matrices, invert),
            Method::Norm(ref kind) => with(matrices, |[a, norm]| norm[(0, 0)] = matrix_norm(a, kind)),
            Method::Condition(ref kind) => {
                with(matrices, |[lu, norm, result]| result[(0, 0)] = condition(lu, norm[(0, 0)], kind))
            }
            Method::FullRankLeastSquares { is_transposed } => with(matrices, |[a, b, info]| {
                full_rank_least_squares(if is_transposed { a.transpose() } else { a.as_ref() }, b, info)
            }),
            Method::LeastSquares => {
                with(matrices, |[a, limit, b, rank]| rank[(0, 0)] = least_squares(a, b, limit[(0, 0)]))
            }
            Method::ConstrainedLeastSquares => with(matrices, constrained_least_squares),
            Method::SingularValues => with(matrices, singular_values),
            Method::Eigenvalues => with(matrices, eigenvalues),
            Method::Cholesky { is_upper } => with(matrices, |[a, info]| cholesky(a, info, is_upper)),
            Method::Qr => with(matrices, |[a, scales]| reflect_to_triangle(a, scales, None)),
            Method::PivotedQr => with(matrices, |[a, scales, order]| reflect_to_triangle(a, scales, Some(order))),
            Method::MultiplyReflections => with(matrices, multiply_reflections),
        }
    }
}

/// Overwrites as much of `target` as `source` covers.
fn fill(target: &mut Matrix, source: &Matrix) {
    let (rows, columns) = (target.nrows().min(source.nrows()), target.ncols().min(source.ncols()));
    target.submatrix_mut(0, 0, rows, columns).copy_from(source.submatrix(0, 0, rows, columns));
}

fn swap_rows(matrix: &mut Matrix, first: usize, second: usize) {
    faer::perm::swap_rows_idx(matrix.as_mut(), first, second);
}

/// LU with row exchanges. Unlike faer's, it goes on past a zero pivot, which `det` of a singular matrix relies on.
fn factor([a, pivots, info]: &mut [Matrix; 3]) {
    for step in 0..a.nrows().min(a.ncols()).min(pivots.nrows()) {
        let pivot =
            (step..a.nrows()).rev().max_by(|&x, &y| a[(x, step)].abs().total_cmp(&a[(y, step)].abs())).unwrap_or(step);
        pivots[(step, 0)] = pivot as f64 + 1.0;
        swap_rows(a, step, pivot);
        if a[(step, step)] == 0.0 {
            info[(0, 0)] = if info[(0, 0)] == 0.0 { step as f64 + 1.0 } else { info[(0, 0)] };
            continue;
        }
        for row in step + 1..a.nrows() {
            a[(row, step)] /= a[(step, step)];
            (step + 1..a.ncols()).for_each(|column| a[(row, column)] -= a[(row, step)] * a[(step, column)]);
        }
    }
}

fn substitute(lu: &Matrix, pivots: &Matrix, b: &mut Matrix) {
    if lu.nrows() != lu.ncols() || lu.nrows() != b.nrows() {
        return b.fill(f64::NAN);
    }
    for (step, &pivot) in pivots.col(0).iter().enumerate().take(b.nrows()) {
        swap_rows(b, step, (pivot as usize).clamp(1, lu.nrows()) - 1);
    }
    lu.solve_unit_lower_triangular_in_place(b.as_mut());
    lu.solve_upper_triangular_in_place(b.as_mut());
}

fn inverse(lu: &Matrix, pivots: &Matrix) -> Matrix {
    let mut inverse = Mat::identity(lu.nrows(), lu.nrows());
    substitute(lu, pivots, &mut inverse);
    inverse
}

fn solve(a: &Matrix, b: &mut Matrix, info: &mut Matrix) {
    if a.nrows() != a.ncols() || a.nrows() != b.nrows() {
        return b.fill(f64::NAN);
    }
    let solution = a.partial_piv_lu().solve(&*b);
    if solution.is_all_finite() {
        return *b = solution;
    }
    let mut factored = [a.clone(), Mat::zeros(a.nrows(), 1), Mat::zeros(1, 1)];
    factor(&mut factored);
    info.fill(factored[2][(0, 0)].max(1.0));
}

/// LAPACK's status for a triangular factor: the position of the first zero on its diagonal, or else 0.
fn first_zero(triangle: &Matrix) -> f64 {
    let zero = (0..triangle.nrows().min(triangle.ncols())).find(|&at| triangle[(at, at)] == 0.0);
    zero.map_or(0.0, |at| at as f64 + 1.0)
}

fn invert([pivots, lu, info]: &mut [Matrix; 3]) {
    info.fill(first_zero(lu));
    if info[(0, 0)] == 0.0 {
        *lu = inverse(lu, pivots);
    }
}

fn solve_tridiagonal([below, diagonal, above, b, info]: &mut [Matrix; 5]) {
    let entry = |row: usize, column: usize| {
        let band = [&*below, &*diagonal, &*above].get((column + 1).wrapping_sub(row)).copied();
        band.filter(|band| row.min(column) < band.nrows()).map_or(0.0, |band| band[(row.min(column), 0)])
    };
    solve(&Mat::from_fn(b.nrows(), b.nrows(), entry), b, info);
}

fn solve_banded([lower, upper, bands, b, info]: &mut [Matrix; 5]) {
    let (lower, upper) = (lower[(0, 0)] as usize, upper[(0, 0)] as usize);
    let entry = |row: usize, column: usize| {
        let band = lower.saturating_add(upper).saturating_add(row).checked_sub(column);
        band.filter(|band| (lower..bands.nrows()).contains(band) && column < bands.ncols())
            .map_or(0.0, |band| bands[(band, column)])
    };
    solve(&Mat::from_fn(b.nrows(), b.nrows(), entry), b, info);
}

fn matrix_norm(a: &Matrix, kind: &str) -> f64 {
    let largest_row_sum = |a: faer::MatRef<f64>| a.row_iter().map(|row| row.norm_l1()).fold(0.0, f64::max);
    match kind.to_ascii_uppercase().as_str() {
        "M" => a.norm_max(),
        "I" => largest_row_sum(a.as_ref()),
        "1" | "O" => largest_row_sum(a.transpose()),
        _ => a.norm_l2(),
    }
}

/// The reciprocal of the condition number itself, which LAPACK only estimates.
fn condition(lu: &Matrix, norm: f64, kind: &str) -> f64 {
    let inverse = inverse(lu, &Mat::zeros(0, 1));
    if inverse.is_all_finite() { 1.0 / (norm * matrix_norm(&inverse, kind)) } else { 0.0 }
}

/// By QR, which unlike a cut of small singular values does not mind how the columns are scaled. With more unknowns than
/// equations it is the solution of least norm; with fewer, the rows below it hold the residual.
fn full_rank_least_squares(a: faer::MatRef<f64>, b: &mut Matrix, info: &mut Matrix) {
    let is_tall = a.nrows() >= a.ncols();
    let mut stored = if is_tall { a.to_owned() } else { a.transpose().to_owned() };
    let (rank, mut scales) = (stored.ncols(), Mat::zeros(stored.ncols(), 1));
    if b.nrows() < stored.nrows() {
        return b.fill(f64::NAN);
    } else if a.norm_max() == 0.0 {
        return b.fill(0.0);
    }
    reflect_to_triangle(&mut stored, &mut scales, None);
    let apply = |step, b: &mut Matrix| (0..b.ncols()).for_each(|it| reflect(&stored, step, scales[(step, 0)], b, it));
    if is_tall {
        (0..rank).for_each(|step| apply(step, b));
    }
    info.fill(first_zero(&stored));
    let triangle = stored.subrows(0, rank);
    match (info[(0, 0)] == 0.0, is_tall) {
        (false, _) => {}
        (true, true) => triangle.solve_upper_triangular_in_place(b.subrows_mut(0, rank)),
        (true, false) => {
            triangle.transpose().solve_lower_triangular_in_place(b.subrows_mut(0, rank));
            b.subrows_mut(rank, stored.nrows() - rank).fill(0.0);
            (0..rank).rev().for_each(|step| apply(step, b));
        }
    }
}

/// The solution of least norm. Gives the rank: how many singular values exceed `limit` times the largest.
fn least_squares(a: &Matrix, b: &mut Matrix, limit: f64) -> f64 {
    let Some(svd) = a.svd().ok().filter(|_| b.nrows() >= a.nrows()) else { return f64::NAN };
    let values: Vec<f64> = svd.S().column_vector().iter().copied().collect();
    let rank = values.iter().take_while(|&&value| value > limit.max(f64::EPSILON) * values[0]).count();
    let projected = svd.U().subcols(0, rank).transpose() * b.subrows(0, a.nrows());
    let scaled = Mat::from_fn(rank, b.ncols(), |row, column| projected[(row, column)] / values[row]);
    fill(b, &(svd.V().subcols(0, rank) * scaled));
    rank as f64
}

/// The least |c - Ax| with Bx = d, from the equations of the residual r and the multipliers: r + Ax = c, A'r + B'm = 0.
fn constrained_least_squares([a, b, c, d, x, info]: &mut [Matrix; 6]) {
    let (unknowns, residuals) = (a.ncols(), a.nrows());
    let size = unknowns + residuals + b.nrows();
    let (mut system, mut right) = (Mat::zeros(size, size), Mat::zeros(size, 1));
    for (first, block, side) in [(unknowns, &*a, &*c), (unknowns + residuals, &*b, &*d)] {
        for row in 0..block.nrows().min(side.nrows()) {
            right[(first + row, 0)] = side[(row, 0)];
            for column in 0..unknowns.min(block.ncols()) {
                (system[(first + row, column)], system[(column, first + row)]) =
                    (block[(row, column)], block[(row, column)]);
            }
        }
    }
    (unknowns..unknowns + residuals).for_each(|row| system[(row, row)] = 1.0);
    solve(&system, &mut right, info);
    fill(x, &right);
}

fn singular_values([a, values, u, v_transposed, info]: &mut [Matrix; 5]) {
    let Ok(svd) = a.svd() else { return info.fill(1.0) };
    fill(values, &svd.S().column_vector().as_mat().to_owned());
    fill(u, &svd.U().to_owned());
    fill(v_transposed, &svd.V().transpose().to_owned());
}

/// Of a complex pair, the value with the positive imaginary part comes first, and its vector takes both columns.
fn eigenvalues([a, real, imaginary, vectors, info]: &mut [Matrix; 5]) {
    let size = a.nrows();
    let fits = a.ncols() == size && real.nrows() == size && imaginary.nrows() == size;
    let Some(eigen) = fits.then(|| a.eigen().ok()).flatten() else { return info.fill(1.0) };
    let (mut packed, mut next) = (Mat::zeros(size, size), 0);
    for (value, vector) in eigen.S().column_vector().iter().zip(eigen.U().col_iter()).filter(|pair| pair.0.im >= 0.0) {
        let largest = vector.iter().copied().max_by(|x, y| x.norm().total_cmp(&y.norm())).unwrap_or(c64::ONE);
        let scale = largest.conj() / (largest.norm() * vector.iter().map(c64::norm_sqr).sum::<f64>().sqrt());
        for sign in [1.0, -1.0].into_iter().take(if value.im > 0.0 { 2 } else { 1 }.min(size - next)) {
            (real[(next, 0)], imaginary[(next, 0)]) = (value.re, sign * value.im);
            let part = |entry: &c64| if sign > 0.0 { (entry * scale).re } else { (entry * scale).im };
            vector.iter().enumerate().for_each(|(row, entry)| packed[(row, next)] = part(entry));
            next += 1;
        }
    }
    fill(vectors, &packed);
}

fn cholesky(a: &mut Matrix, info: &mut Matrix, is_upper: bool) {
    let mut lower = if is_upper { a.as_dyn_stride_mut().transpose_mut() } else { a.as_dyn_stride_mut() };
    match (lower.nrows() == lower.ncols()).then(|| lower.llt(Side::Lower).ok()).flatten() {
        Some(factors) => lower.copy_from_triangular_lower(factors.L()),
        // The status is the order of the first leading block that is not positive definite.
        None => {
            let fails = |&order: &usize| lower.as_ref().submatrix(0, 0, order, order).llt(Side::Lower).is_err();
            info.fill((1..=lower.nrows().min(lower.ncols())).find(fails).unwrap_or(1) as f64);
        }
    }
}

/// Applies the Householder reflection stored under the diagonal of a column of `stored` to one column of `target`.
fn reflect(stored: &Matrix, step: usize, scale: f64, target: &mut Matrix, column: usize) {
    let direction = |row: usize| if row == step { 1.0 } else { stored[(row, step)] };
    let along: f64 = (step..stored.nrows()).map(|row| direction(row) * target[(row, column)]).sum();
    (step..stored.nrows()).for_each(|row| target[(row, column)] -= scale * along * direction(row));
}

/// QR in LAPACK's own storage and signs, which the library's functions take apart.
fn reflect_to_triangle(a: &mut Matrix, scales: &mut Matrix, mut order: Option<&mut Matrix>) {
    let rows = a.nrows();
    if let Some(order) = &mut order {
        **order = Mat::from_fn(order.nrows().max(a.ncols()), 1, |row, _| row as f64 + 1.0);
    }
    for step in 0..rows.min(a.ncols()).min(scales.nrows()) {
        let length = |a: &Matrix, column: usize| a.col(column).subrows(step, rows - step).norm_l2();
        if let Some(order) = &mut order {
            let longest =
                (step..a.ncols()).rev().max_by(|&x, &y| length(a, x).total_cmp(&length(a, y))).unwrap_or(step);
            faer::perm::swap_cols_idx(a.as_mut(), step, longest);
            swap_rows(order, step, longest);
        }
        if (step + 1..rows).all(|row| a[(row, step)] == 0.0) {
            scales[(step, 0)] = 0.0;
            continue;
        }
        let (head, diagonal) = (a[(step, step)], -length(a, step).copysign(a[(step, step)]));
        (step + 1..rows).for_each(|row| a[(row, step)] /= head - diagonal);
        (a[(step, step)], scales[(step, 0)]) = (diagonal, (diagonal - head) / diagonal);
        let stored = a.clone();
        (step + 1..a.ncols()).for_each(|column| reflect(&stored, step, scales[(step, 0)], a, column));
    }
}

fn multiply_reflections([scales, stored]: &mut [Matrix; 2]) {
    let mut product = Mat::identity(stored.nrows(), stored.ncols());
    for step in (0..scales.nrows().min(stored.ncols())).rev() {
        (0..product.ncols()).for_each(|column| reflect(stored, step, scales[(step, 0)], &mut product, column));
    }
    *stored = product;
}
