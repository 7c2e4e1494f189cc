//! Checks calls of built-in and user-defined functions.

use std::collections::HashSet;
use std::rc::Rc;

use cutset_source::counted;

use super::check::{apply, fixed};
use super::functions::{FUNCTIONS, Signature};
use super::node::{Node, Op, Operation};
use super::{Checked, Checker, Refusal, Type, Value, Variation, Want, system};
use crate::syntax::{Call, Expr, FunctionDefinition, is_keyword};

const CHOOSERS: [&str; 4] = ["choose", "choose1", "hourval", "select"];
const READERS: [&str; 3] = ["import", "importStr", "fileInfo"];

/// Each gives its argument, with at least this variation.
const WRAPPERS: [(&str, Variation); 9] = [
    ("constant", Variation::CONSTANT),
    ("effect", Variation::CONSTANT),
    ("initially", Variation::PHASE),
    ("runly", Variation::PHASE),
    ("monthly", Variation::MONTHLY),
    ("monthly_hourly", Variation::MONTHLY_HOURLY),
    ("daily", Variation::DAILY),
    ("hourly", Variation::HOURLY),
    ("subhourly", Variation::SUBHOURLY),
];

fn built_in() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.into_iter().map(|(name, ..)| name).chain(CHOOSERS).chain(READERS).chain(WRAPPERS.map(|(name, _)| name))
}

fn count(call: &Call, least: usize, most: usize) -> Checked<&[Expr]> {
    let given = call.arguments.len();
    if (least..=most).contains(&given) {
        return Ok(&call.arguments);
    }
    let bound = if least == most { "" } else { "at least " };
    Err(call
        .name
        .place
        .error(format!("`{}` takes {bound}{}, not {given}", call.name, counted(least, "argument")))
        .into())
}

impl Checker<'_> {
    pub(super) fn call(&mut self, call: &Call, want: Want) -> Checked {
        let name = &call.name;
        if CHOOSERS.iter().any(|chooser| name.is(chooser)) {
            return if name.is("select") { self.select(call, want) } else { self.choose(call, want) };
        }
        if let Some(default) = &call.default {
            return Err(default.place.error(format!("`{name}` takes no default")).into());
        }
        if let Some((_, signature, operation)) = FUNCTIONS.into_iter().find(|(known, ..)| name.is(known)) {
            self.strict(call, signature, operation, want)
        } else if let Some((_, variation)) = WRAPPERS.into_iter().find(|(known, _)| name.is(known)) {
            Ok(self.check(&count(call, 1, 1)?[0], want)?.varying(variation))
        } else if name.is("fileInfo") {
            let path = fixed(&self.check(&count(call, 1, 1)?[0], Want::Text)?)?;
            Ok(Node::constant(Value::Int(self.scope.file_info(path.text())?), name.place))
        } else if name.is("import") || name.is("importStr") {
            let arguments = count(call, 2, 2)?;
            let (file, column) =
                (self.check(&arguments[0], Want::Name)?, self.check(&arguments[1], Want::NumberOrName)?);
            self.scope.import(file, column, if name.is("import") { Type::Float } else { Type::Text })
        } else {
            self.user_call(call)
        }
    }

    fn arguments(&mut self, call: &Call, wants: &[Want]) -> Checked<Vec<Node>> {
        let arguments = count(call, wants.len(), wants.len())?;
        arguments.iter().zip(wants).map(|(argument, &want)| self.convert(argument, want)).collect()
    }

    fn strict(&mut self, call: &Call, signature: Signature, operation: Operation, want: Want) -> Checked {
        let (operands, value_type) = match signature {
            Signature::Fixed(wants, result) => (self.arguments(call, wants)?, result),
            Signature::Numbers(least, most) => self.alike(count(call, least, most)?, want.of_operands())?,
            Signature::Strings => self.alike(count(call, 1, usize::MAX)?, Want::Text)?,
            Signature::AtElevation => {
                let mut operands = self.arguments(call, &[Want::Float; 2])?;
                operands.push(self.scope.elevation(call.name.place)?);
                (operands, Type::Float)
            }
        };
        Ok(apply(operation, operands, value_type, call.name.place))
    }

    fn choose(&mut self, call: &Call, want: Want) -> Checked {
        let (place, has_default) = (call.name.place, call.default.is_some());
        let (index, values) = if call.name.is("hourval") {
            let given = call.arguments.len();
            if given < 24 && !has_default {
                return Err(place.error(format!("hourval has {given} values, and needs 24 or a default")).into());
            }
            if given > 24 {
                self.scope
                    .shared()
                    .warnings
                    .push(place.warning(format!("hourval has {given} values, and uses only 24")));
            }
            (system::HOUR.node(place), &call.arguments[..])
        } else {
            let arguments = count(call, if has_default { 1 } else { 2 }, usize::MAX)?;
            (self.check(&arguments[0], Want::Number)?, &arguments[1..])
        };
        let (values, value_type) = self.alike(values.iter().chain(call.default.as_deref()), want)?;
        let op = Op::Choose { first: i16::from(!call.name.is("choose")), has_default };
        Ok(Node::new(op, std::iter::once(index).chain(values).collect(), value_type, place))
    }

    fn select(&mut self, call: &Call, want: Want) -> Checked {
        let pairs = count(call, if call.default.is_some() { 0 } else { 2 }, usize::MAX)?.chunks_exact(2);
        if let [odd] = pairs.remainder() {
            let fault = odd.place.error("select takes pairs of a condition and a value, and this has no partner");
            return Err(fault.help("write `default` before a last value").into());
        }
        let (values, value_type) =
            self.alike(pairs.clone().map(|pair| &pair[1]).chain(call.default.as_deref()), want)?;
        let (mut values, mut operands) = (values.into_iter(), Vec::new());
        for pair in pairs {
            operands.push(self.check(&pair[0], Want::Number)?);
            operands.extend(values.next());
        }
        operands.extend(values);
        Ok(Node::new(Op::Select, operands, value_type, call.name.place))
    }

    fn user_call(&mut self, call: &Call) -> Checked {
        let (name, shared) = (&call.name, self.scope.shared());
        let Some(&number) = shared.function_numbers.get(&name.text.to_ascii_lowercase()) else {
            let known = built_in().map(String::from).chain(shared.functions.iter().map(|known| known.name.to_string()));
            return Err(name.place.error(format!("there is no function `{name}`")).suggest(&name.text, known).into());
        };
        if self.inside.is_some_and(|(caller, _)| number >= caller) {
            let fault = name.place.error(format!("`{name}` is not yet defined here"));
            return Err(fault.note("a function can call only those before it, so there is no recursion").into());
        }
        let function = shared.functions[number].clone();
        let wants: Vec<Want> = function.parameters.iter().map(|&(_, declared)| declared.into()).collect();
        let arguments = self.arguments(call, &wants)?;
        Ok(Node::new(Op::Call(self.body(number)?), arguments, function.result, name.place))
    }

    /// Checked once, however often it is called.
    fn body(&mut self, number: usize) -> Checked<Rc<Node>> {
        let shared = self.scope.shared();
        if let Some(body) = shared.bodies.get(&number) {
            return body.clone();
        }
        let function = shared.functions[number].clone();
        let mut inner = Checker { scope: self.scope, inside: Some((number, &function)) };
        let body = inner.convert(&function.body, function.result.into()).map(Rc::new);
        self.scope.shared().bodies.insert(number, body.clone().map_err(|_| Refusal::Silent));
        body
    }

    /// Adds a user's function, and checks as much of it as can be checked yet.
    pub fn define(&mut self, function: &Rc<FunctionDefinition>) -> Checked<()> {
        let (name, shared) = (&function.name, self.scope.shared());
        if built_in().any(|known| name.is(known)) || is_keyword(&name.text) || name.text.starts_with('$') {
            return Err(name.place.error(format!("`{name}` is a reserved word, and cannot name a function")).into());
        }
        let (key, number) = (name.text.to_ascii_lowercase(), shared.functions.len());
        if let Some(&earlier) = shared.function_numbers.get(&key) {
            let fault = name.place.error(format!("the function `{name}` is already defined"));
            return Err(shared.functions[earlier].name.place.mark(fault, "first defined here").into());
        }
        shared.function_numbers.insert(key, number);
        shared.functions.push(function.clone());
        let mut names = HashSet::new();
        match function.parameters.iter().find(|(name, _)| !names.insert(name.text.to_ascii_lowercase())) {
            Some((twice, _)) => Err(twice.place.error(format!("two parameters are named `{twice}`")).into()),
            None => self.body(number).map(drop),
        }
    }
}
