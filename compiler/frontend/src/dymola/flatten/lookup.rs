//! From a written reference to a submodel or a variable.

use cutset_flat::{Symbol, VarId};
use cutset_source::{Diagnostic, Span};

use super::parts::PartId;
use super::tree::{Child, UnitId};
use super::{Fallible, Flattener};
use crate::dymola::builtin::{CONSTANTS, TIME};
use crate::dymola::syntax::ast::{Kind, Mark, Reference};

/// What holds the last name of a reference.
pub enum Holder {
    Unit(UnitId, Symbol),
    /// With the dotted name within the part.
    Part(PartId, String),
}

impl Flattener<'_> {
    pub(super) fn submodel(&self, unit: UnitId, name: Symbol) -> Option<Child> {
        self.units[unit].class.submodel_names.get(name).map(|index| self.child(unit, index))
    }

    /// Follows all names but the last through the submodels.
    pub(super) fn holder(&self, from: Child, names: &[Symbol], span: Span) -> Fallible<Holder> {
        let (mut child, mut names) = (from, names);
        loop {
            match (child, names) {
                (Child::Unit(unit), &[last]) => return Ok(Holder::Unit(unit, last)),
                (Child::Unit(unit), &[first, ..]) => {
                    child = self.submodel(unit, first).ok_or_else(|| self.no_submodel(unit, first, span))?;
                    names = &names[1..];
                }
                (Child::Part(part), _) => return Ok(Holder::Part(part, self.dotted(names))),
                (Child::Unit(_), []) => unreachable!("a reference has a name"),
            }
        }
    }

    pub(super) fn no_submodel(&self, unit: UnitId, name: Symbol, span: Span) -> Diagnostic {
        let (title, name) = (self.title(self.units[unit].instance), self.text(name));
        Diagnostic::error(format!("{title} has no submodel `{name}`"))
            .at(span, "not declared")
            .suggest(name, self.units[unit].class.submodel_names.symbols().map(|known| self.text(known)))
    }

    /// A unit's own variable, or the one that its `external` stands for.
    pub(super) fn variable_in(&self, unit: UnitId, name: Symbol) -> Option<VarId> {
        let class = &self.units[unit].class;
        match class.variable_names.get(name) {
            Some(index) => Some(self.units[unit].variable(index)),
            None => class.externals.get(name).and_then(|_| self.offered(unit, name)),
        }
    }

    pub(super) fn offered(&self, unit: UnitId, name: Symbol) -> Option<VarId> {
        let mut around = self.outwards(unit).skip(1);
        self.variable_in(around.find(|&outer| self.units[outer].class.internals.get(name).is_some())?, name)
    }

    pub(super) fn kind_in(&self, unit: UnitId, name: Symbol) -> Option<Kind> {
        let class = &self.units[unit].class;
        class.variable_names.get(name).map(|index| class.variables[index].kind)
    }

    /// The variable, with its kind if a DYMOLA model declares it as its own.
    pub(super) fn variable(&mut self, from: Child, reference: &Reference) -> Fallible<(VarId, Option<Kind>)> {
        if reference.last != Mark::Any {
            let written = self.written(reference.span);
            return Err(Diagnostic::error(format!("`{written}` does not name a variable"))
                .at(reference.span, "`:` leads to a cut, `..` to a path and `::` to a submodel")
                .help("a single dot comes before the name of a variable"));
        }
        match self.holder(from, &reference.names, reference.span)? {
            Holder::Part(part, name) => Ok((self.member(part, &name, reference.span)?, None)),
            Holder::Unit(unit, name) => match self.variable_in(unit, name) {
                Some(var) => Ok((var, self.kind_in(unit, name))),
                None => Err(self.no_variable(unit, name, reference)),
            },
        }
    }

    fn no_variable(&self, unit: UnitId, symbol: Symbol, reference: &Reference) -> Diagnostic {
        let (class, name) = (&self.units[unit].class, self.text(symbol));
        let error = Diagnostic::error(format!("{} has no variable `{name}`", self.title(self.units[unit].instance)));
        let declares = |unit: UnitId| self.units[unit].class.variable_names.get(symbol).is_some();
        let others =
            [(&class.submodel_names, "a submodel"), (&class.cut_names, "a cut"), (&class.path_names, "a path")];
        if let Some((_, what)) = others.iter().find(|(names, _)| names.get(symbol).is_some()) {
            return error.at(reference.span, format!("this is {what}"));
        }
        let error = error.at(reference.span, "not declared");
        let is_plain = reference.names.len() == 1;
        if is_plain && self.outwards(unit).any(declares) {
            return error.help(format!(
                "to use the `{name}` of a model around this one, write `internal {name}` there and `external {name}` here"
            ));
        }
        let declared = class.variable_names.symbols().chain(class.externals.symbols()).map(|known| self.text(known));
        let built_in = CONSTANTS.iter().map(|&(name, _)| name).chain([TIME]).filter(|_| is_plain);
        error.suggest(name, declared.chain(built_in))
    }
}
