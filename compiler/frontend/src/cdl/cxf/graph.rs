//! JSON-LD graphs, as far as CXF needs them: nodes with identifiers and properties.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value, json};

const NAMESPACES: [(&str, &str); 6] = [
    ("S231", "http://data.ashrae.org/S231#"),
    ("qudt", "http://qudt.org/schema/qudt#"),
    ("unit", "http://qudt.org/vocab/unit#"),
    ("q", "http://qudt.org/vocab/quantitykind#"),
    ("ex", "http://example.org#"),
    ("modelica", "https://modelica.org/"),
];

#[derive(Default)]
pub struct Graph {
    /// In the order of their first mention.
    pub nodes: Vec<Node>,
    positions: FxHashMap<String, usize>,
    /// Every property of every node, so that none is stated twice.
    statements: FxHashSet<(usize, String, Value)>,
}

#[derive(Default)]
pub struct Node {
    pub id: String,
    properties: Vec<(String, Value)>,
}

pub fn link(id: impl Into<String>) -> Value {
    json!({"@id": id.into()})
}

/// A name without its namespace. `Package.Block#part`, as the specification writes it, becomes dotted.
pub fn local(name: &str) -> String {
    let rest = match name.split_once(':') {
        Some((_, rest)) if rest.starts_with("//") => {
            rest.split_once('#').or(rest.rsplit_once('/')).map_or(rest, |it| it.1)
        }
        Some((prefix, rest)) if prefix.chars().all(char::is_alphanumeric) => rest,
        _ => name,
    };
    rest.replace('#', ".")
}

/// Sorts as in a dictionary, which is the order that modelica-json has.
fn collated(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

impl Graph {
    pub fn add(&mut self, id: &str, property: &str, value: impl Into<Value>) {
        let position = *self.positions.entry(id.into()).or_insert(self.nodes.len());
        if position == self.nodes.len() {
            self.nodes.push(Node { id: id.into(), properties: Vec::new() });
        }
        let value = value.into();
        if self.statements.insert((position, property.into(), value.clone())) {
            self.nodes[position].properties.push((property.into(), value));
        }
    }

    pub fn node(&self, id: &str) -> Option<&Node> {
        self.positions.get(id).map(|&position| &self.nodes[position])
    }

    /// Nodes are sorted by name unless their order means something.
    pub fn document(mut self, is_ordered: bool) -> Value {
        let has_prefix = |name: &str, prefix: &str| name.split_once(':').is_some_and(|it| it.0 == prefix);
        let is_used = |prefix: &str| {
            let mentions = |(name, value): &(String, Value)| {
                let target = if name == "@type" { value } else { &value["@id"] };
                has_prefix(name, prefix) || target.as_str().is_some_and(|target| has_prefix(target, prefix))
            };
            self.nodes.iter().any(|node| has_prefix(&node.id, prefix) || node.properties.iter().any(mentions))
        };
        let context: Map<_, _> =
            NAMESPACES.iter().filter(|it| is_used(it.0)).map(|&(prefix, iri)| (prefix.into(), iri.into())).collect();
        if !is_ordered {
            self.nodes.sort_by_cached_key(|node| collated(&node.id));
        }
        let mut document = Map::from_iter([("@context".to_string(), context.into())]);
        match self.nodes.as_slice() {
            [only] => document.extend(only.object()),
            nodes => document.extend([("@graph".to_string(), nodes.iter().map(Node::object).collect())]),
        }
        document.into()
    }

    /// Identifiers and the names of properties lose their namespaces, and typed values their types.
    pub fn read(document: &Value) -> Graph {
        let mut graph = Graph::default();
        graph.gather(document);
        graph
    }

    fn gather(&mut self, value: &Value) {
        let Some(fields) = value.as_object() else {
            return value.as_array().into_iter().flatten().for_each(|it| self.gather(it));
        };
        let id = value["@id"].as_str().map(local);
        for (name, values) in fields.iter().filter(|(name, _)| !matches!(name.as_str(), "@context" | "@id")) {
            let values = values.get("@list").unwrap_or(values);
            for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
                if let Some(id) = id.as_ref().filter(|_| name != "@graph") {
                    self.add(id, &local(name), value.get("@value").or(value.get("@id")).unwrap_or(value).clone());
                }
                self.gather(value);
            }
        }
    }
}

impl Node {
    fn object(&self) -> Map<String, Value> {
        let mut properties: Vec<_> = self.properties.iter().collect();
        properties.sort_by_cached_key(|(name, value)| {
            (name.clone(), value["@id"].as_str().map(collated).or(value.as_str().map(String::from)))
        });
        let field = |group: &[&(String, Value)]| match group {
            [(name, only)] => (name.clone(), only.clone()),
            _ => (group[0].0.clone(), group.iter().map(|it| it.1.clone()).collect()),
        };
        let id = ("@id".to_string(), self.id.as_str().into());
        std::iter::once(id).chain(properties.chunk_by(|a, b| a.0 == b.0).map(field)).collect()
    }

    /// The values of a property, with numbers and truth values as they are written.
    pub fn texts(&self, property: &str) -> impl Iterator<Item = String> {
        let values = self.properties.iter().filter(move |it| it.0 == property).map(|it| &it.1);
        values.map(|value| value.as_str().map_or_else(|| value.to_string(), String::from))
    }

    pub fn text(&self, property: &str) -> Option<String> {
        self.texts(property).next()
    }

    pub fn holds(&self, property: &str) -> bool {
        self.texts(property).any(|text| text == "true")
    }

    pub fn is_a(&self, class: &str) -> bool {
        self.texts("@type").any(|name| local(&name) == class)
    }
}
