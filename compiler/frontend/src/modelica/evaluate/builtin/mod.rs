//! The built-in functions and operators.

mod arrays;
mod events;
mod numeric;
mod transport;

pub(super) use arrays::reduction;
use cutset_source::fault;
use smallvec::smallvec;

use super::Value;
use super::function::Outputs;
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Call, Expr};
use crate::modelica::syntax::built_in::{Family, family};

impl<'a> Evaluator<'a> {
    pub(super) fn call_built_in(&mut self, name: &str, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Outputs<'a>> {
        let value: Option<Value> = match family(name) {
            Some(Family::Numeric) => Some(self.numeric_function(name, call, scope)?),
            Some(Family::Array) => Some(self.array_function(name, call, scope)?),
            Some(Family::Event) => self.event_operator(name, call, scope)?,
            Some(Family::Transport) => return self.spatial_distribution(call, scope),
            Some(Family::Unsupported(feature)) => return Err(unsupported(call.span, format!("{feature} (`{name}`)"))),
            None => None,
        };
        Ok(value.map_or_else(Outputs::new, |value| smallvec![value]))
    }
}

/// The arguments of a call in the order of `names`, of which the first `required` must be given.
fn arguments<'a, const N: usize>(
    call: &'a Call<'a>,
    names: [&str; N],
    required: usize,
) -> Result<[Option<&'a Expr<'a>>; N]> {
    let mut given: [_; N] = std::array::from_fn(|index| call.positional.get(index));
    let mut fits = call.positional.len() <= N && call.iterators.is_empty();
    for (name, expr) in call.named {
        fits &= names.iter().position(|known| known == name).is_some_and(|index| given[index].replace(expr).is_none());
    }
    if fits && given[..required].iter().all(Option::is_some) {
        return Ok(given);
    }
    Err(fault(call.span, format!("the arguments do not fit {}({})", call.function, names.join(", "))))
}

fn exactly<'a, const N: usize>(call: &'a Call<'a>, names: [&str; N]) -> Result<[&'a Expr<'a>; N]> {
    Ok(arguments(call, names, N)?.map(|argument| argument.expect("every argument is required")))
}
