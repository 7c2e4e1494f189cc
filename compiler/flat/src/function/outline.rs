//! Making functions of large expressions, so that all instances share their code and an untaken arm costs nothing.
//!
//! Every output of a call depends on every input, which could make loops that the equations do not have. So results
//! share a function only if they read the same inputs, and what is small or linear stays an expression.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::body::Extraction;
use super::lower::cost;
use super::{Function, Heading, dependence};
use crate::expr::{ExprId, Exprs, Memo, Node};
use crate::symbolic::split;

/// In additions: below this, a result is cheaper than a call.
const TRIVIAL: usize = 15;
/// A function costs at least so much in all, and so much for each number that is passed.
const LARGE: usize = 250;
/// The same for one without choices. Inlined, its calls overlap and go two at a time.
const LARGE_IF_STRAIGHT: usize = 600;
const LARGE_FOR_EACH_NUMBER: usize = 10;

pub struct Outliner<'e> {
    pub exprs: &'e mut Exprs,
    /// The placeholders that stand for a function's arguments, with their names.
    pub inputs: &'e [(ExprId, String)],
    /// A placeholder that is false where the call is not reached. The results are then zero.
    pub is_reached: ExprId,
}

/// What some expressions compute from the inputs.
struct Survey {
    cost: usize,
    /// Their positions, in order.
    inputs: Vec<usize>,
    has_choice: bool,
}

impl Outliner<'_> {
    /// Whether these can be computed from the inputs alone: nothing in them causes events or looks into the past.
    pub fn can_outline(&self, roots: &[ExprId]) -> bool {
        let (varies, mut seen, mut is_plain) = (self.dependence(roots), Memo::default(), true);
        for &root in roots {
            seen.walk(self.exprs, root, |id| {
                let is_inside = varies.get(id) == Some(&true);
                is_plain &= match self.exprs[id] {
                    Node::Held(_) | Node::Sample(..) | Node::Delay(..) => !is_inside,
                    Node::Call(routine, _) => self.exprs.routine(routine).is_pure(),
                    _ => true,
                };
                is_inside
            });
        }
        is_plain
    }

    /// Puts calls in the place of the roots that are worth it. `name` gives each function its heading.
    pub fn outline(&mut self, roots: &mut [ExprId], mut name: impl FnMut() -> Heading) -> bool {
        let (varies, mut groups, mut found) = (self.dependence(roots), Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (position, &root) in roots.iter().enumerate() {
            let Survey { cost, inputs, .. } = self.survey(&[root], &varies);
            if cost > TRIVIAL && !self.is_linear(root, &inputs) {
                let group = *found.entry(inputs).or_insert(groups.len());
                groups.resize(groups.len().max(group + 1), Vec::new());
                groups[group].push(position);
            }
        }
        let mut has_outlined = false;
        for positions in groups {
            let members: Vec<ExprId> = positions.iter().map(|&position| roots[position]).collect();
            let Survey { cost, inputs, has_choice } = self.survey(&members, &varies);
            let large = if has_choice { LARGE } else { LARGE_IF_STRAIGHT };
            if cost >= large.max(LARGE_FOR_EACH_NUMBER * (inputs.len() + members.len())) {
                self.replace(roots, &positions, name());
                has_outlined = true;
            }
        }
        has_outlined
    }

    /// The same for what no equation is solved through, such as the conditions of assertions. One function gives all.
    pub fn outline_together(&mut self, roots: &mut [ExprId], name: impl FnOnce() -> Heading) {
        let varies = self.dependence(roots);
        if self.survey(roots, &varies).cost >= LARGE {
            let positions: Vec<usize> = (0..roots.len()).filter(|&at| varies.get(roots[at]) == Some(&true)).collect();
            self.replace(roots, &positions, name());
        }
    }

    fn replace(&mut self, roots: &mut [ExprId], positions: &[usize], heading: Heading) {
        let members: Vec<ExprId> = positions.iter().map(|&position| roots[position]).collect();
        let (function, arguments) = self.function(heading, &members, &[]);
        let routine = self.exprs.add_routine(Arc::new(function));
        positions.iter().zip(self.exprs.call(routine, &arguments)).for_each(|(&at, result)| roots[at] = result);
    }

    /// A function that gives the roots, with its arguments: whether the call is reached, each input, and whatever else it reads.
    pub fn function_of_all_inputs(&mut self, heading: Heading, roots: &[ExprId]) -> (Function, Vec<ExprId>) {
        self.function(heading, roots, &self.placeholders())
    }

    fn function(&mut self, heading: Heading, roots: &[ExprId], passed: &[ExprId]) -> (Function, Vec<ExprId>) {
        let mut extraction = Extraction::new(self.exprs, &self.placeholders(), roots);
        let is_reached = extraction.pass(self.is_reached);
        passed.iter().for_each(|&input| _ = extraction.pass(input));
        for copy in extraction.copy(roots) {
            let output = extraction.body.exprs.select(is_reached, copy, ExprId::ZERO);
            extraction.body.outputs.push(output);
        }
        let Extraction { body, arguments, .. } = extraction;
        let name = |(position, argument): (usize, &ExprId)| match self.inputs.iter().find(|input| input.0 == *argument)
        {
            Some((_, name)) => name.clone(),
            None if position == 0 => "reached".into(),
            None => format!("u{position}"),
        };
        (Function::new(heading, body, arguments.iter().enumerate().map(name).collect(), None), arguments)
    }

    fn placeholders(&self) -> Vec<ExprId> {
        self.inputs.iter().map(|input| input.0).chain([self.is_reached]).collect()
    }

    fn dependence(&self, roots: &[ExprId]) -> Memo<bool> {
        dependence(self.exprs, &self.placeholders(), roots)
    }

    fn survey(&self, roots: &[ExprId], varies: &Memo<bool>) -> Survey {
        let (mut seen, mut total, mut has_choice) = (Memo::default(), 0, false);
        for &root in roots {
            seen.walk(self.exprs, root, |id| {
                let is_inside = varies.get(id) == Some(&true);
                has_choice |= is_inside && matches!(self.exprs[id], Node::Select(..));
                total += if is_inside { cost(self.exprs[id]) } else { 0 };
                is_inside
            });
        }
        Survey {
            cost: total,
            has_choice,
            inputs: (0..self.inputs.len()).filter(|&at| seen.get(self.inputs[at].0).is_some()).collect(),
        }
    }

    /// Whether an equation could be solved for one of its inputs.
    fn is_linear(&mut self, root: ExprId, inputs: &[usize]) -> bool {
        inputs.iter().any(|&at| split(self.exprs, &mut Memo::default(), root, self.inputs[at].0).is_some())
    }
}
