//! Constructors of expressions. They fold constants and drop neutral elements, so no pass has to simplify.
//!
//! An operation outside its domain, such as `ln(0)`, is left unfolded: it may stand in a branch that is never taken,
//! and if it is taken the message can still say what went wrong.

use smallvec::SmallVec;

use super::{Binary, ExprId, Exprs, Node, RoutineId, Unary};

const ZERO: ExprId = ExprId::ZERO;
const ONE: ExprId = ExprId::ONE;

impl Exprs {
    pub fn number(&mut self, value: f64) -> ExprId {
        if value == 0.0 { ZERO } else { self.intern(Node::Number(value.to_bits())) }
    }

    pub fn unary(&mut self, op: Unary, a: ExprId) -> ExprId {
        if let Some(value) = self.as_number(a).map(|x| op.apply(x)).filter(|value| value.is_finite()) {
            return self.number(value);
        }
        match (op, self[a]) {
            (Unary::Neg, Node::Unary(Unary::Neg, inner)) | (Unary::Not, Node::Unary(Unary::Not, inner)) => inner,
            (Unary::Neg, Node::Binary(Binary::Sub, x, y)) => self.sub(y, x),
            _ => self.intern(Node::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: ExprId, b: ExprId) -> ExprId {
        let (x, y) = (self.as_number(a), self.as_number(b));
        let folded = x.zip(y).filter(|_| op != Binary::WithRate).map(|(x, y)| op.apply(x, y));
        if let Some(value) = folded.filter(|value| value.is_finite()) {
            return self.number(value);
        }
        match (op, a, b) {
            (Binary::Add | Binary::Or, ZERO, other) | (Binary::Mul | Binary::And, ONE, other) => other,
            (Binary::Add | Binary::Sub | Binary::Or, other, ZERO) => other,
            (Binary::Mul | Binary::Div | Binary::Pow | Binary::And, other, ONE) => other,
            (Binary::Mul | Binary::And, ZERO, _) | (Binary::Mul | Binary::And, _, ZERO) => ZERO,
            (Binary::Div, ZERO, _) if b != ZERO => ZERO,
            (Binary::Or, ONE, _) | (Binary::Or, _, ONE) | (Binary::Pow, _, ZERO) => ONE,
            (Binary::Sub, ZERO, other) => self.neg(other),
            (Binary::Sub, _, _) if a == b => ZERO,
            (Binary::Min | Binary::Max | Binary::And | Binary::Or, _, _) if a == b => a,
            (Binary::Mul, _, other) if x == Some(-1.0) => self.neg(other),
            (Binary::Mul | Binary::Div, other, _) if y == Some(-1.0) => self.neg(other),
            _ => self.without_inner_signs(op, a, b),
        }
    }

    /// Moves the signs of operands outwards, where they cancel or turn a sum into a difference.
    fn without_inner_signs(&mut self, op: Binary, a: ExprId, b: ExprId) -> ExprId {
        let negated = |id| if let Node::Unary(Unary::Neg, inner) = self[id] { Some(inner) } else { None };
        match (op, negated(a), negated(b)) {
            (Binary::Add, _, Some(b)) => self.sub(a, b),
            (Binary::Sub, _, Some(b)) => self.add(a, b),
            (Binary::Add, Some(a), None) => self.sub(b, a),
            (Binary::Mul | Binary::Div, Some(a), Some(b)) => self.binary(op, a, b),
            (Binary::Mul | Binary::Div, x, y) if x.is_some() || y.is_some() => {
                let magnitude = self.binary(op, x.unwrap_or(a), y.unwrap_or(b));
                self.neg(magnitude)
            }
            _ => self.intern(Node::Binary(op, a, b)),
        }
    }

    pub fn neg(&mut self, a: ExprId) -> ExprId {
        self.unary(Unary::Neg, a)
    }

    pub fn not(&mut self, a: ExprId) -> ExprId {
        self.unary(Unary::Not, a)
    }

    pub fn add(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::Mul, a, b)
    }

    pub fn div(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::Div, a, b)
    }

    pub fn and(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::And, a, b)
    }

    pub fn or(&mut self, a: ExprId, b: ExprId) -> ExprId {
        self.binary(Binary::Or, a, b)
    }

    /// A long sum is split in halves, which keeps the graph shallow and the rounding error small.
    pub fn sum(&mut self, terms: &[ExprId]) -> ExprId {
        if terms.len() <= 16 {
            return terms.iter().fold(ZERO, |sum, &term| self.add(sum, term));
        }
        let (first, second) = terms.split_at(terms.len() / 2);
        let (first, second) = (self.sum(first), self.sum(second));
        self.add(first, second)
    }

    pub fn select(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        match self.as_number(condition) {
            Some(0.0) => otherwise,
            Some(_) => then,
            None if then == otherwise => then,
            None => self.intern(Node::Select(condition, then, otherwise)),
        }
    }

    /// Makes an inequality, floor or ceiling cause events. Anything else is returned as it is.
    pub fn held(&mut self, a: ExprId) -> ExprId {
        match self[a] {
            Node::Binary(op, ..) if op.is_inequality() => self.intern(Node::Held(a)),
            Node::Unary(Unary::Floor | Unary::Ceil, _) => self.intern(Node::Held(a)),
            _ => a,
        }
    }

    pub fn sample(&mut self, start: ExprId, interval: ExprId) -> ExprId {
        self.intern(Node::Sample(start, interval))
    }

    pub fn delay(&mut self, value: ExprId, delay: ExprId, longest: ExprId) -> ExprId {
        if delay == ZERO || self.as_number(value).is_some() {
            value
        } else {
            self.intern(Node::Delay(value, delay, longest))
        }
    }

    /// The results of a routine, computed at once if it is pure and its arguments are numbers.
    pub fn call(&mut self, routine: RoutineId, arguments: &[ExprId]) -> Vec<ExprId> {
        let callee = self.routine(routine).clone();
        let numbers: Option<Vec<f64>> = arguments.iter().map(|&argument| self.as_number(argument)).collect();
        if let Some(numbers) = numbers.filter(|_| callee.is_pure()) {
            let mut results = vec![0.0; callee.output_count()];
            callee.call(&numbers, &mut results);
            if results.iter().all(|result| result.is_finite()) {
                return results.into_iter().map(|result| self.number(result)).collect();
            }
        }
        let list = self.list(arguments);
        let call = self.intern(Node::Call(routine, list));
        (0..callee.output_count() as u32).map(|index| self.intern(Node::Output(call, index))).collect()
    }

    /// The same operation on other operands.
    pub fn rebuild(&mut self, id: ExprId, replace: impl Fn(ExprId) -> ExprId) -> ExprId {
        let new: SmallVec<[ExprId; 3]> = self.operands(id).iter().map(|&operand| replace(operand)).collect();
        if *new == *self.operands(id) { id } else { self.assemble(self[id], &new) }
    }

    /// The operation of `node` on the given operands.
    pub(crate) fn assemble(&mut self, node: Node, operands: &[ExprId]) -> ExprId {
        match node {
            Node::Var(var) => self.var(var),
            Node::Number(_) | Node::Time | Node::Initial | Node::Terminal | Node::Placeholder(_) => self.intern(node),
            Node::Unary(op, _) => self.unary(op, operands[0]),
            Node::Binary(op, ..) => self.binary(op, operands[0], operands[1]),
            Node::Select(..) => self.select(operands[0], operands[1], operands[2]),
            Node::Held(_) => self.held(operands[0]),
            Node::Sample(..) => self.sample(operands[0], operands[1]),
            Node::Delay(..) => self.delay(operands[0], operands[1], operands[2]),
            Node::Call(routine, _) => {
                let list = self.list(operands);
                self.intern(Node::Call(routine, list))
            }
            Node::Output(_, index) => match self[operands[0]] {
                Node::Call(routine, _) if self.operands(operands[0]).iter().all(|&a| self.as_number(a).is_some()) => {
                    let arguments = self.operands(operands[0]).to_vec();
                    self.call(routine, &arguments)[index as usize]
                }
                _ => self.intern(Node::Output(operands[0], index)),
            },
        }
    }
}
