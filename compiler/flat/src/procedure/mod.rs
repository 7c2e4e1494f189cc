//! The code of functions: procedures with branches, loops, recursion, strings and arrays of any size.
//!
//! A [`Module`] is plain data. [`Machine`] interprets it, at translation or in the run, and the runtime compiles one
//! that runs often. Both give the same bits. Numbers and Integers are `f64`, and a string is an array of its bytes.
//!
//! All procedures share one file of registers, and each has its own for good, so a call copies only its arguments.
//! A procedure that is entered while it is running has its registers put aside. An array's register holds its position
//! among the arrays. No operation's result is also one of its operands, unless it says so.

mod arrays;
mod machine;
mod print;
mod routine;
mod tangent;

use std::sync::Arc;

pub use arrays::{Array, ArrayOp, Kind, Memory, Subscript, position};
use cutset_source::Span;
pub use machine::{Machine, OPERATIONS_A_STEP, Pause, from_zero};
pub(crate) use routine::failure;
pub use routine::{Compiled, Compiler, MachineCode, Tiers};
use serde::{Deserialize, Serialize};

use crate::expr::{Binary, Routine, Unary};
use crate::format::Format;

pub type Register = u32;
/// A position in a procedure's code.
pub type Label = u32;

/// A number if its rank is 0, and otherwise an array.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Operand {
    pub register: Register,
    pub rank: u8,
}

/// The first procedure is the one to call.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Module {
    pub procedures: Vec<Procedure>,
    /// As an execution finds them, with the constants in place.
    pub registers: Vec<f64>,
    pub arrays: Vec<Array>,
}

impl Module {
    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.procedures.iter().flat_map(|procedure| &procedure.code)
    }

    /// A procedure comes after its first caller, so one that is called by a later one may be calling itself.
    pub fn may_recurse(&self) -> bool {
        let calls_back = |(position, procedure): (usize, &Procedure)| {
            procedure.code.iter().any(|op| matches!(op, Op::Call(call) if call.procedure <= position))
        };
        self.procedures.iter().enumerate().any(calls_back)
    }

    /// Whether it has assertions of its own, or checks of declared sizes.
    pub fn asserts(&self) -> bool {
        self.ops().any(|op| matches!(op, Op::Fail(_)))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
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
#[derive(Clone, Serialize, Deserialize)]
pub enum Op {
    Copy(Register, Register),
    Add(Register, Register, Register),
    Sub(Register, Register, Register),
    Mul(Register, Register, Register),
    Div(Register, Register, Register),
    Unary(Register, Unary, Register),
    Binary(Register, Binary, Register, Register),
    /// By a condition, one of two registers. The other need not have been computed.
    Select(Register, Register, Register, Register),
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
    Routine(Box<RoutineCall>),
    /// Pauses for whoever executes the module to make this one of the calls that have not been compiled.
    Outside(usize),
    Fail(Box<[Phrase]>),
    Return,
}

impl Op {
    pub fn binary(to: Register, op: Binary, a: Register, b: Register) -> Op {
        match op {
            Binary::Add => Op::Add(to, a, b),
            Binary::Sub => Op::Sub(to, a, b),
            Binary::Mul => Op::Mul(to, a, b),
            Binary::Div => Op::Div(to, a, b),
            _ => Op::Binary(to, op, a, b),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    pub procedure: usize,
    pub arguments: Vec<Register>,
    pub results: Vec<Operand>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct RoutineCall {
    #[serde(with = "crate::shared")]
    pub routine: Arc<dyn Routine>,
    pub arguments: Vec<Register>,
    pub results: Vec<Register>,
}

/// A part of a string.
#[derive(Clone, Serialize, Deserialize)]
pub enum Phrase {
    Text(String),
    Number(Register, Format),
    /// The bytes in an array.
    Bytes(Register),
}

/// The steps of a range count this much more, so that rounding does not lose the last element of `0:0.1:0.3`.
pub const RANGE_SLACK: f64 = 1.0 + 4.0 * f64::EPSILON;

/// The number of elements of a range whose ends are `extent` apart.
pub fn range_length(extent: f64, step: f64) -> f64 {
    ((extent / step * RANGE_SLACK).floor() + 1.0).max(0.0)
}
