//! Connectors that their conditions remove, and the constants that stand in for their signals.

use cutset_flat::Type;
use cutset_source::fault;

use super::Evaluation;
use super::specialise::{Block, described, sizes, suffix};
use crate::modelica::Result;
use crate::modelica::classes::{Member, Scope};
use crate::modelica::describe::annotation::{as_text, cdl_entries, description_of, key, modifiers, value_of};
use crate::modelica::describe::kinds::{Port, class_of};
use crate::modelica::describe::print::{self, Style, bracketed};
use crate::modelica::syntax::ast::Description;

/// An input that its condition would remove, and that the block around must now supply.
#[derive(Clone)]
pub struct KeptInput {
    pub name: String,
    value_type: Type,
    default: String,
}

impl<'a> Block<'_, '_, 'a> {
    /// Connects a constant to what would otherwise have no source.
    pub fn supply(&mut self, member: &Member<'a>, target: &str, input: &KeptInput) -> Result<()> {
        let package = match input.value_type {
            Type::Real => "Reals",
            Type::Integer => "Integers",
            Type::Boolean => "Logical",
            Type::Enumeration(_) => {
                return Err(fault(member.declaration.span, format!("CDL has no constant source for {target}")));
            }
        };
        let name = target.replace(['.', '[', ','], "_").replace(']', "") + "_default";
        self.equations += &format!("  connect({name}.y, {target});\n");
        let (class, description) = (format!("CDL.{package}.Sources.Constant"), format!(" \"Default of {target}\""));
        self.declare(member, &class, &name, &format!("(k={})", input.default), &description)
    }

    /// Of what a condition removes, only connectors leave a trace.
    pub fn absent(&mut self, member: &'a Member<'a>) -> Result<()> {
        let Evaluation { keep_conditional_connectors: keeps, flatten_arrays, .. } = self.shared.evaluation;
        let Ok(class) = class_of(self.shared.front, member) else { return Ok(()) };
        let Some(port) = Port::of(self.shared.front.resolver().layout(class)?) else { return Ok(()) };
        let texts: Vec<_> = modifiers(member.declaration.modification.arguments)
            .filter(|it| it.modification.value.and_then(as_text).is_some())
            .collect();
        let attribute = |name| value_of(&texts, name).and_then(as_text).unwrap_or_default();
        let written = value_of(&cdl_entries(self.shared.front.arena, member.element, member.declaration)?, "default");
        let standard = port.standard_default(&attribute("unit"), &attribute("quantity"));
        let default = written.map_or(standard.into(), |value| print::text(value, Style::Cdl));

        let given = description_of(member.element, member.declaration);
        let mut description = described(&given);
        if port.is_input && written.is_none() {
            let others = given.annotation.map_or(")", |it| it.text[1..].trim_start());
            let comma = if others.starts_with(')') { "" } else { ", " };
            description = described(&Description { annotation: None, ..given });
            description += &format!("\n    annotation (__cdl(default={default}){comma}{others}");
        }
        let scope = Scope::of(member.declared_in, self.instance);
        let dims = member.declaration.dimensions.iter().chain(member.clause.dimensions);
        let dims: Vec<usize> = match dims.map(|it| self.shared.front.dimension(it, scope)).collect() {
            Err(_) if !keeps => return Ok(()),
            dims => dims?,
        };
        let (count, is_array) =
            (self.shared.front.element_count(&dims, member.declaration.span)?, !dims.is_empty() && !flatten_arrays);
        let each = if is_array { "each " } else { "" };
        let attributes: Vec<String> =
            texts.iter().map(|it| format!("{each}{}={}", key(it), print::quoted(&attribute(key(it))))).collect();
        let (class, rest) = (
            self.class_name(member, class),
            bracketed("(", &attributes, ", ", ")") + if keeps { "" } else { " if false" },
        );
        if is_array {
            self.declare(member, &class, member.name, &(sizes(&dims) + &rest), &description)?;
        }
        for position in 0..count {
            let name = member.name.to_string() + &suffix(&dims, position, flatten_arrays);
            if !is_array {
                self.declare(member, &class, &name, &rest, &description)?;
            }
            let kept = KeptInput { name, value_type: port.value_type, default: default.clone() };
            match (keeps, port.is_input) {
                (true, true) => self.kept_inputs.push(kept),
                (true, false) => self.supply(member, &kept.name, &kept)?,
                (false, _) => {}
            }
        }
        Ok(())
    }
}
