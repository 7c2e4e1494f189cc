//! What a class is in the terms of CDL.

use cutset_flat::ids::EntityRef;
use cutset_flat::{Type, VarId};

use super::annotation::{Entries, as_truth, inside, value_of};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Component, Found, Layout, Member, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::*;

/// The name of a class of the CDL package within that package, such as `Reals.Add`.
pub fn standard_name<'a>(class: &Class<'a>) -> Option<&'a str> {
    let name = class.full_name.strip_prefix("Buildings.Controls.OBC.").unwrap_or(class.full_name);
    name.strip_prefix("CDL.").filter(|name| !name.split('.').any(|part| matches!(part, "Validation" | "Examples")))
}

pub fn is_elementary(class: &Class) -> bool {
    standard_name(class).is_some()
}

pub fn is_block(class: &Class) -> bool {
    matches!(class.definition.kind, ClassKind::Block | ClassKind::Model | ClassKind::Class)
}

pub fn marks_extension(entries: &Entries) -> bool {
    value_of(entries, "extensionBlock").and_then(as_truth) == Some(true)
}

pub fn is_extension<'a>(front: &Evaluator<'a>, class: &'a Class<'a>) -> Result<bool> {
    Ok(marks_extension(&inside(front.arena, class.definition.annotations(), "__cdl")?))
}

pub fn is_composite<'a>(front: &Evaluator<'a>, class: &'a Class<'a>) -> Result<bool> {
    Ok(is_block(class) && !is_elementary(class) && !is_extension(front, class)?)
}

/// Whether the text of a class says more than declarations and connections can.
pub fn has_equations(definition: &ClassDefinition) -> bool {
    fn only_connects(equations: &[Equation]) -> bool {
        equations.iter().all(|equation| match equation.kind {
            EquationKind::Connect(_) => true,
            EquationKind::For(_, body) => only_connects(body),
            EquationKind::If(branches, other) => {
                branches.iter().all(|it| only_connects(it.body)) && only_connects(other)
            }
            _ => false,
        })
    }
    let ClassBody::Long(composition) = definition.body else { return false };
    composition.sections.iter().any(|section| match *section {
        Section::Elements { .. } => false,
        Section::Equations { equations, .. } => !only_connects(equations),
        Section::Algorithm { .. } => true,
    })
}

/// A parameter or a constant.
pub fn is_fixed(member: &Member) -> bool {
    member.clause.prefixes.variability <= Variability::Parameter
}

/// Which element of its component a variable is, in row-major order.
pub fn position_in(component: &Component, var: VarId) -> usize {
    component.variables().next().map_or(0, |first| var.index() - first.index())
}

/// The class that a member is declared with.
pub fn class_of<'a>(front: &mut Evaluator<'a>, member: &Member<'a>) -> Result<&'a Class<'a>> {
    front.resolver().resolve_class(scope_of(member.declared_in), &member.clause.class)
}

pub fn scope_of<'a>(class: &'a Class<'a>) -> Scope<'a> {
    Scope { class, instance: None }
}

/// `sum.u[2]` for `sum.u_2`, which is how a sequence with flattened arrays names a connector of an elementary block.
pub fn unflattened<'a>(
    front: &mut Evaluator<'a>,
    reference: &Reference<'a>,
    scope: Scope<'a>,
) -> Option<Reference<'a>> {
    let &[block, ReferencePart { name, subscripts: [], span }] = reference.parts else { return None };
    let Found::Member(owner, index) = front.resolver().lookup(scope, block.name).ok()?? else { return None };
    front.component(owner, index).ok()?.filter(|component| is_elementary(component.class))?;
    let (name, indices) = name.split_once('_')?;
    let subscript = |index: &str| Some(Expr { kind: ExprKind::Integer(index.parse::<u32>().ok()?.into()), span });
    let subscripts = front.arena.bump.alloc_slice_copy(&indices.split('_').map(subscript).collect::<Option<Vec<_>>>()?);
    let parts = front.arena.bump.alloc([block, ReferencePart { name, subscripts, span }]);
    Some(Reference { global: false, parts })
}

/// An input or output connector.
#[derive(Clone, Copy, PartialEq)]
pub struct Port {
    pub value_type: Type,
    pub is_input: bool,
}

impl Port {
    pub fn of(layout: &Layout) -> Option<Port> {
        match layout.base {
            Base::Number(value_type) if layout.is_connector && layout.causality != Causality::Unstated => {
                Some(Port { value_type, is_input: layout.causality == Causality::Input })
            }
            _ => None,
        }
    }

    /// What the specification puts on an input that has no `__cdl(default = …)`, as CDL text.
    pub fn standard_default(self, unit: &str, quantity: &str) -> &'static str {
        match (self.value_type, unit, quantity) {
            (Type::Boolean, ..) => "false",
            (Type::Enumeration(_), ..) => "CDL.Types.Day.WorkingDay",
            (_, _, "TemperatureDifference" | "PressureDifference") => "0",
            (Type::Real, "K", _) => "293.15",
            (Type::Real, "Pa", _) => "101325",
            _ => "0",
        }
    }
}
