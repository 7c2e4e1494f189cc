//! Defaults, nominal values and bounds. The outermost model that gives one has the last word.

use cutset_flat::{Role, VarId};
use cutset_source::Diagnostic;
use rustc_hash::FxHashSet;

use super::expression::Purpose;
use super::tree::{Child, UnitId};
use super::{Fallible, Flattener};
use crate::dymola::syntax::ast::{Attribute, AttributeKind, Expression, Kind};

impl Flattener<'_> {
    pub(super) fn attributes(&mut self, unit: UnitId) -> Fallible {
        let mut stated = FxHashSet::default();
        for Attribute { kind, target, value } in &self.class(unit).definition.attributes {
            let (var, declared_as) = self.variable(Child::Unit(unit), target)?;
            let problem = match (kind, declared_as) {
                _ if !stated.insert((*kind, var)) => "is given this twice",
                (AttributeKind::Default, Some(Kind::Parameter | Kind::Constant | Kind::Local)) => {
                    "is neither a terminal nor an input, so it takes no default"
                }
                _ => {
                    self.attribute(*kind, var, value, unit)?;
                    continue;
                }
            };
            return Err(Diagnostic::error(format!("`{}` {problem}", self.model.name(var)))
                .at(target.span, "")
                .at(self.model[var].origin.span, "declared here"));
        }
        Ok(())
    }

    fn attribute(&mut self, kind: AttributeKind, var: VarId, value: &Expression, unit: UnitId) -> Fallible {
        if kind == AttributeKind::Default && self.model[var].role != Role::Input {
            let origin = self.origin(unit, value.span);
            let value = self.scalar(value, self.context(unit, Purpose::Equation))?;
            self.defaults.give(var, value, origin);
            return Ok(());
        }
        let what = if kind == AttributeKind::Default { "an input's default" } else { "a nominal value or a bound" };
        let value = self.scalar(value, self.context(unit, Purpose::Fixed(what)))?;
        let variable = &mut self.model[var];
        let slot = match kind {
            AttributeKind::Default => &mut variable.start,
            AttributeKind::Nominal => &mut variable.nominal,
            AttributeKind::Minimum => &mut variable.min,
            AttributeKind::Maximum => &mut variable.max,
        };
        slot.get_or_insert(value);
        Ok(())
    }
}
