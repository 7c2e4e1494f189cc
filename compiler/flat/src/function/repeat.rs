//! A loop whose length is known only at run time, as a [`Function`].

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::body::Extraction;
use super::{Function, Heading, Iteration};
use crate::expr::{Binary, ExprId, Exprs};
use crate::ids::EntityRef;
use crate::procedure::RANGE_SLACK;

/// One value that a loop changes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Carried {
    /// From [`Exprs::placeholder`]: stands for the value at the top of an iteration.
    pub placeholder: ExprId,
    pub initial: ExprId,
    pub next: ExprId,
}

impl Exprs {
    /// Whether a range has an element at `index`, counted from 0, as [`range_length`](crate::range_length) has it.
    pub fn range_reaches(&mut self, index: ExprId, extent: ExprId, step: ExprId) -> ExprId {
        let (steps, slack) = (self.div(extent, step), self.number(RANGE_SLACK));
        let steps = self.mul(steps, slack);
        self.binary(Binary::LessEqual, index, steps)
    }

    /// The carried values after `while condition { all at once: placeholder = next }`.
    /// The loop also runs for a branch that is not taken, so the caller makes that branch's condition part of its own.
    /// A loop that does not end within the limit gives NaN.
    pub fn repeat(&mut self, heading: Heading, condition: ExprId, carried: &[Carried]) -> Vec<ExprId> {
        let changes = |value: &&Carried| value.next != value.placeholder;

        let roots: Vec<ExprId> = carried.iter().filter(changes).map(|value| value.next).chain([condition]).collect();
        let placeholders: Vec<ExprId> = carried.iter().map(|value| value.placeholder).collect();
        let mut extraction = Extraction::new(self, &placeholders, &roots);
        // A variable may serve as the placeholder of a value that starts as that variable, so all are passed before any is bound.
        let initials: Vec<ExprId> =
            carried.iter().filter(changes).map(|value| extraction.pass(value.initial)).collect();
        carried
            .iter()
            .filter(|value| !changes(value))
            .for_each(|value| extraction.settle(value.placeholder, value.initial));
        let bound = |(value, initial): (&Carried, _)| Carried {
            placeholder: extraction.bind(value.placeholder),
            initial,
            ..*value
        };
        let mut inner: Vec<Carried> = carried.iter().filter(changes).zip(initials).map(bound).collect();
        let copies = extraction.copy(&roots);
        inner.iter_mut().zip(&copies).for_each(|(value, &next)| value.next = next);
        let iteration = Iteration { condition: copies[inner.len()], carried: inner };
        let Extraction { mut body, arguments, .. } = extraction;
        body.outputs = iteration.carried.iter().map(|value| value.placeholder).collect();

        let ends = iteration.carried.iter().flat_map(|value| [value.initial, value.next]).chain([iteration.condition]);
        let key = body
            .fingerprint()
            .chain(ends.map(|id| id.index() as u64))
            .chain(heading.name.bytes().map(u64::from))
            .collect();
        let routine = self.loops.get(&key).copied().unwrap_or_else(|| {
            let names = (1..=arguments.len()).map(|number| format!("u{number}")).collect();
            let routine = self.add_routine(Arc::new(Function::new(heading, body, names, Some(iteration))));
            *self.loops.entry(key).or_insert(routine)
        });
        let mut results = self.call(routine, &arguments).into_iter();
        carried.iter().map(|value| changes(&value).then(|| results.next()).flatten().unwrap_or(value.initial)).collect()
    }
}
