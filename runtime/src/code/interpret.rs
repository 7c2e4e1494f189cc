//! The interpreter: for code that runs too seldom to be worth compiling, and the oracle for the compiler in tests.

use std::ops::Range;

use cutset_flat::Binary;

use crate::code::kernel::{Code, FIRST_RESULT, Memory, Op, Statement};

impl Code {
    pub(super) fn interpret(&self, statements: Range<usize>, Memory { values, registers }: &mut Memory) {
        for &statement in &self.statements[statements] {
            let (shape, slots) = match statement {
                Statement::Compute { shape, slots } => (&self.shapes[shape], self.slots_of(shape, slots)),
                Statement::Call(site) => {
                    self.calls[site as usize].run(values);
                    continue;
                }
            };
            for (register, &slot) in registers.iter_mut().zip(&slots[1..]) {
                *register = values[slot as usize];
            }
            let mut result = registers[0];
            for (position, &op) in shape.ops.iter().enumerate() {
                let read = |register: u8| registers[register as usize];
                result = match op {
                    // The commonest operations are worth one dispatch less.
                    Op::Binary(Binary::Add, a, b) => read(a) + read(b),
                    Op::Binary(Binary::Sub, a, b) => read(a) - read(b),
                    Op::Binary(Binary::Mul, a, b) => read(a) * read(b),
                    Op::Binary(op, a, b) => op.apply(read(a), read(b)),
                    Op::Unary(op, a) => op.apply(read(a)),
                    Op::Select(condition, a, b) => read(if read(condition) != 0.0 { a } else { b }),
                };
                registers[FIRST_RESULT.wrapping_add(position as u8) as usize] = result;
            }
            values[slots[0] as usize] = result;
        }
    }
}
