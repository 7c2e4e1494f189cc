//! Tables of declared names.

use cutset_flat::{Symbol, Symbols};
use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::syntax::ast::Name;

/// For each name, its place in some list.
#[derive(Debug, Default)]
pub struct Names(FxHashMap<Symbol, (u32, Span)>);

impl Names {
    pub fn of(names: impl Iterator<Item = Name>, symbols: &Symbols) -> Result<Names, Diagnostic> {
        let mut table = Names::default();
        table.0.reserve(names.size_hint().0);
        names.enumerate().try_for_each(|(index, name)| table.declare(name, index, symbols))?;
        Ok(table)
    }

    pub fn declare(&mut self, name: Name, index: usize, symbols: &Symbols) -> Result<(), Diagnostic> {
        match self.0.insert(name.symbol, (index as u32, name.span)) {
            None => Ok(()),
            Some((_, other)) => Err(Diagnostic::error(format!("`{}` is declared twice", &symbols[name.symbol]))
                .at(name.span.max(other), "declared again here")
                .at(name.span.min(other), "first declared here")),
        }
    }

    pub fn get(&self, symbol: Symbol) -> Option<usize> {
        self.0.get(&symbol).map(|&(index, _)| index as usize)
    }

    /// In no particular order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.keys().copied()
    }
}
