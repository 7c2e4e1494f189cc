//! From postfix code to the flat model's expressions.

use cutset_flat::{ExprId, Exprs, InstanceId, Symbol};
use cutset_source::{Diagnostic, Span, fault};

use super::tree::{Child, UnitId};
use super::{Fallible, Flattener};
use crate::dymola::builtin::{CONSTANTS, TIME};
use crate::dymola::catalog::ScopeId;
use crate::dymola::syntax::ast::{Expression, Op, Reference};
use crate::part::{Value, check_work};

const HIGHEST_DERIVATIVE: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Equation,
    Initial,
    /// Known before the run, as the named thing is.
    Fixed(&'static str),
}

impl Purpose {
    /// What becomes of a relation or a rounding: only in an equation does it cause events.
    pub fn hold(self) -> fn(&mut Exprs, ExprId) -> ExprId {
        if self == Purpose::Equation { Exprs::held } else { |_, value| value }
    }
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// Whose variables it sees. A function outside any model sees none.
    pub unit: Option<UnitId>,
    pub instance: InstanceId,
    pub scope: ScopeId,
    pub purpose: Purpose,
    /// Of the function that it is the body of.
    pub arguments: &'a [(Symbol, ExprId)],
}

impl Flattener<'_> {
    pub(super) fn context(&self, unit: UnitId, purpose: Purpose) -> Context<'static> {
        let (instance, scope) = (self.units[unit].instance, self.units[unit].class.scope);
        Context { unit: Some(unit), instance, scope, purpose, arguments: &[] }
    }

    pub(super) fn scalar(&mut self, expression: &Expression, context: Context) -> Fallible<ExprId> {
        let value = self.value(expression, context)?;
        self.as_scalar(&value, expression.span, context)
    }

    pub(super) fn value(&mut self, expression: &Expression, context: Context) -> Fallible<Value> {
        self.push_values(&expression.code, expression.span, context)?;
        Ok(self.stack.pop().expect("an expression leaves its value"))
    }

    pub(super) fn push_values(&mut self, code: &[Op], span: Span, context: Context) -> Fallible {
        self.front.operations += code.len();
        check_work(self.front.operations, self.model.variables.len(), &self.model.sources.limits, span)?;
        for op in code {
            let value = match op {
                Op::Number(number) => Value::Scalar(self.model.exprs.number(*number)),
                Op::Text(text) => Value::Text(self.text(*text).into()),
                Op::Name(reference) => self.named(reference, context)?,
                Op::Array(count) => Value::Array(self.stack.split_off(self.stack.len() - count)),
                Op::Call(site) => self.call(site, context)?.swap_remove(0),
                Op::Unary(op) => {
                    let [a] = self.pop_scalars(span, context)?;
                    Value::Scalar(self.model.exprs.unary(*op, a))
                }
                Op::Binary(op) => {
                    let [a, b] = self.pop_scalars(span, context)?;
                    let result = self.model.exprs.binary(*op, a, b);
                    let jumps = op.is_inequality();
                    Value::Scalar(if jumps { context.purpose.hold()(&mut self.model.exprs, result) } else { result })
                }
                Op::Select => {
                    let [condition, then, otherwise] = self.pop_scalars(span, context)?;
                    Value::Scalar(self.model.exprs.select(condition, then, otherwise))
                }
                Op::Derivative(order) => {
                    let [a] = self.pop_scalars(span, context)?;
                    Value::Scalar(self.derivative(a, *order, span)?)
                }
            };
            self.stack.push(value);
        }
        Ok(())
    }

    fn pop_scalars<const N: usize>(&mut self, span: Span, context: Context) -> Fallible<[ExprId; N]> {
        let (first, mut scalars) = (self.stack.len() - N, [ExprId::ZERO; N]);
        for (scalar, value) in scalars.iter_mut().zip(&self.stack[first..]) {
            *scalar = self.as_scalar(value, span, context)?;
        }
        self.stack.truncate(first);
        Ok(scalars)
    }

    pub(super) fn as_scalar(&self, value: &Value, span: Span, context: Context) -> Fallible<ExprId> {
        let what = match value {
            Value::Scalar(scalar) => return Ok(*scalar),
            Value::Array(_) => "an array",
            Value::Text(_) => "a text",
            Value::Literal(name) => {
                let first = self.model.symbols.find(name.split('.').next().unwrap_or(name));
                match context.unit.zip(first) {
                    Some((unit, first)) => return Err(self.no_submodel(unit, first, self.span_of(name, span))),
                    None => name,
                }
            }
        };
        Err(fault(span, format!("expected a number, but found {what}"))
            .note("only a Modelica class or function takes arrays, texts and enumeration literals"))
    }

    /// The place of a dotted name within an expression, going by its first name.
    fn span_of(&self, name: &str, within: Span) -> Span {
        let Some(file) = self.model.sources.file(within) else { return within };
        let (bytes, first) = (file.bytes(within), name.split('.').next().unwrap_or(name));
        let text = &file.text()[bytes.clone()];
        let starts_reference = |&(at, _): &(usize, &str)| {
            text[at + first.len()..].starts_with(['.', ':'])
                && !text[..at].ends_with(|c: char| c.is_alphanumeric() || "_.:".contains(c))
        };
        let found = text.match_indices(first).find(starts_reference);
        found.map_or(within, |(at, _)| file.span(bytes.start + at..bytes.start + at + first.len()))
    }

    pub(super) fn derivative(&mut self, of: ExprId, order: u32, span: Span) -> Fallible<ExprId> {
        if order > HIGHEST_DERIVATIVE {
            return Err(Diagnostic::error(format!("a derivative of order {order}"))
                .at(span, format!("the highest is {HIGHEST_DERIVATIVE}")));
        }
        Ok((0..order).fold(of, |lower, _| self.model.der(lower)))
    }

    /// A dotted name that does not start with a submodel can only be an enumeration literal.
    fn named(&mut self, reference: &Reference, context: Context) -> Fallible<Value> {
        let first = reference.names[0];
        if reference.names.len() == 1 {
            return self.plain_name(reference, context).map(Value::Scalar);
        }
        let Some(unit) = context.unit.filter(|&unit| self.submodel(unit, first).is_some()) else {
            return Ok(Value::Literal(self.dotted(&reference.names)));
        };
        let (var, _) = self.variable(Child::Unit(unit), reference)?;
        if context.purpose == Purpose::Equation {
            self.defaults.named_outside.insert(var);
        }
        self.check_fixed(self.model[var].is_parameter(), reference, context)?;
        Ok(Value::Scalar(self.model.exprs.var(var)))
    }

    fn plain_name(&mut self, reference: &Reference, context: Context) -> Fallible<ExprId> {
        let name = reference.names[0];
        if let Some(&(_, value)) = context.arguments.iter().find(|(argument, _)| *argument == name) {
            return Ok(value);
        }
        if let Some(var) = context.unit.and_then(|unit| self.variable_in(unit, name)) {
            self.check_fixed(self.model[var].is_parameter(), reference, context)?;
            return Ok(self.model.exprs.var(var));
        }
        let text = self.text(name);
        if text == TIME {
            return self.check_fixed(false, reference, context).map(|()| ExprId::TIME);
        }
        if let Some(&(_, value)) = CONSTANTS.iter().find(|(constant, _)| *constant == text) {
            return Ok(self.model.exprs.number(value));
        }
        match context.unit {
            Some(unit) => self.variable(Child::Unit(unit), reference).map(|(var, _)| self.model.exprs.var(var)),
            None => Err(Diagnostic::error(format!("this function has no argument `{text}`"))
                .at(reference.span, "a function outside any model sees only its arguments")
                .suggest(text, context.arguments.iter().map(|&(argument, _)| self.text(argument)))),
        }
    }

    fn check_fixed(&self, is_fixed: bool, reference: &Reference, context: Context) -> Fallible {
        match context.purpose {
            Purpose::Fixed(what) if !is_fixed => {
                Err(Diagnostic::error(format!("{what} cannot depend on `{}`", self.written(reference.span)))
                    .at(reference.span, "this changes during a run")
                    .help("use numbers, parameters and constants here, or write an equation instead"))
            }
            _ => Ok(()),
        }
    }
}
