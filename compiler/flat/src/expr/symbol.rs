//! Interned text: names, units and descriptions.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::ids::{EntityRef, id};

id!(
    /// The default symbol is the empty text.
    pub Symbol
);

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub struct Symbols {
    text: String,
    /// Symbol `k` is `text[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
    known: HashTable<(u32, Symbol)>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols { text: String::new(), bounds: vec![0], known: HashTable::new() };
        symbols.intern("");
        symbols
    }
}

impl From<Vec<String>> for Symbols {
    fn from(texts: Vec<String>) -> Self {
        let mut symbols = Symbols::default();
        texts.iter().for_each(|text| _ = symbols.intern(text));
        symbols
    }
}

impl From<Symbols> for Vec<String> {
    fn from(symbols: Symbols) -> Self {
        (0..symbols.bounds.len() - 1).map(|index| symbols[Symbol::new(index)].into()).collect()
    }
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some(symbol) = self.find(text) {
            return symbol;
        }
        let symbol = Symbol::new(self.bounds.len() - 1);
        self.text.push_str(text);
        self.bounds.push(self.text.len() as u32);
        let hash = short_hash(text);
        self.known.insert_unique(widened(hash), (hash, symbol), |&(hash, _)| widened(hash));
        symbol
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        let hash = short_hash(text);
        self.known
            .find(widened(hash), |&(other, symbol)| other == hash && &self[symbol] == text)
            .map(|&(_, symbol)| symbol)
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.text[self.bounds[symbol.index()] as usize..self.bounds[symbol.index() + 1] as usize]
    }
}

pub(super) fn short_hash(value: impl Hash) -> u32 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ (hash >> 32)) as u32
}

/// A hash table takes its position from the lowest bits and its tag from the highest.
pub(super) fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
