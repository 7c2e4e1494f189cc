//! The operators and constructors of operator records, such as `Complex`.

use cutset_source::Span;

use super::{Arguments, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::ClassKind;

impl<'a> Evaluator<'a> {
    /// Applies an operand's own version of an operator, converting the other operand if need be.
    pub(super) fn overloaded(&mut self, symbol: &str, operands: &[Value<'a>], span: Span) -> Result<Option<Value<'a>>> {
        let classes: Vec<&Class> = (operands.iter())
            .filter_map(|operand| match operand.elements().first() {
                Some(Value::Record(record)) => Some(record.class),
                _ => None,
            })
            .collect();
        let arguments = |operands: &[Value<'a>]| Arguments::positional(operands.to_vec(), span);
        for &class in &classes {
            if let Some(result) = self.call_operator(class, symbol, &arguments(operands))? {
                return Ok(Some(result));
            }
        }
        let is_number = |operand: &Value| matches!(operand, Value::Scalar(..));
        if let (&[class], Some(position)) = (&classes[..], operands.iter().position(is_number))
            && let Some(converted) =
                self.call_operator(class, "constructor", &arguments(&operands[position..=position]))?
        {
            let mut operands = operands.to_vec();
            operands[position] = converted;
            return self.call_operator(class, symbol, &arguments(&operands));
        }
        Ok(None)
    }

    /// Calls the first of a record's functions for an operator that takes these arguments.
    pub(super) fn call_operator(
        &mut self,
        record: &'a Class<'a>,
        symbol: &str,
        arguments: &Arguments<'a>,
    ) -> Result<Option<Value<'a>>> {
        for function in self.operator_functions(record, symbol)? {
            // A constructor's own body builds the record in the plain way.
            let instance = self.classes.own_instance(function);
            let is_running = self.context.frames.last().is_some_and(|frame| frame.is_of(instance));
            if !(is_running && symbol == "constructor") && self.accepts(function, arguments)? {
                return Ok(self.call_function(function, arguments)?.into_iter().next());
            }
        }
        Ok(None)
    }

    pub fn operator_functions(&mut self, record: &'a Class<'a>, symbol: &str) -> Result<Vec<&'a Class<'a>>> {
        if !self.resolver().layout(record)?.parts.iter().any(|part| part.class.definition.prefixes.operator) {
            return Ok(Vec::new());
        }
        const NAMES: [&str; 17] = [
            "'constructor'",
            "'+'",
            "'-'",
            "'*'",
            "'/'",
            "'^'",
            "'=='",
            "'<>'",
            "'<'",
            "'<='",
            "'>'",
            "'>='",
            "'String'",
            "'0'",
            "'and'",
            "'or'",
            "'not'",
        ];
        let Some(name) = NAMES.into_iter().find(|name| name.trim_matches('\'') == symbol) else {
            return Ok(Vec::new());
        };
        match self.resolver().class_in(record, name)? {
            Some(operator) if operator.definition.kind == ClassKind::Operator => {
                let instance = self.classes.own_instance(operator);
                let functions = operator.nested_names().map(|name| self.resolver().nested_class(instance, name));
                functions.filter_map(Result::transpose).collect()
            }
            function => Ok(function.into_iter().collect()),
        }
    }

    pub(super) fn accepts(&mut self, function: &'a Class<'a>, arguments: &Arguments<'a>) -> Result<bool> {
        let Ok(given) = self.match_arguments(function, arguments)? else { return Ok(false) };
        for (input, value) in given {
            let is_of_type = match (value.elements().first(), input.layout.base) {
                (Some(element), Base::Number(wanted)) => element.as_type(wanted).is_some(),
                (Some(Value::Record(record)), Base::Structure) => {
                    input.layout.members.iter().all(|member| record.field(member.name).is_some())
                }
                (Some(Value::Text(_)), Base::String) | (None, _) => true,
                _ => false,
            };
            if !is_of_type || value.dims().len() != input.declared_dimensions().len() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
