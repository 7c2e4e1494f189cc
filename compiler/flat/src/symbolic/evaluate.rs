//! Evaluation straight from the expression graph, for what is needed once: parameters, guesses and messages.

use rustc_hash::FxHashMap;

use crate::expr::{ExprId, Exprs, Memo, Node};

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
