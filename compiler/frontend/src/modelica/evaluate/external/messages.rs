//! `Modelica.Utilities.Streams.error` and `print`.

use cutset_flat::{Consequence, ExprId, FileAction, MessagePart};

use super::written::{State, act};
use super::{Call, Implementation};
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

pub fn print_to_terminal(call: &mut Call) -> Result<()> {
    say(call, Consequence::Print)
}

fn print(call: &mut Call) -> Result<()> {
    if call.text(1)?.is_empty() {
        return print_to_terminal(call);
    }
    let mut line = call.message(0)?;
    line.push(MessagePart::Text("\n".into()));
    act(call, 1, FileAction::Append, line, State::Text)
}
