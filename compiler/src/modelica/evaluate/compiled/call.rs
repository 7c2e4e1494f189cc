//! Compiling calls.

use super::compiler::{Compiler, Item, OutsideCall};
use crate::flat::procedure::{self, Op, Phrase};
use crate::flat::{Format, Type};
use crate::modelica::classes::{Base, Scope};
use crate::modelica::evaluate::{Target, is_built_in};
use crate::modelica::external::elementary_function;
use crate::modelica::syntax::ast::{Call, ClassKind, External};

impl<'a> Compiler<'_, 'a> {
    pub fn call(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Option<Vec<Item<'a>>> {
        if let [only] = call.function.parts
            && is_built_in(only.name)
            && (call.function.global || !self.flattener.names_a_class(scope, only.name).ok()?)
        {
            return self.built_in(only.name, call, scope);
        }
        let Item::Bundle(function, mut arguments) = self.partial_call(call, scope)? else { return None };
        let layout = self.flattener.layout(function).ok().filter(|_| call.iterators.is_empty())?;
        if function.definition.kind != ClassKind::Function {
            return arguments.is_empty().then(|| self.conversion(layout.base, call, scope))?.map(|item| vec![item]);
        }
        let inputs = self.flattener.inputs(function).ok()?;
        let is_open = |name: &&str| arguments.iter().all(|named| named.0 != *name);
        let unnamed: Vec<&str> = inputs.iter().map(|input| input.member.name).filter(is_open).collect();
        for (position, argument) in call.positional.iter().enumerate() {
            arguments.push((unnamed.get(position)?, self.item(argument, scope)?));
        }
        let mut given = Vec::new();
        for (name, item) in &arguments {
            let rank = inputs.iter().find(|input| input.member.name == *name)?.declared_dimensions().len();
            // A function that is applied to each element of an array has results of other ranks.
            if matches!(item, Item::Number(operand, _) if usize::from(operand.rank) != rank) {
                return None;
            }
            given.push((layout.find(name)?, item.clone()));
        }
        given.sort_by_key(|input| input.0);
        let shapes = self.output_shapes(function)?;
        let procedure = self.procedure(function, &given);
        let results: Vec<_> = shapes.iter().map(|&(rank, _)| self.temporary(rank)).collect();
        let outputs = results.iter().zip(shapes).map(|(&result, shape)| Item::Number(result, shape.1)).collect();
        self.body.span = call.span;
        if let Some(procedure) = procedure {
            let mut arguments = Vec::new();
            given.iter_mut().try_for_each(|input| input.1.for_each_operand(&mut |it| arguments.push(it.register)))?;
            self.emit(Op::Call(Box::new(procedure::Call { procedure, arguments, results })));
        } else {
            self.emit(Op::Outside(self.outside.len()));
            self.outside.push(OutsideCall { function, arguments, results, span: call.span });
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
            None => match self.flattener.present(&call.function, scope).ok()?.targets[..] {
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
        let (op, [argument]) = (elementary_function(call.name)?, call.arguments) else { return None };
        let (argument, result) = (self.number(argument, scope)?.0, self.reference(call.result.as_ref()?, scope)?);
        let (Item::Number(result, _), value) = (result, self.unary(op, argument)) else { return None };
        self.assign(result, value, false)
    }
}
