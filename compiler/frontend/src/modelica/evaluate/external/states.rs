//! What impure functions remember from call to call, as hidden discrete variables of the model.
//!
//! The equation of each starts as `x = pre(x)`, and every call wraps its right side in the change that it makes if it
//! is reached. So the memory belongs to the run, and does not depend on how often an equation is evaluated.

use cutset_flat::{Carried, Equation, ExprId, FlatModel, Form, Origin, Provenance, Type, Variability};

/// The position of a state's equation.
#[derive(Clone, Copy, PartialEq)]
pub struct StateId(usize);

#[derive(Default)]
pub struct States {
    /// Each with its `pre`.
    all: Vec<(StateId, ExprId)>,
    /// Each change, with the value before it.
    changes: Vec<(StateId, ExprId)>,
}

pub struct LoopEntry {
    changes: usize,
    placeholders: Vec<ExprId>,
}

impl StateId {
    pub fn value(self, model: &FlatModel) -> ExprId {
        model.equations[self.0].right
    }
}

impl States {
    /// It starts at zero.
    pub fn add(&mut self, model: &mut FlatModel, name: &str) -> StateId {
        let var = model.generate(name, Origin::default(), Type::Integer, Variability::Discrete);
        (model[var].start, model[var].fixed) = (Some(ExprId::ZERO), true);
        let previous = model.previous_of(var);
        let equation = Equation::new(model.exprs.var(var), model.exprs.var(previous), Origin::default());
        let state = StateId(model.equations.len());
        model.equations.push(Equation { form: Form::Assignment, provenance: Provenance::Generated, ..equation });
        self.all.push((state, equation.right));
        state
    }

    pub fn set(&mut self, model: &mut FlatModel, state: StateId, value: ExprId) {
        self.changes.push((state, std::mem::replace(&mut model.equations[state.0].right, value)));
    }

    pub fn change_count(&self) -> usize {
        self.changes.len()
    }

    /// Makes each state a placeholder, for the body of a loop that the run executes.
    pub fn enter_loop(&mut self, model: &mut FlatModel) -> LoopEntry {
        let changes = self.change_count();
        let placeholders = (0..self.all.len()).map(|position| {
            let placeholder = model.exprs.placeholder();
            self.set(model, self.all[position].0, placeholder);
            placeholder
        });
        LoopEntry { changes, placeholders: placeholders.collect() }
    }

    /// Restores the states, and gives those that the body has changed.
    pub fn leave_loop(&mut self, model: &mut FlatModel, entry: LoopEntry) -> Vec<(StateId, Carried)> {
        let after: Vec<ExprId> = self.all.iter().map(|(state, _)| state.value(model)).collect();
        self.rewind(model, entry.changes);
        let carried = self.all.iter().zip(after).enumerate().map(|(position, (&(state, previous), next))| {
            // Nothing before the body can have read the `pre` of a state that the body has added.
            let placeholder = entry.placeholders.get(position).copied().unwrap_or(previous);
            (state, Carried { placeholder, initial: state.value(model), next })
        });
        carried.filter(|(_, carried)| carried.next != carried.placeholder).collect()
    }

    /// Undoes all but the first so many changes.
    pub fn rewind(&mut self, model: &mut FlatModel, count: usize) {
        let undone = self.changes.drain(count.min(self.changes.len())..);
        undone.rev().for_each(|(state, before)| model.equations[state.0].right = before);
    }
}
