//! Strings. They exist at translation time, except that a message may hold values that only the run knows.

use std::rc::Rc;
use std::sync::Arc;

use cutset_flat::external::Comparison;
use cutset_flat::ids::EntityRef;
use cutset_flat::{ExprId, Format, MessagePart, Type, message_text};
use cutset_source::{Diagnostic, Limit, Span, fault};

use super::Value;
use crate::modelica::Result;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::Evaluator;

#[derive(Clone, Default, PartialEq)]
pub struct Text(Vec<Piece>);

#[derive(Clone, PartialEq)]
enum Piece {
    Literal(String),
    Number(ExprId, Type, Format),
    Choice(ExprId, Rc<Text>, Rc<Text>),
    /// What the run has left in the String variable of this name.
    Unknown(String),
}

impl Text {
    pub fn literal<'a>(text: impl Into<String>) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Literal(text.into())])))
    }

    pub fn number<'a>(expr: ExprId, value_type: Type, format: Format) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Number(expr, value_type, format)])))
    }

    pub fn unknown<'a>(name: String) -> Value<'a> {
        Value::Text(Rc::new(Text(vec![Piece::Unknown(name)])))
    }

    /// What both texts start with stays outside the choice, or a text that grows under conditions would double each time.
    pub fn choice<'a>(condition: ExprId, then: &Rc<Text>, otherwise: &Rc<Text>) -> Value<'a> {
        let common = then.0.iter().zip(&otherwise.0).take_while(|(a, b)| a == b).count();
        let mut pieces = then.0[..common].to_vec();
        let [mut then, mut otherwise] = [then, otherwise].map(|text| text.0[common..].to_vec());
        if let (Some(Piece::Literal(a)), Some(Piece::Literal(b))) = (then.first_mut(), otherwise.first_mut()) {
            let length: usize = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|it| it.0.len_utf8()).sum();
            b.drain(..length);
            pieces.push(Piece::Literal(a.drain(..length).collect()));
        }
        pieces.push(Piece::Choice(condition, Rc::new(Text(then)), Rc::new(Text(otherwise))));
        Value::Text(Rc::new(Text(pieces)))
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

impl<'a> Evaluator<'a> {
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

    fn shown(&self, expr: ExprId, value_type: Type, format: Format) -> MessagePart {
        let padded = |name: &str| format.padded(name);
        match value_type {
            Type::Real => MessagePart::Formatted(expr, format),
            Type::Integer => MessagePart::Formatted(expr, format.for_integer()),
            Type::Boolean => MessagePart::Name(expr, ["false", "true"].map(padded).into()),
            Type::Enumeration(id) => {
                let literals = self.model.enumerations[id].literals.iter().map(String::as_str);
                MessagePart::Name(expr, std::iter::once("").chain(literals).map(padded).collect())
            }
        }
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
                    out.push_str(&message_text(&[self.shown(*expr, *value_type, *format)], |_| Ok(value)));
                }
                Piece::Choice(condition, then, otherwise) => {
                    let chosen = if self.constant(*condition, span, "this string")? != 0.0 { then } else { otherwise };
                    out.push_str(&self.deeper(span, |this| this.constant_text(&Value::Text(chosen.clone()), span))?);
                }
                Piece::Unknown(name) => return Err(changes_in_run(name, span)),
            }
        }
        Ok(out)
    }

    /// A string as the message of an assertion.
    pub fn message(&mut self, value: &Value<'a>, span: Span) -> Result<Vec<MessagePart>> {
        let mut parts = Vec::new();
        for piece in &self.as_text(value, span)?.0 {
            self.step(span)?;
            match piece {
                Piece::Literal(text) => parts.push(MessagePart::Text(text.clone())),
                &Piece::Number(expr, value_type, format) => parts.push(self.shown(expr, value_type, format)),
                &Piece::Choice(condition, ref then, ref otherwise) => {
                    let settled = self.decide(condition)?;
                    let opposite = self.model.exprs.not(condition);
                    for (text, holds, condition) in [(then, true, condition), (otherwise, false, opposite)] {
                        if settled != Some(!holds) {
                            let own = self.deeper(span, |this| this.message(&Value::Text(text.clone()), span))?;
                            parts.extend(settled.is_none().then_some(MessagePart::If(condition, own.len())));
                            parts.extend(own);
                        }
                    }
                }
                Piece::Unknown(name) => return Err(changes_in_run(name, span)),
            }
        }
        Ok(parts)
    }

    /// -1, 0 or 1, as the first string comes before the second, is equal to it or comes after it.
    pub(super) fn order_of_texts(&mut self, first: &Value<'a>, second: &Value<'a>, span: Span) -> Result<ExprId> {
        let mut texts = [self.message(first, span)?, self.message(second, span)?];
        let inputs: Vec<ExprId> = texts.iter().flatten().filter_map(MessagePart::value).collect();
        if !inputs.iter().try_fold(false, |found, &input| self.is_run_time(input).map(|it| it || found))? {
            let order = self.constant_text(first, span)?.cmp(&self.constant_text(second, span)?);
            return Ok(self.model.exprs.number(f64::from(order as i8)));
        }
        let values = texts.iter_mut().flatten().filter_map(MessagePart::value_mut);
        values.enumerate().for_each(|(position, value)| *value = ExprId::new(position));
        Ok(self.apply_routine(Arc::new(Comparison(texts)), &inputs, span)[0])
    }

    /// A message as far as parameters determine it.
    pub(super) fn message_text(&mut self, parts: &[MessagePart]) -> Result<String> {
        Ok(message_text(parts, |expr| self.try_constant(expr).ok().flatten().ok_or_else(|| self.model.text(expr))))
    }
}

fn changes_in_run(name: &str, span: Span) -> Diagnostic {
    unsupported(span, format!("String variables that change during a run, as {name} does"))
        .note("one can be read only in the algorithm section that assigns it, and after it has been assigned there")
}
