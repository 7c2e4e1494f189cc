//! The Buildings library's `ExtendableArray`, which keeps the history of a borehole's load.

use std::cell::Cell;
use std::sync::Arc;

use cutset_flat::external::Exchange;
use cutset_flat::{Binary, Consequence, ExprId, MessagePart};
use cutset_source::Limit;

use super::{Call, Implementation, StateId};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "initArray" => Some(|call| {
            let exchange = Arc::new(Exchange::new(call.model().sources.limits[Limit::Elements]));
            call.return_object(Array { exchange, current: Cell::new(None) });
            Ok(())
        }),
        "exchangeValues" => Some(exchange),
        _ => None,
    }
}

struct Array {
    exchange: Arc<Exchange>,
    current: Cell<Option<StateId>>,
}

/// Stores a value at one index, and then gives the element at another.
fn exchange(call: &mut Call) -> Result<()> {
    let (array, to, value, from) = (call.object::<Array>(0)?, call.number(1)?, call.number(2)?, call.number(3)?);
    let least = call.model().exprs.binary(Binary::Min, to, from);
    let is_valid = call.model().exprs.binary(Binary::GreaterEqual, least, ExprId::ONE);
    let complaint = MessagePart::Text("an extendable array counts from 1, so it has no element ".into());
    call.require(is_valid, Consequence::Error, vec![complaint, MessagePart::Value(least)])?;

    let state = array.current.get().unwrap_or_else(|| call.new_state("array"));
    array.current.set(Some(state));

    let inputs = [call.is_reached(), call.state(state), to, value, from];
    let results = call.apply(array.exchange.clone(), &inputs);
    call.set_state(state, results[0]);
    let exprs = &mut call.model().exprs;
    let is_same = exprs.binary(Binary::Equal, to, from);
    let result = exprs.select(is_same, value, results[1]);
    call.return_number(result);
    Ok(())
}
