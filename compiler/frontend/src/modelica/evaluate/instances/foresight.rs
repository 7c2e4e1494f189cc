//! Refuses a model that is too large from its classes alone, before its instances fill the memory.

use cutset_source::{Limit, Span};

use super::Component;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Member, Scope};
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Expr, ExprKind};

/// Smaller models are spared the look ahead.
const MANY_INSTANCES: usize = 50_000;
/// Only a model that holds itself, under a condition, has many instances below this level.
const DEEP: u32 = 20;

#[derive(Clone, Copy, Default)]
pub struct Size {
    instances: usize,
    variables: usize,
}

impl Size {
    fn plus(self, count: usize, each: Size) -> Size {
        let sum = |own: usize, other: usize| own.saturating_add(other.saturating_mul(count));
        Size { instances: sum(self.instances, each.instances), variables: sum(self.variables, each.variables) }
    }
}

impl<'a> Evaluator<'a> {
    /// Counts the instances that a component is about to get.
    pub(super) fn count_instances(&mut self, component: &Component<'a>, count: usize) -> Result<()> {
        let (owner, span) = (component.owner, component.member.declaration.span);
        let before = self.instances.instance_count;
        self.instances.instance_count += count;
        if (before..self.instances.instance_count).contains(&MANY_INSTANCES) {
            let root = std::iter::successors(Some(owner), |inner| inner.parent).last().unwrap_or(owner);
            self.foresee(root.class, 1, root.class.definition.span)?;
        }
        if owner.depth >= DEEP {
            self.instances.deep_component_count += count * component.layout.members.len().max(1);
            self.within(
                Limit::Terms,
                self.instances.deep_component_count,
                "components that a recursion unfolds into",
                span,
            )?;
        }
        self.within(Limit::Instances, self.instances.instance_count, "instances", span)
    }

    /// Refuses so many instances of a class if they are sure to pass a limit.
    pub fn foresee(&mut self, class: &'a Class<'a>, count: usize, span: Span) -> Result<()> {
        let size = Size::default().plus(count, self.least_size(class).unwrap_or_default());
        self.within(Limit::Instances, size.instances, "instances", span)?;
        self.within(Limit::Elements, size.variables, "variables", span)
    }

    /// Leaves out whatever a condition, a parameter or a redeclaration could remove.
    fn least_size(&mut self, class: &'a Class<'a>) -> Result<Size> {
        let layout = self.resolver().layout(class)?;
        if layout.base != Base::Structure || layout.is_expandable {
            return Ok(Size { instances: 0, variables: usize::from(matches!(layout.base, Base::Number(_))) });
        }
        if let Some(&known) = self.instances.least_sizes.get(&address(layout)) {
            return Ok(known);
        }
        let mut size = Size { instances: 1, variables: 0 };
        // This also ends a cycle of classes.
        self.instances.least_sizes.insert(address(layout), size);
        for member in layout.members {
            let Some(count) = certain_count(member) else { continue };
            let each = self.deeper(member.declaration.span, |this| {
                let class = this
                    .resolver()
                    .resolve_class(Scope { class: member.declared_in, instance: None }, &member.clause.class)?;
                this.least_size(class)
            });
            // A fault here is reported when the member is made.
            size = size.plus(count, each.unwrap_or_default());
        }
        self.instances.least_sizes.insert(address(layout), size);
        Ok(size)
    }
}

fn certain_count(member: &Member) -> Option<usize> {
    let prefixes = member.element.prefixes;
    if member.declaration.condition.is_some() || prefixes.replaceable || prefixes.outer {
        return None;
    }
    let written = |size: &Expr| if let ExprKind::Integer(size) = size.kind { Some(size as usize) } else { None };
    let mut dimensions = member.declaration.dimensions.iter().chain(member.clause.dimensions);
    dimensions.try_fold(1_usize, |count, size| Some(count.saturating_mul(written(size)?)))
}
