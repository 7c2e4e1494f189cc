//! Calls that stay calls. A function that is large, or that iterates and has a `derivative` annotation, is evaluated
//! once on placeholders, and what is worth it is [outlined](Outliner). Each further call only fills in its arguments.
//!
//! A function is first inlined, which shows how large it is. There is one template for each specialisation: the sizes
//! of the arguments, their strings and functions, and those that are known numbers.

use std::rc::Rc;
use std::sync::Arc;

use cutset_flat::{Annotated, Assertion, ExprId, Heading, InputRole, Memo, MessagePart, Node, Origin, Outliner, Type};
use cutset_source::Span;
use rustc_hash::FxHashMap;

use super::derivative::Derivative;
use super::frame::Locals;
use super::function::Inlined;
use super::{Arguments, Context, ExprVariability, Outputs, Record, Value};
use crate::modelica::Result;
use crate::modelica::classes::Class;
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;

/// A call that makes fewer expressions is not worth a second look.
const MANY_NODES: usize = 120;
/// After so many templates of one function, its Real arguments count as unknown, and after twice as many it is inlined.
const MOST_SPECIALISED: usize = 8;
/// How many times in a row annotations give the derivative. One may call the very function that it is for.
const HIGHEST_ORDER: usize = 3;

#[derive(Default)]
pub struct Templates<'a> {
    /// By the address of the class, and the number of annotations that are being followed.
    of_function: FxHashMap<(usize, usize), Vec<Specialisation<'a>>>,
    /// How many functions have been given each name.
    names: FxHashMap<&'a str, usize>,
    order: usize,
}

struct Specialisation<'a> {
    /// The arguments, with [`OPEN`] for each number that the run gives.
    pattern: Locals<'a>,
    /// `None` if the call is better inlined.
    template: Option<Rc<Template<'a>>>,
}

const OPEN: ExprId = ExprId::TIME;

struct Template<'a> {
    is_reached: ExprId,
    /// One for each open number.
    placeholders: Vec<ExprId>,
    inlined: Inlined<'a>,
    assertions: Vec<Assertion>,
    /// The calls and loop iterations that it stands for, which count against the limit at each use.
    steps: usize,
}

fn is_alike<'a>(a: &Value<'a>, b: &Value<'a>) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.dims == b.dims && a.elements.iter().zip(&b.elements).all(|(a, b)| is_alike(a, b))
        }
        (Value::Record(a), Value::Record(b)) => {
            a.fields.len() == b.fields.len()
                && a.fields.iter().zip(&b.fields).all(|(a, b)| a.0 == b.0 && is_alike(&a.1, &b.1))
        }
        (Value::Function(a), Value::Function(b)) => std::ptr::eq(a.0, b.0) && a.1.is_empty() && b.1.is_empty(),
        _ => a.is_same(b),
    }
}

fn scalars<'v, 'a: 'v>(values: impl IntoIterator<Item = &'v Value<'a>>) -> Vec<ExprId> {
    let mut exprs = Vec::new();
    values.into_iter().for_each(|value| value.collect_scalars(&mut exprs));
    exprs
}

/// Replaces each number in a value, given its type and its name.
fn map_named<'a>(
    value: &Value<'a>,
    name: &dyn Fn() -> String,
    change: &mut impl FnMut(ExprId, Type, &dyn Fn() -> String) -> ExprId,
) -> Value<'a> {
    match value {
        &Value::Scalar(expr, value_type) => Value::Scalar(change(expr, value_type, name), value_type),
        Value::Array(array) => {
            let element = |(at, it)| map_named(it, &|| format!("{}[{}]", name(), at + 1), change);
            Value::array(&array.dims, array.elements.iter().enumerate().map(element).collect())
        }
        Value::Record(record) => {
            let field =
                |(field, it): &(&'a str, Value<'a>)| (*field, map_named(it, &|| format!("{}.{field}", name()), change));
            Value::Record(Rc::new(Record { class: record.class, fields: record.fields.iter().map(field).collect() }))
        }
        other => other.clone(),
    }
}

impl<'a> Evaluator<'a> {
    /// As [`Evaluator::inline`], but for what is better left a call.
    pub(super) fn inline_or_keep(
        &mut self,
        class: &'a Class<'a>,
        locals: Locals<'a>,
        earlier: Option<usize>,
        is_short: bool,
        span: Span,
    ) -> Result<Inlined<'a>> {
        let is_known = self.templates.of_function.contains_key(&(address(class), self.templates.order));
        if is_known
            && earlier.is_none()
            && let Some((template, arguments)) = self.template_for(class, &locals, span)?
        {
            return self.fill_in(&template, &arguments, span);
        }
        let (mark, first_node, steps) = (self.mark(), self.model.exprs.node_count(), self.steps);
        let inlined = self.inline(class, locals.clone(), earlier, is_short, span)?;
        let is_large = self.model.exprs.node_count() - first_node > MANY_NODES;
        if !is_known
            && earlier.is_none()
            && (is_large || self.hides_derivative(class, &inlined)?)
            && let Some((template, arguments)) = self.template_for(class, &locals, span)?
        {
            self.rewind(mark);
            self.steps = steps;
            return self.fill_in(&template, &arguments, span);
        }
        Ok(inlined)
    }

    /// The template for a call, if it is to stay one. Its arguments are in `locals`.
    fn template_for(
        &mut self,
        class: &'a Class<'a>,
        locals: &Locals<'a>,
        span: Span,
    ) -> Result<Option<(Rc<Template<'a>>, Vec<ExprId>)>> {
        let (given, key) = (scalars(locals.iter().flatten()), (address(class), self.templates.order));
        if self.context.in_when
            || self.resolver().layout(class)?.generates_events
            || given.iter().all(|&expr| self.variability_of(expr) <= ExprVariability::Parameter)
        {
            return Ok(None);
        }
        let count = self.templates.of_function.entry(key).or_default().len();
        let patterns = [true, false].map(|knows_reals| self.pattern(locals, knows_reals));
        let fits =
            |known: &Specialisation<'a>, pattern: &Locals<'a>| {
                known.pattern.iter().zip(pattern).all(|(a, b)| {
                    a.as_ref().zip(b.as_ref()).map_or(a.is_none() && b.is_none(), |(a, b)| is_alike(a, b))
                })
            };
        let known =
            self.templates.of_function[&key].iter().find(|known| patterns.iter().any(|pattern| fits(known, pattern)));
        let (pattern, template) = match known {
            Some(known) => (known.pattern.clone(), known.template.clone()),
            None if count >= 2 * MOST_SPECIALISED => return Ok(None),
            None => {
                let pattern = patterns[usize::from(count >= MOST_SPECIALISED)].clone();
                // A recursion finds it unfinished, and is inlined.
                self.templates
                    .of_function
                    .entry(key)
                    .or_default()
                    .push(Specialisation { pattern: pattern.clone(), template: None });
                let template = self.make_template(class, &pattern, span).map(Rc::new);
                self.templates.of_function.entry(key).or_default()[count].template = template.clone();
                (pattern, template)
            }
        };
        let Some(template) = template else { return Ok(None) };
        let mut arguments = Vec::new();
        for (argument, known) in given.into_iter().zip(scalars(pattern.iter().flatten())) {
            match known {
                OPEN => arguments.push(argument),
                _ => drop(self.try_constant(argument)?),
            }
        }
        Ok(Some((template, arguments)))
    }

    /// Parameters that are not Real select among variants, so they count as known.
    fn pattern(&mut self, locals: &Locals<'a>, knows_reals: bool) -> Locals<'a> {
        let mut known = |expr, value_type, is_whole_argument: bool| match self.variability_of(expr) {
            ExprVariability::Constant if knows_reals || value_type != Type::Real || !is_whole_argument => expr,
            ExprVariability::Switch if value_type != Type::Real => {
                self.preview(expr).map_or(OPEN, |it| self.model.exprs.number(it))
            }
            _ => OPEN,
        };
        let mut of = |value: &Value<'a>| {
            map_named(value, &String::new, &mut |expr, value_type, _| {
                known(expr, value_type, matches!(value, Value::Scalar(..)))
            })
        };
        locals.iter().map(|value| value.as_ref().map(&mut of)).collect()
    }

    fn fill_in(&mut self, template: &Template<'a>, arguments: &[ExprId], span: Span) -> Result<Inlined<'a>> {
        self.count_steps(template.steps, span)?;
        // What the initial system has found must not change when that is over.
        let is_reached = self.guard();
        let mut copies = Memo::default();
        copies.set(template.is_reached, if self.is_certain() { ExprId::ONE } else { is_reached });
        template
            .placeholders
            .iter()
            .zip(arguments)
            .for_each(|(&placeholder, &argument)| copies.set(placeholder, argument));
        let (model, instance) = (&mut self.model, self.context.instance);
        let mut copy = |expr| copies.rewrite(&mut model.exprs, expr, |_, id| id);
        let inputs =
            template.inlined.inputs.iter().map(|(input, value)| (*input, value.map_scalars(&mut copy))).collect();
        let outputs = template.inlined.outputs.iter().map(|value| value.map_scalars(&mut copy)).collect();
        let mut assertions = template.assertions.clone();
        for Assertion { condition, message, origin, .. } in &mut assertions {
            message
                .iter_mut()
                .filter_map(MessagePart::value_mut)
                .chain([condition])
                .for_each(|expr| *expr = copy(*expr));
            *origin = Origin { instance, ..*origin };
        }
        let exempt = model.exprs.not(is_reached);
        assertions.iter_mut().for_each(|assertion| assertion.condition = model.exprs.or(exempt, assertion.condition));
        model.assertions.extend(assertions.into_iter().filter(|assertion| assertion.condition != ExprId::ONE));
        Ok(Inlined { inputs, outputs })
    }

    /// `None` if nothing is gained, or if the function needs to know more of its arguments than the pattern does.
    fn make_template(&mut self, class: &'a Class<'a>, pattern: &Locals<'a>, span: Span) -> Option<Template<'a>> {
        let fresh = Context {
            instance: self.context.instance,
            caller_events: self.context.caller_events,
            ..Context::default()
        };
        let saved = std::mem::replace(&mut self.context, fresh);
        let (mark, has_met_run_time) = (self.mark(), self.constants.has_met_run_time);
        let steps = (self.steps, self.steps_outside_calls);
        let template = self.deeper(span, |this| this.outlined(class, pattern, span));
        self.rewind(mark);
        (self.context, self.constants.has_met_run_time) = (saved, has_met_run_time);
        (self.steps, self.steps_outside_calls) = steps;
        template.ok().flatten()
    }

    fn outlined(&mut self, class: &'a Class<'a>, pattern: &Locals<'a>, span: Span) -> Result<Option<Template<'a>>> {
        let (members, is_reached, mut inputs) =
            (self.resolver().layout(class)?.members, self.model.exprs.placeholder(), Vec::new());
        let mut open = |expr, _, name: &dyn Fn() -> String| match expr {
            OPEN => inputs.push_mut((self.model.exprs.placeholder(), name())).0,
            known => known,
        };
        let named = pattern.iter().zip(members);
        let locals =
            named.map(|(value, member)| Some(map_named(value.as_ref()?, &|| member.name.into(), &mut open))).collect();
        let (first_assertion, changes) = (self.model.assertions.len(), self.shared.states.change_count());
        let first_step = self.steps;
        let mut inlined = self.guarded(is_reached, |this| this.inline(class, locals, None, false, span))?;
        let steps = self.steps - first_step;
        let mut assertions = self.take_assertions(first_assertion);

        let mut results = scalars(&inlined.outputs);
        let mut conditions: Vec<ExprId> = assertions.iter().map(|assertion| assertion.condition).collect();
        let mut shown: Vec<ExprId> =
            assertions.iter().flat_map(|it| &it.message).filter_map(MessagePart::value).collect();
        let can_outline = Outliner { exprs: &mut self.model.exprs, inputs: &inputs, is_reached }
            .can_outline(&[&results[..], &conditions, &shown].concat());
        if !can_outline || self.shared.states.change_count() != changes {
            return Ok(None);
        }
        let (names, limits) = (&mut self.templates.names, self.model.sources.limits);
        let mut heading = || Heading { name: numbered(names, class.full_name), span: class.definition.span, limits };
        let mut outliner = Outliner { exprs: &mut self.model.exprs, inputs: &inputs, is_reached };
        let is_worth_it = outliner.outline(&mut results, &mut heading);
        outliner.outline_together(&mut conditions, &mut heading);
        outliner.outline_together(&mut shown, &mut heading);

        let is_annotated = self.keep_derivatives(class, &inlined, &inputs, is_reached, &mut results)?;

        let (mut results, mut shown) = (results.into_iter(), shown.into_iter());
        inlined
            .outputs
            .iter_mut()
            .for_each(|output| *output = output.map_scalars(&mut |old| results.next().unwrap_or(old)));
        for (assertion, condition) in assertions.iter_mut().zip(conditions) {
            assertion.condition = condition;
            assertion
                .message
                .iter_mut()
                .filter_map(MessagePart::value_mut)
                .zip(&mut shown)
                .for_each(|(old, new)| *old = new);
        }

        let placeholders = inputs.into_iter().map(|input| input.0).collect();
        Ok((is_worth_it || is_annotated).then_some(Template { is_reached, placeholders, inlined, assertions, steps }))
    }

    /// Makes the results those of one call that has the function's `derivative` annotations, if it needs them.
    /// Without an iteration it does not: the derivative of its body is then exact, which an annotation need not be.
    fn keep_derivatives(
        &mut self,
        class: &'a Class<'a>,
        inlined: &Inlined<'a>,
        inputs: &[(ExprId, String)],
        is_reached: ExprId,
        results: &mut Vec<ExprId>,
    ) -> Result<bool> {
        let records = scalars(inlined.inputs.iter().map(|input| &input.1).filter(|it| matches!(it, Value::Record(_))));
        let only_picks_fields = results.iter().all(|result| records.contains(result));
        if self.templates.order == HIGHEST_ORDER
            || self.resolver().layout(class)?.derivatives.is_empty()
            || !(only_picks_fields || self.holds_iteration(results))
        {
            return Ok(false);
        }
        let name = numbered(&mut self.templates.names, class.full_name);
        let heading = Heading { name, span: class.definition.span, limits: self.model.sources.limits };
        let mut outliner = Outliner { exprs: &mut self.model.exprs, inputs, is_reached };
        let (function, arguments) = outliner.function_of_all_inputs(heading, results);
        let (mut annotated, mut has_any) = (Annotated::new(Arc::new(function)), false);
        let rates: Vec<ExprId> = arguments.iter().map(|_| self.model.exprs.placeholder()).collect();
        for annotation in self.resolver().layout(class)?.derivatives {
            let Some(derivative) = self.derivative(class, annotation, &inlined.inputs)? else { continue };
            self.templates.order += 1;
            let declared = self.guarded(is_reached, |this| this.rates_by(&derivative, inlined, &arguments, &rates));
            self.templates.order -= 1;
            if let Some((roles, declared)) = declared? {
                has_any |= annotated.declare(roles, &self.model.exprs, &[&arguments[..], &rates].concat(), &declared);
            }
        }
        if has_any {
            let routine = self.model.exprs.add_routine(Arc::new(annotated));
            *results = self.model.exprs.call(routine, &arguments);
        }
        Ok(has_any)
    }

    /// What an annotation makes of each of `arguments`, and the rate that it gives each number among the outputs.
    fn rates_by(
        &mut self,
        derivative: &Derivative<'a>,
        inlined: &Inlined<'a>,
        arguments: &[ExprId],
        rates: &[ExprId],
    ) -> Result<Option<(Vec<InputRole>, Vec<ExprId>)>> {
        let position = |expr: ExprId| arguments.iter().position(|&argument| argument == expr);
        let mut roles = vec![InputRole::Ignored; arguments.len()];
        let mut passed: Vec<Value> = inlined.inputs.iter().map(|input| input.1.clone()).collect();
        for ((_, value), &role) in inlined.inputs.iter().zip(&derivative.roles) {
            for (offset, expr) in scalars([value]).into_iter().enumerate() {
                let Some(at) = position(expr) else { continue };
                roles[at] = match role {
                    InputRole::Given(input) => {
                        let rate = scalars([&inlined.inputs[input].1]).get(offset).copied();
                        let Some(role) = rate.and_then(|rate| {
                            position(rate)
                                .map(InputRole::Given)
                                .or((rate == ExprId::ZERO).then_some(InputRole::Constant))
                        }) else {
                            return Ok(None);
                        };
                        role
                    }
                    role => role,
                };
            }
            let rate = || value.map_scalars(&mut |expr| position(expr).map_or(ExprId::ZERO, |at| rates[at]));
            passed.extend((role == InputRole::Differentiated).then(rate));
        }
        let span = derivative.function.definition.span;
        let declared =
            self.deeper(span, |this| this.call_function(derivative.function, &Arguments::positional(passed, span)))?;
        Ok(spread(&inlined.outputs, &declared).map(|declared| (roles, declared)))
    }

    /// Whether a function has a `derivative` annotation, and its results come from a call that might iterate. That call
    /// may also have made an argument, as it does the properties that a medium passes under `noDerivative`.
    fn hides_derivative(&mut self, class: &'a Class<'a>, inlined: &Inlined<'a>) -> Result<bool> {
        Ok(!self.resolver().layout(class)?.derivatives.is_empty() && self.holds_iteration(&scalars(&inlined.outputs)))
    }

    fn holds_iteration(&self, roots: &[ExprId]) -> bool {
        let (exprs, mut seen, mut found) = (&self.model.exprs, Memo::default(), false);
        for &root in roots {
            seen.walk(exprs, root, |id| {
                found |= matches!(exprs[id], Node::Call(routine, _) if exprs.routine(routine).iterates());
                !found
            });
        }
        found
    }
}

/// The rates of the Real outputs, with zeros for the others.
fn spread(outputs: &Outputs, declared: &Outputs) -> Option<Vec<ExprId>> {
    let (mut declared, mut rates) = (declared.iter(), Vec::new());
    for output in outputs {
        let own = scalars([output]).len();
        let given = if super::derivative::is_real(output) { scalars(declared.next()) } else { vec![ExprId::ZERO; own] };
        rates.extend((given.len() == own).then_some(given)?);
    }
    Some(rates)
}

fn numbered<'a>(names: &mut FxHashMap<&'a str, usize>, name: &'a str) -> String {
    let count = names.entry(name).or_default();
    *count += 1;
    if *count == 1 { name.into() } else { format!("{name}#{count}") }
}
