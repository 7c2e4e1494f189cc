//! What a compiled procedure leaves to Rust: its arrays, and its calls of routines.

use std::sync::Arc;

use cutset_flat::Routine;
use cutset_flat::procedure::{Array, ArrayOp, Memory, OPERATIONS_A_STEP, Register, from_zero, position};
use cutset_source::{Limit, Limits};

/// One execution. Compiled code counts down `budget` itself, so that comes first.
#[repr(C)]
pub struct Context<'m> {
    budget: i64,
    /// A procedure of numbers alone has none.
    memory: Option<&'m mut Memory>,
    arrays_in_use: usize,
    depth: usize,
}

/// Something that compiled code asks for. It passes numbers in a buffer, and finds the results after them.
pub enum Request {
    /// With the registers whose values it is passed. Its one result is that of an operation that gives a number.
    Array(Box<ArrayOp>, Vec<Register>),
    /// With the number of its inputs.
    Routine(Arc<dyn Routine>, usize),
    Element,
    Size,
    /// Begins a call that has so many arrays of its own. Gives the position of the first.
    Enter(usize),
    Leave,
    Swap,
}

impl<'m> Context<'m> {
    #[inline]
    pub fn new(memory: Option<&'m mut Memory>, limits: &Limits) -> Self {
        let budget = limits[Limit::Steps].saturating_mul(OPERATIONS_A_STEP).try_into().unwrap_or(i64::MAX);
        Context { budget, arrays_in_use: memory.as_ref().map_or(0, |memory| memory.arrays.len()), memory, depth: 0 }
    }

    /// `None` wherever the interpreter fails.
    #[inline]
    pub fn serve(&mut self, request: &Request, buffer: &mut [f64]) -> Option<()> {
        if let Request::Routine(ref routine, inputs) = *request {
            let (inputs, outputs) = buffer.split_at_mut(inputs);
            return routine.try_call(inputs, outputs).then_some(());
        }
        let memory = self.memory.as_deref_mut()?;
        match *request {
            Request::Element => buffer[2] = *memory.arrays[position(buffer[0])].values.get(from_zero(buffer[1]))?,
            Request::Size => buffer[2] = *memory.arrays[position(buffer[0])].dims.get(from_zero(buffer[1]))? as f64,
            Request::Array(ref op, ref registers) => {
                registers
                    .iter()
                    .zip(&*buffer)
                    .for_each(|(&register, &value)| memory.registers[register as usize] = value);
                self.budget -= memory.apply(op).ok()? as i64;
                buffer[registers.len()] = memory.registers[op.result.register as usize];
            }
            Request::Routine(..) => {}
            Request::Enter(arrays) => {
                (self.depth, self.budget) = (self.depth + 1, self.budget - 2);
                (self.depth <= memory.limits[Limit::Recursion] && self.budget >= 0).then_some(())?;
                buffer[0] = f64::from_bits(self.arrays_in_use as u64);
                self.arrays_in_use += arrays;
                memory.arrays.resize_with(memory.arrays.len().max(self.arrays_in_use), Array::default);
            }
            Request::Leave => (self.depth, self.arrays_in_use) = (self.depth - 1, position(buffer[0])),
            Request::Swap => memory.arrays.swap(position(buffer[0]), position(buffer[1])),
        }
        Some(())
    }
}
