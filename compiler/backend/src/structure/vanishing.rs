//! Drops the derivatives whose coefficients are zero for the parameters' values, such as that of a capacitance which a
//! library computes from parameters that the user has left at zero. Otherwise they would make states of nothing.
//! A delay of zero goes likewise, since it may close an algebraic loop.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::symbolic::Evaluator;
use cutset_flat::{Values, leaf_value, variability, *};
use rustc_hash::FxHashSet;

/// How far a coefficient is followed into its operands and their definitions.
const DEEPEST: usize = 24;

pub fn drop_vanishing_derivatives(model: &mut FlatModel, values: &Values, equations: &mut [Equation]) {
    if !model
        .variables
        .iter()
        .any(|(var, variable)| variable.variability == Variability::Parameter && values[var] == 0.0)
    {
        return;
    }
    let mut prover = Prover::default();
    for equation in equations.iter().filter(|equation| equation.form == Form::Real) {
        model.exprs.as_var(equation.left).into_iter().for_each(|var| prover.definitions[var] = Some(equation.right));
    }
    let mut memo = Memo::<ExprId>::default();
    for side in equations.iter_mut().flat_map(|equation| [&mut equation.left, &mut equation.right]) {
        memo.start(*side);
        while let Some(id) = memo.next(&model.exprs) {
            let is_derivative =
                |id| model.exprs.as_var(id).is_some_and(|var| matches!(model[var].role, Role::Derivative(_)));
            let vanishes = match model.exprs[id] {
                Node::Binary(Binary::Mul, coefficient, other) if is_derivative(other) => {
                    prover.is_zero(model, values, coefficient, 0)
                }
                Node::Binary(Binary::Mul, other, coefficient) if is_derivative(other) => {
                    prover.is_zero(model, values, coefficient, 0)
                }
                _ => false,
            };
            let kept = match model.exprs[id] {
                Node::Delay(value, delay, _) if prover.is_zero(model, values, delay, 0) => memo[value],
                _ if vanishes => ExprId::ZERO,
                _ => model.exprs.rebuild(id, |operand| memo[operand]),
            };
            memo.set(id, kept);
        }
        *side = memo[*side];
    }
    mark_as_shaping(model, prover.grounds);
}

/// Marks the parameters in these expressions, and those that their values come from.
pub fn mark_as_shaping(model: &mut FlatModel, mut pending: Vec<ExprId>) {
    let (FlatModel { exprs, variables, .. }, mut seen) = (model, Memo::default());
    while let Some(root) = pending.pop() {
        seen.walk(exprs, root, |id| {
            if let Some(var) = exprs.as_var(id) {
                variables[var].shapes_model = true;
                pending.extend(variables[var].binding);
            }
            true
        });
    }
}

#[derive(Default)]
struct Prover {
    definitions: SecondaryMap<VarId, Option<ExprId>>,
    /// The functions of parameters that the proofs rest on.
    grounds: Vec<ExprId>,
    unproven: FxHashSet<ExprId>,
    variabilities: Memo<Variability>,
    evaluator: Evaluator,
}

impl Prover {
    fn is_zero(&mut self, model: &FlatModel, values: &Values, id: ExprId, depth: usize) -> bool {
        if variability(model, &mut self.variabilities, id) <= Variability::Parameter {
            let is_zero = self.evaluator.value(&model.exprs, id, |leaf| leaf_value(model, values, leaf)) == 0.0;
            self.grounds.extend(is_zero.then_some(id));
            return is_zero;
        }
        if depth > DEEPEST || self.unproven.contains(&id) {
            return false;
        }
        let (grounds, definition) = (self.grounds.len(), model.exprs.as_var(id).and_then(|var| self.definitions[var]));
        let mut is_zero = |operand| self.is_zero(model, values, operand, depth + 1);
        let is_proven = match model.exprs[id] {
            Node::Var(_) => definition.is_some_and(is_zero),
            Node::Unary(Unary::Neg, a) | Node::Binary(Binary::Div, a, _) => is_zero(a),
            Node::Binary(Binary::Mul, a, b) => is_zero(a) || is_zero(b),
            Node::Binary(Binary::Add | Binary::Sub, a, b) | Node::Select(_, a, b) => is_zero(a) && is_zero(b),
            _ => false,
        };
        if !is_proven {
            self.grounds.truncate(grounds);
            self.unproven.insert(id);
        }
        is_proven
    }
}
