//! Tags and classes from a model's Haystack, Brick and `semantic` annotations.

use serde_json::Value;

/// Markers that every Haystack point has, and so tell none from another.
const UNIVERSAL_MARKERS: [&str; 5] = ["point", "cur", "his", "writable", "equip"];

#[derive(Debug, Default, PartialEq)]
pub(super) struct Semantics {
    pub tags: Vec<String>,
    pub classes: Vec<String>,
    pub id: Option<String>,
    pub unit: Option<String>,
}

/// Reads Haystack's JSON or JSON-LD, Brick's Turtle, or a plain list of tags.
pub(super) fn read(text: &str) -> Semantics {
    let text = text.trim();
    let mut found = Semantics::default();
    if text.starts_with(['{', '[']) {
        haystack(text, &mut found);
    } else if text.contains(':') {
        turtle(text, &mut found);
    } else {
        found.tags.extend(text.split([' ', ',']).filter(|tag| !tag.is_empty()).map(String::from));
    }
    found.tags.retain(|tag| !UNIVERSAL_MARKERS.contains(&tag.as_str()));
    found
}

/// The CDL specification's own example lacks a comma, so this reads pairs of strings and asks for no valid JSON.
fn haystack(text: &str, found: &mut Semantics) {
    let pieces: Vec<&str> = text.split('"').collect();
    let mut parent = "";
    for at in (1..pieces.len().saturating_sub(1)).step_by(2) {
        let (key, Some(after)) = (pieces[at], pieces[at + 1].trim().strip_prefix(':')) else { continue };
        let value = if after.trim().is_empty() { pieces.get(at + 2).copied().unwrap_or_default() } else { "" };
        let bare = after.trim().trim_end_matches([',', '}', ' ', '\n']).parse::<Value>();
        match (key, value) {
            (_, "m:" | "M" | "✓") => found.tags.push(key.into()),
            ("_kind", "marker") => found.tags.push(parent.into()),
            ("@id", tag) if parent.ends_with("hasTag") => found.tags.push(local_name(tag).into()),
            ("id", id) if !id.is_empty() => found.id = Some(id.trim_start_matches("r:").trim_start_matches('@').into()),
            ("unit", unit) if !unit.is_empty() => found.unit = Some(unit.trim_start_matches("s:").into()),
            _ if matches!(bare, Ok(Value::Bool(true))) => found.tags.push(key.into()),
            _ => parent = key,
        }
    }
}

/// The classes and tags of the first subject.
fn turtle(text: &str, found: &mut Semantics) {
    let statements = text.lines().filter(|line| !line.trim_start().starts_with(['@', '#']));
    let spaced = statements.collect::<Vec<_>>().join(" ").replace(';', " ; ").replace(',', " ");
    let mut verb = None;
    for word in spaced.split_whitespace().skip(1) {
        let object = local_name(word.trim_end_matches('.'));
        match verb {
            _ if word == ";" => verb = None,
            None => verb = Some(object),
            Some(_) if object.is_empty() => {}
            Some("a" | "type") => {
                found.classes.push(object.into());
                found.tags.push(object.into());
            }
            Some("hasTag") => found.tags.push(object.into()),
            Some(_) => {}
        }
        if word.ends_with('.') {
            break;
        }
    }
}

fn local_name(name: &str) -> &str {
    name.trim_end_matches('>').rsplit([':', '#', '/']).next().unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn haystack_markers_are_tags_even_without_a_comma() {
        let found = read(
            r#"{"id": "@site.dat", "point": "m:", "discharge" : "m:", "kind": "Number" "unit": "degF", "temp": {"_kind": "marker"}}"#,
        );
        assert_eq!(found.tags, ["discharge", "temp"]);
        assert_eq!((found.id.as_deref(), found.unit.as_deref()), (Some("site.dat"), Some("degF")));
        let linked =
            r#"{"@id": "_:x", "ph:hasTag": [{"@id": "phIoT:hot"}, {"@id": "phScience:water"}], "rdfs:label": "x"}"#;
        assert_eq!(read(linked).tags, ["hot", "water"]);
    }

    #[test]
    fn brick_gives_the_class_and_tags_of_its_subject() {
        let found = read(
            "b:f a brick:Air_Flow_Sensor ;\n bf:hasTag brick:Average ; bf:isLocatedIn b:floor . b:floor a brick:Floor .",
        );
        assert_eq!(found.classes, ["Air_Flow_Sensor"]);
        assert_eq!(found.tags, ["Air_Flow_Sensor", "Average"]);
    }
}
