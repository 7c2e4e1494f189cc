//! Calls of built-in, DYMOLA and Modelica functions. A DYMOLA function is inlined.

use cutset_flat::{ExprId, Origin, Symbol};
use cutset_source::{Diagnostic, Limit, Span, counted, fault};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expression::{Context, Purpose};
use super::tree::UnitId;
use super::{Fallible, Flattener};
use crate::dymola::builtin::{Builtin, FUNCTIONS};
use crate::dymola::catalog::{Entry, Sort};
use crate::dymola::syntax::ast::{CallSite, Name};
use crate::part::{Argument, Call, Value};

type Scalars = SmallVec<[ExprId; 4]>;

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Builtin(Builtin),
    Defined(Entry),
    /// If Modelica has it.
    Foreign,
}

/// The state of unfolding one written call.
#[derive(Default)]
pub struct Inlining {
    open: Vec<(Entry, Span)>,
    results: FxHashMap<(Entry, Option<UnitId>, Scalars), ExprId>,
}

impl Flattener<'_> {
    /// Takes the arguments from the stack, and gives at least one result.
    pub(super) fn call(&mut self, site: &CallSite, context: Context) -> Fallible<SmallVec<[Value; 1]>> {
        let result = match self.callee(site.function, context)? {
            Callee::Foreign => return self.call_foreign(site, context).map(SmallVec::from_vec),
            Callee::Builtin(builtin) => {
                let arguments = self.pop_arguments(site, context)?;
                if !builtin.arity().contains(&arguments.len()) {
                    return Err(self.wrong_count(site.function, *builtin.arity().start(), arguments.len()));
                }
                match builtin {
                    Builtin::Derivative(order) => self.derivative(arguments[0], order, site.function.span)?,
                    _ => builtin.apply(&mut self.model.exprs, &arguments, context.purpose.hold()),
                }
            }
            Callee::Defined(function) => {
                let arguments = self.pop_arguments(site, context)?;
                self.inline(function, site.function, arguments, context)?
            }
        };
        Ok(SmallVec::from_buf([Value::Scalar(result)]))
    }

    pub(super) fn call_from_host(&mut self, function: Entry, call: &Call) -> Fallible<ExprId> {
        let Origin { span, instance } = call.origin;
        let context =
            Context { unit: None, instance, scope: function.scope, purpose: Purpose::Equation, arguments: &[] };
        let symbol = self.model.symbols.intern(call.function);
        let mut site = CallSite { function: Name { symbol, span }, arguments: Vec::new() };
        for Argument { name, value, span } in call.arguments {
            site.arguments.push((name.as_ref().map(|name| self.model.symbols.intern(name)), *span));
            self.stack.push(value.clone());
        }
        let arguments = self.pop_arguments(&site, context)?;
        self.inline(function, site.function, arguments, context)
    }

    /// The text around the call comes first, then the built-in functions, then the libraries.
    fn callee(&mut self, function: Name, context: Context) -> Fallible<Callee> {
        if let Some(&callee) = self.front.callees.get(&(context.scope, function.symbol)) {
            return Ok(callee);
        }
        let (name, catalog) = (self.model.symbols[function.symbol].to_string(), &mut self.front.catalog);
        let near = catalog.find_near(context.scope, Sort::Function, &name, &self.model.symbols);
        let callee = match near.map(Callee::Defined).or(Builtin::named(&name).map(Callee::Builtin)) {
            Some(callee) => callee,
            None => {
                let folder = catalog.scopes[context.scope].folder.clone();
                let found = catalog.find_in_libraries(&folder, Sort::Function, &name, self.model)?;
                found.map_or(Callee::Foreign, Callee::Defined)
            }
        };
        self.front.callees.insert((context.scope, function.symbol), callee);
        Ok(callee)
    }

    fn pop_arguments(&mut self, site: &CallSite, context: Context) -> Fallible<Scalars> {
        let first = self.stack.len() - site.arguments.len();
        let scalars = self.stack[first..].iter().zip(&site.arguments).map(|(value, &(name, span))| match name {
            None => self.as_scalar(value, span, context),
            Some(_) => Err(Diagnostic::error("only a Modelica function takes arguments by name")
                .at(span, "give the value alone, in its turn")),
        });
        let scalars = scalars.collect();
        self.stack.truncate(first);
        scalars
    }

    fn inline(&mut self, entry: Entry, called: Name, arguments: Scalars, caller: Context) -> Fallible<ExprId> {
        let definition = self.front.catalog.scopes[entry.scope].definition.clone();
        let function = &definition.functions[entry.index];
        if arguments.len() != function.parameters.len() {
            let error = self.wrong_count(called, function.parameters.len(), arguments.len());
            return Err(error.at(function.name.span, "defined here"));
        }
        let defines_it = |&unit: &UnitId| self.units[unit].class.scope == entry.scope;
        let unit = caller.unit.and_then(|unit| self.outwards(unit).find(defines_it));
        let key = (entry, unit, arguments);
        if let Some(&result) = self.inlining.results.get(&key) {
            return Ok(result);
        }
        self.check_unfolding(entry, called)?;
        let names = function.parameters.iter().map(|name| name.symbol);
        let bound: SmallVec<[(Symbol, ExprId); 4]> = names.zip(key.2.iter().copied()).collect();
        self.inlining.open.push((entry, called.span));
        let result = self.scalar(&function.body, Context { unit, scope: entry.scope, arguments: &bound, ..caller });
        self.inlining.open.pop();
        match result {
            Ok(result) if !self.inlining.open.is_empty() => drop(self.inlining.results.insert(key, result)),
            _ => self.inlining.results = FxHashMap::default(),
        }
        result
    }

    fn check_unfolding(&self, entry: Entry, called: Name) -> Fallible {
        let Inlining { open, results } = &self.inlining;
        if let Some(start) = open.iter().position(|&(outer, _)| outer == entry) {
            let error = Diagnostic::error(format!("the function `{}` calls itself", self.text(called.symbol)));
            let through = open[start + 1..].iter().fold(error, |error, &(_, span)| error.at(span, "through this call"));
            return Err(through.at(called.span, "here").help("a recursive function can be written in Modelica"));
        }
        let (limits, outermost) = (&self.model.sources.limits, open.first().map_or(called.span, |&(_, span)| span));
        limits.check_at(Limit::Recursion, open.len() + 1, "calls inside one another", outermost)?;
        limits.check_at(Limit::Terms, results.len(), "calls that this one unfolds into", outermost)
    }

    fn wrong_count(&self, function: Name, wanted: usize, given: usize) -> Diagnostic {
        let error =
            Diagnostic::error(format!("`{}` takes {}", self.text(function.symbol), counted(wanted, "argument")))
                .at(function.span, format!("it is given {given}"));
        if given > wanted { error.note("in a list, `a -b` is two values and `a - b` is one") } else { error }
    }

    fn call_foreign(&mut self, site: &CallSite, context: Context) -> Fallible<Vec<Value>> {
        let values = self.stack.split_off(self.stack.len() - site.arguments.len());
        let argument = |(value, &(name, span)): (Value, &(Option<Symbol>, Span))| Argument {
            name: name.map(|name| self.text(name).into()),
            value,
            span,
        };
        let arguments: Vec<Argument> = values.into_iter().zip(&site.arguments).map(argument).collect();
        let (function, span) = (self.text(site.function.symbol).to_string(), site.function.span);
        let beside = self.front.catalog.scopes[context.scope].folder.clone();
        let origin = Origin { span, instance: context.instance };
        let call = Call { function: &function, beside: &beside, origin, arguments: &arguments };
        match self.with_modelica(|guest, model| guest.call(model, &call))? {
            Some(results) if !results.is_empty() => Ok(results),
            Some(_) => Err(fault(span, format!("`{function}` gives no result"))),
            None => Err(self.unknown_function(site.function, context)),
        }
    }

    fn unknown_function(&self, function: Name, context: Context) -> Diagnostic {
        let name = self.text(function.symbol);
        let error = Diagnostic::error(format!("there is no function `{name}`"));
        if context.unit.is_some_and(|unit| self.variable_in(unit, function.symbol).is_some()) {
            return error.at(function.span, "this is a variable").help("put `*` before the bracket, or `,` in a list");
        }
        let defined = self.front.catalog.alternatives(context.scope, Sort::Function, name, &self.model.symbols);
        let known = defined.iter().map(String::as_str).chain(FUNCTIONS.iter().map(|&(name, _)| name));
        error.at(function.span, "not defined").suggest(name, known)
    }
}
