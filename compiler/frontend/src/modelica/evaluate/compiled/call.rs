//! Compiling calls.

use cutset_flat::procedure::{self, Op, Phrase};
use cutset_flat::{Format, Type};

use super::compiler::{Compiler, Item, OutsideCall};
use crate::modelica::classes::{Base, Class, Scope};
use crate::modelica::evaluate::external::elementary_function;
use crate::modelica::evaluate::{Target, is_built_in};
use crate::modelica::syntax::ast::{Call, Causality, ClassKind, External};

impl<'a> Compiler<'_, 'a> {
    pub fn call(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Option<Vec<Item<'a>>> {
        if let [only] = call.function.parts
            && is_built_in(only.name)
            && (call.function.global || !self.evaluator.names_a_class(scope, only.name).ok()?)
        {
            return self.built_in(only.name, call, scope);
        }
        let Item::Bundle(function, named) = self.partial_call(call, scope)? else { return None };
        let base = self.evaluator.resolver().layout(function).ok().filter(|_| call.iterators.is_empty())?.base;
        if base != Base::Structure {
            return named.is_empty().then(|| self.conversion(base, call, scope))?.map(|item| vec![item]);
        }
        let positional = call.positional.iter().map(|argument| self.item(argument, scope)).collect::<Option<_>>()?;
        self.body.span = call.span;
        match function.definition.kind {
            ClassKind::Function => self.invoke(function, positional, named),
            _ => self.construct(function, positional, named).map(|record| vec![record]),
        }
    }

    /// All arguments of a function or a record's constructor, by name.
    pub fn named(
        &mut self,
        class: &'a Class<'a>,
        positional: Vec<Item<'a>>,
        mut named: Vec<(&'a str, Item<'a>)>,
    ) -> Option<Vec<(&'a str, Item<'a>)>> {
        let inputs = self.evaluator.inputs(class).ok()?;
        let is_open = |name: &&str| named.iter().all(|given| given.0 != *name);
        let unnamed: Vec<&str> = inputs.iter().map(|input| input.member.name).filter(is_open).collect();
        named.extend(unnamed.get(..positional.len())?.iter().copied().zip(positional));
        let fits = |(name, item): &(&str, Item)| {
            let rank = inputs.iter().find(|input| input.member.name == *name).map(|it| it.declared_dimensions().len());
            // A function that is applied to each element of an array has results of other ranks.
            rank == Some(if let Item::Number(operand, _) = item { operand.rank.into() } else { 0 })
        };
        named.iter().all(fits).then_some(named)
    }

    pub fn invoke(
        &mut self,
        function: &'a Class<'a>,
        positional: Vec<Item<'a>>,
        named: Vec<(&'a str, Item<'a>)>,
    ) -> Option<Vec<Item<'a>>> {
        let (arguments, layout) =
            (self.named(function, positional, named)?, self.evaluator.resolver().layout(function).ok()?);
        let given = arguments.iter().map(|(name, item)| Some((layout.find(name)?, self.spelt(item.clone()))));
        let mut given: Vec<_> = given.collect::<Option<_>>()?;
        given.sort_by_key(|input| input.0);
        let (mut outputs, mut results) = (Vec::new(), Vec::new());
        for output in self.fields(function)?.into_iter().filter(|it| it.prefixes.causality == Causality::Output) {
            let mut output = self.shape_of(output, 0).and_then(|shape| self.allocate(shape))?;
            output.for_each_operand(&mut |operand| results.push(*operand))?;
            outputs.push(output);
        }
        if let Some(procedure) = self.procedure(function, &given) {
            let mut arguments = Vec::new();
            given.iter_mut().try_for_each(|input| input.1.for_each_operand(&mut |it| arguments.push(it.register)))?;
            arguments.retain(|&register| self.constant_array(register).is_none());
            self.emit(Op::Call(Box::new(procedure::Call { procedure, arguments, results })));
        } else {
            self.emit(Op::Outside(self.outside.len()));
            self.outside.push(OutsideCall { function, arguments, results, span: self.body.span });
        }
        Some(outputs)
    }

    /// The function that a call names, with its named arguments.
    pub fn partial_call(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Option<Item<'a>> {
        let (function, mut named) = match self.local_index(&call.function, scope) {
            Some(_) => match self.reference(&call.function, scope)? {
                Item::Bundle(function, bound) => (function, bound),
                _ => return None,
            },
            None => match self.evaluator.present(&call.function, scope).ok()?.targets[..] {
                [Target::Class(class)] => (class, Vec::new()),
                _ => return None,
            },
        };
        for (name, argument) in call.named {
            named.push((name, self.item(argument, scope)?));
        }
        Some(Item::Bundle(function, named))
    }

    /// `String(x)`, `Integer(e)`, or an enumeration's literal from its ordinal.
    fn conversion(&mut self, base: Base, call: &'a Call<'a>, scope: Scope<'a>) -> Option<Item<'a>> {
        let [argument] = call.positional else { return None };
        let (operand, given) = self.number(argument, scope)?;
        let text = |format| (operand.rank == 0).then(|| Item::Text(vec![Phrase::Number(operand.register, format)]));
        match (base, given) {
            (Base::String, Type::Real) => text(Format::default()),
            (Base::String, Type::Integer) => text(Format::default().for_integer()),
            (Base::Number(wanted @ (Type::Integer | Type::Enumeration(_))), _) => Some(Item::Number(operand, wanted)),
            _ => None,
        }
    }

    /// The body of a function that older libraries declare as external, such as `sin`.
    pub fn elementary(&mut self, external: &'a External<'a>, scope: Scope<'a>) -> Option<()> {
        let call = external.call.as_ref()?;
        if let Some(value) = self.string_function(call.name, call.arguments, scope) {
            return self.reference(call.result.as_ref()?, scope).and_then(|result| self.assign_item(&result, &value));
        }
        let (op, [argument]) = (elementary_function(call.name)?, call.arguments) else { return None };
        let (argument, result) = (self.number(argument, scope)?.0, self.reference(call.result.as_ref()?, scope)?);
        let (Item::Number(result, _), value) = (result, self.unary(op, argument)) else { return None };
        self.assign(result, value, false)
    }
}
