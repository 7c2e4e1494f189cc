//! Operator records (chapter 14).

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class};
use crate::modelica::syntax::ast::{Causality, ClassKind};

/// The type and the rank of an input. A record counts by its class's name.
type Signature<'a> = Vec<(Base, &'a str, usize)>;

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_operators(&mut self, record: &'a Class<'a>) -> Result<()> {
        if record.definition.kind != ClassKind::Record || !record.definition.prefixes.operator {
            return Ok(());
        }
        for symbol in record.nested_names().filter(|name| name.starts_with('\'')) {
            let mut signatures: Vec<(Signature, &Class)> = Vec::new();
            for function in self.operator_functions(record, symbol.trim_matches('\''))? {
                let span = function.definition.span;
                if function.definition.kind != ClassKind::Function {
                    self.breach(span, "an operator can hold functions only", "move this class out of it");
                    continue;
                }
                self.check_result(function, symbol)?;
                let signature = self.signature(function)?;
                if let Some((_, first)) = signatures.iter().find(|earlier| earlier.0 == signature) {
                    let (first, second) = (first.definition.name, function.definition.name);
                    let message = format!("{symbol} is ambiguous: {first} and {second} take the same arguments");
                    self.breach(span, message, "remove one of them");
                }
                signatures.push((signature, function));
            }
        }
        Ok(())
    }

    fn signature(&mut self, function: &'a Class<'a>) -> Result<Signature<'a>> {
        let inputs = self.inputs(function)?.into_iter();
        Ok(inputs
            .map(|input| {
                let name = if input.layout.base == Base::Structure { input.class.full_name } else { "" };
                (input.layout.base, name, input.declared_dimensions().len())
            })
            .collect())
    }

    fn check_result(&mut self, function: &'a Class<'a>, symbol: &str) -> Result<()> {
        let (instance, mut outputs) = (self.classes.own_instance(function), Vec::new());
        for index in 0..self.resolver().layout(function)?.members.len() {
            let output = self.component(instance, index)?.filter(|it| it.prefixes.causality == Causality::Output);
            outputs.extend(output.map(|output| output.layout.base));
        }
        let wanted = match (symbol, &outputs[..]) {
            ("'String'", [Base::String]) | ("'constructor'" | "'0'", [Base::Structure]) => return Ok(()),
            ("'String'", _) => ", a String",
            ("'constructor'" | "'0'", _) => ", of its record's type",
            (_, [_]) => return Ok(()),
            _ => "",
        };
        let message = format!("a function for {symbol} must have exactly one output{wanted}");
        self.breach(function.definition.span, message, "change its outputs");
        Ok(())
    }
}
