//! Compiling strings, which are vectors of bytes.

use cutset_flat::procedure::{Kind, Op, Operand, Phrase};
use cutset_flat::{Binary, Type};

use super::compiler::{Compiler, Item};
use crate::modelica::classes::Scope;
use crate::modelica::syntax::ast::Expr;

impl Item<'_> {
    pub fn phrases(&self) -> Option<Vec<Phrase>> {
        match self {
            Item::Text(phrases) => Some(phrases.clone()),
            Item::String(bytes) => Some(vec![Phrase::Bytes(bytes.register)]),
            _ => None,
        }
    }
}

impl<'a> Compiler<'_, 'a> {
    pub fn bytes(&mut self, string: &Item<'a>) -> Option<Operand> {
        match string {
            Item::Text(phrases) => Some(self.compute_array(1, Kind::Spell(phrases.clone()))),
            &Item::String(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// An item as registers can pass it.
    pub fn spelt(&mut self, item: Item<'a>) -> Item<'a> {
        self.bytes(&item).map_or(item, Item::String)
    }

    /// `+`, or a relation.
    pub fn on_strings(&mut self, op: Binary, left: &Item<'a>, right: &Item<'a>) -> Option<Item<'a>> {
        if op == Binary::Add {
            return Some(Item::Text([left.phrases()?, right.phrases()?].concat()));
        }
        let order = Kind::Order(self.bytes(left)?, self.bytes(right)?);
        let (order, zero) = (self.compute_array(0, order), self.constant(0.0));
        op.is_stepwise().then(|| Item::Number(self.binary(op, order, zero), Type::Boolean))
    }

    /// The external functions that take strings apart, as `external/strings.rs` defines them.
    pub fn string_function(&mut self, name: &str, arguments: &'a [Expr<'a>], scope: Scope<'a>) -> Option<Item<'a>> {
        let (name, (string, rest)) = (name.strip_prefix("ModelicaStrings_")?, arguments.split_first()?);
        let bytes = self.item(string, scope).and_then(|string| self.bytes(&string))?;
        let length = self.size(bytes, 0);
        let ("substring", [first, last]) = (name, rest) else {
            return (name == "length").then_some(Item::Number(length, Type::Integer));
        };
        let ([zero, one], first, last) =
            ([0.0, 1.0].map(|it| self.constant(it)), self.number(first, scope)?.0, self.number(last, scope)?.0);
        let (first, is_open) = (self.binary(Binary::Max, first, one), self.binary(Binary::Less, last, zero));
        let last = self.compute(|to| Op::Select(to, is_open.register, first.register, last.register));
        let (last, part) = (self.binary(Binary::Min, last, length), self.empty_vector());
        self.count_through([first, one, last], &mut |this, index| {
            let byte = this.compute(|to| Op::Element(to, bytes.register, index.register));
            this.emit_array(part, Kind::Push(byte));
            Some(())
        })?;
        Some(Item::String(part))
    }
}
