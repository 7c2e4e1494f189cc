//! The functions of C's `math.h` that the flat model has as operators. Older libraries declare them as external.

use cutset_flat::{Binary, Unary};

use super::{Call, Implementation};
use crate::modelica::Result;

pub fn unary(name: &str) -> Option<Unary> {
    use Unary::*;
    match name {
        "log" => Some(Ln),
        "fabs" => Some(Abs),
        _ => [Sqrt, Exp, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Floor, Ceil]
            .into_iter()
            .find(|op| op.name() == name),
    }
}

pub fn find(name: &str) -> Option<Implementation> {
    (unary(name).is_some() || matches!(name, "atan2" | "pow")).then_some(apply)
}

fn apply(call: &mut Call) -> Result<()> {
    let x = call.number(0)?;
    let result = match unary(call.name()) {
        Some(op) => call.model().exprs.unary(op, x),
        None => {
            let (op, y) = (if call.name() == "pow" { Binary::Pow } else { Binary::Atan2 }, call.number(1)?);
            call.model().exprs.binary(op, x, y)
        }
    };
    call.return_number(result);
    Ok(())
}
