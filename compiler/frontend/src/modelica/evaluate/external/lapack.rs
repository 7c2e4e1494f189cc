//! The calls of LAPACK in `Modelica.Math.Matrices`: which arguments each routine reads and writes.

use std::sync::Arc;

use cutset_flat::external::lapack::{Lapack, Method};

use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "dgesv" => |call| run(call, &[2, 5, 7], 1, Method::Solve),
        "dgtsv" => |call| run(call, &[2, 3, 4, 5, 7], 3, Method::SolveTridiagonal),
        "dgbsv" => |call| run(call, &[1, 2, 4, 7, 9], 3, Method::SolveBanded),
        "dgetrf" => |call| run(call, &[2, 4, 5], 0, Method::Factor),
        "dgetrs" => |call| run(call, &[3, 5, 6], 2, Method::Substitute),
        "dgetri" => |call| run(call, &[3, 1, 6], 1, Method::Invert),
        "dgecon" => |call| call.text(0).and_then(|kind| run(call, &[2, 4, 5], 2, Method::Condition(kind))),
        "dlange" => norm,
        "dgels" => |call| {
            let is_transposed = !call.text(0)?.eq_ignore_ascii_case("N");
            run(call, &[4, 6, 10], 1, Method::FullRankLeastSquares { is_transposed })
        },
        "dgelsy" => |call| run(call, &[3, 8, 5, 9], 2, Method::LeastSquares),
        "dgglse" => |call| run(call, &[3, 5, 7, 8, 9, 12], 4, Method::ConstrainedLeastSquares),
        "dgesvd" => |call| run(call, &[4, 6, 7, 9, 13], 1, Method::SingularValues),
        "dgeev" => |call| run(call, &[3, 5, 6, 9, 13], 1, Method::Eigenvalues),
        "dhseqr" => hessenberg_eigenvalues,
        "dpotrf" => |call| {
            let is_upper = call.text(0)?.eq_ignore_ascii_case("U");
            run(call, &[2, 4], 0, Method::Cholesky { is_upper })
        },
        "dgeqrf" => |call| run(call, &[2, 4], 0, Method::Qr),
        "dgeqp3" => |call| run(call, &[2, 5, 4], 0, Method::PivotedQr),
        "dorgqr" => |call| run(call, &[5, 3], 1, Method::MultiplyReflections),
        _ => return None,
    })
}

/// Applies a method to the arguments at `positions`, of which those from `first_output` on are written back.
fn run(call: &mut Call, positions: &[usize], first_output: usize, method: Method) -> Result<()> {
    let (mut shapes, mut inputs) = (Vec::new(), Vec::new());
    for &position in positions {
        let dims = call.dims(position)?;
        shapes.push((dims.first().copied().unwrap_or(1), dims.iter().skip(1).product()));
        inputs.extend(call.numbers(position)?);
    }
    let routine = Lapack { name: call.name().into(), method, shapes: shapes.clone(), first_output };
    let results = call.apply(Arc::new(routine), &inputs);
    let mut rest = &results[..];
    for (&position, (rows, columns)) in positions.iter().zip(shapes).skip(first_output) {
        call.set(position, rest.split_off(..rows * columns).unwrap_or_default())?;
    }
    Ok(())
}

fn norm(call: &mut Call) -> Result<()> {
    // The number of rows lends its place to the result.
    call.text(0).and_then(|kind| run(call, &[3, 1], 1, Method::Norm(kind)))?;
    call.number(1).map(|norm| call.return_number(norm))
}

fn hessenberg_eigenvalues(call: &mut Call) -> Result<()> {
    if call.text(0)? != "E" || call.text(1)? != "N" {
        return Err(call.error("not supported yet: the Schur form from the external function dhseqr"));
    }
    run(call, &[5, 7, 8, 9, 13], 1, Method::Eigenvalues)
}
