//! Cranelift's IR for the operators of the flat model, with the bits that the interpreters give.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, SigRef, Signature, Type, Value};
use cranelift_codegen::isa::TargetIsa;
use cutset_flat::{Binary, Unary};

use super::native::{address_of_binary, address_of_unary};

pub fn signature(isa: &dyn TargetIsa, parameters: &[Type], results: &[Type]) -> Signature {
    let list = |types: &[Type]| types.iter().map(|&each| AbiParam::new(each)).collect();
    Signature { params: list(parameters), returns: list(results), call_conv: isa.default_call_conv() }
}

#[derive(Clone, Copy)]
pub struct Arithmetic {
    pointer: Type,
    of_one: SigRef,
    of_two: SigRef,
}

impl Arithmetic {
    pub fn new(function: &mut Function, isa: &dyn TargetIsa) -> Self {
        let [of_one, of_two] =
            [&[F64][..], &[F64; 2]].map(|inputs| function.import_signature(signature(isa, inputs, &[F64])));
        Arithmetic { pointer: isa.pointer_type(), of_one, of_two }
    }

    pub fn select(self, cursor: &mut FuncCursor, condition: Value, then: Value, otherwise: Value) -> Value {
        let holds = self.compare_to_zero(cursor, FloatCC::NotEqual, condition);
        cursor.ins().select(holds, then, otherwise)
    }

    pub fn unary(self, cursor: &mut FuncCursor, op: Unary, a: Value) -> Value {
        match op {
            Unary::Neg => cursor.ins().fneg(a),
            Unary::Abs => cursor.ins().fabs(a),
            Unary::Sqrt => cursor.ins().sqrt(a),
            Unary::Floor => cursor.ins().floor(a),
            Unary::Ceil => cursor.ins().ceil(a),
            Unary::Sign => {
                let (one, magnitude) = (cursor.ins().f64const(1.0), cursor.ins().fabs(a));
                let (unit, is_signed) =
                    (cursor.ins().fcopysign(one, a), self.compare_to_zero(cursor, FloatCC::GreaterThan, magnitude));
                cursor.ins().select(is_signed, unit, a)
            }
            Unary::Not => {
                let is_false = self.compare_to_zero(cursor, FloatCC::Equal, a);
                self.as_number(cursor, is_false)
            }
            _ => self.call(cursor, self.of_one, address_of_unary(op), &[a]),
        }
    }

    pub fn binary(self, cursor: &mut FuncCursor, op: Binary, a: Value, b: Value) -> Value {
        let ins = cursor.ins();
        let holds = match op {
            Binary::Add => return ins.fadd(a, b),
            Binary::Sub => return ins.fsub(a, b),
            Binary::Mul => return ins.fmul(a, b),
            Binary::Div => return ins.fdiv(a, b),
            Binary::WithRate => return a,
            Binary::Min => return ins.fmin(a, b),
            Binary::Max => return ins.fmax(a, b),
            Binary::Pow | Binary::Atan2 => return self.call(cursor, self.of_two, address_of_binary(op), &[a, b]),
            Binary::Less => ins.fcmp(FloatCC::LessThan, a, b),
            Binary::LessEqual => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            Binary::Greater => ins.fcmp(FloatCC::GreaterThan, a, b),
            Binary::GreaterEqual => ins.fcmp(FloatCC::GreaterThanOrEqual, a, b),
            Binary::Equal => ins.fcmp(FloatCC::Equal, a, b),
            Binary::NotEqual => ins.fcmp(FloatCC::NotEqual, a, b),
            Binary::And | Binary::Or => {
                let [a, b] = [a, b].map(|operand| self.compare_to_zero(cursor, FloatCC::NotEqual, operand));
                if op == Binary::And { cursor.ins().band(a, b) } else { cursor.ins().bor(a, b) }
            }
        };
        self.as_number(cursor, holds)
    }

    fn compare_to_zero(self, cursor: &mut FuncCursor, how: FloatCC, a: Value) -> Value {
        let zero = cursor.ins().f64const(0.0);
        cursor.ins().fcmp(how, a, zero)
    }

    fn as_number(self, cursor: &mut FuncCursor, truth: Value) -> Value {
        let wide = cursor.ins().uextend(self.pointer, truth);
        cursor.ins().fcvt_from_sint(F64, wide)
    }

    fn call(self, cursor: &mut FuncCursor, signature: SigRef, address: usize, arguments: &[Value]) -> Value {
        let callee = cursor.ins().iconst(self.pointer, address as i64);
        let call = cursor.ins().call_indirect(signature, callee, arguments);
        cursor.func.dfg.first_result(call)
    }
}
