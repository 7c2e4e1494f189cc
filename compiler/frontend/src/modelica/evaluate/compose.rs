//! Putting values together and taking them apart, with the messages for those that do not fit.

use std::rc::Rc;

use cutset_flat::{ExprId, Type};
use cutset_source::{Limit, Span, fault};

use super::Text;
use super::value::{Dims, Record, Value, common_type, size_text};
use crate::modelica::Result;
use crate::modelica::evaluate::Evaluator;

impl<'a> Evaluator<'a> {
    pub fn integer_value(&mut self, number: usize) -> Value<'a> {
        Value::Scalar(self.model.exprs.number(number as f64), Type::Integer)
    }

    pub fn element_count(&self, dims: &[usize], span: Span) -> Result<usize> {
        let count = dims.iter().fold(1usize, |count, &size| count.saturating_mul(size.max(1)));
        self.within(Limit::Elements, count, "elements in one array", span)?;
        Ok(if dims.contains(&0) { 0 } else { count })
    }

    /// An array of the given size whose entries are these values, which may themselves be arrays of one size.
    pub fn stack(&self, dims: &[usize], mut entries: Vec<Value<'a>>, span: Span) -> Result<Value<'a>> {
        if let Some(only) = entries.pop_if(|_| dims.is_empty()) {
            return Ok(only);
        }
        let inner: Dims = entries.first().map_or(&[][..], Value::dims).into();
        if let Some(odd) = entries.iter().find(|entry| entry.dims() != &inner[..]) {
            let (first, other) = (size_text(&inner), size_text(odd.dims()));
            return Err(fault(span, format!("the elements of this array differ in size: {first}, and {other}")));
        }
        let dims = [dims, &inner].concat();
        if !inner.is_empty() {
            self.element_count(&dims, span)?;
            entries = entries.iter().flat_map(Value::elements).cloned().collect();
        }
        self.homogeneous(&dims, entries, span)
    }

    /// An array in which Integers among Reals have become Real.
    pub fn homogeneous(&self, dims: &[usize], mut elements: Vec<Value<'a>>, span: Span) -> Result<Value<'a>> {
        let mut mixed = false;
        for element in elements.iter().skip(1) {
            match (&elements[0], element) {
                (Value::Scalar(_, a), Value::Scalar(_, b)) if common_type(*a, *b).is_some() => mixed |= a != b,
                (Value::Text(_), Value::Text(_)) | (Value::Record(_), Value::Record(_)) => {}
                (Value::Object(_), Value::Object(_)) => {}
                (first, other) => {
                    let (first, other) = (self.describe(first), self.describe(other));
                    return Err(fault(span, format!("type mismatch: this array mixes {first} and {other}")));
                }
            }
        }
        for element in elements.iter_mut().filter(|_| mixed) {
            if let Value::Scalar(_, value_type) = element {
                *value_type = Type::Real;
            }
        }
        Ok(Value::array(dims, elements))
    }

    /// A field of a record, or of each record in an array.
    pub fn field(&self, value: &Value<'a>, name: &str, span: Span) -> Result<Value<'a>> {
        let of_element = |element: &Value<'a>| match element {
            Value::Record(record) => record.field(name).cloned().ok_or_else(|| {
                fault(span, format!("{} has no `{name}`", record.class.full_name))
                    .suggest(name, record.fields.iter().map(|field| field.0))
            }),
            other => Err(fault(span, format!("this is {}, not a record with a field `{name}`", self.describe(other)))),
        };
        self.stack(value.dims(), value.elements().iter().map(of_element).collect::<Result<_>>()?, span)
    }

    /// One of two values, by a run-time condition.
    pub fn choose(
        &mut self,
        condition: ExprId,
        then: &Value<'a>,
        otherwise: &Value<'a>,
        span: Span,
    ) -> Result<Value<'a>> {
        match (then, otherwise) {
            _ if condition == ExprId::ONE || then.is_same(otherwise) => return Ok(then.clone()),
            _ if condition == ExprId::ZERO => return Ok(otherwise.clone()),
            (&Value::Scalar(a, Type::Boolean), &Value::Scalar(b, Type::Boolean)) => {
                return Ok(Value::boolean(self.choose_truth(condition, a, b)));
            }
            (&Value::Scalar(a, a_type), &Value::Scalar(b, b_type)) => {
                if let Some(value_type) = common_type(a_type, b_type) {
                    return Ok(Value::Scalar(self.model.exprs.select(condition, a, b), value_type));
                }
            }
            (Value::Text(a), Value::Text(b)) => return Ok(Text::choice(condition, a, b)),
            (Value::Array(a), Value::Array(b)) if a.dims == b.dims => {
                let pairs = a.elements.iter().zip(&b.elements);
                return Ok(Value::array(
                    &a.dims,
                    pairs.map(|(a, b)| self.choose(condition, a, b, span)).collect::<Result<_>>()?,
                ));
            }
            (Value::Record(a), Value::Record(b)) if a.fields.len() == b.fields.len() => {
                let fields = a.fields.iter().map(|(name, a)| {
                    let b = self.field(otherwise, name, span)?;
                    Ok((*name, self.choose(condition, a, &b, span)?))
                });
                return Ok(Value::Record(Rc::new(Record { class: a.class, fields: fields.collect::<Result<_>>()? })));
            }
            _ => {}
        }
        let (then, otherwise) = (self.describe(then), self.describe(otherwise));
        Err(fault(span, format!("type mismatch: one branch gives {then}, and the other {otherwise}")))
    }

    pub fn choose_truth(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        let exprs = &mut self.model.exprs;
        match (then, otherwise) {
            (ExprId::ONE, _) => exprs.or(condition, otherwise),
            (ExprId::ZERO, ExprId::ONE) => exprs.not(condition),
            (_, ExprId::ZERO) => exprs.and(condition, then),
            _ => exprs.select(condition, then, otherwise),
        }
    }

    pub fn type_name(&self, value_type: Type) -> &str {
        match value_type {
            Type::Real => "Real",
            Type::Integer => "Integer",
            Type::Boolean => "Boolean",
            Type::Enumeration(id) => &self.model.enumerations[id].name,
        }
    }

    /// A value's type, for messages.
    pub fn describe(&self, value: &Value<'a>) -> String {
        match value {
            Value::Scalar(_, value_type) => self.type_name(*value_type).into(),
            Value::Text(_) => "String".into(),
            Value::Array(array) => match array.elements.first() {
                Some(first) => format!("{}{:?}", self.describe(first), array.dims),
                None => size_text(&array.dims),
            },
            Value::Record(record) => record.class.full_name.into(),
            Value::Object(_) => "an external object".into(),
            Value::Function(_) => "a function".into(),
        }
    }
}
