//! The state of one translation. Each folder of the front end adds its own methods to it.

use std::cell::Cell;

use cutset_flat::{FlatModel, VarId};
use cutset_source::{Diagnostic, Limit, Span, fault, warning};
use rustc_hash::FxHashSet;

use super::Result;
use super::behaviour::Wiring;
use super::classes::Catalogue;
use super::evaluate::{Constants, Context, Invertible, Programs, Templates};
use super::external::Shared;
use super::foreign::ForeignParts;
use super::instances::Tree;
use super::legality::Legality;
use super::syntax::Arena;
use crate::library::Library;
use crate::part::{Invite, check_work};

pub struct Flattener<'a> {
    pub arena: &'a Arena,
    pub model: FlatModel,
    pub library: Library,
    pub(super) invite: Invite,
    pub(super) catalogue: Catalogue<'a>,
    pub tree: Tree<'a>,
    pub wiring: Wiring<'a>,
    /// If this is a list, a parameter that shapes the model but has no value is given one, and entered here.
    pub assumed: Option<Vec<(VarId, f64)>>,
    pub(super) context: Context<'a>,
    pub(super) constants: Constants,
    pub(super) invertible: Invertible<'a>,
    pub(super) programs: Programs<'a>,
    pub(super) templates: Templates<'a>,
    pub(super) foreign: ForeignParts,
    pub(super) shared: Shared,
    pub(super) legality: Legality<'a>,
    operations: Cell<usize>,
    pub(super) steps: usize,
    /// The count when no function was last running.
    pub(super) steps_outside_calls: usize,
    depth: usize,
    warned: FxHashSet<Span>,
}

impl<'a> Flattener<'a> {
    pub fn new(arena: &'a Arena, library: &Library, invite: Invite) -> Self {
        Flattener {
            arena,
            invite,
            model: FlatModel::default(),
            library: library.clone(),
            catalogue: Catalogue::default(),
            tree: Tree::default(),
            wiring: Wiring::default(),
            assumed: None,
            context: Context::default(),
            constants: Constants::default(),
            invertible: Invertible::default(),
            programs: Programs::default(),
            templates: Templates::default(),
            foreign: ForeignParts::default(),
            shared: Shared::default(),
            legality: Legality::default(),
            operations: Cell::new(0),
            steps: 0,
            steps_outside_calls: 0,
            depth: 0,
            warned: FxHashSet::default(),
        }
    }

    /// Runs `work` with `model` as the flat model. It must be the same model every time.
    pub fn filling<T>(&mut self, model: &mut FlatModel, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.model, model);
        let result = work(self);
        std::mem::swap(&mut self.model, model);
        result
    }

    /// The arena runs no destructors, so `T` must own nothing.
    pub(super) fn keep<T>(&self, value: T) -> &'a T {
        const { assert!(!std::mem::needs_drop::<T>()) };
        self.arena.bump.alloc(value)
    }

    pub(super) fn keep_all<T: Copy>(&self, values: &[T]) -> &'a [T] {
        if values.is_empty() { &[] } else { self.arena.bump.alloc_slice_copy(values) }
    }

    pub(super) fn keep_text(&self, text: &str) -> &'a str {
        self.arena.bump.alloc_str(text)
    }

    /// Refuses a count past its limit.
    #[inline]
    pub(super) fn within(&self, limit: Limit, count: usize, what: &str, span: Span) -> Result<()> {
        self.model.sources.limits.check_at(limit, count, what, span)
    }

    /// Counts one loop iteration or call.
    pub(super) fn step(&mut self, span: Span) -> Result<()> {
        self.count_steps(1, span)?;
        self.spend(8, span)
    }

    pub(super) fn count_steps(&mut self, count: usize, span: Span) -> Result<()> {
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
    pub(super) fn spend(&self, operations: usize, span: Span) -> Result<()> {
        self.operations.set(self.operations.get().saturating_add(operations));
        check_work(self.operations.get(), self.model.variables.len(), &self.model.sources.limits, span)
    }

    /// Every recursion whose depth the text's nesting does not bound goes through here.
    #[inline]
    pub(super) fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.within(Limit::Depth, self.depth + 1, "operations and definitions that wait for one another", span)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Warns once for a place in the text, however many instances it has.
    pub(super) fn warn(&mut self, span: Span, message: impl FnOnce(&Self) -> String) {
        if self.warned.insert(span) {
            self.model.warnings.push(warning(span, message(self)));
        }
    }
}

/// Something worked out on first use. Meeting `Busy` means that it depends on itself.
#[derive(Clone, Copy, Default)]
pub enum Lazy<T> {
    #[default]
    Pending,
    Busy,
    Ready(T),
}

/// The identity of something in the arena, as a key.
pub fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

pub fn unsupported(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    fault(span, format!("not supported yet: {what}"))
}
