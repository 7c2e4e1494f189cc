//! Functions of numbers, which apply to each element of an array, and conversions.

use cutset_flat::{Binary, ExprId, Format, Type, Unary};
use cutset_source::{Span, fault};

use super::exactly;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Scope};
use crate::modelica::evaluate::{Arguments, Evaluator, Text, Value};
use crate::modelica::syntax::ast::Call;

const ELEMENTARY: [Unary; 16] = {
    use Unary::*;
    [Abs, Sign, Floor, Ceil, Sqrt, Exp, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh]
};

impl<'a> Evaluator<'a> {
    pub(super) fn numeric_function(&mut self, name: &str, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let span = call.span;
        let op = match name {
            "semiLinear" => return self.semi_linear(call, scope),
            "log" => Some(Unary::Ln),
            "integer" => Some(Unary::Floor),
            _ => ELEMENTARY.into_iter().find(|op| op.name() == name),
        };
        let Some(op) = op else {
            let [x, y] = exactly(call, ["x", "y"])?;
            let (x, y) = (self.evaluate(x, scope)?, self.evaluate(y, scope)?);
            return self.for_pairs(name, &x, &y, span, |this, x, y| match name {
                "atan2" => this.scalar_binary(Binary::Atan2, x, y, span),
                _ => this.division(name, x, y, span),
            });
        };
        let [x] = exactly(call, ["x"])?;
        self.evaluate(x, scope)?.map(|element| {
            let (operand, is_integer) =
                (self.typed(element, Type::Real, x.span)?, element.as_type(Type::Integer).is_some());
            let result = match op {
                Unary::Floor | Unary::Ceil if is_integer => operand,
                Unary::Floor | Unary::Ceil => self.rounded(op, operand),
                _ => self.model.exprs.unary(op, operand),
            };
            let is_whole = name == "integer" || op == Unary::Sign || op == Unary::Abs && is_integer;
            Ok(Value::Scalar(result, if is_whole { Type::Integer } else { Type::Real }))
        })
    }

    pub(super) fn for_pairs(
        &mut self,
        name: &str,
        x: &Value<'a>,
        y: &Value<'a>,
        span: Span,
        combine: impl FnMut(&mut Self, &Value<'a>, &Value<'a>) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        if !x.dims().is_empty() && !y.dims().is_empty() && !x.has_size(y.dims()) {
            return Err(self.mismatch(name, x, y, span));
        }
        self.elementwise(x, y, combine)
    }

    fn rounded(&mut self, op: Unary, x: ExprId) -> ExprId {
        let rounded = self.model.exprs.unary(op, x);
        self.with_event(rounded)
    }

    /// `div`, `mod` or `rem`.
    fn division(&mut self, name: &str, x: &Value<'a>, y: &Value<'a>, span: Span) -> Result<Value<'a>> {
        let is_whole = x.as_type(Type::Integer).and(y.as_type(Type::Integer)).is_some();
        let (x, y) = (self.typed(x, Type::Real, span)?, self.typed(y, Type::Real, span)?);
        if is_whole {
            self.require_exact(x, span)?;
        }
        let quotient = self.model.exprs.div(x, y);
        let whole = if name == "mod" {
            self.rounded(Unary::Floor, quotient)
        } else {
            let is_negative = self.model.exprs.binary(Binary::Less, quotient, ExprId::ZERO);
            let is_negative = self.with_event(is_negative);
            let magnitude = self.model.exprs.unary(Unary::Abs, quotient);
            let magnitude = self.rounded(Unary::Floor, magnitude);
            let negated = self.model.exprs.neg(magnitude);
            self.model.exprs.select(is_negative, negated, magnitude)
        };
        let multiple = self.model.exprs.mul(whole, y);
        let result = if name == "div" { whole } else { self.model.exprs.sub(x, multiple) };
        Ok(Value::Scalar(result, if is_whole { Type::Integer } else { Type::Real }))
    }

    /// Where nothing flows, the equations of a junction would not determine what the flow carries. A conductance far
    /// below rounding error changes no other result, and makes that the mean of its neighbours.
    fn semi_linear(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        const LEAK: f64 = 1e-30;
        let mut given = Vec::new();
        for argument in exactly(call, ["x", "positiveSlope", "negativeSlope"])? {
            given.push(self.evaluate(argument, scope)?);
        }
        let shaped = given.iter().find(|it| !it.dims().is_empty()).unwrap_or(&given[0]);
        if let Some(odd) = given.iter().find(|it| !it.dims().is_empty() && it.dims() != shaped.dims()) {
            return Err(self.mismatch("semiLinear", shaped, odd, call.span));
        }
        let mut results = Vec::new();
        for position in 0..shaped.elements().len() {
            let [x, positive, negative] = [0, 1, 2]
                .map(|it| self.typed(&given[it].slice(given[it].dims().len(), position), Type::Real, call.span));
            let (x, positive, negative) = (x?, positive?, negative?);
            let is_positive = self.model.exprs.binary(Binary::GreaterEqual, x, ExprId::ZERO);

            let exprs = &mut self.model.exprs;
            let (slope, difference, leak) =
                (exprs.select(is_positive, positive, negative), exprs.sub(positive, negative), exprs.number(LEAK));
            let (carried, leaked) = (exprs.mul(x, slope), exprs.mul(leak, difference));
            results.push(Value::real(exprs.add(carried, leaked)));
        }
        Ok(Value::array(shaped.dims(), results))
    }

    /// `String(x)`, `Integer(e)`, or an enumeration's literal from its ordinal.
    pub fn conversion(&mut self, class: &'a Class<'a>, arguments: &Arguments<'a>) -> Result<Value<'a>> {
        let (base, span) = (self.resolver().layout(class)?.base, arguments.span);
        let misfit = || fault(span, format!("these arguments cannot be converted to {}", class.full_name));
        match (arguments.positional.first(), base) {
            (Some(Value::Record(record)), Base::String) => {
                self.call_operator(record.class, "String", arguments)?.ok_or_else(misfit)
            }
            (Some(value), Base::String) => {
                let format = self.format(arguments)?;
                value.map(|element| match *element {
                    Value::Scalar(expr, value_type) => Ok(Text::number(expr, value_type, format)),
                    _ => Err(misfit()),
                })
            }
            (Some(value), Base::Number(wanted)) if arguments.positional.len() == 1 => {
                value.map(|element| match (element, wanted) {
                    (&Value::Scalar(expr, Type::Enumeration(_)), Type::Integer)
                    | (&Value::Scalar(expr, Type::Integer), Type::Enumeration(_)) => Ok(Value::Scalar(expr, wanted)),
                    _ => Err(misfit()),
                })
            }
            _ => Err(misfit()),
        }
    }

    fn format(&mut self, arguments: &Arguments<'a>) -> Result<Format> {
        let (mut format, span) = (Format::default(), arguments.span);
        let names: &[&str] = match arguments.positional[0].elements().first() {
            Some(Value::Scalar(_, Type::Real)) => &["significantDigits", "minimumLength", "leftJustified"],
            _ => &["minimumLength", "leftJustified"],
        };
        let positional = names.iter().copied().zip(&arguments.positional[1..]);
        for (name, value) in positional.chain(arguments.named.iter().map(|(name, value)| (*name, value))) {
            let mut number =
                |wanted| self.typed(value, wanted, span).and_then(|it| self.constant(it, span, "a format"));
            match name {
                "significantDigits" => format.precision = number(Type::Integer)?.min(100.0) as usize,
                "minimumLength" => format.width = number(Type::Integer)?.min(1000.0) as usize,
                "leftJustified" => format.left_justified = number(Type::Boolean)? != 0.0,
                "format" => {
                    let text = self.constant_text(value, span)?;
                    format = Format::parse(&text)
                        .ok_or_else(|| fault(span, format!("the format \"{text}\" is not supported")))?;
                }
                _ => return Err(fault(span, format!("String has no input `{name}`"))),
            }
        }
        Ok(format)
    }
}
