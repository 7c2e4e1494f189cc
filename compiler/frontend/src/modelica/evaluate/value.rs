//! Values. Arrays and records are shared until they are written to.

use std::any::Any;
use std::ops::Deref;
use std::rc::Rc;

use cutset_flat::{ExprId, Type};
use smallvec::SmallVec;

use super::Text;
use crate::modelica::Result;
use crate::modelica::classes::Class;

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

    pub(super) fn as_real(&self) -> Self {
        let mut real = self.clone();
        for element in real.elements_mut() {
            if let Value::Scalar(_, value_type) = element {
                *value_type = Type::Real;
            }
        }
        real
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
