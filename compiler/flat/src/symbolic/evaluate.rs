//! Evaluation straight from the expression graph, for what is needed once: parameters, guesses and messages.

use cutset_source::{Diagnostic, listing, shortened};
use rustc_hash::FxHashMap;

use crate::expr::{Binary, ExprId, Exprs, Memo, Node, Unary};
use crate::format::rounded_text;

/// Remembers every value until [`Evaluator::clear`].
#[derive(Clone, Default)]
pub struct Evaluator {
    memo: Memo<f64>,
    results: FxHashMap<ExprId, Vec<f64>>,
}

impl Evaluator {
    pub fn clear(&mut self) {
        self.memo.clear();
    }

    /// The value of a node that an earlier evaluation passed.
    pub fn recall(&self, id: ExprId) -> f64 {
        self.memo.get(id).copied().unwrap_or(f64::NAN)
    }

    /// Says which operation under a node that has been evaluated first leaves the finite numbers, and on what values.
    pub fn culprit(&self, exprs: &Exprs, mut id: ExprId, text: impl Fn(ExprId) -> String) -> Diagnostic {
        let value = |id| exprs.as_number(id).unwrap_or_else(|| self.recall(id));
        let text = |id| shortened(text(id));
        let operands = |id: ExprId| match exprs[id] {
            Node::Select(condition, a, b) => vec![if value(condition) != 0.0 { a } else { b }],
            Node::Output(call, _) => exprs.operands(call).to_vec(),
            _ => exprs.operands(id).to_vec(),
        };
        while let Some(deeper) = operands(id).into_iter().find(|&operand| !value(operand).is_finite()) {
            id = deeper;
        }
        if let Node::Output(call, _) = exprs[id]
            && let Node::Call(routine, _) = exprs[call]
            && let Some(reason) =
                exprs.routine(routine).explain(&operands(id).into_iter().map(value).collect::<Vec<_>>())
        {
            return reason;
        }
        let given = operands(id).into_iter().filter(|&operand| exprs.as_number(operand).is_none());
        let given = listing(given.map(|operand| format!("{} = {}", text(operand), rounded_text(value(operand)))));
        let verdict = match exprs[id] {
            Node::Binary(Binary::Div, _, divisor) if value(divisor) == 0.0 => {
                return Diagnostic::error(format!("division by {}, which is zero", text(divisor)));
            }
            Node::Unary(Unary::Ln | Unary::Log10, _) => "is undefined",
            _ if value(id).is_nan() => "is undefined",
            _ => "is too large",
        };
        Diagnostic::error(if given.is_empty() {
            format!("{} {verdict}", text(id))
        } else {
            format!("{} {verdict} for {given}", text(id))
        })
    }

    /// `leaf` gives the value of each variable, placeholder, time, `initial()` and `terminal()`.
    pub fn value(&mut self, exprs: &Exprs, root: ExprId, leaf: impl Fn(ExprId) -> f64) -> f64 {
        if let Some(number) = exprs.as_number(root) {
            return number;
        }
        let memo = &mut self.memo;
        memo.start(root);
        while let Some(id) = memo.next(exprs) {
            let value = match exprs[id] {
                Node::Number(bits) => f64::from_bits(bits),
                Node::Var(_) | Node::Placeholder(_) | Node::Time | Node::Initial | Node::Terminal => leaf(id),
                Node::Unary(op, a) => op.apply(memo[a]),
                Node::Binary(op, a, b) => op.apply(memo[a], memo[b]),
                Node::Select(condition, a, b) => memo[if memo[condition] != 0.0 { a } else { b }],
                Node::Held(a) | Node::Delay(a, ..) => memo[a],
                Node::Sample(..) => 0.0,
                Node::Output(call, index) => self.results[&call][index as usize],
                Node::Call(routine, _) => {
                    let routine = exprs.routine(routine);
                    let arguments: Vec<f64> = exprs.operands(id).iter().map(|&argument| memo[argument]).collect();
                    let mut results = vec![0.0; routine.output_count()];
                    routine.call(&arguments, &mut results);
                    self.results.insert(id, results);
                    0.0
                }
            };
            memo.set(id, value);
        }
        memo[root]
    }
}
