//! A module as text. A register is `r` and its number, and a constant stands for itself.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Call, Kind, Module, Op, Operand, Phrase, Register, RoutineCall, Subscript, position};
use crate::expr::Binary;
use crate::format::number_text;

struct Printer<'m> {
    module: &'m Module,
    variables: FxHashSet<Register>,
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Printer<'_> {
    fn register(&self, register: Register) -> String {
        let value = self.module.registers[register as usize];
        match self.module.arrays.get(position(value)) {
            _ if self.variables.contains(&register) => format!("r{register}"),
            Some(array) if value.is_subnormal() => {
                format!("{{{}}}", joined(array.values.iter().map(|&it| number_text(it))))
            }
            _ => number_text(value),
        }
    }

    fn registers(&self, registers: &[Register]) -> String {
        joined(registers.iter().map(|&register| self.register(register)))
    }

    fn operands(&self, operands: &[Operand]) -> String {
        joined(operands.iter().map(|operand| self.register(operand.register)))
    }

    fn subscripts(&self, subscripts: &[Subscript]) -> String {
        joined(subscripts.iter().map(|it| it.map_or(":".into(), |it| self.register(it.register))))
    }

    fn phrases(&self, phrases: &[Phrase]) -> String {
        joined(phrases.iter().map(|phrase| match *phrase {
            Phrase::Text(ref text) => format!("{text:?}"),
            Phrase::Number(register, _) | Phrase::Bytes(register) => self.register(register),
        }))
    }

    fn binary(&self, op: Binary, a: Register, b: Register) -> String {
        let (a, name, b) = (self.register(a), op.name(), self.register(b));
        if matches!(op, Binary::Atan2 | Binary::Min | Binary::Max) {
            format!("{name}({a}, {b})")
        } else {
            format!("{a} {name} {b}")
        }
    }

    fn array_value(&self, kind: &Kind) -> String {
        let of = |operand: &Operand| self.register(operand.register);
        match kind {
            Kind::Assign(a, _) => of(a),
            Kind::Fill(a, sizes) => format!("fill({}, {})", of(a), self.registers(sizes)),
            Kind::Stack(entries) => format!("{{{}}}", self.operands(entries)),
            Kind::Push(a) => format!("itself with {} appended", of(a)),
            Kind::Join(axis, parts) => format!("cat({}, {})", axis + 1, self.operands(parts)),
            Kind::Transpose(a) => format!("transpose({})", of(a)),
            Kind::Unary(op, a) => format!("{}({})", op.name(), of(a)),
            Kind::Binary(op, a, b) => format!("each {}", self.binary(*op, a.register, b.register)),
            Kind::Product(a, b) => self.binary(Binary::Mul, a.register, b.register),
            Kind::Reduce(op, _, a) => format!("reduce({}, {})", op.name(), of(a)),
            Kind::Read(a, subscripts) => format!("{}[{}]", of(a), self.subscripts(subscripts)),
            Kind::Write(subscripts, a) => format!("itself with [{}] = {}", self.subscripts(subscripts), of(a)),
            Kind::Spell(phrases) => format!("String({})", self.phrases(phrases)),
            Kind::Order(a, b) => format!("compare({}, {})", of(a), of(b)),
        }
    }

    fn op(&self, op: &Op) -> String {
        let of = |register| self.register(register);
        let (target, value) = match *op {
            Op::Copy(to, a) => (of(to), of(a)),
            Op::Add(to, a, b) => (of(to), self.binary(Binary::Add, a, b)),
            Op::Sub(to, a, b) => (of(to), self.binary(Binary::Sub, a, b)),
            Op::Mul(to, a, b) => (of(to), self.binary(Binary::Mul, a, b)),
            Op::Div(to, a, b) => (of(to), self.binary(Binary::Div, a, b)),
            Op::Binary(to, op, a, b) => (of(to), self.binary(op, a, b)),
            Op::Unary(to, op, a) => (of(to), format!("{}({})", op.name(), of(a))),
            Op::Select(to, condition, a, b) => (of(to), format!("if {} then {} else {}", of(condition), of(a), of(b))),
            Op::Element(to, array, index) => (of(to), format!("{}[{}]", of(array), of(index))),
            Op::Size(to, array, axis) => (of(to), format!("size({}, {})", of(array), of(axis))),
            Op::Count(to, extent, step) => (of(to), format!("size(0:{}:{}, 1)", of(step), of(extent))),
            Op::Array(ref op) => (of(op.result.register), self.array_value(&op.kind)),
            Op::Call(ref call) => {
                let Call { procedure, arguments, results } = &**call;
                (
                    self.operands(results),
                    format!("{}({})", self.module.procedures[*procedure].name, self.registers(arguments)),
                )
            }
            Op::Routine(ref call) => {
                let RoutineCall { routine, arguments, results } = &**call;
                (self.registers(results), format!("{}({})", routine.name(), self.registers(arguments)))
            }
            Op::Jump(label) => return format!("go to {label}"),
            Op::Branch(op, a, b, truth, label) => {
                return format!("{} {} go to {label}", if truth { "if" } else { "unless" }, self.binary(op, a, b));
            }
            Op::Next { value, index, count, start, step, body } => {
                let [value, index, count, start, step] = [value, index, count, start, step].map(of);
                return format!(
                    "if {index} < {count} then {value} := {start} + {index}*{step}, count {index}, go to {body}"
                );
            }
            Op::Iterate(done) => return format!("count {}", of(done)),
            Op::Outside(_) => return "ask the translator".into(),
            Op::Fail(ref message) => return format!("fail({})", self.phrases(message)),
            Op::Return => return "return".into(),
        };
        format!("{target} := {value}")
    }
}

impl fmt::Display for Module {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for procedure in &self.procedures {
            let variables = procedure.inputs.iter().chain(&procedure.variables).map(|it| it.register).collect();
            let printer = Printer { module: self, variables };
            let (inputs, outputs) = (printer.operands(&procedure.inputs), printer.operands(&procedure.outputs));
            writeln!(out, "function {}({inputs}) -> {outputs}", procedure.name)?;
            procedure
                .code
                .iter()
                .enumerate()
                .try_for_each(|(label, op)| writeln!(out, "  {label}: {}", printer.op(op)))?;
            writeln!(out, "end")?;
        }
        Ok(())
    }
}
