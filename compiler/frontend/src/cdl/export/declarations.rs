//! The declarations of a specialised block: its parameters, connectors and blocks.

use cutset_source::fault;

use super::specialise::{Block, described, sizes, specialise, suffix};
use super::values::identifier;
use crate::cdl::uses::{Role, uses};
use crate::modelica::Result;
use crate::modelica::classes::{Body, Class, Component, Instance, Member};
use crate::modelica::describe::annotation::{cdl_entries, description_of, modifiers, value_of};
use crate::modelica::describe::kinds::*;
use crate::modelica::describe::print::{Printer, Style, flags};
use crate::modelica::syntax::ast::Variability;

impl<'a> Block<'_, '_, 'a> {
    /// `rest` is what follows the name, up to the description.
    pub fn declare(
        &mut self,
        member: &Member<'a>,
        class: &str,
        name: &str,
        rest: &str,
        description: &str,
    ) -> Result<()> {
        if !self.declared.insert(name.into()) {
            let message =
                format!("the export of {} would have two elements named {name}", self.instance.class.full_name);
            return Err(fault(member.declaration.span, message).help("rename one of them"));
        }
        let prefixes = flags(&[
            (member.element.prefixes.is_final && is_fixed(member), "final "),
            (member.clause.prefixes.variability == Variability::Parameter, "parameter "),
            (member.clause.prefixes.variability == Variability::Constant, "constant "),
        ]);
        self.declarations[usize::from(member.protected)] +=
            &format!("  {prefixes}{class} {name}{rest}{description};\n");
        Ok(())
    }

    /// A name for a class that holds in any package.
    pub fn class_name(&self, member: &Member<'a>, class: &Class<'a>) -> String {
        match standard_name(class) {
            Some(name) if member.clause.class.parts[0] == "Buildings" => format!("Buildings.Controls.OBC.CDL.{name}"),
            Some(name) => format!("CDL.{name}"),
            None => class.full_name.into(),
        }
    }

    pub fn variable(&mut self, component: &'a Component<'a>) -> Result<()> {
        let (member, evaluation) = (component.member, self.shared.evaluation);
        if is_fixed(member) && evaluation.propagated_parameters {
            return Ok(());
        }
        let (class, description) =
            (self.class_name(member, component.class), description_of(member.element, member.declaration));
        let dimensions = match component.body {
            Body::Computed(_) => Printer::new(Style::Cdl).subscripts(member.declaration.dimensions),
            _ if evaluation.flatten_arrays => String::new(),
            _ => sizes(component.dims),
        };
        for (name, modification) in self.own_modifications(component)? {
            self.declare(member, &class, &name, &(dimensions.clone() + &modification), &described(&description))?;
        }
        Ok(())
    }

    pub fn blocks(&mut self, component: &'a Component<'a>, elements: &'a [Instance<'a>]) -> Result<()> {
        let member = component.member;
        let is_opaque = !is_composite(self.shared.front, component.class)?
            || component.layout.parts.iter().any(|part| has_equations(part.class.definition))
            || marks_extension(&cdl_entries(self.shared.front.arena, member.element, member.declaration)?);
        let mut classes = Vec::new();
        for element in elements {
            classes.push(match is_opaque {
                true => (self.class_name(member, component.class), Vec::new()),
                false => specialise(self.shared, element)?,
            });
        }
        let (mut together, is_array) = (Vec::new(), !component.dims.is_empty());
        let mut is_split = is_array && self.shared.evaluation.flatten_arrays;
        for (element, (class, _)) in elements.iter().zip(&classes).filter(|_| !is_split) {
            together.push((class, self.modifiers(element, is_opaque, is_array)?));
        }
        is_split |= together.iter().any(|it| *it != together[0]);
        let (name, description) =
            (self.name_for(component)?, described(&description_of(member.element, member.declaration)));
        if let Some((class, modifiers)) = together.first().filter(|_| !is_split) {
            self.declare(member, class, name, &(sizes(component.dims) + modifiers), &description)?;
        }
        for (position, (element, (class, kept))) in elements.iter().zip(&classes).enumerate() {
            let name = name.to_string() + &suffix(component.dims, position, is_split);
            if is_split {
                self.renamed.insert(member.name);
                let modifiers = self.modifiers(element, is_opaque, false)?;
                self.declare(member, class, &name, &modifiers, &description)?;
            }
            for input in kept {
                self.supply(member, &format!("{name}.{}", input.name), input)?;
            }
            self.element_names.insert(element.flat, name);
        }
        Ok(())
    }

    /// A constant source that was a parameter's only use takes the parameter's name, which documents refer to.
    fn name_for(&mut self, component: &'a Component<'a>) -> Result<&'a str> {
        let member = component.member;
        let is_source = standard_name(component.class).is_some_and(|name| name.ends_with("Sources.Constant"));
        let value = value_of(&modifiers(member.declaration.modification.arguments).collect::<Vec<_>>(), "k");
        let (layout, parameter) =
            (self.shared.front.resolver().layout(self.instance.class)?, value.and_then(identifier));
        let Some(parameter) = parameter.filter(|&name| layout.find(name).is_some()) else { return Ok(member.name) };
        if !is_source || !self.shared.evaluation.propagated_parameters {
            return Ok(member.name);
        }
        let mentions = layout.parts.iter().flat_map(|part| uses(part.class.definition));
        if mentions.filter(|it| it.role == Role::Value && it.parts[0] == parameter).count() > 1 {
            return Ok(member.name);
        }
        self.renamed.insert(member.name);
        Ok(parameter)
    }
}
