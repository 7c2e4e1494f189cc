//! The Buildings library's `ExtendableArray`, which keeps the history of a borehole's load.
//!
//! An array here is never changed: storing gives a new version, and a hidden variable of the run holds the number of
//! the current one. So runs cannot see each other's values, and evaluating a call twice does no harm.

use std::cell::Cell;
use std::sync::{Arc, PoisonError, RwLock};

use cutset_flat::{Binary, Consequence, ExprId, MessagePart};
use cutset_source::Limit;
use rustc_hash::FxHashMap;

use super::computation::Computation;
use super::{Call, Implementation, StateId};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "initArray" => Some(|call| {
            call.return_object(Array::default());
            Ok(())
        }),
        "exchangeValues" => Some(exchange),
        _ => None,
    }
}

#[derive(Default)]
struct Array {
    versions: Arc<RwLock<Versions>>,
    current: Cell<Option<StateId>>,
}

/// Braun trees (Okasaki, Three algorithms on Braun trees, 1997), whose equal parts are stored once. Element 1 is at the
/// root, and the bits of any other index, lowest first, are the way to it. Tree 0 is all zeros.
#[derive(Default)]
struct Versions {
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Node {
    bits: u64,
    children: [usize; 2],
}

impl Versions {
    fn node(&self, tree: usize) -> Node {
        self.nodes.get(tree.wrapping_sub(1)).copied().unwrap_or_default()
    }

    fn read(&self, tree: usize, index: u32) -> f64 {
        let node = self.node(tree);
        if index <= 1 { f64::from_bits(node.bits) } else { self.read(node.children[index as usize % 2], index / 2) }
    }

    fn store(&mut self, tree: usize, index: u32, value: f64) -> usize {
        let (mut node, side) = (self.node(tree), index as usize % 2);
        if index <= 1 {
            node.bits = value.to_bits();
        } else {
            node.children[side] = self.store(node.children[side], index / 2, value);
        }
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len()
        })
    }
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
    let (versions, most) = (array.versions.clone(), call.model().sources.limits[Limit::Elements]);
    let exchange = Computation::action("exchangeValues", 2, move |given, out| {
        let &[is_reached, version, to, value, from] = given else { return };
        let (version, to, from) = (version as usize, to as u32, from as u32);
        let known = versions.read().unwrap_or_else(PoisonError::into_inner);
        (out[0], out[1]) = (given[1], known.read(version, from));
        if is_reached != 0.0 && known.read(version, to).to_bits() != value.to_bits() {
            drop(known);
            let mut versions = versions.write().unwrap_or_else(PoisonError::into_inner);
            out[0] = if versions.nodes.len() < most { versions.store(version, to, value) as f64 } else { f64::NAN };
        }
    });
    let inputs = [call.is_reached(), call.state(state), to, value, from];
    let results = call.apply(exchange, &inputs);
    call.set_state(state, results[0]);
    let exprs = &mut call.model().exprs;
    let is_same = exprs.binary(Binary::Equal, to, from);
    let result = exprs.select(is_same, value, results[1]);
    call.return_number(result);
    Ok(())
}
