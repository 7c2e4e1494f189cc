//! The state of one translation. Each folder of the front end adds its own methods to it.

use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Result;
use super::behaviour::Wiring;
use super::classes::Catalogue;
use super::evaluate::{Constants, Context};
use super::external::Shared;
use super::foreign::ForeignParts;
use super::instances::Tree;
use super::limits::{Limits, exceeded};
use super::syntax::Arena;
use crate::flat::{FlatModel, VarId};
use crate::library::Library;

pub struct Flattener<'a> {
    pub arena: &'a Arena,
    pub model: FlatModel,
    pub library: Library,
    pub limits: Limits,
    pub(super) catalogue: Catalogue<'a>,
    pub tree: Tree<'a>,
    pub wiring: Wiring<'a>,
    /// If this is a list, a parameter that shapes the model but has no value is given one, and entered here.
    pub assumed: Option<Vec<(VarId, f64)>>,
    pub(super) context: Context<'a>,
    pub(super) constants: Constants,
    pub(super) foreign: ForeignParts,
    pub(super) shared: Shared,
    steps: usize,
    /// The count when no function was last running.
    steps_outside_calls: usize,
    depth: usize,
    warned: FxHashSet<Span>,
}

impl<'a> Flattener<'a> {
    pub fn new(arena: &'a Arena, library: &Library) -> Self {
        Flattener {
            arena,
            model: FlatModel::default(),
            library: library.clone(),
            limits: Limits::default(),
            catalogue: Catalogue::default(),
            tree: Tree::default(),
            wiring: Wiring::default(),
            assumed: None,
            context: Context::default(),
            constants: Constants::default(),
            foreign: ForeignParts::default(),
            shared: Shared::default(),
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

    /// Counts one loop iteration or call.
    pub(super) fn step(&mut self, span: Span) -> Result<()> {
        self.steps += 1;
        if self.context.frames.is_empty() {
            self.steps_outside_calls = self.steps;
        } else if self.steps - self.steps_outside_calls > self.limits.steps_in_call {
            return Err(exceeded("loop iterations and calls in one function", self.limits.steps_in_call, span)
                .help("does it ever end?"));
        }
        if self.steps > self.limits.steps {
            return Err(exceeded("loop iterations and calls to translate", self.limits.steps, span));
        }
        Ok(())
    }

    /// Every recursion whose depth the text's nesting does not bound goes through here.
    #[inline]
    pub(super) fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= self.limits.depth {
            return Err(exceeded("levels of definitions that wait for one another", self.limits.depth, span));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Warns once for a place in the text, however many instances it has.
    pub(super) fn warn(&mut self, span: Span, message: impl FnOnce(&Self) -> String) {
        if self.warned.insert(span) {
            self.model.warnings.push(Diagnostic::warning(message(self)).at(span, ""));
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

pub fn fault(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).at(span, "")
}

pub fn unsupported(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    fault(span, format!("not supported yet: {what}"))
}
