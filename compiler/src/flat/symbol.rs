//! Interned text: names, units and descriptions.

use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::ids::{EntityRef, id};

id!(
    /// The default symbol is the empty text.
    pub Symbol
);

#[derive(Clone)]
pub struct Symbols {
    text: String,
    /// Symbol `k` is `text[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
    known: HashTable<Symbol>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols { text: String::new(), bounds: vec![0], known: HashTable::new() };
        symbols.intern("");
        symbols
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
        let Symbols { text: all, bounds, known } = self;
        known.insert_unique(FxBuildHasher.hash_one(text), symbol, |&old| {
            FxBuildHasher.hash_one(slice(all, bounds, old))
        });
        symbol
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.known.find(FxBuildHasher.hash_one(text), |&symbol| &self[symbol] == text).copied()
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        slice(&self.text, &self.bounds, symbol)
    }
}

fn slice<'a>(text: &'a str, bounds: &[u32], symbol: Symbol) -> &'a str {
    &text[bounds[symbol.index()] as usize..bounds[symbol.index() + 1] as usize]
}
