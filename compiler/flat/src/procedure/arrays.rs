//! The operations of a [`Module`](super::Module) on arrays.

use cutset_source::{Diagnostic, Limit, Limits};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Operand, Phrase, Register};
use crate::expr::{Binary, Unary};

type Result<T> = std::result::Result<T, Diagnostic>;

/// Its values are in row-major order.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Array {
    pub dims: SmallVec<[usize; 2]>,
    pub values: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ArrayOp {
    pub result: Operand,
    pub kind: Kind,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Kind {
    /// With `true` the result takes the operand's size. Otherwise it must have it already.
    Assign(Operand, bool),
    /// Copies of a value, along new first dimensions of these sizes.
    Fill(Operand, Vec<Register>),
    /// The operands along a new first dimension.
    Stack(Vec<Operand>),
    /// Adds one entry to the first dimension of the result.
    Push(Operand),
    /// Along an axis that counts from 0. Operands of lower rank get dimensions of size one at their ends.
    Join(usize, Vec<Operand>),
    Transpose(Operand),
    Unary(Unary, Operand),
    /// Element by element, where a number stands for every element.
    Binary(Binary, Operand, Operand),
    /// Of vectors and matrices.
    Product(Operand, Operand),
    /// With its result for no elements.
    Reduce(Binary, f64, Operand),
    Read(Operand, Vec<Subscript>),
    /// Changes a part of the result.
    Write(Vec<Subscript>, Operand),
    /// The bytes of a string.
    Spell(Vec<Phrase>),
    /// -1, 0 or 1, as the first vector comes before the second in a dictionary, is equal to it or comes after it.
    Order(Operand, Operand),
}

impl Kind {
    /// Visits what the result's values are made of.
    pub(super) fn for_each_value(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Kind::Assign(a, _)
            | Kind::Fill(a, _)
            | Kind::Push(a)
            | Kind::Transpose(a)
            | Kind::Unary(_, a)
            | Kind::Reduce(_, _, a)
            | Kind::Read(a, _)
            | Kind::Write(_, a) => visit(a),
            Kind::Binary(_, a, b) | Kind::Product(a, b) | Kind::Order(a, b) => [a, b].into_iter().for_each(visit),
            Kind::Stack(all) | Kind::Join(_, all) => all.iter_mut().for_each(visit),
            Kind::Spell(_) => {}
        }
    }
}

impl ArrayOp {
    /// Every register that it reads, with that of its result, which holds the position of an array.
    pub fn registers(&self) -> Vec<Register> {
        let mut registers = vec![self.result.register];
        self.kind.clone().for_each_value(|operand| registers.push(operand.register));
        match &self.kind {
            Kind::Fill(_, sizes) => registers.extend(sizes),
            Kind::Read(_, subscripts) | Kind::Write(subscripts, _) => {
                registers.extend(subscripts.iter().flatten().map(|it| it.register))
            }
            Kind::Spell(phrases) => registers.extend(phrases.iter().filter_map(|phrase| match *phrase {
                Phrase::Number(register, _) | Phrase::Bytes(register) => Some(register),
                Phrase::Text(_) => None,
            })),
            _ => {}
        }
        registers
    }
}

/// One index or a vector of them. `None` is the whole axis.
pub type Subscript = Option<Operand>;

/// What an execution works on.
pub struct Memory {
    pub registers: Vec<f64>,
    pub arrays: Vec<Array>,
    pub limits: Limits,
}

/// The position among the arrays that a register holds.
#[inline]
pub fn position(register: f64) -> usize {
    register.to_bits() as usize
}

fn sizes_differ(first: &[usize], second: &[usize]) -> Diagnostic {
    Diagnostic::error(format!("arrays of the sizes {first:?} and {second:?} do not fit each other here"))
}

/// All empty arrays count as alike, since one made of no entries cannot know their size.
fn check_sizes(first: &[usize], second: &[usize]) -> Result<()> {
    let fits = first.iter().eq(second) || first.contains(&0) && second.contains(&0);
    if fits { Ok(()) } else { Err(sizes_differ(first, second)) }
}

/// An axis along which a slice runs, through some indices or all.
#[derive(Clone, Copy)]
struct Axis<'m> {
    size: usize,
    stride: usize,
    indices: Option<&'m [f64]>,
}

/// The innermost axis comes first.
fn walk(axes: &[Axis], first: usize, work: &mut impl FnMut(usize)) {
    match *axes {
        [] => work(first),
        [Axis { size, stride, indices: None }] => (0..size).for_each(|index| work(first + index * stride)),
        [ref inner @ .., Axis { size, stride, indices }] => match indices {
            Some(indices) => indices.iter().for_each(|&index| walk(inner, first + (index as usize - 1) * stride, work)),
            None => (0..size).for_each(|index| walk(inner, first + index * stride, work)),
        },
    }
}

impl super::Module {
    pub fn add_register(&mut self, value: f64) -> Register {
        self.registers.push(value);
        self.registers.len() as Register - 1
    }

    pub fn add_variable(&mut self, procedure: &mut super::Procedure, rank: u8) -> Operand {
        let register = if rank == 0 { self.add_register(0.0) } else { self.add_array(Array::default()) };
        procedure.variables.push(Operand { register, rank });
        Operand { register, rank }
    }

    pub fn add_array(&mut self, array: Array) -> Register {
        self.arrays.push(array);
        self.add_register(f64::from_bits(self.arrays.len() as u64 - 1))
    }
}

impl Memory {
    /// `inputs` are those of the first procedure. A number is an array with no dimensions.
    pub fn new(module: &super::Module, inputs: impl IntoIterator<Item = Array>, limits: Limits) -> Self {
        let mut memory = Memory { registers: module.registers.clone(), arrays: module.arrays.clone(), limits };
        for (&input, array) in module.procedures[0].inputs.iter().zip(inputs) {
            if input.rank > 0 {
                memory.point(input.register, memory.arrays.len());
                memory.arrays.push(Array::default());
            }
            memory.set(input, array);
        }
        memory
    }

    pub fn point(&mut self, register: Register, position: usize) {
        self.registers[register as usize] = f64::from_bits(position as u64);
    }

    #[inline]
    pub fn array(&self, register: Register) -> &Array {
        &self.arrays[position(self.registers[register as usize])]
    }

    #[inline]
    pub fn get(&self, Operand { register, rank }: Operand) -> (&[usize], &[f64]) {
        match rank {
            0 => (&[], std::slice::from_ref(&self.registers[register as usize])),
            _ => (&self.array(register).dims, &self.array(register).values),
        }
    }

    pub fn set(&mut self, Operand { register, rank }: Operand, value: Array) {
        let register = &mut self.registers[register as usize];
        match rank {
            0 => *register = value.values.first().copied().unwrap_or(f64::NAN),
            _ => self.arrays[position(*register)] = value,
        }
    }

    pub fn text(&self, phrases: &[Phrase]) -> String {
        let text = |phrase: &Phrase| match *phrase {
            Phrase::Text(ref text) => text.clone(),
            Phrase::Number(register, format) => format.number(self.registers[register as usize]),
            Phrase::Bytes(register) => {
                String::from_utf8_lossy(&self.array(register).values.iter().map(|&byte| byte as u8).collect::<Vec<_>>())
                    .into()
            }
        };
        phrases.iter().map(text).collect()
    }

    /// Returns how many numbers it has worked on.
    pub fn apply(&mut self, ArrayOp { result, kind }: &ArrayOp) -> Result<usize> {
        if result.rank == 0 {
            let (value, work) = self.number(kind)?;
            self.registers[result.register as usize] = value;
            return Ok(work);
        }
        // The result's memory is used again, so a loop allocates only while its arrays grow.
        let place = position(self.registers[result.register as usize]);
        let mut out = std::mem::take(&mut self.arrays[place]);
        let work = self.compute(kind, result.rank.into(), &mut out);
        self.arrays[place] = out;
        work
    }

    fn number(&self, kind: &Kind) -> Result<(f64, usize)> {
        Ok(match *kind {
            Kind::Product(a, b) => {
                let ((a_dims, a), (b_dims, b)) = (self.get(a), self.get(b));
                check_sizes(a_dims, b_dims)?;
                (a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b), a.len())
            }
            Kind::Reduce(op, neutral, a) => {
                let values = self.get(a).1;
                (
                    values.iter().copied().reduce(|so_far, value| op.apply(so_far, value)).unwrap_or(neutral),
                    values.len(),
                )
            }
            Kind::Read(array, ref subscripts) => {
                let (dims, values) = self.get(array);
                let mut element = f64::NAN;
                self.visit(dims, subscripts, &mut |at| element = values[at])?;
                (element, subscripts.len())
            }
            Kind::Order(a, b) => {
                let (a, b) = (self.get(a).1, self.get(b).1);
                (a.partial_cmp(b).map_or(f64::NAN, |order| f64::from(order as i8)), a.len())
            }
            _ => (f64::NAN, 0),
        })
    }

    fn compute(&self, kind: &Kind, rank: usize, out: &mut Array) -> Result<usize> {
        match *kind {
            Kind::Write(ref subscripts, value) => return self.write(subscripts, value, out),
            Kind::Push(entry) => return self.push(entry, out),
            Kind::Assign(value, false) => check_sizes(&out.dims, self.get(value).0)?,
            _ => {}
        }
        out.dims.clear();
        out.values.clear();
        match *kind {
            Kind::Assign(a, _) | Kind::Unary(_, a) => {
                let (dims, values) = self.get(a);
                out.dims.extend_from_slice(dims);
                match *kind {
                    Kind::Unary(op, _) => out.values.extend(values.iter().map(|&value| op.apply(value))),
                    _ => out.values.extend_from_slice(values),
                }
            }
            Kind::Fill(value, ref sizes) => {
                for size in sizes.iter().map(|&size| self.registers[size as usize]) {
                    if size < 0.0 {
                        return Err(Diagnostic::error(format!("the size of an array cannot be {size}")));
                    }
                    out.dims.push(size as usize);
                }
                let (dims, values) = self.get(value);
                out.dims.extend_from_slice(dims);
                out.values.extend(values.iter().cycle().take(self.count(&out.dims)?));
            }
            Kind::Stack(ref entries) => {
                out.dims.resize(rank, 0);
                entries.iter().try_for_each(|&entry| self.push(entry, out).map(drop))?;
            }
            Kind::Join(axis, ref parts) => self.join(axis, rank, parts, out)?,
            Kind::Transpose(a) => {
                let (dims, values) = self.get(a);
                let (rows, columns, inner) = (dims[0], dims[1], dims[2..].iter().product::<usize>());
                out.dims.extend([columns, rows].into_iter().chain(dims[2..].iter().copied()));
                let entry = |at: usize| &values[(at % rows * columns + at / rows) * inner..][..inner];
                out.values.extend((0..rows * columns).flat_map(entry));
            }
            Kind::Binary(op, a, b) => self.elementwise(op, a, b, out)?,
            Kind::Product(a, b) => return self.product(a, b, out),
            Kind::Read(array, ref subscripts) => {
                let (dims, values) = self.get(array);
                out.dims = self.selected(dims, subscripts);
                self.count(&out.dims)?;
                self.visit(dims, subscripts, &mut |at| out.values.push(values[at]))?;
            }
            Kind::Spell(ref phrases) => {
                out.values.extend(self.text(phrases).bytes().map(f64::from));
                out.dims.push(self.count(&[out.values.len()])?);
            }
            Kind::Reduce(..) | Kind::Order(..) | Kind::Write(..) | Kind::Push(_) => {}
        }
        Ok(out.values.len())
    }

    fn count(&self, dims: &[usize]) -> Result<usize> {
        let count = dims.iter().fold(1usize, |count, &size| count.saturating_mul(size.max(1)));
        self.limits.check(Limit::Elements, count, "elements in one array")?;
        Ok(if dims.contains(&0) { 0 } else { count })
    }

    fn push(&self, entry: Operand, out: &mut Array) -> Result<usize> {
        let (dims, values) = self.get(entry);
        if out.dims[0] == 0 {
            out.dims.truncate(1);
            out.dims.extend_from_slice(dims);
        } else if !out.dims[1..].iter().eq(dims) {
            return Err(sizes_differ(&out.dims[1..], dims));
        }
        out.dims[0] += 1;
        out.values.extend_from_slice(values);
        self.limits.check(Limit::Elements, out.values.len(), "elements in one array").map(|()| values.len())
    }

    fn join(&self, axis: usize, rank: usize, parts: &[Operand], out: &mut Array) -> Result<()> {
        for (position, &part) in parts.iter().enumerate() {
            let mut dims = SmallVec::<[usize; 2]>::from_slice(self.get(part).0);
            dims.resize(rank, 1);
            match position {
                0 => out.dims = dims,
                _ if (0..rank).all(|it| it == axis || dims[it] == out.dims[it]) => out.dims[axis] += dims[axis],
                _ => return Err(sizes_differ(&out.dims, &dims)),
            }
        }
        self.count(&out.dims)?;
        let rows: usize = out.dims[..axis].iter().product();
        for row in 0..rows {
            for values in parts.iter().map(|&part| self.get(part).1) {
                out.values.extend_from_slice(&values[row * (values.len() / rows)..][..values.len() / rows]);
            }
        }
        Ok(())
    }

    fn elementwise(&self, op: Binary, a: Operand, b: Operand, out: &mut Array) -> Result<()> {
        let ((a_dims, x), (b_dims, y)) = (self.get(a), self.get(b));
        out.dims.extend_from_slice(if a.rank == 0 { b_dims } else { a_dims });
        match (a.rank, b.rank) {
            (0, _) => out.values.extend(y.iter().map(|&y| op.apply(x[0], y))),
            (_, 0) => out.values.extend(x.iter().map(|&x| op.apply(x, y[0]))),
            _ => {
                check_sizes(a_dims, b_dims)?;
                out.values.extend(x.iter().zip(y).map(|(&x, &y)| op.apply(x, y)));
            }
        }
        Ok(())
    }

    fn product(&self, a: Operand, b: Operand, out: &mut Array) -> Result<usize> {
        let ((a_dims, a), (b_dims, b)) = (self.get(a), self.get(b));
        let (([rows @ .., inner], [same, columns @ ..]), true) = ((a_dims, b_dims), a_dims.last() == b_dims.first())
        else {
            return Err(sizes_differ(a_dims, b_dims));
        };
        out.dims.extend(rows.iter().chain(columns).copied());
        let (count, width) = (self.count(&out.dims)?, columns.iter().product::<usize>());
        let entry = |at: usize| {
            let row = &a[at / width * inner..][..*same];
            row.iter().zip(b.iter().skip(at % width).step_by(width)).fold(0.0, |sum, (a, b)| sum + a * b)
        };
        out.values.extend((0..count).map(entry));
        Ok(count * inner)
    }

    /// The size of the part that subscripts select. There is one for each axis.
    fn selected(&self, dims: &[usize], subscripts: &[Subscript]) -> SmallVec<[usize; 2]> {
        let own = |(&size, subscript): (&usize, &Subscript)| match *subscript {
            Some(indices) => self.get(indices).0.first().copied(),
            None => Some(size),
        };
        dims.iter().zip(subscripts).filter_map(own).collect()
    }

    /// Visits the position of each element selected.
    fn visit(&self, dims: &[usize], subscripts: &[Subscript], work: &mut impl FnMut(usize)) -> Result<()> {
        // Single indices only move the first position, which leaves most slices with one or two plain loops.
        let (mut first, mut stride, mut axes) = (0, 1, SmallVec::<[Axis; 2]>::new());
        for (&size, subscript) in dims.iter().zip(subscripts).rev() {
            let indices = subscript.map(|indices| self.get(indices).1);
            if let Some(index) = indices.into_iter().flatten().find(|index| !(1.0..=size as f64).contains(index)) {
                return Err(Diagnostic::error(format!("the subscript is {index}, but the array's size is {size}")));
            }
            match indices {
                Some(&[index]) => first += (index as usize - 1) * stride,
                _ => axes.push(Axis { size, stride, indices }),
            }
            stride *= size;
        }
        walk(&axes, first, work);
        Ok(())
    }

    fn write(&self, subscripts: &[Subscript], value: Operand, out: &mut Array) -> Result<usize> {
        let (dims, values) = self.get(value);
        if value.rank > 0 {
            check_sizes(&self.selected(&out.dims, subscripts), dims)?;
        }
        let mut next = values.iter();
        self.visit(&out.dims, subscripts, &mut |at| out.values[at] = next.next().copied().unwrap_or(f64::NAN))?;
        Ok(values.len())
    }
}
