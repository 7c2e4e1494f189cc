//! The one evaluator. It turns expressions, and the functions and algorithms that they call, into values whose scalars
//! are flat expressions. Where those are numbers, constant folding has evaluated them at translation time; where they
//! are not, the result is the inlined code, or a call of a function that is kept (`template.rs`, `compiled/`).
//!
//! [`instances`] lies within it, since the two recur into each other: a size or a condition takes values, and a value
//! takes components.

mod assign;
mod assigned;
mod builtin;
mod compiled;
mod compose;
mod constant;
mod derivative;
mod evaluator;
mod expression;
mod external;
mod frame;
mod function;
pub mod instances;
mod inverse;
mod loops;
mod operators;
mod overload;
mod parts;
mod reference;
mod slices;
mod statement;
mod subscript;
pub mod suspicions;
mod template;
pub mod terminals;
mod text;
mod text_variables;
mod value;
mod when;

pub use compiled::Programs;
pub use constant::{Constants, ExprVariability};
use cutset_flat::{Assertion, Consequence, ExprId, InstanceId, MessagePart, Origin};
use cutset_source::{Span, fault};
pub use evaluator::Evaluator;
pub use frame::Frame;
pub use function::{Arguments, Outputs};
pub use inverse::Invertible;
pub use reference::{Selection, Target};
pub use template::Templates;
pub use text::Text;
pub use value::{Dims, Indices, Record, Value, size_text};

use crate::modelica::Result;
use crate::modelica::classes::Instance;
pub use crate::modelica::syntax::built_in::is_built_in;

/// What an expression's meaning depends on besides its scope.
#[derive(Default)]
pub struct Context<'a> {
    /// The submodel that assertions are made for.
    pub instance: InstanceId,
    /// Whether relations and rounding cause events here.
    pub events: bool,
    /// Whether they do where the outermost function is called, and the call is in no loop of the run.
    pub caller_events: bool,
    /// The number of the execution of a compiled function that has made the call at hand.
    pub execution: Option<usize>,
    /// The call at hand has been executed on trial, and is short enough to be inlined.
    is_short: bool,
    /// How many recursive calls under conditions of the run the outermost call has made.
    unfolded: usize,
    /// The text at hand is declared to be continuous, so only its relations on time itself cause events.
    is_smooth: bool,
    /// The text at hand is in a when-clause, and in no loop there whose length only the run knows.
    pub in_when: bool,
    /// The run-time conditions under which the text at hand applies.
    pub guards: Vec<ExprId>,
    pub iterators: Vec<(&'a str, Value<'a>)>,
    /// The iterators before this one belong to callers.
    first_iterator: usize,
    pub frames: Vec<Frame<'a>>,
    /// How many times `der` will be applied to the value at hand.
    derivatives: usize,
    /// What `end` means.
    end: Option<usize>,
    /// Every condition on parameters is to be settled now, also on Real ones.
    eager: bool,
}

/// A context's state, to go back to after an attempt that failed.
struct Mark {
    events: bool,
    guards: usize,
    iterators: usize,
    first_iterator: usize,
    frames: usize,
    end: Option<usize>,
    eager: bool,
    assertions: usize,
    state_changes: usize,
}

impl<'a> Evaluator<'a> {
    /// Runs work on a declaration, which must not see the loops and conditions of whatever first needed it.
    pub fn afresh<T>(
        &mut self,
        instance: &Instance,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let fresh = Context { instance: instance.flat.unwrap_or(self.context.instance), ..Context::default() };
        let saved = std::mem::replace(&mut self.context, fresh);
        let first = self.model.assertions.len();
        let result = self.deeper(span, work);
        self.context = saved;
        if result.is_ok() {
            self.constants.lasting_assertions.extend(first..self.model.assertions.len());
        }
        result
    }

    pub fn with_events<T>(&mut self, events: bool, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let saved = std::mem::replace(&mut self.context.events, events);
        let result = work(self);
        self.context.events = saved;
        result
    }

    /// Runs the body of a when-clause, where nothing causes events.
    pub fn in_when<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let saved = std::mem::replace(&mut self.context.in_when, true);
        let result = self.with_events(false, work);
        self.context.in_when = saved;
        result
    }

    fn smoothly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let saved = std::mem::replace(&mut self.context.is_smooth, true);
        let result = work(self);
        self.context.is_smooth = saved;
        result
    }

    fn eagerly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let saved = std::mem::replace(&mut self.context.eager, true);
        let result = work(self);
        self.context.eager = saved;
        result
    }

    pub fn guarded<T>(&mut self, guard: ExprId, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.context.guards.len();
        self.context.guards.push(guard);
        let result = work(self);
        self.context.guards.truncate(depth);
        result
    }

    /// True when the text at hand applies.
    pub fn guard(&mut self) -> ExprId {
        self.context.guards.iter().fold(ExprId::ONE, |all, &guard| self.model.exprs.and(all, guard))
    }

    /// Evaluates both sides of a condition that is not settled, and merges them. If that fails and parameters can
    /// settle it after all, they do: they then shape the model, and only one side counts.
    fn fork<T>(
        &mut self,
        condition: ExprId,
        mut side: impl FnMut(&mut Self, bool) -> Result<T>,
        merge: impl FnOnce(&mut Self, T, T) -> Result<T>,
    ) -> Result<T> {
        let mark = self.mark();
        let both = self.guarded(condition, |this| side(this, true)).and_then(|then| {
            let opposite = self.model.exprs.not(condition);
            let otherwise = self.guarded(opposite, |this| side(this, false))?;
            merge(self, then, otherwise)
        });
        both.or_else(|error| {
            self.rewind(mark);
            let settled = self.try_constant(condition)?.ok_or(error)?;
            self.constants.has_met_run_time = false;
            self.eagerly(|this| side(this, settled != 0.0))
        })
    }

    fn mark(&self) -> Mark {
        let Context { events, first_iterator, end, eager, ref guards, ref iterators, ref frames, .. } = self.context;
        let (guards, iterators, frames) = (guards.len(), iterators.len(), frames.len());
        let (assertions, state_changes) = (self.model.assertions.len(), self.shared.states.change_count());
        Mark { events, guards, iterators, first_iterator, frames, end, eager, assertions, state_changes }
    }

    fn rewind(&mut self, mark: Mark) {
        let context = &mut self.context;
        (context.events, context.first_iterator) = (mark.events, mark.first_iterator);
        (context.end, context.eager) = (mark.end, mark.eager);
        context.guards.truncate(mark.guards);
        context.iterators.truncate(mark.iterators);
        context.frames.truncate(mark.frames);
        self.take_assertions(mark.assertions);
        self.shared.states.rewind(&mut self.model, mark.state_changes);
    }

    /// Removes the assertions from a position on, but for those of declarations, which are evaluated only once.
    pub fn take_assertions(&mut self, first: usize) -> Vec<Assertion> {
        let lasting = self.constants.lasting_assertions.split_off(&first);
        let mut positions = first..;
        let is_own = |_: &mut Assertion| positions.next().is_some_and(|position| !lasting.contains(&position));
        let own = self.model.assertions.extract_if(first.., is_own).collect();
        self.constants.lasting_assertions.extend(first..self.model.assertions.len());
        own
    }

    /// Whether what was evaluated since does more than give a value.
    fn has_effects_since(&self, mark: &Mark) -> bool {
        (self.model.assertions.len(), self.shared.states.change_count()) != (mark.assertions, mark.state_changes)
    }

    /// Whether the run is sure to reach the text at hand.
    fn is_certain(&self) -> bool {
        self.context.guards.iter().all(|&guard| guard == ExprId::INITIAL)
    }

    /// Requires a condition wherever the text at hand applies. An error that is certain is reported at once.
    pub fn require(
        &mut self,
        condition: ExprId,
        consequence: Consequence,
        span: Span,
        message: impl FnOnce(&mut Self) -> Result<Vec<MessagePart>>,
    ) -> Result<()> {
        let applies = if condition == ExprId::ONE { ExprId::ZERO } else { self.guard() };
        let exempt = self.model.exprs.not(applies);
        let condition = self.model.exprs.or(exempt, condition);
        if condition == ExprId::ONE {
            return Ok(());
        }
        let message = message(self)?;
        if condition == ExprId::ZERO && consequence == Consequence::Error {
            return Err(fault(span, format!("assertion failed: {}", self.message_text(&message)?)));
        }
        let origin = Origin { span, instance: self.context.instance };
        self.model.assertions.push(Assertion { condition, message, consequence, origin });
        Ok(())
    }
}
