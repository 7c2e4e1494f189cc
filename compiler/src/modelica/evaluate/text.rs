//! Strings. They exist at translation time, except that a message may hold values that only the run knows.

use std::rc::Rc;

use cutset_source::{Limit, Span, fault};

use super::Value;
use super::format::Format;
use crate::flat::{ExprId, MessagePart, Type, rounded_text};
use crate::modelica::Result;
use crate::modelica::flattener::Flattener;

#[derive(Clone, Default, PartialEq)]
pub struct Text(Vec<Piece>);

#[derive(Clone, PartialEq)]
enum Piece {
    Literal(String),
    Number(ExprId, Type, Format),
    Choice(ExprId, Rc<Text>, Rc<Text>),
}

impl Text {
    pub fn literal<'a>(text: impl Into<String>) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Literal(text.into())])))
    }

    pub fn number<'a>(expr: ExprId, value_type: Type, format: Format) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Number(expr, value_type, format)])))
    }

    pub fn choice<'a>(condition: ExprId, then: &Rc<Text>, otherwise: &Rc<Text>) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Choice(condition, then.clone(), otherwise.clone())])))
    }

    /// In bytes of memory, roughly, counting shared parts each time.
    fn size(&self) -> usize {
        let size = |piece: &Piece| match piece {
            Piece::Literal(text) => text.len(),
            _ => size_of::<Piece>(),
        };
        self.0.iter().map(size).sum()
    }
}

impl<'a> Flattener<'a> {
    pub fn concatenate(&self, first: &Text, second: &Text, span: Span) -> Result<Value<'a>> {
        let size = first.size() + second.size();
        self.within(Limit::Elements, size, "characters in one string", span)?;
        self.spend(size / size_of::<Value>(), span)?;
        let mut joined = first.clone();
        for piece in &second.0 {
            match (joined.0.last_mut(), piece) {
                (Some(Piece::Literal(text)), Piece::Literal(more)) => text.push_str(more),
                _ => joined.0.push(piece.clone()),
            }
        }
        Ok(Value::Text(Rc::new(joined)))
    }

    fn formatted(&self, value: f64, value_type: Type, format: &Format) -> String {
        let text = match value_type {
            Type::Real => format.real(value),
            Type::Integer => format!("{value:.0}"),
            Type::Boolean => (value != 0.0).to_string(),
            Type::Enumeration(id) => {
                self.model.enumerations[id].literals.get((value as usize).wrapping_sub(1)).cloned().unwrap_or_default()
            }
        };
        let width = format.width;
        if format.left_justified { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }

    fn as_text<'v>(&self, value: &'v Value<'a>, span: Span) -> Result<&'v Rc<Text>> {
        match value {
            Value::Text(text) => Ok(text),
            other => Err(fault(span, format!("type mismatch: a String is needed here, not {}", self.describe(other)))),
        }
    }

    /// A string's characters, which parameters must determine.
    pub fn constant_text(&mut self, value: &Value<'a>, span: Span) -> Result<String> {
        let mut out = String::new();
        for piece in &self.as_text(value, span)?.0 {
            match piece {
                Piece::Literal(text) => out.push_str(text),
                Piece::Number(expr, value_type, format) => {
                    let value = self.constant(*expr, span, "this string")?;
                    out.push_str(&self.formatted(value, *value_type, format));
                }
                Piece::Choice(condition, then, otherwise) => {
                    let chosen = if self.constant(*condition, span, "this string")? != 0.0 { then } else { otherwise };
                    out.push_str(&self.deeper(span, |this| this.constant_text(&Value::Text(chosen.clone()), span))?);
                }
            }
        }
        Ok(out)
    }

    /// A string as the message of an assertion. Where only the run can choose between texts, it holds both.
    pub fn message(&mut self, value: &Value<'a>, span: Span) -> Result<Vec<MessagePart>> {
        let mut parts = Vec::new();
        for piece in &self.as_text(value, span)?.0 {
            self.step(span)?;
            match piece {
                Piece::Literal(text) => parts.push(MessagePart::Text(text.clone())),
                &Piece::Number(expr, value_type, ref format) => {
                    let known = match value_type {
                        Type::Real | Type::Integer => self.model.exprs.as_number(expr),
                        _ => self.try_constant(expr)?,
                    };
                    let text = known.map(|value| MessagePart::Text(self.formatted(value, value_type, format)));
                    parts.push(text.unwrap_or(MessagePart::Value(expr)));
                }
                Piece::Choice(condition, then, otherwise) => {
                    let settled = self.try_constant(*condition)?.map(|value| value != 0.0);
                    for (text, _) in [(then, false), (otherwise, true)].into_iter().filter(|it| settled != Some(it.1)) {
                        parts.extend(self.deeper(span, |this| this.message(&Value::Text(text.clone()), span))?);
                        parts.extend((settled.is_none() && text == then).then(|| MessagePart::Text(" or ".into())));
                    }
                }
            }
        }
        Ok(parts)
    }

    pub(super) fn message_text(&mut self, parts: &[MessagePart]) -> Result<String> {
        let text = |part: &MessagePart| match part {
            MessagePart::Text(text) => Ok(text.clone()),
            MessagePart::Value(expr) => {
                Ok(self.try_constant(*expr)?.map_or_else(|| self.model.text(*expr), rounded_text))
            }
        };
        parts.iter().map(text).collect()
    }
}
