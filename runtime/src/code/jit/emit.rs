//! Cranelift's IR for the pieces of a kernel: one function of pointers to the memory and to an event's marks.

use std::sync::Arc;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, F64X2};
use cranelift_codegen::ir::{Function, InstBuilder, MemFlagsData, SigRef, Type, UserFuncName, Value};
use cranelift_codegen::isa::TargetIsa;

use super::arithmetic::{Arithmetic, signature};
use super::native::address_of_call;
use super::roll::{Column, Loop, Piece};
use crate::code::kernel::{Code, FIRST_RESULT, Op, Shape, Slot};

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// A pair of numbers is aligned as one number only.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

pub fn function(code: &Code, isa: &dyn TargetIsa, body: impl FnOnce(&mut Emitter)) -> Function {
    let pointer = isa.pointer_type();
    let mut function = Function::with_name_signature(UserFuncName::default(), signature(isa, &[pointer; 2], &[]));
    let arithmetic = Arithmetic::new(&mut function, isa);
    let of_site = function.import_signature(signature(isa, &[pointer; 3], &[]));
    let entry = function.dfg.make_block();
    let [memory, marks] = [(); 2].map(|()| function.dfg.append_block_param(entry, pointer));
    let mut cursor = FuncCursor::new(&mut function);
    cursor.insert_block(entry);
    let mut emitter = Emitter { cursor, code, pointer, memory, marks, arithmetic, of_site };
    body(&mut emitter);
    emitter.cursor.ins().return_(&[]);
    function
}

pub struct Emitter<'a> {
    pub cursor: FuncCursor<'a>,
    code: &'a Code,
    pointer: Type,
    memory: Value,
    pub marks: Value,
    arithmetic: Arithmetic,
    of_site: SigRef,
}

impl Emitter<'_> {
    pub fn pieces(&mut self, pieces: &[Piece]) {
        let code = self.code;
        for piece in pieces {
            match piece {
                &Piece::Single(shape, slots) => self.single(&code.shapes[shape], code.slots_of(shape, slots)),
                Piece::Loop(rolled) => self.rolled(&code.shapes[rolled.shape], rolled),
                Piece::Call(site) => {
                    let words = [address_of_call(), Arc::as_ptr(site).expose_provenance(), code.slot_count];
                    let [callee, site, length] = words.map(|word| self.word(word));
                    self.cursor.ins().call_indirect(self.of_site, callee, &[site, self.memory, length]);
                }
            }
        }
    }

    fn word(&mut self, word: usize) -> Value {
        self.cursor.ins().iconst(self.pointer, word as i64)
    }

    pub fn load(&mut self, slot: Slot) -> Value {
        self.cursor.ins().load(F64, TRUSTED, self.memory, offset(slot))
    }

    fn single(&mut self, shape: &Shape, slots: &[Slot]) {
        let inputs: Vec<Value> = slots[1..].iter().map(|&slot| self.load(slot)).collect();
        let result = self.compute(shape, &inputs);
        self.cursor.ins().store(TRUSTED, result, self.memory, offset(slots[0]));
    }

    fn rolled(&mut self, shape: &Shape, Loop { count, lanes, columns, .. }: &Loop) {
        let kind = if *lanes == 2 { F64X2 } else { F64 };
        let tables: Vec<Value> = (columns.iter())
            .map(|column| {
                if let Column::Listed(slots) = column {
                    self.word(slots.as_ptr().expose_provenance())
                } else {
                    self.memory
                }
            })
            .collect();
        let (body, exit) = (self.cursor.func.dfg.make_block(), self.cursor.func.dfg.make_block());
        let index = self.cursor.func.dfg.append_block_param(body, self.pointer);
        let zero = self.word(0);
        self.cursor.ins().jump(body, &[zero.into()]);
        self.cursor.insert_block(body);

        let mut inputs = Vec::new();
        for (column, &table) in columns.iter().zip(&tables).skip(1) {
            let first = match *column {
                Column::Successive(first) => {
                    let address = self.element(self.memory, index, 3);
                    inputs.push(self.cursor.ins().load(kind, UNALIGNED, address, offset(first)));
                    continue;
                }
                Column::Same(slot) => self.load(slot),
                Column::Listed(_) => self.load_listed(table, index, 0),
            };
            let mut value = if *lanes == 2 { self.cursor.ins().splat(kind, first) } else { first };
            if *lanes == 2 && matches!(column, Column::Listed(_)) {
                let second = self.load_listed(table, index, 1);
                value = self.cursor.ins().insertlane(value, second, 1);
            }
            inputs.push(value);
        }
        let result = self.compute(shape, &inputs);
        if let Column::Successive(first) = columns[0] {
            let address = self.element(self.memory, index, 3);
            self.cursor.ins().store(UNALIGNED, result, address, offset(first));
        } else {
            for lane in 0..*lanes as u8 {
                let value = if *lanes == 2 { self.cursor.ins().extractlane(result, lane) } else { result };
                let address = self.listed(tables[0], index, lane);
                self.cursor.ins().store(TRUSTED, value, address, 0);
            }
        }

        let next = self.cursor.ins().iadd_imm_u(index, *lanes as i64);
        let goes_on = self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThan, next, *count as i64);
        self.cursor.ins().brif(goes_on, body, &[next.into()], exit, &[]);
        self.cursor.insert_block(exit);
    }

    /// The address of an element of `2^shift` bytes.
    fn element(&mut self, base: Value, index: Value, shift: i64) -> Value {
        let distance = self.cursor.ins().ishl_imm_u(index, shift);
        self.cursor.ins().iadd(base, distance)
    }

    /// The address of the slot that a table lists at `index + lane`.
    fn listed(&mut self, table: Value, index: Value, lane: u8) -> Value {
        let entry = self.element(table, index, 2);
        let slot = self.cursor.ins().uload32(TRUSTED, entry, 4 * i32::from(lane));
        self.element(self.memory, slot, 3)
    }

    fn load_listed(&mut self, table: Value, index: Value, lane: u8) -> Value {
        let address = self.listed(table, index, lane);
        self.cursor.ins().load(F64, TRUSTED, address, 0)
    }

    fn compute(&mut self, shape: &Shape, inputs: &[Value]) -> Value {
        let mut results: Vec<Value> = Vec::with_capacity(shape.ops.len());
        for &op in &shape.ops {
            let read = |register: u8| {
                register.checked_sub(FIRST_RESULT).map_or_else(|| inputs[register as usize], |k| results[k as usize])
            };
            let result = match op {
                Op::Unary(op, a) => self.arithmetic.unary(&mut self.cursor, op, read(a)),
                Op::Binary(op, a, b) => self.arithmetic.binary(&mut self.cursor, op, read(a), read(b)),
                Op::Select(condition, a, b) => {
                    self.arithmetic.select(&mut self.cursor, read(condition), read(a), read(b))
                }
            };
            results.push(result);
        }
        results.last().copied().unwrap_or_else(|| inputs[0])
    }
}

/// In bytes. Linking refuses a memory that is too large for this.
fn offset(slot: Slot) -> i32 {
    slot.wrapping_mul(8) as i32
}
