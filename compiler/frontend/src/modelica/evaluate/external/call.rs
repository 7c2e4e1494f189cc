//! What an external function's implementation sees of a call.

use std::any::{Any, TypeId};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cutset_flat::{Consequence, ExprId, FileAction, FileId, FlatModel, MessagePart, Origin, Routine, Type};
use cutset_source::{Diagnostic, Span, fault};
use rustc_hash::FxHashMap;

use super::states::{StateId, States};
use super::{Implementation, wide};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::{Evaluator, ExprVariability, Text, Value};

/// What implementations keep for the length of a translation.
#[derive(Default)]
pub struct Shared {
    /// One of each type.
    values: FxHashMap<TypeId, Box<dyn Any>>,
    pub states: States,
}

/// A call as the model makes it.
pub(super) struct Invocation<'n, 'a> {
    pub name: &'n str,
    pub arguments: Vec<Value<'a>>,
    pub span: Span,
}

/// Arguments are numbered from 0, as the `external` clause lists them. Arrays are in row-major order, also for Fortran.
/// An output arrives with its declared size and its default value.
pub struct Call<'c, 'a> {
    evaluator: &'c mut Evaluator<'a>,
    scope: Scope<'a>,
    invocation: Invocation<'c, 'a>,
    result: Option<Value<'a>>,
}

impl Evaluator<'_> {
    /// The outputs of a routine. If it is pure and its inputs are numbers, they are computed at once.
    pub fn apply_routine(&mut self, routine: Arc<dyn Routine>, inputs: &[ExprId], span: Span) -> Vec<ExprId> {
        if self.context.in_when && inputs.len() * routine.output_count() >= wide::WIDE {
            let (is_reached, origin) = (self.guard(), Origin { span, instance: self.context.instance });
            return wide::apply(&mut self.model, routine, inputs, is_reached, origin);
        }
        let routine = self.model.exprs.add_routine(routine);
        self.model.exprs.call(routine, inputs)
    }
}

impl<'c, 'a> Call<'c, 'a> {
    pub(super) fn run(
        evaluator: &'c mut Evaluator<'a>,
        scope: Scope<'a>,
        invocation: Invocation<'c, 'a>,
        implementation: Implementation,
    ) -> Result<(Vec<Value<'a>>, Option<Value<'a>>)> {
        let mut call = Call { evaluator, scope, invocation, result: None };
        implementation(&mut call)?;
        Ok((call.invocation.arguments, call.result))
    }

    pub fn name(&self) -> &str {
        self.invocation.name
    }

    pub fn argument_count(&self) -> usize {
        self.invocation.arguments.len()
    }

    pub fn model(&mut self) -> &mut FlatModel {
        &mut self.evaluator.model
    }

    pub fn origin(&self) -> Origin {
        Origin { span: self.invocation.span, instance: self.evaluator.context.instance }
    }

    /// A fault that translation reports, at the function and at its call.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        fault(self.invocation.span, message)
    }

    /// Places a fault that was found elsewhere, as in a file, at this call.
    pub fn blame(&self, error: Diagnostic) -> Diagnostic {
        error.at(self.invocation.span, "")
    }

    fn misfit(&self, position: usize, wanted: &str) -> Diagnostic {
        self.error(format!("argument {} of the external function {} must be {wanted}", position + 1, self.name()))
    }

    fn argument(&self, position: usize) -> Result<&Value<'a>> {
        self.invocation.arguments.get(position).ok_or_else(|| self.misfit(position, "given"))
    }

    pub fn dims(&self, position: usize) -> Result<&[usize]> {
        self.argument(position).map(Value::dims)
    }

    /// A number that may be known only at run time. Booleans are 0 and 1, and enumerations count from 1.
    pub fn number(&self, position: usize) -> Result<ExprId> {
        match *self.argument(position)? {
            Value::Scalar(expr, _) => Ok(expr),
            _ => Err(self.misfit(position, "a number")),
        }
    }

    pub fn numbers(&self, position: usize) -> Result<Vec<ExprId>> {
        let mut numbers = Vec::new();
        self.argument(position)?.collect_scalars(&mut numbers);
        Ok(numbers)
    }

    /// An argument that must be known now. The parameters that determine it then shape the model.
    pub fn constant(&mut self, position: usize) -> Result<f64> {
        self.number(position).and_then(|_| Ok(self.constants(position)?[0]))
    }

    pub fn constants(&mut self, position: usize) -> Result<Vec<f64>> {
        let what = format!("argument {} of {}", position + 1, self.name());
        self.numbers(position)?
            .into_iter()
            .map(|number| self.evaluator.constant(number, self.invocation.span, &what))
            .collect()
    }

    /// Whether an argument is made of parameters, of which initialization finds some.
    pub fn awaits_initialization(&mut self, position: usize) -> Result<bool> {
        let numbers = self.numbers(position)?;
        self.evaluator.await_initialization(&numbers)
    }

    pub fn is_parameter(&mut self, number: ExprId) -> bool {
        self.evaluator.variability_of(number) <= ExprVariability::Parameter
    }

    pub fn texts(&mut self, position: usize) -> Result<Vec<String>> {
        let value = self.argument(position)?.clone();
        value.elements().iter().map(|text| self.evaluator.constant_text(text, self.invocation.span)).collect()
    }

    pub fn text(&mut self, position: usize) -> Result<String> {
        let value = self.argument(position)?.clone();
        self.evaluator.constant_text(&value, self.invocation.span)
    }

    /// A string that may show run-time values.
    pub fn message(&mut self, position: usize) -> Result<Vec<MessagePart>> {
        let value = self.argument(position)?.clone();
        self.evaluator.message(&value, self.invocation.span)
    }

    pub fn object<T: Any>(&self, position: usize) -> Result<Rc<T>> {
        match self.argument(position)? {
            Value::Object(object) => Rc::clone(object).as_ref().clone().downcast().ok(),
            _ => None,
        }
        .ok_or_else(|| self.misfit(position, "an external object of the kind that it works on"))
    }

    /// The file that a path or a `modelica://` or `file://` address names.
    pub fn resource(&mut self, address: &str) -> Result<PathBuf> {
        let scheme = |name: &str| {
            address.get(..name.len()).filter(|it| it.eq_ignore_ascii_case(name)).map(|_| &address[name.len()..])
        };
        let Some(rest) = scheme("modelica://") else {
            return Ok(self.here_or_beside_model(scheme("file://").unwrap_or(address).into()));
        };
        let (class, file) = rest.split_once('/').unwrap_or((rest, ""));
        let class = self.evaluator.resolver().class_named(class, self.scope.class.home, self.invocation.span)?;
        let folder = class.and_then(|class| self.evaluator.classes.resource_folder(class));
        folder.map(|folder| folder.join(file)).ok_or_else(|| self.error(format!("no loaded library holds {address}")))
    }

    fn here_or_beside_model(&self, path: PathBuf) -> PathBuf {
        let model = &self.evaluator.model;
        let top = model.instances.values().next().and_then(|top| model.sources.file(top.span));
        let beside = top.map(|file| Path::new(file.name()).with_file_name(&path));
        beside.filter(|beside| !path.exists() && beside.exists()).unwrap_or(path)
    }

    pub fn shared<T: Any + Default>(&mut self) -> &mut T {
        let entry = self.evaluator.shared.values.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        entry.downcast_mut().expect("each entry is filed under its own type")
    }

    /// The outputs of a routine. If it is pure and its inputs are numbers, they are computed at once.
    pub fn apply(&mut self, routine: Arc<dyn Routine>, inputs: &[ExprId]) -> Vec<ExprId> {
        self.evaluator.apply_routine(routine, inputs, self.invocation.span)
    }

    /// Makes a relation or a rounding cause events, if one in the place of the outermost call would.
    pub fn with_event(&mut self, expr: ExprId) -> ExprId {
        let is_watched =
            self.evaluator.context.caller_events && self.evaluator.variability_of(expr) == ExprVariability::Continuous;
        if is_watched { self.model().exprs.held(expr) } else { expr }
    }

    pub fn new_state(&mut self, name: &str) -> StateId {
        self.evaluator.shared.states.add(&mut self.evaluator.model, name)
    }

    /// As the calls so far have left it.
    pub fn state(&self, state: StateId) -> ExprId {
        state.value(&self.evaluator.model)
    }

    /// `value` must be the old one where this call is not reached.
    pub fn set_state(&mut self, state: StateId, value: ExprId) {
        self.evaluator.shared.states.set(&mut self.evaluator.model, state, value);
    }

    /// Does something to a file whenever the run reaches this call. Under no condition, that is once, at its start.
    pub fn write(&mut self, file: FileId, action: FileAction, message: Vec<MessagePart>) -> Result<()> {
        let when = if self.is_reached() == ExprId::ONE { ExprId::INITIAL } else { ExprId::ONE };
        let otherwise = self.model().exprs.not(when);
        self.require(otherwise, Consequence::Write(file, action), message)
    }

    /// Runs an implementation as if the call stood under one more condition.
    pub fn only_if(&mut self, condition: ExprId, implementation: Implementation) -> Result<()> {
        self.evaluator.context.guards.push(condition);
        let outcome = implementation(self);
        self.evaluator.context.guards.pop();
        outcome
    }

    /// The compiled function that makes this call, if one does. All its values are numbers.
    pub fn execution(&self) -> Option<usize> {
        self.evaluator.context.execution
    }

    /// True when the run reaches this call. An impure routine takes it as an input, as it may be run regardless.
    pub fn is_reached(&mut self) -> ExprId {
        self.evaluator.guard()
    }

    /// A condition that must hold whenever the run reaches this call.
    pub fn require(&mut self, condition: ExprId, consequence: Consequence, message: Vec<MessagePart>) -> Result<()> {
        self.evaluator.require(condition, consequence, self.invocation.span, |_| Ok(message))
    }

    /// Withdraws those from a position on.
    pub fn withdraw_assertions(&mut self, first: usize) {
        self.evaluator.take_assertions(first);
    }

    /// Writes an output argument, which keeps its size and type.
    pub fn set(&mut self, position: usize, numbers: &[ExprId]) -> Result<()> {
        if self.numbers(position)?.len() != numbers.len() {
            return Err(self.misfit(position, &format!("of {} numbers", numbers.len())));
        }
        let mut numbers = numbers.iter().copied();
        self.invocation.arguments[position] =
            self.invocation.arguments[position].map_scalars(&mut |old| numbers.next().unwrap_or(old));
        Ok(())
    }

    pub fn set_constants(&mut self, position: usize, values: &[f64]) -> Result<()> {
        let numbers: Vec<ExprId> = values.iter().map(|&value| self.model().exprs.number(value)).collect();
        self.set(position, &numbers)
    }

    pub fn set_texts(&mut self, position: usize, texts: &[String]) -> Result<()> {
        let mut texts = texts.iter();
        let next = |_: &Value<'a>| Ok(Text::literal(texts.next().map_or("", String::as_str)));
        self.invocation.arguments[position] = self.argument(position)?.map(next)?;
        Ok(())
    }

    pub fn return_constant(&mut self, value: f64) {
        self.result = Some(Value::real(self.model().exprs.number(value)));
    }

    /// What [`Call::return_number`] was given.
    pub fn returned_number(&self) -> ExprId {
        self.result.as_ref().and_then(|result| result.as_type(Type::Real)).unwrap_or(ExprId::ZERO)
    }

    pub fn return_number(&mut self, number: ExprId) {
        self.result = Some(Value::real(number));
    }

    pub fn return_text(&mut self, text: &str) {
        self.result = Some(Text::literal(text));
    }

    pub fn return_object<T: Any>(&mut self, object: T) {
        self.result = Some(Value::Object(Rc::new(Rc::new(object))));
    }
}
