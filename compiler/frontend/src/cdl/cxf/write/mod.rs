//! A class as a CXF graph.

mod component;

use cutset_source::choice::FLATTEN_ARRAYS;
use cutset_source::{Span, warning};
use serde_json::{Value, json};

use super::graph::{Graph, link};
use crate::cdl::export::Unit;
use crate::cdl::json::graphics::entry_text;
use crate::cdl::json::{self};
use crate::modelica::classes::Found;
use crate::modelica::describe::annotation::*;
use crate::modelica::describe::kinds::{is_elementary, marks_extension, scope_of};
use crate::modelica::describe::print::{self, Mention, Printer, Style};
use crate::modelica::syntax::ast::*;
use crate::modelica::{Flattener, Result};

/// `stem` is the name of its file, after which its nodes are named. `None` for a class that CXF cannot describe.
pub fn write<'a>(front: &mut Flattener<'a>, unit: &Unit<'a>, stem: &str) -> Result<Option<Value>> {
    let definition = unit.definition;
    let id = format!("ex:{}{stem}", unit.full_name.strip_suffix(definition.name).unwrap_or_default());
    let mut writer = Writer { front, unit, graph: Graph::default(), id };
    match &definition.body {
        ClassBody::Enumeration(Some(literals)) => writer.enumeration(literals),
        ClassBody::Long(composition) if definition.kind != ClassKind::Function => writer.block(composition)?,
        _ => {
            let message = format!("CXF has no place for the {} {}", definition.kind.keyword(), definition.name);
            writer.front.model.warnings.push(warning(definition.span, message + ", so it is left out"));
            return Ok(None);
        }
    }
    Ok(Some(writer.graph.document(matches!(definition.body, ClassBody::Enumeration(_)))))
}

struct Writer<'w, 'a> {
    front: &'w mut Flattener<'a>,
    unit: &'w Unit<'a>,
    graph: Graph,
    id: String,
}

impl<'a> Writer<'_, 'a> {
    fn omit(&mut self, span: Span, what: &str) {
        let message = format!("CXF has no place for {what}, so {} is exported without it", self.unit.definition.name);
        self.front.model.warnings.push(warning(span, message).note("it is marked as an extension block"));
        // Whoever reads the file must not take what is left for the whole.
        self.graph.add(&self.id, "@type", "S231:ExtensionBlock");
    }

    fn describe(&mut self, id: &str, description: &Description) {
        if !description.text.concat().is_empty() {
            self.graph.add(id, "S231:description", description.text.concat());
        }
    }

    fn enumeration(&mut self, literals: &[Literal]) {
        let (ClassDefinition { name, description, .. }, own) = (*self.unit.definition, self.id.clone());
        let members =
            literals.iter().map(|it| (format!("ex:{name}.{}", it.name), own.as_str(), it.name, it.description));
        for (id, class, name, description) in members.chain([(own.clone(), "S231:EnumerationType", name, description)])
        {
            self.graph.add(&id, "@type", class);
            self.graph.add(&id, "S231:label", name);
            self.graph.add(&id, "S231:value", name);
            self.describe(&id, &description);
        }
    }

    fn block(&mut self, composition: &'a Composition<'a>) -> Result<()> {
        let (definition, id, arena) = (self.unit.definition, self.id.clone(), self.front.arena);
        let class = match definition.kind {
            ClassKind::Model | ClassKind::Class => format!("modelica:{}", definition.kind.keyword()),
            _ => "S231:Block".into(),
        };
        self.graph.add(&id, "@type", class);
        self.graph.add(&id, "S231:label", definition.name);
        let entries = inside(arena, composition.annotations, "__cdl")?;
        self.cdl_annotation(&id, &entries);
        for propagated in entries.iter().filter(|it| key(it) == "propagate").map(|it| children(it)) {
            if let Some(instance) = value_of(&propagated, "instance").and_then(as_text) {
                self.cdl_annotation(
                    &format!("{id}.{instance}"),
                    &named(&propagated, "generatePointlist").into_iter().collect(),
                );
            }
        }
        for (name, property) in
            [("Icon", "S231:icon"), ("Diagram", "S231:diagram"), ("Documentation", "S231:documentation")]
        {
            let text_of = |entry: &'a Modifier<'a>| match entry.modification.value.map(|it| it.kind) {
                Some(ExprKind::String(raw)) if !raw.is_empty() => Some(format!("{}={raw}", key(entry))),
                _ => entry_text(entry),
            };
            let texts: Vec<String> =
                inside(arena, composition.annotations, name)?.into_iter().filter_map(text_of).collect();
            if !texts.is_empty() {
                self.graph.add(&id, property, texts.join(","));
            }
        }
        for (element, protected) in composition.elements() {
            match element.kind {
                ElementKind::Extends(extends) => {
                    let text = self.class_name(&extends.base) + &self.printed(|it| it.arguments(extends.arguments));
                    self.graph.add(&id, "S231:extends", text);
                }
                ElementKind::Components(clause) => {
                    clause.declarations.iter().try_for_each(|it| self.component(element, clause, it, protected))?;
                }
                _ => {}
            }
        }
        for section in composition.sections.iter().filter(|_| !marks_extension(&entries)) {
            match *section {
                Section::Elements { .. } => {}
                Section::Equations { initial: false, equations, .. } => {
                    equations.iter().for_each(|it| self.equation(it))
                }
                Section::Equations { span, .. } | Section::Algorithm { span, .. } => self.omit(span, "this section"),
            }
        }
        Ok(())
    }

    fn equation(&mut self, equation: &'a Equation<'a>) {
        let ends = match equation.kind {
            EquationKind::Connect(ends) => ends,
            EquationKind::For(..) => {
                return self.omit(equation.span, &format!("a loop (which {FLATTEN_ARRAYS} would unroll)"));
            }
            _ => return self.omit(equation.span, "an equation other than `connect`"),
        };
        let [from, to] = [&ends[0], &ends[1]].map(|end| {
            let name = self.printed(|printer| printer.reference(end));
            let id = format!("{}.{name}", self.id);
            if end.parts.len() > 1 {
                self.graph.add(&format!("{}.{}", self.id, end.parts[0].name), "S231:hasInstance", link(&id));
            }
            id
        });
        self.graph.add(&from, "S231:isConnectedTo", link(to));
    }

    fn has_imports(&self) -> bool {
        let around = std::iter::successors(Some(self.unit.scope), |class| class.parent.map(|scope| scope.class));
        self.unit.is_original()
            && around.flat_map(|class| class.elements()).any(|it| matches!(it.0.kind, ElementKind::Import(_)))
    }

    /// CXF has no `import`, so names that may depend on one are written in full.
    fn printed(&mut self, print: impl FnOnce(&mut Printer<'_, 'a>) -> String) -> String {
        let mut in_full = |Mention { reference, text, .. }: Mention<'_, 'a>| {
            let first = reference.parts[0].name;
            let rest = text.strip_prefix(first)?;
            match self.front.resolver().lookup(scope_of(self.unit.scope), first).ok()?? {
                Found::Class(class) if self.has_imports() => Some(format!("{}{rest}", class.full_name)),
                Found::Member(owner, index)
                    if owner.class.definition.kind == ClassKind::Package && self.has_imports() =>
                {
                    Some(format!(
                        "{}.{}{rest}",
                        owner.class.full_name,
                        self.front.resolver().layout(owner.class).ok()?.members[index].name
                    ))
                }
                _ => None,
            }
        };
        print(&mut Printer::substituting(Style::Cxf, &mut in_full))
    }

    fn class_name(&mut self, name: &Name<'a>) -> String {
        match self.front.resolver().resolve_class(scope_of(self.unit.scope), name) {
            Ok(class)
                if self.unit.is_original()
                    && !(is_elementary(class) && matches!(name.parts[0], "CDL" | "Buildings")) =>
            {
                class.full_name.into()
            }
            _ => name.parts.join("."),
        }
    }

    fn value(&mut self, expr: &'a Expr<'a>) -> Value {
        match (as_number(expr), expr.kind) {
            (Some(number), _) if json::number(number).is_i64() => json::number(number),
            (Some(number), _) => {
                let text = print::number(number);
                let kind = if text.contains('e') { "double" } else { "decimal" };
                json!({"@value": text, "@type": format!("http://www.w3.org/2001/XMLSchema#{kind}")})
            }
            (_, ExprKind::Boolean(truth)) => truth.into(),
            (_, ExprKind::String(raw)) => raw.into(),
            _ => self.printed(|printer| printer.expression(expr)).into(),
        }
    }

    fn cdl_annotation(&mut self, id: &str, entries: &Entries<'a>) {
        for name in ["default", "generatePointlist", "controlledDevice", "hasFmuPath"] {
            if let Some(value) = value_of(entries, name).map(|value| self.value(value)) {
                self.graph.add(id, &format!("S231:{}", name.replace("default", "defaultValue")), value);
            }
        }
        if marks_extension(entries) {
            self.graph.add(id, "@type", "S231:ExtensionBlock");
        }
    }
}
