//! Forward differentiation of a module (Griewank and Walther, Evaluating Derivatives, 2008, chapter 3).
//!
//! Each register gets a second one for its rate, and each operation is joined by one on the rates. Branches and loops
//! stay as they are. The result is about three times as long.

use super::{Array, ArrayOp, Call, Kind, Label, Module, Op, Operand, Procedure, Register, position};
use crate::expr::{Binary, ExprId, Exprs, Node};
use crate::symbolic::chain_rule;

struct Differentiation {
    module: Module,
    /// The rate of a register is this much further on.
    offset: Register,
    /// Which registers may have a rate. The others' rates are zero, and must not be multiplied by an infinite slope.
    moves: Vec<bool>,
    /// The procedure that is being written.
    procedure: Procedure,
}

/// An operation on each element, or on numbers.
#[derive(Clone, Copy)]
struct Formula {
    result: Operand,
    node: Node,
    operands: [Operand; 2],
}

fn number(register: Register) -> Operand {
    Operand { register, rank: 0 }
}

impl Formula {
    fn of(op: &Op) -> Option<Formula> {
        let [x, y] = [ExprId::TIME, ExprId::INITIAL];
        let binary = |to, op, a, b| (number(to), Node::Binary(op, x, y), [number(a), number(b)]);
        let (result, node, operands) = match *op {
            Op::Copy(to, a) => binary(to, Binary::WithRate, a, a),
            Op::Add(to, a, b) => binary(to, Binary::Add, a, b),
            Op::Sub(to, a, b) => binary(to, Binary::Sub, a, b),
            Op::Mul(to, a, b) => binary(to, Binary::Mul, a, b),
            Op::Div(to, a, b) => binary(to, Binary::Div, a, b),
            Op::Binary(to, op, a, b) => binary(to, op, a, b),
            Op::Unary(to, op, a) => (number(to), Node::Unary(op, x), [number(a); 2]),
            Op::Array(ref op) => match op.kind {
                Kind::Unary(unary, a) => (op.result, Node::Unary(unary, x), [a; 2]),
                Kind::Binary(binary, a, b) => (op.result, Node::Binary(binary, x, y), [a, b]),
                _ => return None,
            },
            _ => return None,
        };
        Some(Formula { result, node, operands })
    }
}

impl Module {
    /// Each procedure takes its inputs and then their rates, and gives its outputs and then their rates. `moving` says
    /// which inputs of the first have one. `None` if that takes a rule which is not here.
    pub(super) fn tangent(&self, moving: &[bool]) -> Option<Module> {
        let offset = self.registers.len() as Register;
        let mut module =
            Module { procedures: Vec::new(), registers: self.registers.clone(), arrays: self.arrays.clone() };
        module.registers.resize(2 * offset as usize, 0.0);
        for register in self.array_registers() {
            let Array { dims, values } = &self.arrays[position(self.registers[register as usize])];
            module.registers[(register + offset) as usize] = f64::from_bits(module.arrays.len() as u64);
            module.arrays.push(Array { dims: dims.clone(), values: vec![0.0; values.len()] });
        }
        let mut work =
            Differentiation { module, offset, moves: self.activity(moving), procedure: Procedure::default() };
        self.procedures.iter().try_for_each(|procedure| work.add(procedure))?;
        Some(work.module)
    }

    /// Those that point to an array from the start.
    fn array_registers(&self) -> Vec<Register> {
        let variables = self.procedures.iter().flat_map(|it| &it.variables);
        let mut registers: Vec<Register> = variables.filter(|it| it.rank > 0).map(|it| it.register).collect();
        for op in self.ops() {
            match op {
                &Op::Element(_, array, _) => registers.push(array),
                Op::Array(op) => {
                    op.kind.clone().for_each_value(|it| registers.extend((it.rank > 0).then_some(it.register)))
                }
                _ => {}
            }
        }
        registers
            .retain(|&register| !self.procedures.iter().flat_map(|it| &it.inputs).any(|it| it.register == register));
        registers.sort_unstable();
        registers.dedup();
        registers
    }

    /// The registers that the moving inputs can reach, on any path.
    fn activity(&self, moving: &[bool]) -> Vec<bool> {
        let mut flows = vec![Vec::new(); self.registers.len()];
        let mut flow = |from: Register, to: Register| flows[from as usize].push(to);
        for op in self.ops() {
            match (Formula::of(op), op) {
                (Some(formula), _) if formula.node.is_stepwise() => {}
                (Some(formula), _) => formula.operands.iter().for_each(|it| flow(it.register, formula.result.register)),
                (_, &Op::Element(to, array, _)) => flow(array, to),
                (_, &Op::Next { value, start, step, .. }) => [start, step].into_iter().for_each(|it| flow(it, value)),
                (_, Op::Array(op)) => op.kind.clone().for_each_value(|it| flow(it.register, op.result.register)),
                (_, Op::Call(call)) => {
                    let callee = &self.procedures[call.procedure];
                    call.arguments.iter().zip(&callee.inputs).for_each(|(&from, to)| flow(from, to.register));
                    callee.outputs.iter().zip(&call.results).for_each(|(from, to)| flow(from.register, to.register));
                }
                _ => {}
            }
        }
        let mut moves = vec![false; self.registers.len()];
        let inputs = self.procedures[0].inputs.iter().zip(moving);
        let mut pending: Vec<Register> = inputs.filter(|it| *it.1).map(|it| it.0.register).collect();
        while let Some(register) = pending.pop() {
            if !std::mem::replace(&mut moves[register as usize], true) {
                pending.extend(&flows[register as usize]);
            }
        }
        moves
    }
}

impl Differentiation {
    fn rate(&self, Operand { register, rank }: Operand) -> Operand {
        Operand { register: register + self.offset, rank }
    }

    fn with_rates(&self, operands: &[Operand]) -> Vec<Operand> {
        operands.iter().copied().chain(operands.iter().map(|&operand| self.rate(operand))).collect()
    }

    fn add(&mut self, original: &Procedure) -> Option<()> {
        let [inputs, outputs, variables] =
            [&original.inputs, &original.outputs, &original.variables].map(|it| self.with_rates(it));
        self.procedure = Procedure { name: original.name.clone(), inputs, outputs, variables, ..Procedure::default() };
        let mut labels = Vec::new();
        for (op, &span) in original.code.iter().zip(&original.spans) {
            labels.push(self.procedure.code.len() as Label);
            self.differentiate(op)?;
            self.procedure.spans.resize(self.procedure.code.len(), span);
        }
        for op in &mut self.procedure.code {
            if let Op::Jump(label) | Op::Branch(.., label) | Op::Next { body: label, .. } = op {
                *label = labels[*label as usize];
            }
        }
        self.module.procedures.push(std::mem::take(&mut self.procedure));
        Some(())
    }

    /// The rates come first, since the operation may overwrite an operand.
    fn differentiate(&mut self, op: &Op) -> Option<()> {
        match (Formula::of(op), op) {
            (Some(formula), _) => self.formula(formula),
            (_, &Op::Element(to, array, index)) => {
                self.procedure.code.push(Op::Element(to + self.offset, array + self.offset, index))
            }
            (_, Op::Array(op)) => self.array_op(op)?,
            (_, Op::Call(call)) => {
                let arguments =
                    call.arguments.iter().copied().chain(call.arguments.iter().map(|it| it + self.offset)).collect();
                let call = Call { procedure: call.procedure, arguments, results: self.with_rates(&call.results) };
                self.procedure.code.push(Op::Call(Box::new(call)));
                return Some(());
            }
            (_, &Op::Next { value, .. }) if self.moves[value as usize] => return None,
            (_, Op::Select(..) | Op::Routine(_) | Op::Outside(_)) => return None,
            _ => {}
        }
        self.procedure.code.push(op.clone());
        Some(())
    }

    fn formula(&mut self, Formula { result, node, operands }: Formula) {
        let mut exprs = Exprs::default();
        let (values, mut bound) = ([(); 2].map(|()| exprs.placeholder()), Vec::new());
        let rates =
            operands.map(|it| if self.moves[it.register as usize] { exprs.placeholder() } else { ExprId::ZERO });
        for (position, &operand) in operands.iter().enumerate() {
            bound.extend([(values[position], operand), (rates[position], self.rate(operand))]);
        }
        bound.retain(|it| it.0 != ExprId::ZERO);
        let value = exprs.assemble(node, &values);
        let rate = chain_rule(&mut exprs, value, |operand| if operand == values[0] { rates[0] } else { rates[1] });
        let rate = self.emit(&exprs, rate, &bound);
        if result.rank == 0 {
            return self.procedure.code.push(Op::Copy(self.rate(result).register, rate.register));
        }
        // The rate may be one number for all elements, so it is added to zeros of the right size.
        let array = if operands[0].rank > 0 { operands[0] } else { operands[1] };
        let zeros = self.binary(Binary::Less, array, array);
        self.array(self.rate(result), Kind::Binary(Binary::Add, zeros, rate));
    }

    fn array_op(&mut self, ArrayOp { result, kind }: &ArrayOp) -> Option<()> {
        let kind = match *kind {
            Kind::Product(a, b) => {
                let [first, second] = [Kind::Product(self.rate(a), b), Kind::Product(a, self.rate(b))]
                    .map(|kind| self.computed(result.rank, kind));
                let sum = self.binary(Binary::Add, first, second);
                self.copy(self.rate(*result), sum);
                return Some(());
            }
            Kind::Reduce(Binary::Mul, _, a) if self.moves[a.register as usize] => return None,
            Kind::Reduce(op @ (Binary::Min | Binary::Max), neutral, a) => {
                let extreme = self.computed(0, Kind::Reduce(op, neutral, a));
                let attains = self.binary(Binary::Equal, a, extreme);
                let rates = self.binary(Binary::Mul, attains, self.rate(a));
                let [total, count] = [(0.0, rates), (1.0, attains)]
                    .map(|(none, it)| self.computed(0, Kind::Reduce(Binary::Add, none, it)));
                let mean = self.binary(Binary::Div, total, count);
                self.copy(self.rate(*result), mean);
                return Some(());
            }
            Kind::Reduce(_, _, a) => Kind::Reduce(Binary::Add, 0.0, self.rate(a)),
            Kind::Order(..) => return Some(()),
            // A string has no rate, but an array of the right size must stand for it.
            Kind::Spell(_) => kind.clone(),
            _ => {
                let mut kind = kind.clone();
                kind.for_each_value(|operand| *operand = self.rate(*operand));
                kind
            }
        };
        self.array(self.rate(*result), kind);
        Some(())
    }

    /// The expression is that of one rule of differentiation, so it is small.
    fn emit(&mut self, exprs: &Exprs, id: ExprId, bound: &[(ExprId, Operand)]) -> Operand {
        if let Some(&(_, operand)) = bound.iter().find(|it| it.0 == id) {
            return operand;
        }
        let operands: Vec<Operand> =
            exprs.operands(id).iter().map(|&operand| self.emit(exprs, operand, bound)).collect();
        match (exprs[id], &operands[..]) {
            (Node::Unary(op, _), &[a]) if a.rank > 0 => self.computed(a.rank, Kind::Unary(op, a)),
            (Node::Unary(op, _), &[a]) => self.scalar(|to| Op::Unary(to, op, a.register)),
            (Node::Binary(op, ..), &[a, b]) => self.binary(op, a, b),
            (Node::Select(..), &[holds, a, b]) => {
                let one = number(self.module.add_register(1.0));
                let fails = self.binary(Binary::Sub, one, holds);
                let [a, b] = [(holds, a), (fails, b)].map(|(share, it)| self.binary(Binary::Mul, share, it));
                self.binary(Binary::Add, a, b)
            }
            _ => number(self.module.add_register(exprs.as_number(id).unwrap_or(f64::NAN))),
        }
    }

    fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> Operand {
        match a.rank.max(b.rank) {
            0 => self.scalar(|to| Op::binary(to, op, a.register, b.register)),
            rank => self.computed(rank, Kind::Binary(op, a, b)),
        }
    }

    fn copy(&mut self, to: Operand, value: Operand) {
        match to.rank {
            0 => self.procedure.code.push(Op::Copy(to.register, value.register)),
            _ => self.array(to, Kind::Assign(value, true)),
        }
    }

    fn scalar(&mut self, op: impl FnOnce(Register) -> Op) -> Operand {
        let result = self.module.add_variable(&mut self.procedure, 0);
        self.procedure.code.push(op(result.register));
        result
    }

    fn computed(&mut self, rank: u8, kind: Kind) -> Operand {
        let result = self.module.add_variable(&mut self.procedure, rank);
        self.array(result, kind);
        result
    }

    fn array(&mut self, result: Operand, kind: Kind) {
        self.procedure.code.push(Op::Array(Box::new(ArrayOp { result, kind })));
    }
}
