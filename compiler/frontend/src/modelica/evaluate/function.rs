//! Calls of functions and of record constructors.

use std::rc::Rc;

use cutset_flat::{ExprId, Type};
use cutset_source::{Diagnostic, Span, fault};
use smallvec::{SmallVec, smallvec};

use super::compiled::Plan;
use super::frame::Locals;
use super::{Frame, Target, Value, is_built_in};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Component, Found, Instance, Layer, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Call, Causality, ClassKind, Section, Statement, StatementKind, Variability};

pub type Outputs<'a> = SmallVec<[Value<'a>; 1]>;

#[derive(Clone)]
pub struct Arguments<'a> {
    pub positional: Vec<Value<'a>>,
    pub named: Vec<(&'a str, Value<'a>)>,
    pub span: Span,
}

impl<'a> Arguments<'a> {
    pub fn positional(positional: Vec<Value<'a>>, span: Span) -> Self {
        Arguments { positional, named: Vec::new(), span }
    }
}

pub type Given<'a> = SmallVec<[(&'a Component<'a>, Value<'a>); 4]>;

/// What a function's variables have become.
pub(super) struct Inlined<'a> {
    /// Only of a function that has annotations which need them.
    pub inputs: Given<'a>,
    pub outputs: Outputs<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn call(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Outputs<'a>> {
        let function = &call.function;
        if let [only] = function.parts
            && is_built_in(only.name)
            && (function.global || !self.names_a_class(scope, only.name)?)
        {
            return self.call_built_in(only.name, call, scope);
        }
        if function.parts[0].name == "Connections" {
            return self.ask_graph(call, scope);
        }
        let target = match self.present(function, scope) {
            Ok(selection) => selection.targets.into_iter().next(),
            Err(error) => {
                return match self.foreign_call(call, scope)? {
                    Some(outputs) => Ok(outputs),
                    None => self.call_extension(call, scope)?.ok_or(error),
                };
            }
        };
        let mut arguments = self.arguments(call, scope)?;
        let class = match target {
            Some(Target::Class(class)) => self.check_slots(class, call).map(|()| class)?,
            Some(Target::Value(Value::Function(closure))) => {
                arguments.named.extend(closure.1.iter().cloned());
                closure.0
            }
            _ => return Err(fault(function.span(), format!("`{function}` is not a function"))),
        };
        match self.resolver().layout(class)?.base {
            Base::Number(_) | Base::String => Ok(smallvec![self.conversion(class, &arguments)?]),
            Base::ExternalObject => match self.resolver().class_in(class, "constructor")? {
                Some(constructor) => self.call_function(constructor, &arguments),
                None => Err(fault(call.span, format!("{} has no constructor", class.full_name))),
            },
            Base::Structure => match self.call_operator(class, "constructor", &arguments)? {
                Some(record) => Ok(smallvec![record]),
                None => self.call_function(class, &arguments),
            },
        }
    }

    /// Warns of an input that is given both by its position and by its name, or by its name twice.
    fn check_slots(&mut self, class: &'a Class<'a>, call: &Call<'a>) -> Result<()> {
        if call.named.is_empty() || class.definition.kind != ClassKind::Function {
            return Ok(());
        }
        let inputs = self.inputs(class)?;
        let mut filled: Vec<&str> = inputs.iter().take(call.positional.len()).map(|input| input.member.name).collect();
        for &(name, ref value) in call.named {
            if filled.contains(&name) {
                self.warn(value.span, |_| format!("the input `{name}` of {} is given twice", class.full_name));
            }
            filled.push(name);
        }
        Ok(())
    }

    /// A variable called `abs` does not hide the function.
    pub(super) fn names_a_class(&mut self, scope: Scope<'a>, name: &'a str) -> Result<bool> {
        Ok(matches!(self.resolver().lookup(scope, name)?, Some(Found::Class(_))))
    }

    pub fn arguments(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Arguments<'a>> {
        let positional = match call.positional {
            [item] if !call.iterators.is_empty() => vec![self.comprehension(item, call.iterators, scope)?],
            all => self.evaluate_all(all, scope)?,
        };
        let named = call.named.iter().map(|(name, expr)| Ok((*name, self.evaluate(expr, scope)?)));
        Ok(Arguments { positional, named: named.collect::<Result<_>>()?, span: call.span })
    }

    pub(super) fn partial_call(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let (Value::Function(closure), []) = (self.reference_value(&call.function, scope)?, call.positional) else {
            return Err(fault(call.span, "`function` must be followed by a function with named arguments"));
        };
        let named = self.arguments(call, scope)?.named;
        Ok(Value::Function(Rc::new((closure.0, closure.1.iter().cloned().chain(named).collect()))))
    }

    /// A function's inputs, or the fields that a record's constructor takes.
    pub fn inputs(&mut self, class: &'a Class<'a>) -> Result<SmallVec<[&'a Component<'a>; 8]>> {
        let instance = self.classes.own_instance(class);
        let mut inputs = SmallVec::new();
        for (index, member) in self.resolver().layout(class)?.members.iter().enumerate().filter(|it| !it.1.protected) {
            let Some(component) = self.component(instance, index)? else { continue };
            let is_settled =
                member.element.prefixes.is_final || component.prefixes.variability == Variability::Constant;
            let is_input = match class.definition.kind {
                ClassKind::Function => component.prefixes.causality == Causality::Input,
                _ => !is_settled || Layer::value_among(component.layers).is_none(),
            };
            inputs.extend(is_input.then_some(component));
        }
        Ok(inputs)
    }

    /// The inner error says why the arguments do not fit.
    pub(super) fn match_arguments(
        &mut self,
        class: &'a Class<'a>,
        arguments: &Arguments<'a>,
    ) -> Result<Result<Given<'a>>> {
        let inputs = self.inputs(class)?;
        let wrong = |problem: String| fault(arguments.span, format!("{} {problem}", class.full_name));
        let is_named = |input: &Component| arguments.named.iter().any(|named| named.0 == input.member.name);
        let mut unnamed = inputs.iter().copied().filter(|input| !is_named(input));
        let mut given = Given::new();
        for value in &arguments.positional {
            match unnamed.next() {
                Some(input) => given.push((input, value.clone())),
                None => return Ok(Err(wrong(format!("takes {} arguments, but is given more", inputs.len())))),
            }
        }
        for (name, value) in &arguments.named {
            let names = inputs.iter().map(|input| input.member.name);
            match inputs.iter().find(|input| input.member.name == *name) {
                Some(input) => given.push((input, value.clone())),
                None => return Ok(Err(wrong(format!("has no input `{name}`")).suggest(name, names))),
            }
        }
        let is_function = class.definition.kind == ClassKind::Function;
        Ok(match unnamed.find(|input| is_function && Layer::value_among(input.layers).is_none()) {
            Some(missing) => Err(wrong(format!("needs a value for its input `{}`", missing.member.name))),
            None => Ok(given),
        })
    }

    pub fn call_function(&mut self, class: &'a Class<'a>, arguments: &Arguments<'a>) -> Result<Outputs<'a>> {
        let span = arguments.span;
        if !matches!(class.definition.kind, ClassKind::Function | ClassKind::Record | ClassKind::Connector) {
            return Err(fault(
                span,
                format!("{} is a {}, not a function", class.full_name, class.definition.kind.keyword()),
            ));
        }
        let given = self.match_arguments(class, arguments)??;
        let surplus =
            |(input, value): &(&Component, Value)| value.dims().len().saturating_sub(input.declared_dimensions().len());
        let Some(widest) =
            given.iter().filter(|argument| surplus(argument) > 0).max_by_key(|argument| surplus(argument))
        else {
            return self.invoke(class, given, span);
        };
        // Given arrays for scalars, a function applies to each element.
        let dims = &widest.1.dims()[..surplus(widest)];
        if let Some(odd) = given.iter().find(|it| surplus(it) > 0 && it.1.dims()[..surplus(it)] != *dims) {
            return Err(self.mismatch(class.full_name, &widest.1, &odd.1, span));
        }
        let mut results = Vec::new();
        for position in 0..dims.iter().product() {
            let element = given.iter().map(|it| (it.0, it.1.slice(surplus(it), position))).collect();
            results.extend(self.invoke(class, element, span)?.into_iter().next());
        }
        if results.is_empty() && !dims.contains(&0) {
            return Ok(Outputs::new());
        }
        Ok(smallvec![self.stack(dims, results, span)?])
    }

    fn invoke(&mut self, class: &'a Class<'a>, given: Given<'a>, span: Span) -> Result<Outputs<'a>> {
        let (instance, layout) = (self.classes.own_instance(class), self.resolver().layout(class)?);
        let mut locals = vec![None; layout.members.len()];
        for (input, value) in given {
            if let Some(index) = layout.find(input.member.name) {
                locals[index] = Some(self.coerce(value, input, span)?);
            }
        }
        if class.definition.kind != ClassKind::Function {
            return Ok(smallvec![self.construct(instance, locals, span)?]);
        }

        if layout.is_partial {
            let error = fault(span, format!("{} is partial, so it cannot be called", class.full_name));
            return Err(self.blame_package(class).unwrap_or(error));
        }
        if self.context.frames.last().is_none_or(|frame| frame.instance.is_none()) {
            (self.context.caller_events, self.context.unfolded) = (self.context.events, 0);
        }
        let earlier = self.context.frames.iter().rposition(|frame| frame.is_of(instance));
        let plan =
            self.plan_call(class, &mut locals, earlier, span).map_err(|error| called_here(error, class, span))?;
        if let Plan::Done(outputs) = plan {
            return Ok(outputs);
        }
        let Inlined { inputs, outputs } =
            self.inline_or_keep(class, locals, earlier, matches!(plan, Plan::InlineWhole), span)?;
        let outputs = self.with_rates(class, &inputs, outputs, span)?;
        self.note_invertible(class, inputs, &outputs)?;
        Ok(outputs)
    }

    /// `earlier` is as for [`Evaluator::plan_call`]. A call that is short needs no trial of those that it makes.
    pub(super) fn inline(
        &mut self,
        class: &'a Class<'a>,
        locals: Locals<'a>,
        earlier: Option<usize>,
        is_short: bool,
        span: Span,
    ) -> Result<Inlined<'a>> {
        let (instance, layout) = (self.classes.own_instance(class), self.resolver().layout(class)?);
        let guards = (self.context.guards.len(), self.context.guards.last().copied());
        let first_node = Some(self.model.exprs.node_count());
        let frame = Frame { instance: Some(instance), locals: locals.clone(), guards, first_node, ..Frame::default() };
        let (mark, was_short, events) =
            (self.mark(), self.context.is_short, self.context.events && layout.generates_events);
        self.context.is_short |= is_short;
        self.constants.has_met_run_time = false;
        let run = |this: &mut Self| {
            this.initialize_locals(instance, span)?;
            this.run_body(instance, span)
        };
        let inlined = self.with_events(events, |this| {
            this.in_frame(frame, span, |this| if earlier.is_some() { this.eagerly(run) } else { run(this) })
        });
        self.context.is_short = was_short;
        let (locals, compiled) = match inlined {
            // It needs a size that only the run knows.
            Err(error) if self.constants.has_met_run_time => {
                self.rewind(mark);
                let outputs = self.call_in_run(class, &locals, guards.0, span).ok().flatten();
                self.constants.has_met_run_time = outputs.is_none();
                (Ok(locals), Some(outputs.ok_or_else(|| called_here(error, class, span))?))
            }
            inlined => (inlined, None),
        };
        let (mut inputs, mut outputs) = (Given::new(), Outputs::new());
        for (index, value) in locals.map_err(|error| called_here(error, class, span))?.into_iter().enumerate() {
            let Some((component, value)) = self.component(instance, index)?.zip(value) else { continue };
            match component.prefixes.causality {
                Causality::Input if layout.derivatives.len() + layout.inverses.len() > 0 => {
                    inputs.push((component, value))
                }
                Causality::Output => outputs.push(value),
                _ => {}
            }
        }
        Ok(Inlined { inputs, outputs: compiled.unwrap_or(outputs) })
    }

    fn run_body(&mut self, instance: &'a Instance<'a>, span: Span) -> Result<()> {
        for part in self.resolver().layout(instance.class)?.parts {
            let scope = Scope::of(part.class, instance);
            if self.run_replacement(scope, span)? {
                return Ok(());
            }
            let Some(composition) = part.class.composition() else { continue };
            if let Some(external) = composition.external {
                return self.run_external(external, scope);
            }
            for section in composition.sections {
                match *section {
                    Section::Algorithm { statements, .. } => {
                        self.execute(statements, scope)?;
                        return self.check_outputs(instance, statements);
                    }
                    Section::Equations { span, .. } => return Err(fault(span, "a function cannot have equations")),
                    Section::Elements { .. } => {}
                }
            }
        }
        match instance.components().find(|it| is_open_output(it)) {
            Some(output) => Err(fault(
                output.member.declaration.span,
                format!("no algorithm gives {} a value", self.name_of(output)),
            )),
            None => Ok(()),
        }
    }

    /// Warns of an output that no statement assigns. A body that only calls something is there to raise an error.
    fn check_outputs(&mut self, instance: &'a Instance<'a>, statements: &'a [Statement<'a>]) -> Result<()> {
        for index in 0..self.frame().locals.len() {
            let first = self.frame().locals[index].as_ref().and_then(|value| value.elements().first().cloned());
            if matches!(first, Some(Value::Scalar(ExprId::ZERO, _) | Value::Scalar(ExprId::ONE, Type::Enumeration(_))))
                && let Some(output) = self.component(instance, index)?.filter(|it| is_open_output(it))
            {
                let only_calls = statements.iter().all(|it| matches!(it.kind, StatementKind::Call(_)));
                let mut is_assigned = only_calls && !statements.is_empty();
                self.for_each_assigned(statements, false, &mut |_, target, _| {
                    is_assigned |= target.parts[0].name == output.member.name;
                    Ok(())
                })?;
                if !is_assigned {
                    let (function, name) = (instance.class.full_name, output.member.name);
                    self.warn(output.member.declaration.span, |_| {
                        format!("{function} never assigns its output `{name}`")
                    });
                }
            }
        }
        Ok(())
    }
}

fn is_open_output(component: &Component) -> bool {
    let Component { prefixes, layers, layout, .. } = component;
    prefixes.causality == Causality::Output && layers.is_empty() && layout.base != Base::Structure
}

/// A fault inside a function also shows the outermost call that led there.
fn called_here(mut error: Diagnostic, class: &Class, span: Span) -> Diagnostic {
    const LEAD: &str = "in this call of ";
    error.labels.retain(|label| !label.message.starts_with(LEAD));
    if error.labels.iter().any(|label| label.span == span) {
        error
    } else {
        error.at(span, format!("{LEAD}{}", class.full_name))
    }
}
