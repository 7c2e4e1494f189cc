//! Symbolic differentiation.
//! Forward mode on the shared graph: each node is differentiated once, so the result grows linearly.

use crate::expr::{Binary, ExprId, Exprs, Memo, Node, RoutineId, Tangent, Unary};

const ZERO: ExprId = ExprId::ZERO;
const ONE: ExprId = ExprId::ONE;

/// The derivative of `root`, given that of each variable, placeholder and time by `leaf`.
/// `memo` may be kept for as long as `leaf` gives the same answers.
pub fn differentiate(
    exprs: &mut Exprs,
    memo: &mut Memo<ExprId>,
    root: ExprId,
    mut leaf: impl FnMut(&mut Exprs, ExprId) -> ExprId,
) -> ExprId {
    memo.start(root);
    while let Some(id) = memo.next(exprs) {
        let derivative = match exprs[id] {
            Node::Var(_) | Node::Time | Node::Placeholder(_) => leaf(exprs, id),
            _ => chain_rule(exprs, id, |operand| memo[operand]),
        };
        memo.set(id, derivative);
    }
    memo[root]
}

/// The derivative of one node, given those of its operands. That of a call is left to its outputs.
pub fn chain_rule(exprs: &mut Exprs, id: ExprId, rate: impl Fn(ExprId) -> ExprId) -> ExprId {
    match exprs[id] {
        Node::Unary(op, a) if rate(a) != ZERO => unary(exprs, id, op, a, rate(a)),
        Node::Binary(op, a, b) if rate(a) != ZERO || rate(b) != ZERO => {
            binary(exprs, id, op, [a, b], [rate(a), rate(b)])
        }
        Node::Select(condition, a, b) => exprs.select(condition, rate(a), rate(b)),
        Node::Delay(value, delay, longest) => {
            let (delayed, pace) = (exprs.delay(rate(value), delay, longest), exprs.sub(ONE, rate(delay)));
            exprs.mul(delayed, pace)
        }
        Node::Output(call, index) => {
            let mut arguments = exprs.operands(call).to_vec();
            let rates: Vec<ExprId> = arguments.iter().map(|&argument| rate(argument)).collect();
            let Node::Call(routine, _) = exprs[call] else { return ZERO };
            if rates.iter().all(|&rate| rate == ZERO) {
                return ZERO;
            }
            if let Some(declared) = exprs.routine(routine).clone().declared_rates(exprs, &arguments, &rates) {
                return declared[index as usize];
            }
            let moves = rates.iter().map(|&rate| rate != ZERO).collect();
            arguments.extend(rates);
            tangent(exprs, (routine, moves)).map_or(ZERO, |tangent| exprs.call(tangent, &arguments)[index as usize])
        }
        _ => ZERO,
    }
}

fn tangent(exprs: &mut Exprs, key: (RoutineId, Vec<bool>)) -> Option<RoutineId> {
    if let Some(&known) = exprs.tangents.get(&key) {
        return known;
    }
    let tangent = Tangent::of(exprs.routine(key.0), &key.1).map(|tangent| exprs.add_routine(tangent));
    exprs.tangents.insert(key, tangent);
    tangent
}

fn unary(e: &mut Exprs, value: ExprId, op: Unary, a: ExprId, da: ExprId) -> ExprId {
    let one_and_square = |e: &mut Exprs, op: Binary, x: ExprId| {
        let square = e.mul(x, x);
        e.binary(op, ONE, square)
    };
    let scaled = |e: &mut Exprs, factor: f64, x: ExprId| {
        let factor = e.number(factor);
        e.mul(factor, x)
    };
    let (how, factor) = match op {
        Unary::Not | Unary::Sign | Unary::Floor | Unary::Ceil => return ZERO,
        Unary::Neg => return e.neg(da),
        Unary::Abs => {
            let (negative, flipped) = (e.binary(Binary::Less, a, ZERO), e.neg(da));
            return e.select(negative, flipped, da);
        }
        Unary::Sqrt => (Binary::Div, scaled(e, 2.0, value)),
        Unary::Exp => (Binary::Mul, value),
        Unary::Ln => (Binary::Div, a),
        Unary::Log10 => (Binary::Div, scaled(e, std::f64::consts::LN_10, a)),
        Unary::Sin => (Binary::Mul, e.unary(Unary::Cos, a)),
        Unary::Cos => {
            let sine = e.unary(Unary::Sin, a);
            (Binary::Mul, e.neg(sine))
        }
        Unary::Tan => (Binary::Mul, one_and_square(e, Binary::Add, value)),
        Unary::Asin | Unary::Acos => {
            let rest = one_and_square(e, Binary::Sub, a);
            let root = e.unary(Unary::Sqrt, rest);
            (Binary::Div, if op == Unary::Asin { root } else { e.neg(root) })
        }
        Unary::Atan => (Binary::Div, one_and_square(e, Binary::Add, a)),
        Unary::Sinh => (Binary::Mul, e.unary(Unary::Cosh, a)),
        Unary::Cosh => (Binary::Mul, e.unary(Unary::Sinh, a)),
        Unary::Tanh => (Binary::Mul, one_and_square(e, Binary::Sub, value)),
    };
    if how == Binary::Mul { e.mul(factor, da) } else { e.div(da, factor) }
}

fn binary(e: &mut Exprs, value: ExprId, op: Binary, [a, b]: [ExprId; 2], [da, db]: [ExprId; 2]) -> ExprId {
    match op {
        Binary::Add | Binary::Sub => e.binary(op, da, db),
        Binary::Mul => {
            let (first, second) = (e.mul(da, b), e.mul(a, db));
            e.add(first, second)
        }
        Binary::Div => {
            let correction = e.mul(value, db);
            let numerator = e.sub(da, correction);
            e.div(numerator, b)
        }
        Binary::Pow => {
            let lowered = e.sub(b, ONE);
            let power = e.binary(Binary::Pow, a, lowered);
            let slope = e.mul(b, power);
            let by_base = e.mul(slope, da);
            let logarithm = e.unary(Unary::Ln, a);
            let growth = e.mul(value, logarithm);
            let by_exponent = e.mul(growth, db);
            e.add(by_base, by_exponent)
        }
        Binary::Atan2 => {
            let (first, second) = (e.mul(b, da), e.mul(a, db));
            let (a_squared, b_squared) = (e.mul(a, a), e.mul(b, b));
            let (numerator, denominator) = (e.sub(first, second), e.add(a_squared, b_squared));
            e.div(numerator, denominator)
        }
        Binary::WithRate => da,
        Binary::Min | Binary::Max => {
            let first_wins = e.binary(if op == Binary::Min { Binary::LessEqual } else { Binary::GreaterEqual }, a, b);
            e.select(first_wins, da, db)
        }
        _ => ZERO,
    }
}
