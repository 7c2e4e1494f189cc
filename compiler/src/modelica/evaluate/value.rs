//! Values. Arrays and records are shared until they are written to.

use std::any::Any;
use std::ops::Deref;
use std::rc::Rc;

use cutset_source::{Limit, Span};
use smallvec::SmallVec;

use super::Text;
use crate::flat::{ExprId, Type};
use crate::modelica::Result;
use crate::modelica::classes::Class;
use crate::modelica::flattener::{Flattener, fault};

pub type Dims = SmallVec<[usize; 2]>;

#[derive(Clone)]
pub enum Value<'a> {
    Scalar(ExprId, Type),
    Text(Rc<Text>),
    Array(Rc<Array<'a>>),
    Record(Rc<Record<'a>>),
    /// What an external object's constructor made.
    Object(Rc<Rc<dyn Any>>),
    /// A function passed as an argument, with the inputs that are already given.
    Function(Rc<(&'a Class<'a>, Vec<(&'a str, Value<'a>)>)>),
}

/// Its elements are in row-major order, are all of one type, and are not arrays.
#[derive(Clone)]
pub struct Array<'a> {
    pub dims: Dims,
    pub elements: Vec<Value<'a>>,
}

#[derive(Clone)]
pub struct Record<'a> {
    pub class: &'a Class<'a>,
    pub fields: Vec<(&'a str, Value<'a>)>,
}

impl<'a> Record<'a> {
    pub fn field(&self, name: &str) -> Option<&Value<'a>> {
        self.fields.iter().find(|field| field.0 == name).map(|field| &field.1)
    }
}

impl<'a> Value<'a> {
    pub fn real(expr: ExprId) -> Self {
        Value::Scalar(expr, Type::Real)
    }

    pub fn boolean(expr: ExprId) -> Self {
        Value::Scalar(expr, Type::Boolean)
    }

    /// With no dimensions, the one element itself.
    pub fn array(dims: &[usize], mut elements: Vec<Value<'a>>) -> Self {
        match elements.pop_if(|_| dims.is_empty()) {
            Some(only) => only,
            None => Value::Array(Rc::new(Array { dims: dims.into(), elements })),
        }
    }

    pub fn vector(elements: Vec<Value<'a>>) -> Self {
        Value::array(&[elements.len()], elements)
    }

    pub fn dims(&self) -> &[usize] {
        match self {
            Value::Array(array) => &array.dims,
            _ => &[],
        }
    }

    /// Anything but an array is its own only element.
    pub fn elements(&self) -> &[Value<'a>] {
        match self {
            Value::Array(array) => &array.elements,
            other => std::slice::from_ref(other),
        }
    }

    /// The operations that it took to make, roughly. An array that is shared was made earlier.
    #[inline]
    pub(super) fn cost(&self) -> usize {
        match self {
            Value::Array(array) if Rc::strong_count(array) == 1 => 1 + array.elements.len(),
            _ => 1,
        }
    }

    pub fn elements_mut(&mut self) -> &mut [Value<'a>] {
        match self {
            Value::Array(array) => &mut Rc::make_mut(array).elements,
            other => std::slice::from_mut(other),
        }
    }

    /// An empty array of components cannot know its further dimensions, so all empty arrays count as alike.
    pub fn has_size(&self, dims: &[usize]) -> bool {
        self.dims() == dims || self.elements().is_empty() && dims.contains(&0)
    }

    /// The part at one row-major position of the first `axes` dimensions.
    pub fn slice(&self, axes: usize, position: usize) -> Self {
        if axes == 0 {
            return self.clone();
        }
        let dims = &self.dims()[axes..];
        if dims.is_empty() {
            return self.elements()[position].clone();
        }
        let length: usize = dims.iter().product();
        Value::array(dims, self.elements()[position * length..][..length].to_vec())
    }

    /// The scalar, if it is of this type or converts to it.
    pub fn as_type(&self, wanted: Type) -> Option<ExprId> {
        match *self {
            Value::Scalar(expr, given) if given == wanted || (given, wanted) == (Type::Integer, Type::Real) => {
                Some(expr)
            }
            _ => None,
        }
    }

    pub fn map(&self, mut change: impl FnMut(&Value<'a>) -> Result<Value<'a>>) -> Result<Self> {
        match self {
            Value::Array(array) => {
                Ok(Value::array(&array.dims, array.elements.iter().map(change).collect::<Result<_>>()?))
            }
            other => change(other),
        }
    }

    /// The same value with each number in it, however deep, replaced.
    pub fn map_scalars(&self, change: &mut impl FnMut(ExprId) -> ExprId) -> Self {
        match self {
            Value::Scalar(expr, value_type) => Value::Scalar(change(*expr), *value_type),
            Value::Array(array) => {
                Value::array(&array.dims, array.elements.iter().map(|it| it.map_scalars(change)).collect())
            }
            Value::Record(record) => {
                let fields = record.fields.iter().map(|(name, value)| (*name, value.map_scalars(change))).collect();
                Value::Record(Rc::new(Record { class: record.class, fields }))
            }
            other => other.clone(),
        }
    }

    /// Every number in it, however deep.
    pub fn collect_scalars(&self, out: &mut Vec<ExprId>) {
        match self {
            Value::Scalar(expr, _) => out.push(*expr),
            Value::Array(array) => array.elements.iter().for_each(|element| element.collect_scalars(out)),
            Value::Record(record) => record.fields.iter().for_each(|field| field.1.collect_scalars(out)),
            _ => {}
        }
    }

    /// Whether they are known to be equal without looking inside.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Scalar(a, a_type), Value::Scalar(b, b_type)) => (a, a_type) == (b, b_type),
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::Array(a), Value::Array(b)) => Rc::ptr_eq(a, b),
            (Value::Record(a), Value::Record(b)) => Rc::ptr_eq(a, b),
            (Value::Object(a), Value::Object(b)) => Rc::ptr_eq(a, b),
            (Value::Function(a), Value::Function(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// The type that holds values of both types.
pub fn common_type(a: Type, b: Type) -> Option<Type> {
    match (a, b) {
        _ if a == b => Some(a),
        (Type::Real, Type::Integer) | (Type::Integer, Type::Real) => Some(Type::Real),
        _ => None,
    }
}

pub fn size_text(dims: &[usize]) -> String {
    match dims {
        [] => "a scalar".into(),
        _ => format!("an array of size {dims:?}"),
    }
}

/// Counts through the positions of an array in row-major order.
pub struct Indices(Dims);

impl Indices {
    pub fn new(dims: &[usize]) -> Self {
        Indices(smallvec::smallvec![0; dims.len()])
    }

    pub fn advance(&mut self, dims: &[usize]) {
        for (index, &size) in self.0.iter_mut().zip(dims).rev() {
            *index += 1;
            if *index < size {
                return;
            }
            *index = 0;
        }
    }
}

impl Deref for Indices {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl<'a> Flattener<'a> {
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
