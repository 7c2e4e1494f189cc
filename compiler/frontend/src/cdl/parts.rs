//! The members of a class with their own classes, found without making an instance.

use crate::modelica::classes::{Class, Member};
use crate::modelica::describe::kinds::{Port, scope_of};
use crate::modelica::syntax::ast::ElementKind;
use crate::modelica::{Flattener, Result};

#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub member: &'a Member<'a>,
    /// As the class's own `extends` clauses redeclare it. `None` if it was not found.
    pub class: Option<&'a Class<'a>>,
    pub port: Option<Port>,
}

pub fn parts_of<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>) -> Result<Vec<Part<'a>>> {
    let mut parts = Vec::new();
    for member in front.resolver().layout(class)?.members {
        let redeclared = member.layers.iter().filter(|layer| layer.path.is_empty()).find_map(|layer| {
            match layer.redeclaration?.kind {
                ElementKind::Components(clause) => Some((layer.scope, &clause.class)),
                _ => None,
            }
        });
        let (scope, name) = redeclared.unwrap_or((scope_of(member.declared_in), &member.clause.class));
        let class = front.resolver().resolve_class(scope, name).ok();
        let port = class.map(|class| front.resolver().layout(class)).transpose()?.and_then(Port::of);
        parts.push(Part { member, class, port });
    }
    Ok(parts)
}
