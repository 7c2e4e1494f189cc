//! External functions, written in Rust so that no C compiler is needed.
//!
//! An implementation runs at translation time, once for each call in the flat model. It reads the arguments of the
//! `external` clause from a [`Call`] and writes the results back. Whatever must be computed during the run it puts in a
//! [`Routine`](cutset_flat::Routine), through [`Call::apply`]. A routine may be called at any time and on any thread,
//! so what must be remembered is a hidden variable (`states.rs`), and a write is an assertion ([`Call::write`]).
//!
//! To add a family, give it a file with a `find` function, and list that in [`FAMILIES`].

mod call;
mod elementary;
mod extendable;
mod files;
mod fourier;
mod lapack;
mod messages;
mod random;
mod refused;
mod schedule;
mod states;
mod strings;
mod tables;
mod wide;
mod writers;
mod written;

use call::Invocation;
pub use call::{Call, Shared};
use cutset_source::Span;
pub use elementary::unary as elementary_function;
pub use states::StateId;

use crate::modelica::Result;
use crate::modelica::classes::{Class, Component, Found, Scope};
use crate::modelica::evaluate::{Evaluator, Outputs, Value};
use crate::modelica::syntax::ast::{self, Causality, ExprKind, External};

pub type Implementation = fn(&mut Call) -> Result<()>;

/// Each finds the implementation of a C or Fortran function by its name. A family may also answer to the full name of
/// a Modelica function: it then replaces that function's body, and its arguments are all the public variables.
const FAMILIES: [fn(&str) -> Option<Implementation>; 12] = [
    elementary::find,
    extendable::find,
    files::find,
    fourier::find,
    lapack::find,
    messages::find,
    random::find,
    schedule::find,
    strings::find,
    tables::find,
    writers::find,
    written::find,
];

fn find(name: &str) -> Option<Implementation> {
    FAMILIES.iter().find_map(|family| family(name))
}

fn replacement(function: &Class) -> Option<Implementation> {
    function.full_name.starts_with("Modelica.").then(|| find(function.full_name)).flatten()
}

/// Whether an implementation here stands for the body of a Modelica function.
pub fn is_replaced(function: &Class) -> bool {
    replacement(function).is_some()
}

impl<'a> Evaluator<'a> {
    /// Runs a function's `external` clause on the frame at hand.
    pub(super) fn run_external(&mut self, external: &'a External<'a>, scope: Scope<'a>) -> Result<()> {
        let name = external.call.map_or(scope.class.definition.name, |call| call.name);
        let implementation = find(name).ok_or_else(|| refused::refusal(name, external.span))?;
        let Some(clause) = &external.call else {
            return self.run_on_variables(implementation, name, true, scope, external.span);
        };
        let arguments = self.evaluate_all(clause.arguments, scope)?;
        let mut outputs = Vec::new();
        for (position, argument) in clause.arguments.iter().enumerate() {
            if let ExprKind::Reference(reference) = argument.kind {
                outputs.extend(reference.identifier().map(|name| (Some(position), name)));
            }
        }
        outputs.extend(clause.result.and_then(|result| result.identifier()).map(|name| (None, name)));
        self.run_implementation(implementation, Invocation { name, arguments, span: external.span }, &outputs, scope)
    }

    /// `print` and `classDirectory`, which other tools offer beside the built-in functions. `None` for any other call.
    pub(super) fn call_extension(&mut self, call: &'a ast::Call<'a>, scope: Scope<'a>) -> Result<Option<Outputs<'a>>> {
        let (name, implementation): (_, Implementation) = match (call.function.identifier(), call.positional.len()) {
            (Some(name @ "print"), 1) => (name, messages::print_to_terminal),
            (Some(name @ "classDirectory"), 0) => (name, files::folder_of_class),
            _ => return Ok(None),
        };
        let invocation = Invocation { name, arguments: self.evaluate_all(call.positional, scope)?, span: call.span };
        Ok(Some(Call::run(self, scope, invocation, implementation)?.1.into_iter().collect()))
    }

    /// Runs what replaces the body of a Modelica function, if anything does.
    pub(super) fn run_replacement(&mut self, scope: Scope<'a>, span: Span) -> Result<bool> {
        let name = scope.class.full_name;
        match replacement(scope.class) {
            Some(implementation) => self.run_on_variables(implementation, name, false, scope, span).map(|()| true),
            None => Ok(false),
        }
    }

    /// The default calling convention: the public variables in their order. In C, a lone output is the result.
    fn run_on_variables(
        &mut self,
        implementation: Implementation,
        name: &str,
        in_c: bool,
        scope: Scope<'a>,
        span: Span,
    ) -> Result<()> {
        let instance = self.classes.instance_of(scope);
        let public: Vec<_> = instance.components().enumerate().filter(|it| !it.1.member.protected).collect();
        let is_output = |component: &Component| component.prefixes.causality == Causality::Output;
        let has_result = in_c && public.iter().filter(|it| is_output(it.1)).count() == 1;
        let (mut arguments, mut outputs) = (Vec::new(), Vec::new());
        for (index, component) in public {
            let is_result = has_result && is_output(component);
            outputs.push(((!is_result).then_some(arguments.len()), component.member.name));
            arguments.extend(self.frame().locals[index].clone().filter(|_| !is_result));
        }
        self.run_implementation(implementation, Invocation { name, arguments, span }, &outputs, scope)
    }

    /// `outputs` names the variable that each argument, or else the result, is written back to.
    fn run_implementation(
        &mut self,
        implementation: Implementation,
        invocation: Invocation<'_, 'a>,
        outputs: &[(Option<usize>, &'a str)],
        scope: Scope<'a>,
    ) -> Result<()> {
        let (arguments, result) = Call::run(self, scope, invocation, implementation)?;
        for &(position, name) in outputs {
            let Some(Found::Member(instance, index)) = self.resolver().lookup(scope, name)? else { continue };
            let is_input = self.component(instance, index)?.is_none_or(|it| it.prefixes.causality == Causality::Input);
            if is_input || !self.frame().is_of(instance) {
                continue;
            }
            let local = &mut self.frame().locals[index];
            match (position.map(|position| &arguments[position]).or(result.as_ref()), &*local) {
                (Some(&Value::Scalar(expr, _)), &Some(Value::Scalar(_, declared))) => {
                    *local = Some(Value::Scalar(expr, declared))
                }
                (Some(value), _) => *local = Some(value.clone()),
                (None, _) => {}
            }
        }
        Ok(())
    }
}
