//! One execution of a [`Module`].

use cutset_source::{Diagnostic, Limit, Limits};

use super::arrays::{Memory, position};
use super::{Array, Call, Module, Op, Operand, Phrase, RoutineCall, range_length};
use crate::expr::{Binary, Routine};

/// An operation on numbers is this much quicker than one that builds an expression, which is what limits count.
pub const OPERATIONS_A_STEP: usize = 128;

pub enum Pause {
    Finished,
    /// At [`Op::Outside`].
    Outside(usize),
}

pub struct Machine<'p> {
    module: &'p Module,
    memory: Memory,
    /// The procedure at hand, and its next operation.
    place: (usize, usize),
    callers: Vec<Caller<'p>>,
    /// For each procedure, how many calls of it are under way.
    running: Vec<usize>,
    /// The registers of procedures that have been entered again.
    put_aside: Vec<f64>,
    arrays_in_use: usize,
    /// What a call passes, between reading and writing it.
    passed: Vec<f64>,
    /// So far. An operation on an array counts for each element.
    pub operations: usize,
}

struct Caller<'p> {
    place: (usize, usize),
    call: &'p Call,
    arrays_in_use: usize,
}

impl<'p> Machine<'p> {
    /// `inputs` are as for [`Memory::new`].
    pub fn new(module: &'p Module, inputs: impl IntoIterator<Item = Array>, limits: Limits) -> Self {
        let memory = Memory::new(module, inputs, limits);
        let mut running = vec![0; module.procedures.len()];
        running[0] = 1;
        let (arrays_in_use, callers, put_aside, passed) = (memory.arrays.len(), Vec::new(), Vec::new(), Vec::new());
        Machine { module, memory, place: (0, 0), callers, running, put_aside, arrays_in_use, passed, operations: 0 }
    }

    /// Its size and its elements.
    pub fn get(&self, operand: Operand) -> (&[usize], &[f64]) {
        self.memory.get(operand)
    }

    pub fn set(&mut self, operand: Operand, value: Array) {
        self.memory.set(operand, value);
    }

    pub fn text(&self, phrases: &[Phrase]) -> String {
        self.memory.text(phrases)
    }

    /// Goes on from where it has paused.
    pub fn run(&mut self) -> Result<Pause, Diagnostic> {
        let mut operations = self.operations;
        let outcome = self.proceed(&mut operations);
        self.operations = operations;
        outcome.map_err(|error| error.at(self.module.procedures[self.place.0].spans[self.place.1 - 1], ""))
    }

    fn proceed(&mut self, operations: &mut usize) -> Result<Pause, Diagnostic> {
        let limits = self.memory.limits;
        let most = limits[Limit::Steps].saturating_mul(OPERATIONS_A_STEP);
        loop {
            let code = &self.module.procedures[self.place.0].code[..];
            let op = self.memory.run_simple(code, &mut self.place.1, operations, most);
            match op {
                _ if *operations > most => return Err(limits.exceeded(Limit::Steps, "operations in one function")),
                Op::Array(op) => *operations += self.memory.apply(op)?,
                Op::Call(call) => self.enter(call)?,
                Op::Routine(call) => self.call_routine(call)?,
                Op::Return => match self.callers.pop() {
                    Some(caller) => self.leave(&caller),
                    None => return Ok(Pause::Finished),
                },
                Op::Outside(call) => return Ok(Pause::Outside(*call)),
                failed => return Err(self.explain(failed)),
            }
        }
    }

    fn call_routine(&mut self, RoutineCall { routine, arguments, results }: &RoutineCall) -> Result<(), Diagnostic> {
        let registers = &mut self.memory.registers;
        self.passed.clear();
        self.passed
            .extend(arguments.iter().map(|&argument| registers[argument as usize]).chain(results.iter().map(|_| 0.0)));
        let (inputs, outputs) = self.passed.split_at_mut(arguments.len());
        if !routine.try_call(inputs, outputs) {
            return Err(Diagnostic::error(format!("{} has failed", routine.name())));
        }
        results.iter().zip(outputs).for_each(|(&result, value)| registers[result as usize] = *value);
        Ok(())
    }

    /// The routine that the last operation has called, with its inputs.
    pub(super) fn last_routine(&self) -> Option<(&dyn Routine, &[f64])> {
        let Op::Routine(call) = &self.module.procedures[self.place.0].code[self.place.1 - 1] else { return None };
        Some((&*call.routine, &self.passed[..call.arguments.len()]))
    }

    fn enter(&mut self, call: &'p Call) -> Result<(), Diagnostic> {
        let (callee, memory) = (&self.module.procedures[call.procedure], &mut self.memory);
        memory.limits.check(Limit::Recursion, self.callers.len() + 2, "function calls inside one another")?;
        self.callers.push(Caller { place: self.place, call, arrays_in_use: self.arrays_in_use });
        self.place = (call.procedure, 0);
        self.running[call.procedure] += 1;
        if self.running[call.procedure] == 1 {
            let registers = &mut memory.registers[..];
            for (input, &argument) in callee.inputs.iter().zip(&call.arguments) {
                registers[input.register as usize] = registers[argument as usize];
            }
            return Ok(());
        }
        self.passed.clear();
        self.passed.extend(call.arguments.iter().map(|&argument| memory.registers[argument as usize]));
        let own = callee.inputs.iter().chain(&callee.variables);
        self.put_aside.extend(own.map(|operand| memory.registers[operand.register as usize]));
        for array in callee.variables.iter().filter(|variable| variable.rank > 0) {
            memory.point(array.register, self.arrays_in_use);
            self.arrays_in_use += 1;
        }
        memory.arrays.resize_with(memory.arrays.len().max(self.arrays_in_use), Array::default);
        callee
            .inputs
            .iter()
            .zip(&self.passed)
            .for_each(|(input, &value)| memory.registers[input.register as usize] = value);
        Ok(())
    }

    fn leave(&mut self, caller: &Caller) {
        let (callee, Memory { registers, arrays, .. }) = (&self.module.procedures[self.place.0], &mut self.memory);
        self.passed.clear();
        self.passed.extend(callee.outputs.iter().map(|output| registers[output.register as usize]));
        self.running[self.place.0] -= 1;
        if self.running[self.place.0] > 0 {
            let saved = self.put_aside.drain(self.put_aside.len() - callee.inputs.len() - callee.variables.len()..);
            callee
                .inputs
                .iter()
                .chain(&callee.variables)
                .zip(saved)
                .for_each(|(own, value)| registers[own.register as usize] = value);
        }
        for (result, &value) in caller.call.results.iter().zip(&self.passed) {
            match result.rank {
                0 => registers[result.register as usize] = value,
                _ => arrays.swap(position(registers[result.register as usize]), position(value)),
            }
        }
        (self.place, self.arrays_in_use) = (caller.place, caller.arrays_in_use);
    }

    /// Why an operation could not be done.
    #[cold]
    fn explain(&self, op: &Op) -> Diagnostic {
        let value = |register: u32| self.memory.registers[register as usize];
        Diagnostic::error(match *op {
            Op::Element(_, array, index) => {
                format!(
                    "the subscript is {}, but the array's size is {}",
                    value(index),
                    self.memory.array(array).values.len()
                )
            }
            Op::Size(_, _, axis) => format!("this array has no dimension {}", value(axis)),
            Op::Count(..) => "the step of a range cannot be zero".into(),
            Op::Iterate(_) => {
                let error = self.memory.limits.exceeded(Limit::Iterations, "iterations of one loop");
                return error.note("does it ever end?");
            }
            Op::Fail(ref message) => format!("assertion failed: {}", self.text(message)),
            _ => "a number that is compared here is undefined".into(),
        })
    }
}

impl Memory {
    /// Executes operations on numbers. Returns the first that is of another kind or fails, or that jumps after `most`.
    #[inline]
    fn run_simple<'p>(&mut self, code: &'p [Op], place: &mut usize, operations: &mut usize, most: usize) -> &'p Op {
        let (r, arrays) = (&mut self.registers[..], &self.arrays[..]);
        let (mut next, mut count) = (*place, *operations);
        let stopped = loop {
            let op = &code[next];
            (next, count) = (next + 1, count + 1);
            match *op {
                Op::Copy(to, a) => r[to as usize] = r[a as usize],
                Op::Add(to, a, b) => r[to as usize] = r[a as usize] + r[b as usize],
                Op::Sub(to, a, b) => r[to as usize] = r[a as usize] - r[b as usize],
                Op::Mul(to, a, b) => r[to as usize] = r[a as usize] * r[b as usize],
                Op::Div(to, a, b) => r[to as usize] = r[a as usize] / r[b as usize],
                Op::Unary(to, op, a) => r[to as usize] = op.apply(r[a as usize]),
                Op::Binary(to, op, a, b) => r[to as usize] = op.apply(r[a as usize], r[b as usize]),
                Op::Select(to, condition, a, b) => {
                    r[to as usize] = r[if r[condition as usize] != 0.0 { a } else { b } as usize]
                }
                Op::Element(to, array, index) => {
                    match arrays[position(r[array as usize])].values.get(from_zero(r[index as usize])) {
                        Some(&value) => r[to as usize] = value,
                        None => break op,
                    }
                }
                Op::Size(to, array, axis) => {
                    match arrays[position(r[array as usize])].dims.get(from_zero(r[axis as usize])) {
                        Some(&size) => r[to as usize] = size as i64 as f64,
                        None => break op,
                    }
                }
                Op::Jump(label) => next = label as usize,
                Op::Branch(relation, a, b, truth, label) => {
                    let Some(order) = r[a as usize].partial_cmp(&r[b as usize]) else { break op };
                    let holds = match relation {
                        Binary::Less => order.is_lt(),
                        Binary::LessEqual => order.is_le(),
                        Binary::Greater => order.is_gt(),
                        Binary::GreaterEqual => order.is_ge(),
                        Binary::Equal => order.is_eq(),
                        _ => order.is_ne(),
                    };
                    if holds == truth {
                        next = label as usize;
                    }
                }
                Op::Count(to, extent, step) if r[step as usize] != 0.0 => {
                    r[to as usize] = range_length(r[extent as usize], r[step as usize])
                }
                Op::Next { value, index, count: length, start, step, body } if count <= most => {
                    let done = r[index as usize];
                    if done < r[length as usize] {
                        r[value as usize] = r[start as usize] + done * r[step as usize];
                        (r[index as usize], next) = (done + 1.0, body as usize);
                    }
                }
                Op::Iterate(done) if count <= most && r[done as usize] < self.limits[Limit::Iterations] as f64 => {
                    r[done as usize] += 1.0
                }
                _ => break op,
            }
        };
        (*place, *operations) = (next, count);
        stopped
    }
}

/// A subscript as a position. What is no subscript lies beyond every array.
#[inline]
pub fn from_zero(subscript: f64) -> usize {
    (subscript as i32 as usize).wrapping_sub(1)
}
