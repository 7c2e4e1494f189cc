//! Finds when a relation on time alone next changes, however briefly, by bounding it over stretches of time.

use rustc_hash::FxHashMap;

use super::timing::mentions_time;
use crate::flat::{Binary, ExprId, Exprs, Memo, Node, Routine, Unary};
use crate::symbolic::Interval;

/// Bounds can be too wide to decide anything, as for `sin(t)^2 + cos(t)^2`. After this many tries, the search
/// goes on by values at the ends of stretches as long as the given share of what is left of the run.
const PATIENCE: usize = 20_000;
const COARSEST_SHARE: f64 = 1e-5;

/// Inputs: the time to search from, the time to give up at, the relation's present value, and the parts of it that
/// do not depend on time. Output: the first time at which its value differs, or infinity.
pub struct Crossing {
    /// Operands are positions of earlier steps, and the last step is the relation.
    steps: Vec<Step>,
}

enum Step {
    Time,
    Input(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Select(usize, usize, usize),
}

impl Crossing {
    /// Also returns the expressions to pass after the first three inputs.
    pub fn new(exprs: &Exprs, relation: ExprId) -> (Crossing, Vec<ExprId>) {
        let mut builder = Builder {
            exprs,
            steps: Vec::new(),
            inputs: Vec::new(),
            known: FxHashMap::default(),
            mentions: Memo::default(),
        };
        builder.add(relation);
        (Crossing { steps: builder.steps }, builder.inputs)
    }

    fn bounds(&self, time: Interval, inputs: &[f64], values: &mut Vec<Interval>) -> Interval {
        values.clear();
        for step in &self.steps {
            values.push(match *step {
                Step::Time => time,
                Step::Input(index) => Interval::point(inputs[index]),
                Step::Unary(op, a) => Interval::unary(op, values[a]),
                Step::Binary(op, a, b) => Interval::binary(op, values[a], values[b]),
                Step::Select(condition, a, b) => Interval::select(values[condition], values[a], values[b]),
            });
        }
        values[values.len() - 1]
    }
}

impl Routine for Crossing {
    fn name(&self) -> &str {
        "next_change"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let (mut time, stop, held) = (inputs[0], inputs[1], Interval::point(inputs[2]));
        let mut values = Vec::with_capacity(self.steps.len());
        let mut stays = |low: f64, high: f64| self.bounds(Interval { low, high }, &inputs[3..], &mut values) == held;
        let (mut width, mut finest) = (stop - time, 0.0f64);
        let coarsest = width * COARSEST_SHARE;
        outputs[0] = f64::INFINITY;
        for tries in 0.. {
            if time >= stop || !width.is_finite() {
                return;
            }
            let end = (time + width).clamp(time.next_up(), stop);
            if stays(time, end) {
                (time, width, finest) = (end, 2.0 * width, finest / 2.0);
            } else if end > time.next_up() && width > if tries > PATIENCE { coarsest } else { finest } {
                width /= 2.0;
            } else if stays(end, end) {
                finest = (2.0 * (end - time)).min(coarsest);
                (time, width) = (end, width.max(finest));
            } else {
                outputs[0] = first_change(time, end, |time| stays(time, time));
                return;
            }
        }
    }
}

fn first_change(mut before: f64, mut after: f64, mut stays: impl FnMut(f64) -> bool) -> f64 {
    loop {
        let middle = before.midpoint(after);
        if middle <= before || middle >= after {
            return after;
        }
        if stays(middle) { before = middle } else { after = middle }
    }
}

struct Builder<'a> {
    exprs: &'a Exprs,
    steps: Vec<Step>,
    inputs: Vec<ExprId>,
    known: FxHashMap<ExprId, usize>,
    mentions: Memo<bool>,
}

impl Builder<'_> {
    /// Recursion is safe, since only small expressions of time are scheduled.
    fn add(&mut self, id: ExprId) -> usize {
        if let Some(&position) = self.known.get(&id) {
            return position;
        }
        let varies = mentions_time(self.exprs, &mut self.mentions, id);
        let step = match self.exprs[id] {
            Node::Time => Step::Time,
            Node::Unary(op, a) if varies => Step::Unary(op, self.add(a)),
            Node::Binary(op, a, b) if varies => Step::Binary(op, self.add(a), self.add(b)),
            Node::Select(condition, a, b) if varies => Step::Select(self.add(condition), self.add(a), self.add(b)),
            _ => {
                self.inputs.push(id);
                Step::Input(self.inputs.len() - 1)
            }
        };
        self.steps.push(step);
        self.known.insert(id, self.steps.len() - 1);
        self.steps.len() - 1
    }
}
