//! A function's graph to a procedure, with a branch round each arm of a choice that costs more than the test.
//!
//! Nodes are emitted in their own order, but after the conditions that they stand under. Between two nodes the code leaves and enters
//! [`Arms`] as needed, so one condition may be tested several times. The cost is that of the arms' depth for each node.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Carried, Function, Iteration};
use crate::expr::{Binary, ExprId, Exprs, Memo, Node, Routine, Unary};
use crate::ids::EntityRef;
use crate::procedure::{Label, Module, Op, Operand, Procedure, Register, RoutineCall};
use crate::symbolic::{Arm, Arms};

/// In additions.
const COST_OF_A_BRANCH: usize = 12;

struct Lowering {
    module: Module,
    procedure: Procedure,
    constants: FxHashMap<u64, Register>,
    /// Loops inside one another share it, so that their limits do not multiply.
    iterations: Register,
    /// Divide by a number by multiplying with its reciprocal. That is quicker, and may change the last bit.
    takes_reciprocals: bool,
}

/// The register of each node that has been computed. A call's results follow its own.
type Registers = FxHashMap<ExprId, Register>;

pub fn lower(function: &Function) -> Module {
    let (mut module, mut procedure) =
        (Module::default(), Procedure { name: function.heading.name.clone(), ..Procedure::default() });
    let inputs: Vec<Register> = function.body.inputs.iter().map(|_| module.add_register(0.0)).collect();
    let iterations = module.add_variable(&mut procedure, 0).register;

    let mut lowering = Lowering {
        module,
        procedure,
        constants: FxHashMap::default(),
        iterations,
        takes_reciprocals: !needs_exact_quotients(&function.body.exprs),
    };
    let zero = lowering.constant(0.0);
    lowering.procedure.code.push(Op::Copy(iterations, zero));
    let outputs = lowering.function(function, &inputs);

    let Lowering { mut module, mut procedure, .. } = lowering;
    [procedure.inputs, procedure.outputs] =
        [inputs, outputs].map(|it| it.into_iter().map(|register| Operand { register, rank: 0 }).collect());
    procedure.code.push(Op::Return);
    procedure.spans.resize(procedure.code.len(), function.heading.span);
    module.procedures.push(procedure);
    module
}

/// Whether it rounds, tests for equality or compares a quotient, here or in what it calls.
fn needs_exact_quotients(exprs: &Exprs) -> bool {
    let is_exacting = |id: ExprId| match exprs[id] {
        Node::Unary(Unary::Floor | Unary::Ceil, _) => true,
        Node::Binary(Binary::Equal | Binary::NotEqual, a, b) => a != b,
        Node::Binary(op, a, b) if op.is_inequality() => {
            [a, b].into_iter().any(|side| matches!(exprs[side], Node::Binary(Binary::Div, ..)))
        }
        _ => false,
    };
    let callee_needs = |routine: &Arc<dyn Routine>| {
        routine.as_kind::<Function>().is_none_or(|it| needs_exact_quotients(&it.body.exprs))
    };
    (0..exprs.node_count()).map(ExprId::new).any(is_exacting) || exprs.routines().any(callee_needs)
}

pub(super) fn cost(node: Node) -> usize {
    match node {
        Node::Number(_) | Node::Placeholder(_) | Node::Var(_) | Node::Output(..) => 0,
        Node::Call(..) | Node::Binary(Binary::Pow | Binary::Atan2, ..) => 20,
        Node::Unary(Unary::Neg | Unary::Not | Unary::Abs | Unary::Sign | Unary::Floor | Unary::Ceil, _) => 1,
        Node::Unary(Unary::Sqrt, _) | Node::Binary(Binary::Div, ..) => 4,
        Node::Unary(..) => 15,
        _ => 1,
    }
}

impl Lowering {
    fn function(&mut self, function: &Function, arguments: &[Register]) -> Vec<Register> {
        let exprs = &function.body.exprs;
        let mut registers: Registers = function.body.inputs.iter().copied().zip(arguments.iter().copied()).collect();
        if let Some(Iteration { condition, carried }) = &function.iteration {
            let each = |part: fn(&Carried) -> ExprId| carried.iter().map(part).collect::<Vec<_>>();
            let initial = self.evaluate(exprs, &each(|value| value.initial), &mut registers);
            let variables = self.copies(&initial);
            registers.extend(each(|value| value.placeholder).into_iter().zip(variables.iter().copied()));
            let head = self.procedure.code.len() as Label;
            self.procedure.spans.resize(head as usize, function.heading.span);
            self.procedure.code.push(Op::Iterate(self.iterations));
            let holds = self.evaluate(exprs, &[*condition], &mut registers)[0];
            let exit = self.skip_unless(holds, true);
            let next = self.evaluate(exprs, &each(|value| value.next), &mut registers);
            let next = self.copies(&next);
            self.procedure.code.extend(variables.iter().zip(next).map(|(&variable, next)| Op::Copy(variable, next)));
            self.procedure.code.push(Op::Jump(head));
            self.land(exit);
            return function
                .body
                .outputs
                .iter()
                .map(|output| registers.get(output).copied().unwrap_or_else(|| self.constant(0.0)))
                .collect();
        }
        self.evaluate(exprs, &function.body.outputs, &mut registers)
    }

    fn copies(&mut self, registers: &[Register]) -> Vec<Register> {
        registers.iter().map(|&register| self.compute(|to| Op::Copy(to, register))).collect()
    }

    /// Computes the roots. What it computes whichever way the branches go is left in `registers`.
    fn evaluate(&mut self, exprs: &Exprs, roots: &[ExprId], registers: &mut Registers) -> Vec<Register> {
        let (mut seen, mut order) = (Memo::default(), Vec::new());
        registers.keys().for_each(|&id| seen.set(id, ()));
        roots.iter().rev().for_each(|&root| seen.start(root));
        while let Some(id) = seen.next(exprs) {
            seen.set(id, ());
            order.push(id);
        }
        let (arms, tested) = arms_of(exprs, roots, &order);

        let mut open: Vec<(Arm, usize)> = Vec::new();
        let mut pending = order.clone();
        pending.sort_unstable_by(|a, b| b.cmp(a));
        while let Some(&id) = pending.last() {
            if let Some(number) = exprs.as_number(id) {
                registers.insert(id, self.constant(number));
            }
            if registers.contains_key(&id) {
                pending.pop();
                continue;
            }
            let outwards = std::iter::successors(Some(tested[arms.of(id)]), |&arm| Some(tested[arms.branch(arm)?.0]));
            let mut path: Vec<Arm> = outwards.take_while(|&arm| arm != Arms::ALWAYS).collect();
            path.reverse();
            let (conditions, operands, depth) =
                (path.iter().filter_map(|&arm| Some(arms.branch(arm)?.1)), exprs.operands(id), pending.len());
            pending.extend(operands.iter().copied().chain(conditions).filter(|needed| !registers.contains_key(needed)));
            if pending.len() > depth {
                continue;
            }
            let common = open.iter().zip(&path).take_while(|(open, arm)| open.0 == **arm).count();
            open.drain(common..).for_each(|(_, jump)| self.land(jump));
            for (arm, (_, condition, holds)) in path[common..].iter().filter_map(|&arm| Some((arm, arms.branch(arm)?)))
            {
                open.push((arm, self.skip_unless(registers[&condition], holds)));
            }
            let register = self.node(exprs, id, registers);
            registers.insert(id, register);
        }
        open.into_iter().for_each(|(_, jump)| self.land(jump));
        let results = roots.iter().map(|root| registers[root]).collect();
        order.iter().filter(|&&id| tested[arms.of(id)] != Arms::ALWAYS).for_each(|id| _ = registers.remove(id));
        results
    }

    fn node(&mut self, exprs: &Exprs, id: ExprId, registers: &Registers) -> Register {
        let of = |operand: ExprId| registers[&operand];
        match exprs[id] {
            Node::Unary(op, a) => self.compute(|to| Op::Unary(to, op, of(a))),
            Node::Binary(Binary::Pow, a, b) if let Some(exponent @ (0.25 | 0.5)) = exprs.as_number(b) => {
                let root = self.compute(|to| Op::Unary(to, Unary::Sqrt, of(a)));
                if exponent == 0.5 { root } else { self.compute(|to| Op::Unary(to, Unary::Sqrt, root)) }
            }
            Node::Binary(Binary::Pow, a, b) if let Some(exponent @ (2.0 | 3.0 | 4.0)) = exprs.as_number(b) => {
                let square = self.compute(|to| Op::Mul(to, of(a), of(a)));
                if exponent == 2.0 {
                    square
                } else {
                    self.compute(|to| Op::Mul(to, square, if exponent == 3.0 { of(a) } else { square }))
                }
            }
            Node::Binary(Binary::Div, a, b)
                if self.takes_reciprocals
                    && let Some(divisor) = exprs.as_number(b).filter(|it| it.recip().is_normal()) =>
            {
                let reciprocal = self.constant(divisor.recip());
                self.compute(|to| Op::Mul(to, of(a), reciprocal))
            }
            Node::Binary(op, a, b) => self.compute(|to| Op::binary(to, op, of(a), of(b))),
            Node::Select(condition, a, b) => self.compute(|to| Op::Select(to, of(condition), of(a), of(b))),
            Node::Output(call, index) => of(call) + index,
            Node::Call(routine, _) => {
                let (routine, arguments) =
                    (exprs.routine(routine), exprs.operands(id).iter().map(|&it| of(it)).collect::<Vec<_>>());
                let results = match routine.as_kind::<Function>().filter(|function| function.is_loop()) {
                    Some(inner) => {
                        let results = self.function(inner, &arguments);
                        self.copies(&results)
                    }
                    None => {
                        let results: Vec<Register> = (0..routine.output_count()).map(|_| self.variable()).collect();
                        let call = RoutineCall { routine: routine.clone(), arguments, results: results.clone() };
                        self.procedure.code.push(Op::Routine(Box::new(call)));
                        results
                    }
                };
                results[0]
            }
            node => unreachable!("{node:?} is an input, and has its register"),
        }
    }

    fn constant(&mut self, value: f64) -> Register {
        *self.constants.entry(value.to_bits()).or_insert_with(|| self.module.add_register(value))
    }

    fn variable(&mut self) -> Register {
        self.module.add_variable(&mut self.procedure, 0).register
    }

    fn compute(&mut self, op: impl FnOnce(Register) -> Op) -> Register {
        let result = self.variable();
        self.procedure.code.push(op(result));
        result
    }

    /// The position of a jump that is taken unless a condition has the given truth.
    fn skip_unless(&mut self, condition: Register, holds: bool) -> usize {
        let zero = self.constant(0.0);
        self.procedure.code.push(Op::Branch(Binary::Equal, condition, zero, holds, 0));
        self.procedure.code.len() - 1
    }

    fn land(&mut self, jump: usize) {
        let here = self.procedure.code.len() as Label;
        if let Op::Branch(.., label) = &mut self.procedure.code[jump] {
            *label = here;
        }
    }
}

/// The arms of the nodes in `order`, and for each arm the nearest one around it, or itself, that is worth a test.
fn arms_of(exprs: &Exprs, roots: &[ExprId], order: &[ExprId]) -> (Arms, Vec<Arm>) {
    let mut arms = Arms::default();
    roots.iter().for_each(|&root| arms.add_root(root));
    for &id in order.iter().rev() {
        for (position, &operand) in exprs.operands(id).iter().enumerate() {
            let only_if = match (exprs[id], position) {
                (Node::Select(condition, ..), 1..) => Some((condition, position == 1)),
                (Node::Binary(op @ (Binary::And | Binary::Or), first, _), 1) => Some((first, op == Binary::And)),
                _ => None,
            };
            arms.add_use(id, operand, only_if);
        }
    }
    let mut costs = vec![0; arms.count()];
    order.iter().for_each(|&id| costs[arms.of(id)] += cost(exprs[id]));
    for arm in (0..arms.count()).rev() {
        arms.branch(arm).inspect(|&(around, ..)| costs[around] += costs[arm]);
    }
    let mut tested = Vec::new();
    for (arm, &cost) in costs.iter().enumerate() {
        tested.push(arms.branch(arm).filter(|_| cost < COST_OF_A_BRANCH).map_or(arm, |(around, ..)| tested[around]));
    }
    (arms, tested)
}
