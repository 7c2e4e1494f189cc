//! The node of a component, with its modifiers and attributes.

use super::Writer;
use crate::cdl::cxf::graph::link;
use crate::cdl::cxf::{BASIC_TYPES, PLAIN_ATTRIBUTES, QUANTITIES, UNITS, type_of_literal};
use crate::cdl::json::graphics::entry_text;
use crate::modelica::Result;
use crate::modelica::describe::annotation::{as_text, description_of, inside};
use crate::modelica::describe::print::{self, Style};
use crate::modelica::syntax::ast::*;

impl<'a> Writer<'_, 'a> {
    pub(super) fn component(
        &mut self,
        element: &'a Element<'a>,
        clause: &'a Components<'a>,
        declaration: &'a Declaration<'a>,
        protected: bool,
    ) -> Result<()> {
        let (id, class) = (format!("{}.{}", self.id, declaration.name), self.class_name(&clause.class));
        let relation = self.classify(&id, &class, clause, declaration);
        self.graph.add(&self.id, relation, link(&id));
        let dimensions = declaration.dimensions.iter().chain(clause.dimensions);
        let sizes: Vec<String> = dimensions.map(|size| self.printed(|printer| printer.expression(size))).collect();
        self.graph.add(&id, "S231:label", declaration.name.to_string() + &print::bracketed("[", &sizes, ",", "]"));
        if !sizes.is_empty() {
            self.graph.add(&id, "S231:isArray", true);
            self.graph.add(&id, "S231:numberDimensions", sizes.len());
        }
        if sizes.iter().any(|size| size != ":") {
            self.graph.add(&id, "S231:sizeOfDimensions", format!("({})", sizes.join(",")));
        }
        self.graph.add(&id, "S231:accessSpecifier", if protected { "protected" } else { "public" });
        if element.prefixes.replaceable {
            self.graph.add(&id, "S231:isReplaceable", true);
        }
        if let Some(constraint) = element.constraint {
            let text =
                self.class_name(&constraint.class) + &self.printed(|printer| printer.arguments(constraint.arguments));
            self.graph.add(&id, "S231:constrainedBy", text);
        }
        if let Some(condition) = declaration.condition {
            let text = self.printed(|printer| printer.expression(condition));
            self.graph.add(&id, "S231:isConditionalComponent", true);
            self.graph.add(&id, "S231:conditionalExpression", text);
        }
        self.modification(&id, &declaration.modification);
        self.describe(&id, &declaration.description);
        let annotation = description_of(element, declaration).annotation;
        if let Some(annotation) = &declaration.description.annotation {
            for text in self.front.arena.annotation_entries(annotation, "Placement")?.into_iter().filter_map(entry_text)
            {
                self.graph.add(&id, "S231:graphics", text);
            }
        }
        self.cdl_annotation(&id, &inside(self.front.arena, annotation.as_slice(), "__cdl")?);
        Ok(())
    }

    /// Gives a component's node its type, and returns the property by which its block has it.
    fn classify(
        &mut self,
        id: &str,
        class: &str,
        clause: &Components,
        declaration: &'a Declaration<'a>,
    ) -> &'static str {
        let (variability, last) = (clause.prefixes.variability, class.rsplit('.').next().unwrap_or_default());
        if variability > Variability::Parameter {
            let is_port =
                |side: &str| last.strip_suffix(side).is_some_and(|it| BASIC_TYPES.contains(&it) || it == "DayType");
            let (relation, class) = match (is_port("Input"), is_port("Output")) {
                (true, _) => ("S231:hasInput", format!("S231:{last}")),
                (_, true) => ("S231:hasOutput", format!("S231:{last}")),
                _ if class.starts_with("CDL.") => ("S231:containsBlock", format!("S231:{class}")),
                _ => ("S231:containsBlock", format!("ex:{class}")),
            };
            self.graph.add(id, "@type", class);
            return relation;
        }
        let value = declaration.modification.value.map(|value| print::text(value, Style::Cxf));
        let is_constant = variability == Variability::Constant;
        // Like modelica-json's, the node of an enumeration has no type if its value names that.
        if is_constant || value.as_deref().and_then(type_of_literal) != Some(class) {
            let namespace = if BASIC_TYPES.contains(&class) { "S231" } else { "ex" };
            self.graph.add(id, "S231:isOfDataType", link(format!("{namespace}:{class}")));
            self.graph.add(id, "@type", if is_constant { "S231:Constant" } else { "S231:Parameter" });
        }
        if is_constant { "S231:hasConstant" } else { "S231:hasParameter" }
    }

    fn modification(&mut self, id: &str, modification: &Modification<'a>) {
        if let Some(expr) = modification.value {
            let value = self.value(expr);
            self.graph.add(id, "S231:value", value);
            if matches!(expr.kind, ExprKind::String(_)) {
                self.graph.add(id, "S231:isOfDataType", link("S231:String"));
            }
        }
        for argument in modification.arguments {
            match *argument {
                Argument::Modifier(modifier) => self.modifier(id, modifier.name.parts, modifier),
                Argument::Redeclaration(element) => {
                    let text = self.printed(|printer| printer.redeclared(element));
                    self.graph.add(id, "S231:redeclare", text);
                }
                Argument::RemoveElement(_, span) => self.omit(span, "`break`"),
                Argument::RemoveConnection(ends) => self.omit(ends[0].span(), "`break`"),
            }
        }
    }

    /// `path` is what is left of the modifier's dotted name.
    fn modifier(&mut self, id: &str, path: &[&str], modifier: &'a Modifier<'a>) {
        if let ([name], Some(value)) = (path, modifier.modification.value)
            && self.attribute(id, name, value)
        {
            return;
        }
        let part = format!("{id}.{}", path[0]);
        self.graph.add(id, "S231:hasInstance", link(&part));
        if path.len() > 1 {
            return self.modifier(&part, &path[1..], modifier);
        }
        // The standard has no word for `each`, without which an array of blocks cannot be read back.
        for (holds, property) in [(modifier.is_final, "S231:isFinal"), (modifier.each, "modelica:each")] {
            if holds {
                self.graph.add(&part, property, true);
            }
        }
        self.modification(&part, &modifier.modification);
    }

    /// False if the name is that of no attribute.
    fn attribute(&mut self, id: &str, name: &str, value: &'a Expr<'a>) -> bool {
        let text = match value.kind {
            ExprKind::Call(call) if call.function.identifier() == Some("fill") => {
                call.positional.first().and_then(as_text)
            }
            _ => as_text(value),
        };
        let unit = |text: String| {
            UNITS.iter().find(|unit| unit.0 == text).map_or(format!("S231:{text}"), |unit| format!("unit:{}", unit.1))
        };
        let (property, target) = match (name, text.filter(|text| !text.is_empty())) {
            ("unit", text) => ("qudt:hasUnit", text.map(unit)),
            ("displayUnit", text) => ("S231:hasDisplayUnit", text.map(unit)),
            ("quantity", text) => {
                let known = text.filter(|text| QUANTITIES.contains(&text.as_str()));
                (
                    "qudt:hasQuantityKind",
                    known.map(|text| format!("q:{}", text.replace("PressureDifference", "Pressure"))),
                )
            }
            _ if PLAIN_ATTRIBUTES.contains(&name) => {
                let value = self.value(value);
                self.graph.add(id, &format!("S231:{name}"), value);
                return true;
            }
            _ => return false,
        };
        target.into_iter().for_each(|target| self.graph.add(id, property, link(target)));
        true
    }
}
