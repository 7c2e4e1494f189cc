//! `inner` and `outer`.

use super::{Component, Instance};
use crate::modelica::Result;
use crate::modelica::classes::Member;
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;

impl<'a> Evaluator<'a> {
    /// The nearest `inner` component of an `outer` member's name. If there is none, the top model is given one.
    pub(super) fn inner_component(
        &mut self,
        instance: &'a Instance<'a>,
        outer: &'a Member<'a>,
    ) -> Result<Option<&'a Component<'a>>> {
        let mut root = instance;
        while let Some(around) = root.parent {
            root = around;
            let layout = self.resolver().layout(around.class)?;
            if let Some(index) = layout.find(outer.name).filter(|&it| layout.members[it].element.prefixes.inner) {
                return self.own_component(around, index);
            }
        }
        let key = (address(root), outer.name);
        if let Some(added) = self.instances.added_inners.get(&key) {
            return Ok(Some(added));
        }
        self.warn(outer.declaration.span, |this| {
            let user = this.path_of(instance);
            format!("no model around {user} declares an `inner` {}, so one with default values is added", outer.name)
        });
        let member = self.arena.keep(Member { layers: &[], protected: false, ..outer.clone() });
        let added = self.afresh(root, outer.declaration.span, |this| this.make_component(root, member, usize::MAX))?;
        if let Some(added) = added {
            self.instances.added_inners.insert(key, added);
            self.expand_component(added)?;
        }
        Ok(added)
    }
}
