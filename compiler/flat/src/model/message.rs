//! Text that shows values of a run: the message of an assertion, or what goes into a file.

use std::sync::Arc;

use cutset_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::{ExprId, Format, Routine, rounded_text};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum MessagePart {
    Text(String),
    /// A number, rounded for people.
    Value(ExprId),
    Formatted(ExprId, Format),
    /// The name at that position, counted from 0: of a Boolean or an enumeration.
    Name(ExprId, Arc<[String]>),
    /// So many of the parts that follow count only if the condition holds.
    If(ExprId, usize),
    /// Why a routine fails. So many of the parts that follow are its inputs.
    Failure(#[serde(with = "crate::shared")] Arc<dyn Routine>, usize),
}

impl MessagePart {
    pub fn value(&self) -> Option<ExprId> {
        use MessagePart::*;
        match *self {
            Text(_) | Failure(..) => None,
            Value(value) | Formatted(value, _) | Name(value, _) | If(value, _) => Some(value),
        }
    }

    pub fn value_mut(&mut self) -> Option<&mut ExprId> {
        use MessagePart::*;
        match self {
            Text(_) | Failure(..) => None,
            Value(value) | Formatted(value, _) | Name(value, _) | If(value, _) => Some(value),
        }
    }
}

/// `value_of` gives a number, or else the text to show in its place.
pub fn message_text(parts: &[MessagePart], value_of: impl FnMut(ExprId) -> Result<f64, String>) -> String {
    message(parts, value_of).message
}

/// The same, with the places in any function that has failed.
pub fn message(parts: &[MessagePart], mut value_of: impl FnMut(ExprId) -> Result<f64, String>) -> Diagnostic {
    let (mut text, mut parts, mut failure) = (String::new(), parts.iter(), Diagnostic::error(""));
    while let Some(part) = parts.next() {
        match (part, part.value().map_or(Ok(0.0), &mut value_of)) {
            (MessagePart::Text(literal), _) => text += literal,
            (MessagePart::Failure(routine, count), _) => {
                let inputs = parts.by_ref().take(*count).filter_map(MessagePart::value);
                let inputs: Vec<f64> = inputs.map(|input| value_of(input).unwrap_or(f64::NAN)).collect();
                failure = routine
                    .explain(&inputs)
                    .unwrap_or_else(|| Diagnostic::error(format!("{} has failed", routine.name())));
                text += &failure.message;
            }
            (MessagePart::If(_, count), Ok(0.0)) => parts.by_ref().take(*count).for_each(drop),
            (MessagePart::If(..), _) => {}
            (_, Err(stand_in)) => text += &stand_in,
            (MessagePart::Value(_), Ok(value)) => text += &rounded_text(value),
            (MessagePart::Formatted(_, format), Ok(value)) => text += &format.number(value),
            (MessagePart::Name(_, names), Ok(value)) => text += names.get(value as usize).map_or("", String::as_str),
        }
    }
    Diagnostic { message: text, ..failure }
}
