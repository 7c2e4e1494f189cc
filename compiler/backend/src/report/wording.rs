//! Puts what the user wrote back in place of the compiler's helper variables.

use std::sync::Arc;

use cutset_flat::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::structure::Structure;

/// `edge(condition)`, as an expression that prints.
#[derive(Serialize, Deserialize)]
struct Edge;

#[typetag::serde]
impl Routine for Edge {
    fn name(&self) -> &str {
        "edge"
    }

    fn output_count(&self) -> usize {
        1
    }

    /// A condition that is a number never rises.
    fn call(&self, _: &[f64], outputs: &mut [f64]) {
        outputs[0] = 0.0;
    }
}

#[derive(Default)]
pub struct Wording {
    /// What each helper, or expression of helpers, was made from.
    meanings: FxHashMap<ExprId, ExprId>,
    /// The variables whose equations only serve the run.
    hidden: FxHashSet<VarId>,
    memo: Memo<ExprId>,
    /// Each `sample(start, interval)`.
    pub samples: Vec<(ExprId, Origin)>,
}

impl Wording {
    pub fn new(structure: &mut Structure) -> Wording {
        let Structure { model, goal, system, dynamics, .. } = structure;
        let mut wording = Wording::default();
        let made = &system.lowering.made;
        for watch in &made.watches {
            wording.replace(model, watch.var, watch.relation);
        }
        for delayed in &made.delays {
            let delay = model.exprs.delay(delayed.value, delayed.delay, delayed.longest);
            wording.replace(model, delayed.var, delay);
        }
        for known in goal.knowns.iter().filter(|known| known.var != known.holder) {
            wording.replace(model, known.holder, model[known.holder].binding.unwrap_or_default());
        }

        for (timer, &(interval, origin)) in made.samples.iter().zip(&made.intervals) {
            wording.restore_sample(model, timer.var, [timer.next, interval], origin);
        }
        wording.hidden.extend(system.inputs.iter().map(|input| input.var));
        wording.restore_front_end(model, &system.equations);

        for set in &dynamics.states.sets {
            let members: Vec<String> = set.members.iter().map(|&member| model.name(member)).collect();
            for (position, (&state, &choice)) in set.states.iter().zip(&set.choices).enumerate() {
                let number = if set.states.len() > 1 { format!("[{}]", position + 1) } else { String::new() };
                rename(model, state, &format!("state{number}({})", members.join(" | ")));
                rename(model, choice, &format!("choice{number}"));
            }
        }
        wording
    }

    /// For the equations of a model as it was flattened.
    pub fn of_flat(model: &mut FlatModel) -> Wording {
        let mut wording = Wording::default();
        wording.restore_front_end(model, &model.equations.clone());
        wording
    }

    fn replace(&mut self, model: &mut FlatModel, helper: VarId, meaning: ExprId) {
        self.meanings.insert(model.exprs.var(helper), meaning);
        self.hidden.insert(helper);
    }

    /// A sample is the rise of a counter, and `next` is its start while that counter is -1.
    fn restore_sample(&mut self, model: &mut FlatModel, counter: VarId, [next, interval]: [ExprId; 2], origin: Origin) {
        self.hidden.insert(counter);
        let previous = model.previous_of(counter);
        let e = &mut model.exprs;
        let (now, before) = (e.var(counter), e.var(previous));
        let mut at_first = Memo::default();
        at_first.set(now, e.number(-1.0));
        let start = at_first.rewrite(e, next, |_, id| id);
        let (rises, running) = (e.binary(Binary::Greater, now, before), e.not(ExprId::INITIAL));
        let sample = e.sample(start, interval);
        self.meanings.insert(e.and(rises, running), sample);
        self.samples.push((sample, origin));
    }

    /// The helpers that are still unexplained and have an assignment remember the conditions of when-clauses.
    fn restore_front_end(&mut self, model: &mut FlatModel, equations: &[Equation]) {
        if let Some(level) = model.homotopy_level {
            self.replace(model, level, ExprId::ONE);
        }
        let edge = model.exprs.add_routine(Arc::new(Edge));
        for equation in equations.iter().filter(|e| e.provenance == Provenance::Generated && e.form == Form::Assignment)
        {
            let Some(memory) = model.exprs.as_var(equation.left).filter(|var| !self.hidden.contains(var)) else {
                continue;
            };
            let Some(previous) = model[memory].previous().filter(|_| !model[memory].is_declared()) else { continue };
            self.replace(model, memory, equation.right);
            let e = &mut model.exprs;
            let before = e.var(previous);
            let blocked = e.or(before, ExprId::INITIAL);
            let free = e.not(blocked);
            self.meanings.insert(e.and(equation.left, free), e.call(edge, &[equation.right])[0]);
        }
    }

    /// Whether the equation for this variable is left out of reports.
    pub fn hides(&self, model: &FlatModel, var: VarId) -> bool {
        self.hidden.contains(&declared_as(model, var))
    }

    pub fn expr(&mut self, model: &mut FlatModel, root: ExprId) -> ExprId {
        self.memo.start(root);
        while let Some(id) = self.memo.next(&model.exprs) {
            let worded = match self.meanings.get(&id).map(|&meaning| (meaning, self.memo.get(meaning).copied())) {
                Some((meaning, None)) => {
                    self.memo.start(meaning);
                    continue;
                }
                Some((_, Some(worded))) => worded,
                None => model.exprs.rebuild(id, |operand| self.memo[operand]),
            };
            self.memo.set(id, worded);
        }
        self.memo[root]
    }

    pub fn equation(&mut self, model: &mut FlatModel, equation: Equation) -> Equation {
        Equation { left: self.expr(model, equation.left), right: self.expr(model, equation.right), ..equation }
    }
}

/// The variable of which this one is a derivative or the `pre`, or else itself.
pub fn declared_as(model: &FlatModel, mut var: VarId) -> VarId {
    while let Role::Derivative(of) | Role::Previous(of) = model[var].role {
        var = of;
    }
    var
}

fn rename(model: &mut FlatModel, var: VarId, name: &str) {
    (model[var].name, model[var].origin.instance) = (model.symbols.intern(name), InstanceId::TOP);
}

/// Lets the helpers that remain, such as those that carry a part's cut, print without their serial numbers.
pub fn drop_serial_numbers(model: &mut FlatModel) {
    for variable in model.variables.values_mut().filter(|variable| variable.role == Role::Generated) {
        variable.role = Role::Declared;
    }
}
