//! Finds when a relation on time alone next changes, however briefly, by bounding it over stretches of time.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::wave::Wave;
use crate::expr::{Binary, ExprId, Exprs, Memo, Node, Routine, Unary};
use crate::symbolic::{Interval, mentions_time};

/// Bounds can be too wide to decide anything, as for `sin(t)^2 + cos(t)^2`. After this many tries, the search
/// goes on by values at the ends of stretches as long as the given share of what is left of the run.
const PATIENCE: usize = 20_000;
const COARSEST_SHARE: f64 = 1e-5;
/// How often a change is located by values alone, in the hope that the bounds confirm it.
const SHORTCUTS: u32 = 3;

/// Inputs: the time to search from, the time to give up at, the relation's present value, the three numbers of
/// its [`Wave`] if it is one, and the parts of it that do not depend on time.
/// Output: the first time at which its value differs, or infinity.
#[derive(Serialize, Deserialize)]
pub struct Crossing {
    /// Operands are positions of earlier steps, and the last step is the relation.
    steps: Vec<Step>,
}

/// One for each step.
type Values<T> = SmallVec<[T; 64]>;

#[derive(Serialize, Deserialize)]
enum Step {
    Time,
    Input(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Select(usize, usize, usize),
}

impl Crossing {
    /// Also returns the expressions to pass after the first six inputs.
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

    fn bounds(&self, time: Interval, inputs: &[f64], values: &mut Values<Interval>) -> Interval {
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

    /// The relation's value, and a number that passes through zero where that ceases to be `held`.
    fn at(&self, time: f64, held: f64, inputs: &[f64], values: &mut Values<f64>) -> (f64, f64) {
        values.clear();
        for step in &self.steps {
            values.push(match *step {
                Step::Time => time,
                Step::Input(index) => inputs[index],
                Step::Unary(op, a) => op.apply(values[a]),
                Step::Binary(op, a, b) => op.apply(values[a], values[b]),
                Step::Select(condition, a, b) => values[if values[condition] != 0.0 { a } else { b }],
            });
        }
        let gap = match self.steps.last() {
            Some(&Step::Binary(_, a, b)) => values[a] - values[b],
            Some(&Step::Unary(op, a)) => 0.5 - (values[a] - held + if op == Unary::Floor { -0.5 } else { 0.5 }).abs(),
            _ => f64::NAN,
        };
        (values[values.len() - 1], gap)
    }
}

#[typetag::serde]
impl Routine for Crossing {
    fn name(&self) -> &str {
        "next_change"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let &[mut time, stop, held, frequency, phase, level, ref inputs @ ..] = inputs else { return };
        let (mut intervals, mut numbers) = (Values::new(), Values::new());
        let mut stays =
            |low, high| self.bounds(Interval { low, high }, inputs, &mut intervals) == Interval::point(held);
        let mut probe = |time| {
            let (value, gap) = self.at(time, held, inputs, &mut numbers);
            Probe { time, has_changed: value != held, gap }
        };
        if let Some([early, late]) = (Wave { frequency, phase, level }).next_root(time).filter(|ends| ends[1] < stop) {
            let far = probe(late);
            if far.has_changed && stays(time, early) {
                outputs[0] = some_change(probe(early), far, &mut probe)[1];
                return;
            }
        }
        let (mut width, mut finest, mut has_moved, mut shortcuts) = (stop - time, 0.0f64, false, SHORTCUTS);
        let coarsest = width * COARSEST_SHARE;
        outputs[0] = f64::INFINITY;
        for tries in 0.. {
            if time >= stop || !width.is_finite() {
                return;
            }
            let end = (time + width).clamp(time.next_up(), stop);
            if stays(time, end) {
                (time, width, finest, has_moved) = (end, 2.0 * width, finest / 2.0, true);
                continue;
            }
            let may_narrow = end > time.next_up() && width > if tries > PATIENCE { coarsest } else { finest };
            let far = (!may_narrow || (has_moved && shortcuts > 0)).then(|| probe(end));
            if let Some(far) = far.filter(|far| far.has_changed) {
                // Some change lies in between. It is the first if the bounds show none before it.
                let [before, after] = some_change(probe(time), far, &mut probe);
                if !may_narrow || stays(time, before) {
                    outputs[0] = after;
                    return;
                }
                shortcuts -= 1;
            }
            if may_narrow {
                width /= if has_moved { 2.0 } else { 4.0 };
            } else {
                finest = (2.0 * (end - time)).min(coarsest);
                (time, width) = (end, width.max(finest));
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Probe {
    time: f64,
    has_changed: bool,
    gap: f64,
}

/// Neighbouring times between which the relation changes: by the Illinois method, or bisection where that stalls.
fn some_change(mut before: Probe, mut after: Probe, mut probe: impl FnMut(f64) -> Probe) -> [f64; 2] {
    let (mut last_side, mut repeats, mut nudge) = (None, 0, f64::EPSILON * after.time.abs());
    loop {
        let (width, middle) = (after.time - before.time, before.time.midpoint(after.time));
        if middle <= before.time || middle >= after.time {
            return [before.time, after.time];
        }
        let offset = width * before.gap / (before.gap - after.gap);
        let kept_inside = offset.max(nudge).min(width - nudge);
        nudge *= if kept_inside == offset { 1.0 } else { 2.0 };
        let guess = before.time + kept_inside;
        let is_useful = offset.is_finite() && repeats < 4 && before.time < guess && guess < after.time;
        let found = probe(if is_useful { guess } else { middle });
        let (moved, other) = if found.has_changed { (&mut after, &mut before) } else { (&mut before, &mut after) };
        *moved = found;
        repeats = if last_side.replace(found.has_changed) == Some(found.has_changed) { repeats + 1 } else { 0 };
        other.gap *= if repeats > 0 { 0.5 } else { 1.0 };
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
