//! The rules on a composite block's declarations and their modifiers.

use cutset_flat::Type;
use cutset_source::warning;

use super::text::Checker;
use crate::cdl::cxf::QUANTITIES;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Found};
use crate::modelica::describe::annotation::{as_number, as_text, as_truth, cdl_entries, modifiers, named};
use crate::modelica::describe::kinds::*;
use crate::modelica::syntax::ast::*;

impl<'a> Checker<'_, 'a> {
    pub fn component(
        &mut self,
        element: &'a Element<'a>,
        clause: &'a Components<'a>,
        declaration: &'a Declaration<'a>,
        protected: bool,
    ) -> Result<()> {
        let Declaration { name, span, modification, .. } = *declaration;
        self.dimensions(clause, declaration)?;
        let entries = cdl_entries(self.front.arena, element, declaration)?;
        if marks_extension(&entries) {
            self.since_2021(span, "extension blocks");
            return Ok(());
        }
        let Some(class) = self.resolve(&clause.class) else { return Ok(()) };
        let (layout, prefixes) = (self.front.resolver().layout(class)?, clause.prefixes);
        let port = Port::of(layout).filter(|_| is_elementary(class));
        if prefixes.variability <= Variability::Parameter {
            let is_basic =
                class.parent.is_none() && matches!(class.full_name, "Real" | "Integer" | "Boolean" | "String");
            if !is_basic && !matches!(layout.base, Base::Number(Type::Enumeration(_))) {
                let help = "use Real, Integer, Boolean, String or an enumeration, with a `unit` if it has one";
                self.breach(clause.class.span, format!("CDL does not allow the type {} of {name}", clause.class), help);
            }
        } else if port.is_some() {
            if protected {
                self.breach(span, format!("the connector {name} must be public"), "move it before `protected`");
            }
            self.unassigned(name, &modification);
        } else if layout.is_connector {
            let message = format!("CDL does not allow the connector type {} of {name}", clause.class);
            self.breach(clause.class.span, message, "use one of CDL.Interfaces");
        } else if is_block(class) {
            self.pending.push(class);
        } else {
            self.forbid(span, &format!("the variable {name}, which is no parameter, constant or connector"));
        }
        if prefixes.coupling != Coupling::Potential || prefixes.variability == Variability::Discrete {
            self.forbid(element.span, "`flow`, `stream` or `discrete`");
        }
        if let Some(default) = named(&entries, "default") {
            self.default(name, port, default);
        }
        self.modifiers(class, modification.arguments)
    }

    fn dimensions(&mut self, clause: &'a Components<'a>, declaration: &'a Declaration<'a>) -> Result<()> {
        if clause.dimensions.len() + declaration.dimensions.len() > 2 {
            let message = format!("{} has more than two dimensions", declaration.name);
            self.breach(declaration.span, message, "CDL has scalars, vectors and matrices");
        }
        for dimension in clause.dimensions.iter().chain(declaration.dimensions) {
            let ExprKind::Reference(reference) = dimension.kind else { continue };
            let parts: Vec<&str> = reference.parts.iter().map(|part| part.name).collect();
            let Some(first) = self.front.resolver().lookup(scope_of(self.class), parts[0])? else { continue };
            if let Ok(Found::Class(_)) = self.front.resolver().descend(first, &parts[1..], dimension.span) {
                self.breach(
                    dimension.span,
                    format!("CDL does not allow {reference} as an array index"),
                    "indices are Integers",
                );
            }
        }
        Ok(())
    }

    fn unassigned(&mut self, name: &str, modification: &Modification) {
        if let Some(value) = modification.value {
            let message = format!("CDL does not allow assigning a value to the connector {name}");
            self.breach(value.span, message, "signals pass only through `connect`");
        }
    }

    fn default(&mut self, name: &str, port: Option<Port>, default: &Modifier) {
        let Some(Port { value_type, is_input: true }) = port else {
            return self.breach(
                default.name.span,
                format!("{name} is no input, so it cannot have a default"),
                "remove it",
            );
        };
        let fits = default.modification.value.is_some_and(|value| match (value_type, value.kind) {
            (Type::Boolean, _) => as_truth(value).is_some(),
            (Type::Real, _) => as_number(value).is_some(),
            (Type::Integer, ExprKind::Real(_)) => false,
            (Type::Integer, _) => as_number(value).is_some_and(|number| number.fract() == 0.0),
            (Type::Enumeration(_), kind) => matches!(kind, ExprKind::Reference(_)),
        });
        if !fits {
            let message =
                format!("the default of {name} must be a value of the type {}", self.front.type_name(value_type));
            self.breach(default.name.span, message, "a default has the type of its connector");
        }
    }

    /// The modifiers of a use of `class`.
    pub fn modifiers(&mut self, class: &'a Class<'a>, arguments: &'a [Argument<'a>]) -> Result<()> {
        for argument in arguments {
            match *argument {
                Argument::Modifier(_) => {}
                Argument::RemoveElement(_, span) => self.forbid(span, "`break`"),
                Argument::RemoveConnection(ends) => self.forbid(ends[0].span(), "`break`"),
                Argument::Redeclaration(element) => {
                    self.since_2021(element.span, "`redeclare`");
                    if let ElementKind::Components(clause) = element.kind {
                        clause.declarations.iter().try_for_each(|it| self.component(element, clause, it, false))?;
                    }
                }
            }
        }
        modifiers(arguments).try_for_each(|modifier| self.modifier(class, modifier.name.parts, modifier))
    }

    /// `path` is what is left of the modifier's dotted name.
    fn modifier(&mut self, class: &'a Class<'a>, path: &[&'a str], modifier: &'a Modifier<'a>) -> Result<()> {
        let layout = self.front.resolver().layout(class)?;
        if layout.base != Base::Structure {
            self.attribute(path[0], modifier);
        }
        let Some(member) = layout.find(path[0]).map(|index| &layout.members[index]) else { return Ok(()) };
        let Ok(inner) = class_of(self.front, member) else { return Ok(()) };
        if path.len() > 1 {
            return self.modifier(inner, &path[1..], modifier);
        }
        if self.front.resolver().layout(inner)?.is_connector {
            self.unassigned(member.name, &modifier.modification);
        }
        self.modifiers(inner, modifier.modification.arguments)
    }

    /// These change no computation, and the standard's own sequences have them, so they are no breaches.
    fn attribute(&mut self, name: &str, modifier: &Modifier) {
        let quantity = modifier.modification.value.and_then(as_text).filter(|_| name == "quantity");
        let message = match quantity {
            Some(quantity) if !quantity.is_empty() && !QUANTITIES.contains(&quantity.as_str()) => {
                format!("\"{quantity}\" is none of the quantities that CDL lists")
            }
            _ if matches!(name, "start" | "fixed" | "stateSelect") => {
                format!("the attribute `{name}` is no part of CDL, so other tools may ignore it")
            }
            _ => return,
        };
        self.findings.push(warning(modifier.name.span, message));
    }
}
