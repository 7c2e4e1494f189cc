//! Values, which are as narrow as CSE's: stored reports show the rounding of 32-bit floats.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Float,
    /// Also choices and the names of objects.
    Text,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(i16),
    Float(f32),
    Text(Rc<str>),
}

/// Types are checked before anything is evaluated, so no conversion here meets a value of the wrong kind.
impl Value {
    pub fn value_type(&self) -> Type {
        match self {
            Value::Int(_) => Type::Int,
            Value::Float(_) => Type::Float,
            Value::Text(_) => Type::Text,
        }
    }

    pub fn float(&self) -> f32 {
        match *self {
            Value::Int(value) => value.into(),
            Value::Float(value) => value,
            Value::Text(_) => f32::NAN,
        }
    }

    /// Truncated.
    pub fn int(&self) -> i16 {
        self.float() as i16
    }

    pub fn is_true(&self) -> bool {
        self.int() != 0
    }

    pub fn text(&self) -> &str {
        match self {
            Value::Text(text) => text,
            _ => "",
        }
    }

    /// The number that the user wrote: 0.1, and not the 0.100000001 that widening gives.
    pub fn decimal(&self) -> f64 {
        self.float().to_string().parse().unwrap_or(f64::NAN)
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Value::Int(value.into())
    }
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        Value::Int(value as i16)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Value::Float(value as f32)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value::Text(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(out, "{value}"),
            Value::Float(value) => write!(out, "{value}"),
            Value::Text(text) => write!(out, "\"{}\"", text.escape_debug()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Type::Int => "integer",
            Type::Float => "float",
            Type::Text => "string",
        })
    }
}
