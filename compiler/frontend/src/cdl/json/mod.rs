//! The `json` format of modelica-json: a file's syntax tree, with most expressions as text.

mod behaviour;
mod expression;
pub mod graphics;

use cutset_source::fault;
use expression::{expression, subscripts};
use serde_json::{Map, Value};

use crate::modelica::Result;
use crate::modelica::describe::print::flags;
use crate::modelica::syntax::Arena;
use crate::modelica::syntax::ast::*;

/// An object without the fields that are null.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    let present = fields.into_iter().filter(|(_, value)| !value.is_null());
    Value::Object(present.map(|(name, value)| (name.to_string(), value)).collect::<Map<_, _>>())
}

/// A whole number has no decimal point.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 { (value as i64).into() } else { value.into() }
}

fn flag(holds: bool) -> Value {
    holds.then_some(true).into()
}

fn unless_empty(value: Value) -> Value {
    let is_empty = match &value {
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        Value::String(text) => text.is_empty(),
        _ => false,
    };
    if is_empty { Value::Null } else { value }
}

/// A description's strings as they are written, without the outermost quotes.
fn comment(pieces: &[&str]) -> Value {
    (!pieces.is_empty()).then(|| pieces.join("\"+\"")).into()
}

fn type_prefix(prefixes: TypePrefixes) -> Value {
    let TypePrefixes { coupling, variability, causality } = prefixes;
    let words = flags(&[
        (coupling == Coupling::Flow, "flow "),
        (coupling == Coupling::Stream, "stream "),
        (variability == Variability::Discrete, "discrete "),
        (variability == Variability::Parameter, "parameter "),
        (variability == Variability::Constant, "constant "),
        (causality == Causality::Input, "input"),
        (causality == Causality::Output, "output"),
    ]);
    unless_empty(words.trim_end().into())
}

/// Annotations and nested classes are parsed as they are reached, which is why writing can fail.
#[derive(Clone, Copy)]
pub struct Writer<'a>(pub &'a Arena);

impl<'a> Writer<'a> {
    pub fn stored_classes(self, file: &StoredDefinition<'a>) -> Result<Value> {
        let stored = |&outline| {
            let element = self.0.element(outline)?;
            let mut class = element.class().map_or(Ok(object([])), |class| self.class(class))?;
            if element.prefixes.is_final {
                class["final"] = true.into();
            }
            Ok(class)
        };
        file.classes.iter().map(stored).collect()
    }

    fn class(self, class: &'a ClassDefinition<'a>) -> Result<Value> {
        let specifier = match &class.body {
            ClassBody::Long(composition) => ("long_class_specifier", self.long_class(class, composition)?),
            ClassBody::Derivative { function, inputs } => {
                let value = object([
                    ("type_specifier", function.to_string().into()),
                    ("identifier", inputs.to_vec().into()),
                    ("description", self.description(&class.description)?),
                ]);
                ("der_class_specifier", object([("identifier", class.name.into()), ("value", value)]))
            }
            _ => ("short_class_specifier", self.short_class(class)?),
        };
        Ok(object([
            ("encapsulated", flag(class.prefixes.encapsulated)),
            ("class_prefixes", class_prefixes(class)),
            ("class_specifier", object([specifier])),
        ]))
    }

    fn long_class(self, class: &'a ClassDefinition<'a>, composition: &'a Composition<'a>) -> Result<Value> {
        let (mut first, mut sections) = (Value::Null, Vec::new());
        for section in composition.sections {
            match *section {
                Section::Elements { visibility, elements } => {
                    let elements = elements.iter().map(|element| self.element(element)).collect::<Result<Value>>()?;
                    match visibility {
                        Visibility::Unstated => first = unless_empty(elements),
                        Visibility::Public => sections.push(object([("public_element_list", elements)])),
                        Visibility::Protected => sections.push(object([("protected_element_list", elements)])),
                    }
                }
                Section::Equations { initial, equations, .. } => {
                    let section = object([("initial", flag(initial)), ("equation", self.equations(equations)?)]);
                    sections.push(object([("equation_section", section)]));
                }
                Section::Algorithm { initial, statements, .. } => {
                    let section = object([("initial", flag(initial)), ("statement", self.statements(statements)?)]);
                    sections.push(object([("algorithm_section", section)]));
                }
            }
        }
        let parts = object([
            ("element_list", first),
            ("element_sections", unless_empty(sections.into())),
            ("external_composition", composition.external.map(|it| self.external(it)).transpose()?.into()),
            ("annotation", self.annotation(composition.annotations)?),
        ]);
        Ok(object([
            ("identifier", class.name.into()),
            ("description_string", comment(class.description.text)),
            ("composition", unless_empty(parts)),
            ("extends", flag(composition.extends_inherited.is_some())),
            ("class_modification", self.arguments(composition.extends_inherited.unwrap_or_default())?),
        ]))
    }

    fn short_class(self, class: &'a ClassDefinition<'a>) -> Result<Value> {
        let description = ("description", self.description(&class.description)?);
        let value = match class.body {
            ClassBody::Short { causality, base, dimensions, arguments } => object([
                ("base_prefix", type_prefix(TypePrefixes { causality, ..TypePrefixes::default() })),
                ("name", base.to_string().into()),
                ("array_subscripts", subscripts(dimensions)),
                ("class_modification", self.arguments(arguments)?),
                description,
            ]),
            ClassBody::Enumeration(Some(literals)) => {
                let literal = |it: &Literal<'a>| {
                    Ok(object([("identifier", it.name.into()), ("description", self.description(&it.description)?)]))
                };
                object([description, ("enum_list", unless_empty(literals.iter().map(literal).collect::<Result<_>>()?))])
            }
            _ => object([description]),
        };
        Ok(object([("identifier", class.name.into()), ("value", value)]))
    }

    fn element(self, element: &'a Element<'a>) -> Result<Value> {
        let content = match element.kind {
            ElementKind::Outline(outline) => return self.element(self.0.element(outline)?),
            ElementKind::Class(class) => ("class_definition", self.class(class)?),
            ElementKind::Import(import) => ("import_clause", self.import(import)?),
            ElementKind::Components(clause) => ("component_clause", self.components(clause)?),
            ElementKind::Extends(extends) => {
                let clause = object([
                    ("name", extends.base.to_string().into()),
                    ("class_modification", self.arguments(extends.arguments)?),
                    ("annotation", self.annotation(extends.annotation.as_slice())?),
                ]);
                ("extends_clause", clause)
            }
        };
        Ok(object([
            ("redeclare", flag(element.prefixes.redeclare)),
            ("final", flag(element.prefixes.is_final)),
            ("inner", flag(element.prefixes.inner)),
            ("outer", flag(element.prefixes.outer)),
            ("replaceable", flag(element.prefixes.replaceable)),
            ("constraining_clause", self.constraint(element)?),
            content,
            ("description", element.constraint.map(|it| self.description(&it.description)).transpose()?.into()),
        ]))
    }

    fn import(self, import: &'a Import<'a>) -> Result<Value> {
        let detail = match import.kind {
            ImportKind::Single => ("identifier", Value::Null),
            ImportKind::Renamed(name) => ("identifier", name.into()),
            ImportKind::All => ("dot_star", ".*".into()),
            ImportKind::List(names) => ("import_list", names.join(",").into()),
        };
        let description = self.description(&import.description)?;
        Ok(object([("name", import.name.to_string().into()), detail, ("description", description)]))
    }

    fn constraint(self, element: &'a Element<'a>) -> Result<Value> {
        let Some(Constraint { class, arguments, .. }) = element.constraint else { return Ok(Value::Null) };
        Ok(object([("name", class.to_string().into()), ("class_modification", self.arguments(arguments)?)]))
    }

    fn components(self, clause: &'a Components<'a>) -> Result<Value> {
        Ok(object([
            ("type_prefix", type_prefix(clause.prefixes)),
            ("type_specifier", clause.class.to_string().into()),
            ("array_subscripts", subscripts(clause.dimensions)),
            ("component_list", clause.declarations.iter().map(|it| self.declaration(it)).collect::<Result<_>>()?),
        ]))
    }

    fn declaration(self, declaration: &'a Declaration<'a>) -> Result<Value> {
        let declared = object([
            ("identifier", declaration.name.into()),
            ("array_subscripts", subscripts(declaration.dimensions)),
            ("modification", self.modification(&declaration.modification)?),
        ]);
        Ok(object([
            ("declaration", declared),
            ("condition_attribute", declaration.condition.map(|it| object([("expression", expression(it))])).into()),
            ("description", self.description(&declaration.description)?),
        ]))
    }

    fn modification(self, modification: &Modification<'a>) -> Result<Value> {
        Ok(unless_empty(object([
            ("class_modification", self.arguments(modification.arguments)?),
            ("equal", flag(modification.value.is_some())),
            ("expression", modification.value.map(expression).into()),
        ])))
    }

    fn arguments(self, arguments: &'a [Argument<'a>]) -> Result<Value> {
        arguments.iter().map(|argument| self.argument(argument)).collect::<Result<Value>>().map(unless_empty)
    }

    fn argument(self, argument: &'a Argument<'a>) -> Result<Value> {
        let wrapped = |name, each, is_final, content| {
            Ok(object([(name, object([("each", flag(each)), ("final", flag(is_final)), content]))]))
        };
        match *argument {
            Argument::Modifier(modifier) => {
                let content = match graphics::entry(modifier) {
                    Some(graphic) => object([(modifier.name.parts[0], graphic)]),
                    None => object([
                        ("name", modifier.name.to_string().into()),
                        ("modification", self.modification(&modifier.modification)?),
                        ("description_string", comment(modifier.text)),
                    ]),
                };
                let content = ("element_modification", content);
                wrapped("element_modification_or_replaceable", modifier.each, modifier.is_final, content)
            }
            Argument::Redeclaration(element) => {
                let ElementPrefixes { each, is_final, redeclare, replaceable, .. } = element.prefixes;
                let mut content = self.redeclared(element)?;
                if replaceable {
                    content =
                        ("element_replaceable", object([content, ("constraining_clause", self.constraint(element)?)]));
                }
                let name = if redeclare { "element_redeclaration" } else { "element_modification_or_replaceable" };
                wrapped(name, each, is_final, content)
            }
            Argument::RemoveElement(_, span) => Err(fault(span, "the json format has no place for `break`")),
            Argument::RemoveConnection(ends) => Err(fault(ends[0].span(), "the json format has no place for `break`")),
        }
    }

    fn redeclared(self, element: &'a Element<'a>) -> Result<(&'static str, Value)> {
        Ok(match element.kind {
            ElementKind::Components(Components { prefixes, class, declarations: [declaration, ..], .. }) => {
                let clause = object([
                    ("type_prefix", type_prefix(*prefixes)),
                    ("type_specifier", class.to_string().into()),
                    ("component_declaration1", self.declaration(declaration)?),
                ]);
                ("component_clause1", clause)
            }
            ElementKind::Class(class) => {
                let specifier = ("short_class_specifier", self.short_class(class)?);
                ("short_class_definition", object([("class_prefixes", class_prefixes(class)), specifier]))
            }
            _ => ("component_clause1", Value::Null),
        })
    }

    fn description(self, description: &Description<'a>) -> Result<Value> {
        let annotation = self.annotation(description.annotation.as_slice())?;
        Ok(unless_empty(object([("description_string", comment(description.text)), ("annotation", annotation)])))
    }

    fn annotation(self, annotations: &[Annotation<'a>]) -> Result<Value> {
        let mut entries = Vec::new();
        for annotation in annotations {
            for argument in self.0.annotation(annotation)? {
                entries.push(self.argument(argument)?);
            }
        }
        Ok(unless_empty(entries.into()))
    }
}

fn class_prefixes(class: &ClassDefinition) -> Value {
    let ClassPrefixes { partial, expandable, operator, pure, impure, .. } = class.prefixes;
    let words = [
        (partial, "partial "),
        (expandable, "expandable "),
        (pure, "pure "),
        (impure, "impure "),
        (operator, "operator "),
    ];
    (flags(&words) + class.kind.keyword()).into()
}
