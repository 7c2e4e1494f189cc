//! `Modelica.Utilities.Streams.error` and `print`.

use super::{Call, Implementation};
use crate::flat::{Consequence, ExprId};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "ModelicaError" => Some(|call| say(call, Consequence::Error)),
        "ModelicaWarning" => Some(|call| say(call, Consequence::Warning)),
        "ModelicaInternal_print" => Some(print),
        _ => None,
    }
}

fn say(call: &mut Call, consequence: Consequence) -> Result<()> {
    let message = call.message(0)?;
    call.require(ExprId::ZERO, consequence, message)
}

fn print(call: &mut Call) -> Result<()> {
    match call.text(1)?.as_str() {
        "" => say(call, Consequence::Print),
        file => Err(call.error(format!("not supported yet: printing to a file ({file})"))),
    }
}
