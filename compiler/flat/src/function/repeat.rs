//! A loop whose length is known only at run time, as a [`Routine`].

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::expr::{Binary, ExprId, Exprs, Memo, Node, Routine, Tangent};
use crate::ids::EntityRef;
use crate::symbolic::differentiate;
use cutset_source::choice::LIMIT;

thread_local! {
    /// While a loop runs, the iterations that it and the loops inside it have left between them.
    static ITERATIONS_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// The steps of a range count this much more, so that rounding does not lose the last element of `0:0.1:0.3`.
const RANGE_SLACK: f64 = 1.0 + 4.0 * f64::EPSILON;

/// The number of elements of a range whose ends are `extent` apart.
pub fn range_length(extent: f64, step: f64) -> f64 {
    ((extent / step * RANGE_SLACK).floor() + 1.0).max(0.0)
}

/// One value that a loop changes.
#[derive(Clone, Copy)]
pub struct Carried {
    /// From [`Exprs::placeholder`]: stands for the value at the top of an iteration.
    pub placeholder: ExprId,
    pub initial: ExprId,
    pub next: ExprId,
}

impl Exprs {
    /// Whether a range has an element at `index`, counted from 0, as [`range_length`] has it.
    pub fn range_reaches(&mut self, index: ExprId, extent: ExprId, step: ExprId) -> ExprId {
        let (steps, slack) = (self.div(extent, step), self.number(RANGE_SLACK));
        let steps = self.mul(steps, slack);
        self.binary(Binary::LessEqual, index, steps)
    }

    /// The carried values after `while condition { all at once: placeholder = next }`.
    /// The loop also runs for a branch that is not taken, so the caller makes that branch's condition part of its own.
    /// A loop that has not ended after `most` iterations gives NaN.
    pub fn repeat(&mut self, name: &str, condition: ExprId, carried: &[Carried], most: usize) -> Vec<ExprId> {
        let mut body = Exprs::default();
        let mut inputs: Vec<ExprId> = carried.iter().map(|_| body.placeholder()).collect();
        let mut arguments: Vec<ExprId> = carried.iter().map(|value| value.initial).collect();
        let mut copies: FxHashMap<ExprId, ExprId> =
            carried.iter().zip(&inputs).map(|(value, &input)| (value.placeholder, input)).collect();
        let varies = self.changed_by(carried, condition);
        let mut pending: Vec<ExprId> = carried.iter().map(|value| value.next).chain([condition]).collect();
        while let Some(&id) = pending.last() {
            let copy = match self[id] {
                _ if copies.contains_key(&id) => copies[&id],
                node @ (Node::Number(_)
                | Node::Unary(..)
                | Node::Binary(..)
                | Node::Select(..)
                | Node::Call(..)
                | Node::Output(..))
                    if matches!(node, Node::Number(_)) || varies.get(id) == Some(&true) =>
                {
                    let operands = self.operands(id);
                    let depth = pending.len();
                    pending.extend(operands.iter().filter(|operand| !copies.contains_key(operand)));
                    if pending.len() > depth {
                        continue;
                    }
                    let operands: Vec<ExprId> = operands.iter().map(|operand| copies[operand]).collect();
                    let node = match node {
                        Node::Call(routine, list) => Node::Call(body.add_routine(self.routine(routine).clone()), list),
                        other => other,
                    };
                    body.assemble(node, &operands)
                }
                // Whatever else the body reads comes from outside, and becomes a further input.
                _ => {
                    arguments.push(id);
                    inputs.push(body.placeholder());
                    inputs[inputs.len() - 1]
                }
            };
            copies.insert(id, copy);
            pending.pop();
        }
        let updates: Vec<_> = carried.iter().zip(&inputs).map(|(value, &input)| (input, copies[&value.next])).collect();
        let outputs = inputs[..carried.len()].to_vec();
        let routine = Loop::new(name, most, body, inputs, copies[&condition], updates, outputs);
        let routine = self.add_routine(Arc::new(routine));
        self.call(routine, &arguments)
    }

    /// Which nodes of a loop depend on what it carries. The others stay outside: were they copied, each of a row of
    /// loops would hold all those before it.
    fn changed_by(&self, carried: &[Carried], condition: ExprId) -> Memo<bool> {
        let mut varies = Memo::default();
        carried.iter().for_each(|value| varies.set(value.placeholder, true));
        let oldest = carried.iter().map(|value| value.placeholder).min();
        let mut pending: Vec<ExprId> = carried.iter().map(|value| value.next).chain([condition]).collect();
        while let Some(&id) = pending.last() {
            let (depth, operands) = (pending.len(), self.operands(id));
            if varies.get(id).is_none() {
                // A node's operands are older than it.
                let inner = operands.iter().filter(|&&operand| Some(operand) >= oldest);
                pending.extend(inner.clone().filter(|&&operand| varies.get(operand).is_none()));
                if pending.len() > depth {
                    continue;
                }
                varies.set(id, inner.clone().any(|&operand| varies[operand]));
            }
            pending.pop();
        }
        varies
    }
}

struct Loop {
    name: String,
    most_iterations: usize,
    body: Exprs,
    inputs: Vec<ExprId>,
    condition: ExprId,
    /// An input and its next value.
    updates: Vec<(ExprId, ExprId)>,
    outputs: Vec<ExprId>,
    /// The nodes to evaluate for the condition, and then for the updates.
    test: Vec<ExprId>,
    step: Vec<ExprId>,
}

impl Loop {
    fn new(
        name: &str,
        most_iterations: usize,
        body: Exprs,
        inputs: Vec<ExprId>,
        condition: ExprId,
        updates: Vec<(ExprId, ExprId)>,
        outputs: Vec<ExprId>,
    ) -> Self {
        let mut seen = Memo::default();
        let mut in_order = |roots: &mut dyn Iterator<Item = ExprId>| {
            let mut nodes = Vec::new();
            roots.for_each(|root| seen.start(root));
            while let Some(id) = seen.next(&body) {
                seen.set(id, ());
                nodes.push(id);
            }
            nodes
        };
        let test = in_order(&mut [condition].into_iter());
        let step = in_order(&mut updates.iter().map(|&(_, next)| next));
        Loop { name: name.into(), most_iterations, body, inputs, condition, updates, outputs, test, step }
    }

    fn evaluate(&self, nodes: &[ExprId], values: &mut [f64], results: &mut FxHashMap<ExprId, Vec<f64>>) {
        for &id in nodes {
            let value = |id: ExprId| values[id.index()];
            values[id.index()] = match self.body[id] {
                Node::Number(bits) => f64::from_bits(bits),
                Node::Unary(op, a) => op.apply(value(a)),
                Node::Binary(op, a, b) => op.apply(value(a), value(b)),
                Node::Select(condition, a, b) => value(if value(condition) != 0.0 { a } else { b }),
                Node::Output(call, index) => results[&call][index as usize],
                Node::Call(routine, _) => {
                    let routine = self.body.routine(routine);
                    let arguments: SmallVec<[f64; 8]> = self.body.operands(id).iter().map(|&a| value(a)).collect();
                    routine.call(&arguments, results.entry(id).or_insert_with(|| vec![0.0; routine.output_count()]));
                    continue;
                }
                _ => continue,
            };
        }
    }

    /// False if the loop does not end.
    fn run(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        if ITERATIONS_LEFT.get().is_some() {
            return self.iterate(inputs, outputs);
        }
        ITERATIONS_LEFT.set(Some(self.most_iterations));
        let ends = self.iterate(inputs, outputs);
        ITERATIONS_LEFT.set(None);
        ends
    }

    fn iterate(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        let mut values = vec![0.0; self.body.node_count()];
        let mut results = FxHashMap::default();
        let mut next = Vec::with_capacity(self.updates.len());
        self.inputs.iter().zip(inputs).for_each(|(input, &value)| values[input.index()] = value);
        while let Some(left @ 1..) = ITERATIONS_LEFT.get() {
            ITERATIONS_LEFT.set(Some(left - 1));
            self.evaluate(&self.test, &mut values, &mut results);
            if values[self.condition.index()] == 0.0 {
                outputs.iter_mut().zip(&self.outputs).for_each(|(output, id)| *output = values[id.index()]);
                return true;
            }
            self.evaluate(&self.step, &mut values, &mut results);
            next.clear();
            next.extend(self.updates.iter().map(|(_, next)| values[next.index()]));
            self.updates.iter().zip(&next).for_each(|((input, _), &value)| values[input.index()] = value);
        }
        false
    }
}

impl Routine for Loop {
    fn name(&self) -> &str {
        &self.name
    }

    fn output_count(&self) -> usize {
        self.outputs.len()
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        if !self.run(inputs, outputs) {
            outputs.fill(f64::NAN);
        }
    }

    /// The same loop, carrying each value's derivative along.
    fn tangent(&self) -> Tangent {
        let mut body = self.body.clone();
        let rate: FxHashMap<ExprId, ExprId> = self.inputs.iter().map(|&input| (input, body.placeholder())).collect();
        let mut memo = Memo::default();
        let mut updates = self.updates.clone();
        for &(input, next) in &self.updates {
            updates.push((rate[&input], differentiate(&mut body, &mut memo, next, |_, leaf| rate[&leaf])));
        }
        let inputs = self.inputs.iter().copied().chain(self.inputs.iter().map(|input| rate[input])).collect();
        let outputs = self.outputs.iter().map(|output| rate[output]).collect();
        Tangent::Exact(Arc::new(Loop::new(
            &self.name,
            self.most_iterations,
            body,
            inputs,
            self.condition,
            updates,
            outputs,
        )))
    }

    fn is_pure(&self) -> bool {
        let calls_impure = |&id: &ExprId| matches!(self.body[id], Node::Call(f, _) if !self.body.routine(f).is_pure());
        !self.test.iter().chain(&self.step).any(calls_impure)
    }

    fn explain(&self, inputs: &[f64]) -> Option<String> {
        let ends = self.run(inputs, &mut vec![0.0; self.outputs.len()]);
        let Loop { name, most_iterations: most, .. } = self;
        (!ends).then(|| {
            format!("a loop in {name} has not ended after {most} iterations; {LIMIT} iterations=N allows more")
        })
    }
}
