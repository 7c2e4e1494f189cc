//! Functions compiled to work on numbers: with branches, loops, recursion and arrays of any size.
//!
//! Inlining makes a node for every operation that a call performs, and must know every size. That is right for the
//! functions of equations, and hopeless for one that integrates, iterates or clusters. Such a function becomes a
//! [`Program`], which is plain data. Translation executes it, or the run does, as a [`Routine`](super::Routine).
//!
//! All procedures share one file of registers, and each has its own for good, so a call copies only its arguments.
//! A procedure that is entered while it is running has its registers put aside. An array's register holds its position
//! among the arrays. No operation's result is also one of its operands, unless it says so.

mod arrays;
mod machine;
mod routine;

pub use arrays::{Array, ArrayOp, Kind, Subscript};
use cutset_source::Span;
pub use machine::{Machine, OPERATIONS_A_STEP, Pause};
pub use routine::Compiled;

use crate::expr::{Binary, Unary};
use crate::format::Format;

pub type Register = u32;
/// A position in a procedure's code.
pub type Label = u32;

/// A number if its rank is 0, and otherwise an array.
#[derive(Clone, Copy, PartialEq)]
pub struct Operand {
    pub register: Register,
    pub rank: u8,
}

/// The first procedure is the one to call.
#[derive(Default)]
pub struct Program {
    pub procedures: Vec<Procedure>,
    /// As an execution finds them, with the constants in place.
    pub registers: Vec<f64>,
    pub arrays: Vec<Array>,
}

impl Program {
    /// Whether it has assertions of its own, or checks of declared sizes.
    pub fn asserts(&self) -> bool {
        self.procedures.iter().flat_map(|procedure| &procedure.code).any(|op| matches!(op, Op::Fail(_)))
    }
}

#[derive(Default)]
pub struct Procedure {
    pub name: String,
    pub code: Vec<Op>,
    /// One for each operation.
    pub spans: Vec<Span>,
    /// An array is passed by its position, since no procedure changes an input.
    pub inputs: Vec<Operand>,
    pub outputs: Vec<Operand>,
    /// All other registers that it changes.
    pub variables: Vec<Operand>,
}

/// A result comes first. The commonest operations have cases of their own, which halves the time that they take.
pub enum Op {
    Copy(Register, Register),
    Add(Register, Register, Register),
    Sub(Register, Register, Register),
    Mul(Register, Register, Register),
    Div(Register, Register, Register),
    Unary(Register, Unary, Register),
    Binary(Register, Binary, Register, Register),
    /// Of a vector, by a subscript.
    Element(Register, Register, Register),
    /// Of an array, along an axis that counts from 1.
    Size(Register, Register, Register),
    Array(Box<ArrayOp>),
    Jump(Label),
    /// Jumps if a relation has the given truth.
    Branch(Binary, Register, Register, bool, Label),
    /// The number of elements of a range, from its extent and its step.
    Count(Register, Register, Register),
    /// If `index` is below `count`: sets `value` to that element of the range, adds one to `index`, and jumps.
    Next {
        value: Register,
        index: Register,
        count: Register,
        start: Register,
        step: Register,
        body: Label,
    },
    /// Adds one to the iterations of a while-loop, which are limited.
    Iterate(Register),
    Call(Box<Call>),
    /// Pauses for whoever executes the program to make this one of the calls that have not been compiled.
    Outside(usize),
    Fail(Box<[Phrase]>),
    Return,
}

pub struct Call {
    pub procedure: usize,
    pub arguments: Vec<Register>,
    pub results: Vec<Operand>,
}

/// A part of a message.
#[derive(Clone)]
pub enum Phrase {
    Text(String),
    Number(Register, Format),
}
