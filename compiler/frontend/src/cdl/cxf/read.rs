//! A CXF graph as CDL text, which the front end then reads like any other.

use cutset_source::choice::LIMIT;
use cutset_source::{Limit, Limits};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::graph::{Graph, Node, local};
use super::{PLAIN_ATTRIBUTES, UNITS, type_of_literal};
use crate::modelica::describe::print::{bracketed, flags, quoted};
use crate::modelica::syntax::unescape;

const PARTS: [&str; 5] = ["hasConstant", "hasParameter", "hasInput", "hasOutput", "containsBlock"];

pub struct Converted {
    pub full_name: String,
    pub text: String,
    /// The file has only the block's interface.
    pub is_extension: bool,
}

/// One for each block or enumeration that the document defines. The error says what is wrong with it.
pub fn convert(document: &Value, limits: &Limits) -> Result<Vec<Converted>, String> {
    let graph = Graph::read(document);
    let parts: FxHashSet<String> =
        graph.nodes.iter().flat_map(|node| node.texts("containsBlock")).map(|part| local(&part)).collect();
    let is_part = |node: &Node| parts.contains(&node.id);
    let kinds = ["Block", "CompositeBlock", "model", "class", "EnumerationType"];
    let classes = graph.nodes.iter().filter(|node| kinds.iter().any(|kind| node.is_a(kind)) && !is_part(node));
    let converted: Vec<Converted> =
        classes.map(|class| Reader { graph: &graph, class, limits }.class()).collect::<Result<_, _>>()?;
    if converted.is_empty() { Err("no node of it is a Block".into()) } else { Ok(converted) }
}

struct Reader<'g> {
    graph: &'g Graph,
    class: &'g Node,
    limits: &'g Limits,
}

/// A string with its escapes, as CXF has it, or a plain one.
fn string(text: &str) -> String {
    quoted(&unescape(text))
}

fn last_name(id: &str) -> &str {
    id.rsplit('.').next().unwrap_or(id)
}

fn description(node: &Node) -> String {
    node.text("description").map_or(String::new(), |text| format!(" {}", string(&text)))
}

impl<'g> Reader<'g> {
    fn class(&self) -> Result<Converted, String> {
        let class = self.class;
        let within = class.id.rsplit_once('.').map_or("", |it| it.0);
        let name = class.text("label").unwrap_or_else(|| last_name(&class.id).into());
        let definition = if class.is_a("EnumerationType") {
            let literals = self.graph.nodes.iter().filter(|node| node.is_a(&class.id));
            let literals: Vec<String> = literals.map(|it| last_name(&it.id).to_string() + &description(it)).collect();
            format!("type {name} = enumeration(\n  {}){};\n", literals.join(",\n  "), description(class))
        } else {
            let holds_only_constants =
                class.text(PARTS[0]).is_some() && PARTS[1..].iter().all(|it| class.text(it).is_none());
            let kind = match class.is_a("model") {
                true => "model",
                false if holds_only_constants || last_name(&class.id) == "package" => "package",
                false => "block",
            };
            format!("{kind} {name}{}\n{}end {name};\n", description(class), self.body()?)
        };
        let full_name = if within.is_empty() { name } else { format!("{within}.{name}") };
        Ok(Converted {
            full_name,
            text: format!("within {within};\n{definition}"),
            is_extension: class.is_a("ExtensionBlock"),
        })
    }

    fn body(&self) -> Result<String, String> {
        let bases = self.class.texts("extends").filter(|base| !base.starts_with("Modelica.Icons."));
        let mut sections = [bases.map(|base| format!("  extends {base};\n")).collect(), String::new()];
        for relation in PARTS {
            for id in self.class.texts(relation) {
                let node =
                    self.graph.node(&local(&id)).ok_or_else(|| format!("it names {id} but does not describe it"))?;
                let is_protected = node.text("accessSpecifier").as_deref() == Some("protected");
                sections[usize::from(is_protected)] += &self.declaration(relation, node)?;
            }
        }
        let [mut text, protected]: [String; 2] = sections;
        let connections = self.connections()?;
        text += &flags(&[(!protected.is_empty(), "protected\n"), (true, &protected)]);
        text += &flags(&[(!connections.is_empty(), "equation\n"), (true, &connections)]);
        Ok(text + &bracketed("  annotation (", &annotation(self.class), ",\n    ", ");\n"))
    }

    fn connections(&self) -> Result<String, String> {
        let (prefix, mut text) = (format!("{}.", self.class.id), String::new());
        for node in &self.graph.nodes {
            let Some(from) = node.id.strip_prefix(&prefix) else { continue };
            for to in node.texts("isConnectedTo").chain(node.texts("connectedTo")).map(|to| local(&to)) {
                let to = to
                    .strip_prefix(&prefix)
                    .ok_or_else(|| format!("{} is connected to {to}, which is outside its block", node.id))?;
                text += &format!("  connect({from}, {to});\n");
            }
        }
        Ok(text)
    }

    fn declaration(&self, relation: &str, node: &'g Node) -> Result<String, String> {
        let class = match relation {
            "hasConstant" | "hasParameter" => {
                let named = node.text("isOfDataType").map(|class| local(&class));
                let class = named.or_else(|| type_of_literal(&node.text("value")?).map(String::from));
                class.map(|class| format!("{} {class}", relation[3..].to_lowercase()))
            }
            "containsBlock" => node.texts("@type").find(|class| local(class) != "ExtensionBlock").map(|class| {
                let (name, is_standard) = (local(&class), class.contains("S231"));
                if is_standard && !name.contains("CDL.") { format!("CDL.{name}") } else { name }
            }),
            _ => {
                let by_value = node.text("isOfDataType").map(|class| local(&class) + &relation[3..]);
                by_value
                    .or(node.text("@type").map(|class| local(&class)))
                    .map(|it| format!("CDL.Interfaces.{}", last_name(&it)))
            }
        };
        let class = class.ok_or_else(|| format!("it does not give the type of {}", node.id))?;
        let written_size = node.text("label").and_then(|label| Some(label[label.find('[')?..].to_string()));
        let size =
            written_size.or(node.text("sizeOfDimensions").map(|it| format!("[{}]", it.trim_matches(['(', ')']))));
        let condition = node.text("conditionalExpression").map(|condition| format!(" if {condition}"));
        if condition.as_ref().is_some_and(|it| it.split(' ').any(|word| word == "undefined")) {
            return Err(format!("the condition of {} was lost by the tool that wrote it", node.id));
        }
        Ok(format!(
            "  {}{class} {}{}{}{}{}{}{};\n",
            flags(&[(node.holds("isFinal"), "final "), (node.holds("isReplaceable"), "replaceable ")]),
            last_name(&node.id),
            size.as_deref().unwrap_or_default(),
            self.modification(node, size.is_some(), 0)?,
            condition.unwrap_or_default(),
            node.text("constrainedBy").map(|class| format!(" constrainedby {class}")).unwrap_or_default(),
            description(node),
            bracketed("\n    annotation (", &annotation(node), ", ", ")"),
        ))
    }

    fn modification(&self, node: &'g Node, in_array: bool, depth: usize) -> Result<String, String> {
        if depth > self.limits[Limit::Nesting] {
            return Err(format!("{} lies within more instances than {LIMIT} nesting=N allows", node.id));
        }
        let each = |is_single: bool| flags(&[(in_array && is_single, "each ")]);
        let unit = |name: String| UNITS.iter().find(|unit| unit.1 == name).map_or(name, |unit| unit.0.into());
        let mut arguments: Vec<String> = node.texts("redeclare").map(|text| format!("redeclare {text}")).collect();
        for (property, name) in
            [("hasQuantityKind", "quantity"), ("hasUnit", "unit"), ("hasDisplayUnit", "displayUnit")]
        {
            arguments
                .extend(node.text(property).map(|it| format!("{}{name}={}", each(true), quoted(&unit(local(&it))))));
        }
        for name in PLAIN_ATTRIBUTES {
            arguments
                .extend(node.text(name).map(|value| format!("{}{name}={value}", each(value.parse::<f64>().is_ok()))));
        }
        let is_within = |part: &&Node| part.id.rsplit_once('.').is_some_and(|it| it.0 == node.id);
        // One part under two spellings would double the work at every level.
        let mut seen = FxHashSet::default();
        let parts = node.texts("hasInstance").filter_map(|id| self.graph.node(&local(&id))).filter(is_within);
        for part in parts.filter(|part| seen.insert(part.id.as_str())) {
            let modification = self.modification(part, in_array, depth + 1)?;
            if !modification.is_empty() {
                let prefixes = flags(&[(part.holds("each"), "each "), (part.holds("isFinal"), "final ")]);
                arguments.push(format!("{prefixes}{}{modification}", last_name(&part.id)));
            }
        }
        let value = node.text("value").map(|value| format!("={}", self.value(node, value)));
        Ok(bracketed("(", &arguments, ", ", ")") + &value.unwrap_or_default())
    }

    /// A string has lost its quotes, so it is told from an expression by its type and by naming no parameter.
    fn value(&self, node: &Node, text: String) -> String {
        let is_string =
            node.text("isOfDataType").map_or(last_name(&node.id) == "message", |class| local(&class) == "String");
        let is_expression = text.replace("\\\"", "").contains('"')
            || self.graph.node(&format!("{}.{text}", self.class.id)).is_some_and(|it| {
                it.id != node.id && it.text("isOfDataType").is_some_and(|class| local(&class) == "String")
            });
        if is_string && !is_expression { string(&text) } else { text }
    }
}

fn annotation(node: &Node) -> Vec<String> {
    let mut cdl = Vec::new();
    cdl.extend(node.text("defaultValue").map(|value| format!("default={value}")));
    cdl.extend(node.text("generatePointlist").map(|value| format!("generatePointlist={value}")));
    for name in ["controlledDevice", "hasFmuPath"] {
        cdl.extend(node.text(name).map(|value| format!("{name}={}", string(&value))));
    }
    cdl.extend(node.is_a("ExtensionBlock").then(|| "extensionBlock=true".to_string()));
    let mut entries: Vec<String> = node.texts("graphics").map(|text| balanced(&text)).collect();
    entries.extend(node.text("icon").map(|text| format!("Icon({text})")));
    entries.extend(node.text("diagram").map(|text| format!("Diagram({text})")));
    // Broken graphics must not keep a sequence from running.
    entries.retain(|text| {
        text.matches('(').count() == text.matches(')').count() && text.replace("\\\"", "").matches('"').count() % 2 == 0
    });
    if let Some(text) = node.text("documentation") {
        let (first, second) = [",revisions=", ",info="]
            .iter()
            .find_map(|it| text.find(it))
            .map_or((text.as_str(), ""), |at| (&text[..at], &text[at + 1..]));
        let parts = [first, second]
            .into_iter()
            .filter_map(|part| part.split_once('='))
            .filter(|it| matches!(it.0, "info" | "revisions"));
        entries.push(format!(
            "Documentation({})",
            parts.map(|(name, html)| format!("{name}={}", string(html))).collect::<Vec<_>>().join(", ")
        ));
    }
    entries.extend((!cdl.is_empty()).then(|| format!("__cdl({})", cdl.join(", "))));
    entries
}

/// Takes away the second bracket that closes each transformation.
fn balanced(placement: &str) -> String {
    let surplus = placement.matches(')').count().saturating_sub(placement.matches('(').count());
    match surplus {
        0 => placement.into(),
        _ => placement.strip_suffix(')').unwrap_or(placement).replacen(")),", "),", surplus - 1),
    }
}
