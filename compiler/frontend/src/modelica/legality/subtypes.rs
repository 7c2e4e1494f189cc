//! Whether one class can stand in for another (section 6.4).

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Member, Scope};
use crate::modelica::syntax::ast::{Coupling, Variability};

impl<'a> Checker<'_, 'a> {
    /// Why a class is no subtype of another, if it is none. Members are compared one level deep.
    pub(super) fn lack_as_subtype(&mut self, class: &'a Class<'a>, wanted: &'a Class<'a>) -> Result<Option<String>> {
        let (own, other) = (self.resolver().layout(class)?, self.resolver().layout(wanted)?);
        if own.parts.iter().any(|part| std::ptr::eq(part.class.definition, wanted.definition)) {
            return Ok(None);
        }
        let name = class.full_name;
        if own.base != other.base {
            return Ok(Some(format!("{name} is another type than {}", wanted.full_name)));
        }
        for required in other.members.iter().filter(|member| !member.protected) {
            let found = own.find(required.name).map(|index| &own.members[index]).filter(|member| !member.protected);
            let problem = match found {
                None => "has no public",
                Some(member) if self.members_differ(member, required)? => "has another kind of",
                Some(_) => continue,
            };
            return Ok(Some(format!("{name} {problem} `{}`", required.name)));
        }
        Ok(None)
    }

    fn members_differ(&mut self, member: &Member<'a>, required: &Member<'a>) -> Result<bool> {
        if std::ptr::eq(member.declaration, required.declaration) {
            return Ok(false);
        }
        let (own, other) = (member.clause.prefixes, required.clause.prefixes);
        let is_flow = |coupling| coupling == Coupling::Flow;
        Ok(is_flow(own.coupling) != is_flow(other.coupling)
            || own.variability > other.variability && other.variability <= Variability::Parameter
            || self.base_of(member)? != self.base_of(required)?)
    }

    fn base_of(&mut self, member: &Member<'a>) -> Result<Base> {
        let class =
            self.resolver().resolve_class(Scope { class: member.declared_in, instance: None }, &member.clause.class)?;
        Ok(self.resolver().layout(class)?.base)
    }
}
