//! Calls that are not inlined. A function is compiled to a `Module` and executed on numbers
//!
//! - at translation, if parameters determine its arguments and it has more to do than is worth keeping as expressions;
//! - in the run, if only that knows the depth of its recursion or a size in it, or if the call needs no
//!   exact derivative and has a loop of run-time length or would become very large.
//!
//! Most external functions, and arrays of records or strings, are not compiled. At translation the evaluator makes such
//! calls for the program; the run cannot, so there the function must be inlined.

mod builtin;
mod call;
mod compiler;
mod expression;
mod record;
mod statement;
mod string;

use std::rc::Rc;
use std::sync::Arc;

use cutset_flat::procedure::{Array, Compiled, Machine, OPERATIONS_A_STEP, Pause};
use cutset_flat::{Binary, Consequence, ExprId, MessagePart, Type};
use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use self::compiler::{Item, OutsideCall, Signature, Unit, compile};
use super::frame::Locals;
use super::{Arguments, ExprVariability, Frame, Outputs, Record, Text, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Causality, ClassKind, ExprKind, Section, Statement, StatementKind};

/// The operations up to which a call is inlined all the same: on numbers, so that its faults get the evaluator's
/// checks, and on parameters, so that they can still be swept and designed. Parameters that decide the end of a
/// while-loop or a recursion shape the model either way.
const FEW_ON_NUMBERS: usize = 1_000;
const FEW_IF_OPEN_ENDED: usize = 50_000;
const FEW_ON_PARAMETERS: usize = 1_000_000;

/// The expressions that a call on parameters that initialization finds may become.
const MOST_NODES_AT_START: usize = 10_000;

/// How many recursive calls under run-time conditions are inlined in the hope that a known Integer ends them.
const MOST_UNFOLDED: usize = 64;

#[derive(Default)]
pub struct Programs<'a> {
    /// `None` for a function that cannot be compiled.
    units: FxHashMap<Signature<'a>, Option<Rc<Unit<'a>>>>,
    executions: usize,
    /// What initial equations so far have given parameters that are not fixed.
    initial_values: FxHashMap<ExprId, ExprId>,
}

/// What to do about a call.
pub(super) enum Plan<'a> {
    Done(Outputs<'a>),
    Inline,
    /// It has been tried and is short, so the calls that it makes need no trial.
    InlineWhole,
}

fn has_loop(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match statement.kind {
        StatementKind::For(..) | StatementKind::While(..) => true,
        StatementKind::If(branches, otherwise) => branches.iter().any(|it| has_loop(it.body)) || has_loop(otherwise),
        _ => false,
    })
}

/// The numbers and arrays in some arguments, in the order of a program's inputs.
fn leaves<'v, 'a>(values: impl IntoIterator<Item = &'v Value<'a>>) -> Vec<&'v Value<'a>> {
    fn collect<'v, 'a>(value: &'v Value<'a>, out: &mut Vec<&'v Value<'a>>) {
        match value {
            Value::Record(record) => record.fields.iter().for_each(|field| collect(&field.1, out)),
            Value::Function(closure) => closure.1.iter().for_each(|bound| collect(&bound.1, out)),
            _ => out.extend(Item::of_shape(value).map(|_| value)),
        }
    }
    let mut leaves = Vec::new();
    values.into_iter().for_each(|value| collect(value, &mut leaves));
    leaves
}

fn scalars<'v, 'a: 'v>(leaves: impl IntoIterator<Item = &'v Value<'a>>) -> Vec<ExprId> {
    let mut exprs = Vec::new();
    leaves.into_iter().for_each(|value| value.collect_scalars(&mut exprs));
    exprs
}

impl<'a> Evaluator<'a> {
    /// `locals` holds the arguments. `earlier` is the depth of the latest call of the same function that is under way.
    pub(super) fn plan_call(
        &mut self,
        class: &'a Class<'a>,
        locals: &mut Locals<'a>,
        earlier: Option<usize>,
        span: Span,
    ) -> Result<Plan<'a>> {
        let mut sections = self.resolver().layout(class)?.parts.iter().flat_map(|part| part.class.sections());
        let loops = sections.any(|it| matches!(it, Section::Algorithm { statements, .. } if has_loop(statements)));
        if self.context.is_short || !loops && earlier.is_none() {
            return Ok(Plan::Inline);
        }
        let given = leaves(locals.iter().flatten());
        let given: Vec<Value> =
            given.iter().map(|value| value.map_scalars(&mut |expr| self.initial_value(expr))).collect();
        let exprs = scalars(&given);
        let variability =
            exprs.iter().map(|&expr| self.variability_of(expr)).max().unwrap_or(ExprVariability::Constant);
        let inputs = (variability <= ExprVariability::Parameter)
            .then(|| given.iter().map(|value| self.previewed(value)).collect());
        let Some(inputs): Option<Vec<Array>> = inputs.flatten() else {
            let is_endless = earlier.is_some_and(|earlier| self.recurses_in_run(earlier, locals));
            let outputs =
                if is_endless { self.call_in_run(class, locals, self.context.guards.len(), span)? } else { None };
            return Ok(outputs.map_or(Plan::Inline, Plan::Done));
        };
        let Some(unit) = self.unit(class, locals) else {
            // Such a function prepares data, and conditions on Real parameters would have it do everything both ways.
            if class.definition.prefixes.impure {
                locals.iter_mut().flatten().try_for_each(|value| self.settle(value))?;
            }
            return Ok(Plan::Inline);
        };
        let few = match variability {
            _ if unit.reads_world || self.context.execution.is_some() => 0,
            ExprVariability::Constant => FEW_ON_NUMBERS,
            _ if unit.is_open_ended => FEW_IF_OPEN_ENDED,
            _ => FEW_ON_PARAMETERS,
        };
        let mark = self.mark();
        let mut machine = Machine::new(&unit.module, inputs, self.model.sources.limits);
        let outcome = self.execute_unit(&unit, &mut machine, span);
        self.spend(machine.operations / OPERATIONS_A_STEP, span)?;
        let outputs = match outcome {
            Ok(Some(outputs)) if machine.operations > few => outputs,
            Err(error) if machine.operations > few.max(FEW_ON_NUMBERS) => {
                self.rewind(mark);
                self.fail_if_reached(error, class, locals, span)?
            }
            outcome => {
                self.rewind(mark);
                return Ok(if matches!(outcome, Ok(Some(_))) { Plan::InlineWhole } else { Plan::Inline });
            }
        };
        exprs.into_iter().try_for_each(|expr| self.try_constant(expr).map(drop))?;
        Ok(Plan::Done(outputs))
    }

    /// Notes an equation `parameter = value` of an initial section, so that a later call can be executed with the value.
    pub fn note_initial_value(&mut self, left: ExprId, right: ExprId) {
        let is_parameter = self.model.exprs.as_var(left).is_some_and(|var| self.model[var].is_parameter());
        if is_parameter
            && self.context.guards == [ExprId::INITIAL]
            && self.variability_of(right) <= ExprVariability::Parameter
        {
            self.programs.initial_values.entry(left).or_insert(right);
        }
    }

    fn initial_value(&mut self, expr: ExprId) -> ExprId {
        match self.programs.initial_values.get(&expr).copied() {
            Some(value) if self.preview(expr).is_none() => value,
            _ => expr,
        }
    }

    fn previewed(&mut self, value: &Value<'a>) -> Option<Array> {
        let number = |element: &Value| if let Value::Scalar(expr, _) = *element { self.preview(expr) } else { None };
        Some(Array { dims: value.dims().into(), values: value.elements().iter().map(number).collect::<Option<_>>()? })
    }

    /// Puts the values of parameters in their places.
    fn settle(&mut self, value: &mut Value<'a>) -> Result<()> {
        let mut outcome = Ok(());
        *value = value.map_scalars(&mut |expr| match self.try_constant(expr) {
            Ok(number) => number.filter(|it| it.is_finite()).map_or(expr, |it| self.model.exprs.number(it)),
            Err(error) => {
                outcome = Err(error);
                expr
            }
        });
        outcome
    }

    fn unit(&mut self, class: &'a Class<'a>, locals: &Locals<'a>) -> Option<Rc<Unit<'a>>> {
        let given =
            locals.iter().enumerate().filter_map(|(index, value)| Some((index, Item::of_shape(value.as_ref()?))));
        let given: Vec<_> = given.map(|(index, item)| Some((index, item?))).collect::<Option<_>>()?;
        let signature = Signature::new(class, &given);
        if let Some(known) = self.programs.units.get(&signature) {
            return known.clone();
        }
        // A constant that the function reads may itself call the function.
        self.programs.units.insert(signature.clone(), None);
        let (instance, span) = (self.classes.own_instance(class), class.definition.span);
        let unit = self.afresh(instance, span, |this| Ok(compile(this, class, &given))).ok().flatten().map(Rc::new);
        self.programs.units.insert(signature, unit.clone());
        unit
    }

    /// `None` if a call outside has given something that translation does not know.
    fn execute_unit(&mut self, unit: &Unit<'a>, machine: &mut Machine, span: Span) -> Result<Option<Outputs<'a>>> {
        self.programs.executions += 1;
        let (outer, own) = (self.context.execution, self.programs.executions);
        while let Pause::Outside(call) = machine.run()? {
            self.context.execution = outer.or(Some(own));
            let is_known = self.call_outside(&unit.outside[call], machine);
            self.context.execution = outer;
            if !is_known? {
                return Ok(None);
            }
        }
        let outputs = &unit.module.procedures[0].outputs;
        if outputs.iter().flat_map(|&output| machine.get(output).1).any(|value| value.is_nan()) {
            return Err(Diagnostic::error("the result of this call is undefined").at(span, ""));
        }
        unit.outputs.iter().map(|item| self.value_of_item(item, machine, span)).collect::<Result<_>>().map(Some)
    }

    fn call_outside(&mut self, call: &OutsideCall<'a>, machine: &mut Machine) -> Result<bool> {
        let named = self.values_of_items(&call.arguments, machine, call.span)?;
        let arguments = Arguments { positional: Vec::new(), named, span: call.span };
        let outputs = self.deeper(call.span, |this| this.call_function(call.function, &arguments))?;
        let outputs: Vec<Value> = outputs.iter().map(|output| self.as_bytes(output, call.span)).collect();
        let outputs = leaves(&outputs);
        for (&result, &output) in call.results.iter().zip(&outputs) {
            let mut output = output.clone();
            self.settle(&mut output)?;
            let Some(mut array) = self.previewed(&output) else { return Ok(false) };
            array.dims.resize(result.rank.into(), 0);
            machine.set(result, array);
        }
        Ok(outputs.len() == call.results.len())
    }

    /// A string that parameters determine, as a program holds it. Any other value stays as it is.
    fn as_bytes(&mut self, value: &Value<'a>, span: Span) -> Value<'a> {
        let Some(text) = matches!(value, Value::Text(_)).then(|| self.constant_text(value, span).ok()).flatten() else {
            return value.clone();
        };
        Value::array(
            &[text.len()],
            text.bytes().map(|byte| Value::Scalar(self.model.exprs.number(byte.into()), Type::Integer)).collect(),
        )
    }

    fn values_of_items(
        &mut self,
        items: &[(&'a str, Item<'a>)],
        machine: &Machine,
        span: Span,
    ) -> Result<Vec<(&'a str, Value<'a>)>> {
        items.iter().map(|(name, item)| Ok((*name, self.value_of_item(item, machine, span)?))).collect()
    }

    fn value_of_item(&mut self, item: &Item<'a>, machine: &Machine, span: Span) -> Result<Value<'a>> {
        Ok(match *item {
            Item::Number(operand, value_type) => {
                let (dims, values) = machine.get(operand);
                self.spend(values.len(), span)?;
                Value::array(
                    dims,
                    values.iter().map(|&it| Value::Scalar(self.model.exprs.number(it), value_type)).collect(),
                )
            }
            Item::Text(_) | Item::String(_) => Text::literal(machine.text(&item.phrases().unwrap_or_default())),
            Item::Bundle(class, ref parts) => {
                match (class.definition.kind, self.values_of_items(parts, machine, span)?) {
                    (ClassKind::Function, bound) => Value::Function(Rc::new((class, bound))),
                    (_, fields) => Value::Record(Rc::new(Record { class, fields })),
                }
            }
        })
    }

    /// A call that fails is a fault only if the run gets to it.
    fn fail_if_reached(
        &mut self,
        error: Diagnostic,
        class: &'a Class<'a>,
        locals: &Locals<'a>,
        span: Span,
    ) -> Result<Outputs<'a>> {
        let outputs = if self.is_certain() { None } else { self.blank_outputs(class, locals, span)? };
        let Some(outputs) = outputs else { return Err(error) };
        let message = std::iter::once(error.message).chain(error.notes).collect::<Vec<_>>().join("; ");
        let place = error.labels.first().map_or(span, |label| label.span);
        self.require(ExprId::ZERO, Consequence::Error, place, |_| Ok(vec![MessagePart::Text(message)]))?;
        Ok(outputs)
    }

    /// Zeros of the outputs' types and sizes, if their declarations give those.
    fn blank_outputs(&mut self, class: &'a Class<'a>, locals: &Locals<'a>, span: Span) -> Result<Option<Outputs<'a>>> {
        let (instance, mut outputs) = (self.classes.own_instance(class), Some(Outputs::new()));
        let frame = Frame { instance: Some(instance), locals: locals.clone(), ..Frame::default() };
        self.in_frame(frame, span, |this| {
            for index in 0..locals.len() {
                let output = this.component(instance, index)?.filter(|it| it.prefixes.causality == Causality::Output);
                let Some((output, dimensions)) = output.map(|it| (it, it.declared_dimensions())) else { continue };
                let is_open = dimensions.iter().any(|dimension| matches!(dimension.0.kind, ExprKind::Colon));
                let (Base::Number(value_type), false) = (output.layout.base, is_open) else {
                    outputs = None;
                    continue;
                };
                let dims =
                    dimensions.iter().map(|&(size, scope)| this.dimension(size, scope)).collect::<Result<Vec<_>>>()?;
                let zeros = vec![Value::Scalar(ExprId::ZERO, value_type); this.element_count(&dims, span)?];
                outputs.iter_mut().for_each(|outputs| outputs.push(Value::array(&dims, zeros.clone())));
            }
            Ok(())
        })?;
        Ok(outputs)
    }

    /// Whether a recursive call stands under a condition of the run, and nothing that is known seems to end it.
    fn recurses_in_run(&mut self, earlier: usize, locals: &Locals<'a>) -> bool {
        let (frame, guards) = (&self.context.frames[earlier], &self.context.guards);
        if frame.guards == (guards.len(), guards.last().copied()) {
            return false;
        }
        let advances = |pair: (&Option<Value>, &Option<Value>)| match pair {
            (Some(Value::Scalar(now, it)), Some(Value::Scalar(before, _))) if *it != Type::Real => {
                now != before && self.model.exprs.as_number(*now).is_some()
            }
            (Some(now), Some(before)) => now.dims() != before.dims(),
            _ => false,
        };
        let advances = locals.iter().zip(&frame.locals).any(advances);
        self.context.unfolded += 1;
        !advances || self.context.unfolded > MOST_UNFOLDED
    }

    /// Called where a loop would be left to the run. Unless the function at hand needs exact derivatives, it is better
    /// compiled whole than with a loop that carries every element of its arrays. Then this gives its outputs their
    /// final values, as if it returned here.
    pub(super) fn finish_in_run(&mut self, span: Span) -> Result<bool> {
        self.finish_compiled(span, |this, reals| {
            this.context.in_when || reals.iter().all(|&expr| this.variability_of(expr) == ExprVariability::Constant)
        })
    }

    /// The same, between the iterations of a loop that is unrolled, for a call on parameters that initialization finds.
    /// Each of its results is an equation with code of its own, so what they share is compiled again for each.
    pub(super) fn finish_if_large(&mut self, span: Span) -> Result<bool> {
        let nodes = self.model.exprs.node_count();
        if self.frame().first_node.take_if(|first| nodes - *first > MOST_NODES_AT_START).is_none() {
            return Ok(false);
        }
        self.finish_compiled(span, |this, reals| this.await_initialization(reals).unwrap_or(false))
    }

    /// `suits` judges by the Real numbers among the arguments.
    fn finish_compiled(&mut self, span: Span, suits: impl FnOnce(&mut Self, &[ExprId]) -> bool) -> Result<bool> {
        let Frame { instance, guards: (guards, _), in_loop, .. } = *self.frame();
        let Some(instance) = instance.filter(|_| !in_loop) else { return Ok(false) };
        let causality = |this: &mut Self, index| Ok(this.component(instance, index)?.map(|it| it.prefixes.causality));
        let mut arguments = self.frame().locals.clone();
        let causalities: Vec<_> = (0..arguments.len()).map(|index| causality(self, index)).collect::<Result<_>>()?;
        arguments.iter_mut().zip(&causalities).filter(|it| *it.1 != Some(Causality::Input)).for_each(|it| *it.0 = None);
        let mut reals = leaves(arguments.iter().flatten());
        reals.retain(|leaf| matches!(leaf.elements().first(), Some(Value::Scalar(_, Type::Real))));
        if !suits(self, &scalars(reals)) {
            return Ok(false);
        }
        let Some(outputs) = self.call_in_run(instance.class, &arguments, guards, span)? else { return Ok(false) };
        let locals = self.frame().locals.iter_mut().zip(causalities).filter(|it| it.1 == Some(Causality::Output));
        locals.zip(outputs).for_each(|((local, _), output)| *local = Some(output));
        Ok(true)
    }

    /// The outputs of a call as those of a routine, if the function can be one. The call stands under the first so
    /// many of the conditions at hand.
    pub(super) fn call_in_run(
        &mut self,
        class: &'a Class<'a>,
        locals: &Locals<'a>,
        guards: usize,
        span: Span,
    ) -> Result<Option<Outputs<'a>>> {
        let spelt: Locals = locals.iter().map(|local| local.as_ref().map(|value| self.as_bytes(value, span))).collect();
        let Some(unit) = self.unit(class, &spelt).filter(|unit| unit.outside.is_empty()) else { return Ok(None) };
        let Some(outputs) = self.blank_outputs(class, locals, span)? else { return Ok(None) };
        let inner = self.context.guards.split_off(guards);
        let given = leaves(spelt.iter().flatten());
        let inputs = [vec![self.guard()], scalars(given.iter().copied())].concat();
        let routine = Arc::new(Compiled::new(
            unit.module.clone(),
            given.iter().map(|value| value.dims().into()),
            outputs.iter().map(|output| output.elements().len()).sum(),
            self.model.sources.limits,
        ));
        let mut results = self.apply_routine(routine.clone(), &inputs, span).into_iter();
        // To look after each step doubles the cost, and any other failure shows in the results as an undefined number does.
        let status = results
            .next()
            .filter(|&status| unit.module.asserts() || self.variability_of(status) < ExprVariability::Continuous);
        let succeeds = self.model.exprs.binary(Binary::Equal, status.unwrap_or(ExprId::ONE), ExprId::ONE);
        let reason = std::iter::once(MessagePart::Failure(routine, inputs.len()));
        let message = reason.chain(inputs.into_iter().map(MessagePart::Value)).collect();
        let outcome = self.require(succeeds, Consequence::Error, span, |_| Ok(message));
        self.context.guards.extend(inner);
        outcome?;
        Ok(Some(outputs.iter().map(|it| it.map_scalars(&mut |zero| results.next().unwrap_or(zero))).collect()))
    }
}
