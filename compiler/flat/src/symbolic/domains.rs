//! A relation on a value that is not a number is simply false, so `if sqrt(x) > 1 then a else b` would hide a negative
//! `x`. This makes such a choice undefined too, and the run then reports the operation as it does any other.

use crate::expr::*;

/// What can go wrong in an expression, not counting the variables that it reads.
#[derive(Clone, Copy, Default)]
enum Risk {
    #[default]
    None,
    /// A number that may be undefined.
    Value,
    /// A condition that has met an undefined number where `fails` holds. `witness` is then undefined too.
    Condition { fails: ExprId, witness: ExprId },
}

#[derive(Default)]
pub struct Domains(Memo<Risk>);

impl Domains {
    pub fn exposing(&mut self, e: &mut Exprs, id: ExprId) -> ExprId {
        let Node::Select(condition, ..) = e[id] else { return id };
        match self.risk(e, condition) {
            Risk::Condition { fails, witness } => e.select(fails, witness, id),
            _ => id,
        }
    }

    fn risk(&mut self, e: &mut Exprs, root: ExprId) -> Risk {
        let risks = &mut self.0;
        risks.start(root);
        while let Some(id) = risks.next(e) {
            let is_risky = |operand: &ExprId| matches!(risks[*operand], Risk::Value);
            let parts = |operand| match risks[operand] {
                Risk::Condition { fails, witness } => (fails, witness),
                _ => (ExprId::ZERO, ExprId::ZERO),
            };
            let (fails, witness) = match e[id] {
                Node::Binary(op, a, b) if op.is_inequality() => {
                    let risky: Vec<ExprId> = [a, b].into_iter().filter(is_risky).collect();
                    let witness = risky.into_iter().reduce(|a, b| e.binary(Binary::Max, a, b)).unwrap_or(ExprId::ZERO);
                    (e.binary(Binary::NotEqual, witness, witness), witness)
                }
                Node::Unary(Unary::Not, a) => parts(a),
                // The second operand counts only where the first does not decide.
                Node::Binary(op @ (Binary::And | Binary::Or), a, b)
                    if parts(a).0 != parts(b).0 || parts(a).0 != ExprId::ZERO =>
                {
                    let ((first_fails, first), (second_fails, second)) = (parts(a), parts(b));
                    let is_open = if op == Binary::And { a } else { e.not(a) };
                    let later = e.and(is_open, second_fails);
                    (e.or(first_fails, later), e.select(first_fails, first, second))
                }
                node => {
                    let is_partial = match node {
                        Node::Unary(op, _) => {
                            matches!(op, Unary::Sqrt | Unary::Ln | Unary::Log10 | Unary::Asin | Unary::Acos)
                        }
                        Node::Binary(Binary::Pow, _, exponent) => {
                            e.as_number(exponent).is_none_or(|it| it.fract() != 0.0)
                        }
                        _ => false,
                    };
                    let may_fail = is_partial || !node.is_stepwise() && e.operands(id).iter().any(is_risky);
                    risks.set(id, if may_fail { Risk::Value } else { Risk::None });
                    continue;
                }
            };
            risks.set(id, if fails == ExprId::ZERO { Risk::None } else { Risk::Condition { fails, witness } });
        }
        risks[root]
    }
}
