//! The functions and names that need no declaration.

use std::ops::RangeInclusive;

use cutset_flat::{Binary, ExprId, Exprs, Unary};

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Unary(Unary),
    Binary(Binary),
    /// Of two or more arguments.
    Extreme(Binary),
    Sign,
    Round,
    Modulo,
    Derivative(u32),
}

pub const FUNCTIONS: [(&str, Builtin); 29] = [
    ("abs", Builtin::Unary(Unary::Abs)),
    ("sqrt", Builtin::Unary(Unary::Sqrt)),
    ("exp", Builtin::Unary(Unary::Exp)),
    ("ln", Builtin::Unary(Unary::Ln)),
    ("log", Builtin::Unary(Unary::Ln)),
    ("log10", Builtin::Unary(Unary::Log10)),
    ("sin", Builtin::Unary(Unary::Sin)),
    ("cos", Builtin::Unary(Unary::Cos)),
    ("tan", Builtin::Unary(Unary::Tan)),
    ("arcsin", Builtin::Unary(Unary::Asin)),
    ("asin", Builtin::Unary(Unary::Asin)),
    ("arccos", Builtin::Unary(Unary::Acos)),
    ("acos", Builtin::Unary(Unary::Acos)),
    ("arctan", Builtin::Unary(Unary::Atan)),
    ("atan", Builtin::Unary(Unary::Atan)),
    ("sinh", Builtin::Unary(Unary::Sinh)),
    ("cosh", Builtin::Unary(Unary::Cosh)),
    ("tanh", Builtin::Unary(Unary::Tanh)),
    ("entier", Builtin::Unary(Unary::Floor)),
    ("floor", Builtin::Unary(Unary::Floor)),
    ("ceil", Builtin::Unary(Unary::Ceil)),
    ("atan2", Builtin::Binary(Binary::Atan2)),
    ("arctan2", Builtin::Binary(Binary::Atan2)),
    ("min", Builtin::Extreme(Binary::Min)),
    ("max", Builtin::Extreme(Binary::Max)),
    ("sign", Builtin::Sign),
    ("round", Builtin::Round),
    ("mod", Builtin::Modulo),
    ("der", Builtin::Derivative(1)),
];

/// Each gives way to a variable of the same name.
pub const CONSTANTS: [(&str, f64); 3] = [("pi", std::f64::consts::PI), ("true", 1.0), ("false", 0.0)];

pub const TIME: &str = "Time";

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        let listed = FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, builtin)| builtin);
        listed.or_else(|| name.strip_prefix("der")?.parse().ok().map(Builtin::Derivative))
    }

    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Builtin::Binary(_) | Builtin::Modulo => 2..=2,
            Builtin::Extreme(_) => 2..=usize::MAX,
            _ => 1..=1,
        }
    }

    /// `hold` is applied to everything that jumps. A derivative is the caller's to take: this gives its operand.
    pub fn apply(self, exprs: &mut Exprs, arguments: &[ExprId], hold: fn(&mut Exprs, ExprId) -> ExprId) -> ExprId {
        let x = arguments[0];
        let unary = |exprs: &mut Exprs, op, a| {
            let value = exprs.unary(op, a);
            hold(exprs, value)
        };
        match self {
            Builtin::Unary(op) => unary(exprs, op, x),
            Builtin::Binary(op) | Builtin::Extreme(op) => arguments[1..].iter().fold(x, |a, &b| exprs.binary(op, a, b)),
            Builtin::Sign => {
                let [above, below] = [Binary::Greater, Binary::Less].map(|op| {
                    let relation = exprs.binary(op, x, ExprId::ZERO);
                    hold(exprs, relation)
                });
                exprs.sub(above, below)
            }
            Builtin::Round => {
                let half = exprs.number(0.5);
                let raised = exprs.add(x, half);
                unary(exprs, Unary::Floor, raised)
            }
            Builtin::Modulo => {
                let quotient = exprs.div(x, arguments[1]);
                let whole = unary(exprs, Unary::Floor, quotient);
                let multiple = exprs.mul(whole, arguments[1]);
                exprs.sub(x, multiple)
            }
            Builtin::Derivative(_) => x,
        }
    }
}
