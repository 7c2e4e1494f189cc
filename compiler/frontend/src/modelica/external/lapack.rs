//! The LAPACK routines behind `Modelica.Math.Matrices`, on faer.
//!
//! Each is given its matrix, vector and scalar arguments as matrices, and overwrites them as its Fortran namesake does.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side, c64};

use super::computation::Computation;
use super::{Call, Implementation};
use crate::modelica::Result;

type Matrix = Mat<f64>;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "dgesv" => |call| run(call, [2, 5, 7], 1, |[a, b, info]| solve(a, b, info)),
        "dgtsv" => |call| run(call, [2, 3, 4, 5, 7], 3, solve_tridiagonal),
        "dgbsv" => |call| run(call, [1, 2, 4, 7, 9], 3, solve_banded),
        "dgetrf" => |call| run(call, [2, 4, 5], 0, factor),
        "dgetrs" => |call| run(call, [3, 5, 6], 2, |[lu, pivots, b]| substitute(lu, pivots, b)),
        "dgetri" => |call| run(call, [3, 1, 6], 1, invert),
        "dgecon" => condition,
        "dlange" => norm,
        "dgels" => |call| {
            let is_transposed = !call.text(0)?.eq_ignore_ascii_case("N");
            run(call, [4, 6, 10], 1, move |[a, b, info]| {
                full_rank_least_squares(if is_transposed { a.transpose() } else { a.as_ref() }, b, info)
            })
        },
        "dgelsy" => {
            |call| run(call, [3, 8, 5, 9], 2, |[a, limit, b, rank]| rank[(0, 0)] = least_squares(a, b, limit[(0, 0)]))
        }
        "dgglse" => |call| run(call, [3, 5, 7, 8, 9, 12], 4, constrained_least_squares),
        "dgesvd" => |call| run(call, [4, 6, 7, 9, 13], 1, singular_values),
        "dgeev" => |call| run(call, [3, 5, 6, 9, 13], 1, eigenvalues),
        "dhseqr" => hessenberg_eigenvalues,
        "dpotrf" => cholesky,
        "dgeqrf" => |call| run(call, [2, 4], 0, |[a, scales]| reflect_to_triangle(a, scales, None)),
        "dgeqp3" => |call| run(call, [2, 5, 4], 0, |[a, scales, order]| reflect_to_triangle(a, scales, Some(order))),
        "dorgqr" => |call| run(call, [5, 3], 1, multiply_reflections),
        _ => return None,
    })
}

/// Applies `compute` to the arguments at `positions`, of which those from `first_output` on are written back.
fn run<const N: usize>(
    call: &mut Call,
    positions: [usize; N],
    first_output: usize,
    compute: impl Fn(&mut [Matrix; N]) + Send + Sync + 'static,
) -> Result<()> {
    let (mut shapes, mut inputs) = ([(1, 1); N], Vec::new());
    for (shape, position) in shapes.iter_mut().zip(positions) {
        let dims = call.dims(position)?;
        *shape = (dims.first().copied().unwrap_or(1), dims.iter().skip(1).product());
        inputs.extend(call.numbers(position)?);
    }
    let count = shapes[first_output..].iter().map(|(rows, columns)| rows * columns).sum();
    let routine = Computation::smooth(call.name(), count, move |mut given, out| {
        if !given.iter().all(|number| number.is_finite()) {
            return out.fill(f64::NAN);
        }
        let mut matrices = shapes.map(|(rows, columns)| {
            let own = given.split_off(..rows * columns).unwrap_or_default();
            Mat::from_fn(rows, columns, |row, column| own[row * columns + column])
        });
        compute(&mut matrices);
        let values = matrices[first_output..].iter().flat_map(|it| it.row_iter().flat_map(|row| row.iter().copied()));
        out.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    });
    let results = call.apply(routine, &inputs);
    let mut rest = &results[..];
    for (&position, (rows, columns)) in positions.iter().zip(shapes).skip(first_output) {
        call.set(position, rest.split_off(..rows * columns).unwrap_or_default())?;
    }
    Ok(())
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

fn norm(call: &mut Call) -> Result<()> {
    let kind = call.text(0)?;
    // The number of rows lends its place to the result.
    run(call, [3, 1], 1, move |[a, norm]| norm[(0, 0)] = matrix_norm(a, &kind))?;
    call.number(1).map(|norm| call.return_number(norm))
}

/// The reciprocal of the condition number itself, which LAPACK only estimates.
fn condition(call: &mut Call) -> Result<()> {
    let kind = call.text(0)?;
    run(call, [2, 4, 5], 2, move |[lu, norm, result]| {
        let inverse = inverse(lu, &Mat::zeros(0, 1));
        result[(0, 0)] =
            if inverse.is_all_finite() { 1.0 / (norm[(0, 0)] * matrix_norm(&inverse, &kind)) } else { 0.0 };
    })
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

fn hessenberg_eigenvalues(call: &mut Call) -> Result<()> {
    if call.text(0)? != "E" || call.text(1)? != "N" {
        return Err(call.error("not supported yet: the Schur form from the external function dhseqr"));
    }
    run(call, [5, 7, 8, 9, 13], 1, eigenvalues)
}

fn cholesky(call: &mut Call) -> Result<()> {
    let is_upper = call.text(0)?.eq_ignore_ascii_case("U");
    run(call, [2, 4], 0, move |[a, info]| {
        let mut lower = if is_upper { a.as_dyn_stride_mut().transpose_mut() } else { a.as_dyn_stride_mut() };
        match (lower.nrows() == lower.ncols()).then(|| lower.llt(Side::Lower).ok()).flatten() {
            Some(factors) => lower.copy_from_triangular_lower(factors.L()),
            // The status is the order of the first leading block that is not positive definite.
            None => {
                let fails = |&order: &usize| lower.as_ref().submatrix(0, 0, order, order).llt(Side::Lower).is_err();
                info.fill((1..=lower.nrows().min(lower.ncols())).find(fails).unwrap_or(1) as f64);
            }
        }
    })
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
