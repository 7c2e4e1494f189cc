//! The state of the evaluator, and its limits.

use std::cell::Cell;

use cutset_flat::{FlatModel, VarId};
use cutset_source::{Diagnostic, Limit, Span, warning};
use rustc_hash::FxHashSet;

use super::external::Shared;
use super::instances::Instances;
use super::parts::ForeignParts;
use super::suspicions::Suspicions;
use super::terminals::Terminals;
use super::{Constants, Context, Invertible, Programs, Templates};
use crate::library::Library;
use crate::modelica::Result;
use crate::modelica::classes::{Classes, Client, Instance, Resolver};
use crate::modelica::syntax::Arena;
use crate::part::{Invite, check_work};

/// It makes instances too: a size or a condition takes values, and a value takes components, each on first use.
pub struct Evaluator<'a> {
    pub arena: &'a Arena,
    pub model: FlatModel,
    pub classes: Classes<'a>,
    pub instances: Instances<'a>,
    pub terminals: Terminals<'a>,
    pub(super) invite: Invite,
    /// If this is a list, a parameter that shapes the model but has no value is given one, and entered here.
    pub assumed: Option<Vec<(VarId, f64)>>,
    pub context: Context<'a>,
    pub(super) constants: Constants,
    pub(super) invertible: Invertible<'a>,
    pub(super) programs: Programs<'a>,
    pub(super) templates: Templates<'a>,
    pub foreign: ForeignParts,
    pub(super) shared: Shared,
    pub suspicions: Suspicions,
    operations: Cell<usize>,
    pub(super) steps: usize,
    /// The count when no function was last running.
    pub(super) steps_outside_calls: usize,
    depth: usize,
    warned: FxHashSet<Span>,
    reported: FxHashSet<Span>,
}

impl<'a> Evaluator<'a> {
    pub fn new(arena: &'a Arena, library: &Library, invite: Invite) -> Self {
        Evaluator {
            arena,
            invite,
            model: FlatModel::default(),
            classes: Classes::new(arena, library),
            instances: Instances::default(),
            terminals: Terminals::default(),
            assumed: None,
            context: Context::default(),
            constants: Constants::default(),
            invertible: Invertible::default(),
            programs: Programs::default(),
            templates: Templates::default(),
            foreign: ForeignParts::default(),
            shared: Shared::default(),
            suspicions: Suspicions::default(),
            operations: Cell::new(0),
            steps: 0,
            steps_outside_calls: 0,
            depth: 0,
            warned: FxHashSet::default(),
            reported: FxHashSet::default(),
        }
    }

    /// Reports a breach once for a place in the text, however many instances it has.
    pub fn breach(&mut self, span: Span, message: impl Into<String>, remedy: &str) {
        self.breach_with(span, warning(span, message).help(remedy));
    }

    pub fn breach_with(&mut self, span: Span, breach: Diagnostic) {
        self.remark(span, breach, true);
    }

    pub fn resolver(&mut self) -> Resolver<'_, 'a> {
        Resolver { client: self }
    }

    /// Refuses a count past its limit.
    #[inline]
    pub fn within(&self, limit: Limit, count: usize, what: &str, span: Span) -> Result<()> {
        self.model.sources.limits.check_at(limit, count, what, span)
    }

    /// Counts one loop iteration or call.
    pub fn step(&mut self, span: Span) -> Result<()> {
        self.count_steps(1, span)?;
        self.spend(8, span)
    }

    pub fn count_steps(&mut self, count: usize, span: Span) -> Result<()> {
        self.steps += count;
        if self.context.frames.is_empty() {
            self.steps_outside_calls = self.steps;
        }
        let in_call = self.steps - self.steps_outside_calls;
        self.within(Limit::Iterations, in_call, "loop iterations and calls in one function", span)
            .map_err(|error| error.note("does it ever end?"))
    }

    /// Counts work that the length of the text does not bound.
    #[inline]
    pub fn spend(&self, operations: usize, span: Span) -> Result<()> {
        self.operations.set(self.operations.get().saturating_add(operations));
        check_work(self.operations.get(), self.model.variables.len(), &self.model.sources.limits, span)
    }

    /// Every recursion whose depth the text's nesting does not bound goes through here.
    #[inline]
    pub fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.enter(span)?;
        let result = work(self);
        self.leave();
        result
    }

    /// Warns once for a place in the text, however many instances it has.
    pub fn warn(&mut self, span: Span, message: impl FnOnce(&Self) -> String) {
        if self.warned.insert(span) {
            self.model.warnings.push(warning(span, message(self)));
        }
    }
}

impl<'a> Client<'a> for Evaluator<'a> {
    fn classes(&self) -> &Classes<'a> {
        &self.classes
    }

    fn classes_mut(&mut self) -> &mut Classes<'a> {
        &mut self.classes
    }

    fn model(&mut self) -> &mut FlatModel {
        &mut self.model
    }

    fn instance_behind(&mut self, owner: &'a Instance<'a>, index: usize, span: Span) -> Result<&'a Instance<'a>> {
        self.scalar_instance(owner, index, span)
    }

    fn instance_path(&self, instance: &Instance) -> String {
        self.path_of(instance)
    }

    fn remark(&mut self, span: Span, remark: Diagnostic, is_breach: bool) {
        let (places, list) = if is_breach {
            (&mut self.reported, &mut self.model.breaches)
        } else {
            (&mut self.warned, &mut self.model.warnings)
        };
        list.extend(places.insert(span).then_some(remark));
    }

    fn charge(&mut self, operations: usize, span: Span) -> Result<()> {
        self.spend(operations, span)
    }

    #[inline]
    fn enter(&mut self, span: Span) -> Result<()> {
        self.within(Limit::Depth, self.depth + 1, "operations and definitions that wait for one another", span)?;
        self.depth += 1;
        Ok(())
    }

    fn leave(&mut self) {
        self.depth -= 1;
    }
}
