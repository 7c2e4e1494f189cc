//! The Buildings library's `ExtendableArray`, which keeps the history of a borehole's load.
//!
//! An array here is never changed: storing gives a new version, and a hidden variable of the run holds the number of
//! the current one. So runs cannot see each other's values, and evaluating a call twice does no harm.

use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::expr::{Routine, Tangent};

/// Stores a value at one index, and gives the new version and the element at another index. Its inputs are whether it
/// is reached, the version, the index, the value and the other index.
#[derive(Serialize, Deserialize)]
pub struct Exchange {
    most_nodes: usize,
    #[serde(skip)]
    versions: RwLock<Versions>,
}

impl Exchange {
    pub fn new(most_nodes: usize) -> Self {
        Exchange { most_nodes, versions: RwLock::default() }
    }
}

#[typetag::serde]
impl Routine for Exchange {
    fn name(&self) -> &str {
        "exchangeValues"
    }

    fn output_count(&self) -> usize {
        2
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let &[is_reached, version, to, value, from] = inputs else { return };
        let (version, to, from) = (version as usize, to as u32, from as u32);
        let known = self.versions.read().unwrap_or_else(PoisonError::into_inner);
        (outputs[0], outputs[1]) = (inputs[1], known.read(version, from));
        if is_reached != 0.0 && known.read(version, to).to_bits() != value.to_bits() {
            drop(known);
            let mut versions = self.versions.write().unwrap_or_else(PoisonError::into_inner);
            outputs[0] = if versions.nodes.len() < self.most_nodes {
                versions.store(version, to, value) as f64
            } else {
                f64::NAN
            };
        }
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }

    fn is_pure(&self) -> bool {
        false
    }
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
