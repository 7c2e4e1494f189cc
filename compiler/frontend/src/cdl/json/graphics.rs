//! Graphics in modelica-json's formats: as objects in `json`, and as text made from those objects in CXF.

use serde_json::{Map, Value};

use super::{number, object};
use crate::cdl::graphics::Shape;
use crate::modelica::describe::annotation::{children, key, named};
use crate::modelica::describe::print::{self, Style};
use crate::modelica::syntax::ast::Modifier;

const PLACED_AND_FILLED: &str = "visible origin rotation lineColor fillColor pattern fillPattern lineThickness";

/// The attributes that the formats keep, in the order of CXF.
fn attributes(shape: &str) -> Option<[&'static str; 2]> {
    Some(match shape {
        "Line" => ["color thickness arrowSize points smooth visible pattern", ""],
        "Text" => ["textString fontSize fontName textColor horizontalAlignment string index extent", PLACED_AND_FILLED],
        "Rectangle" => ["extent radius borderPattern", PLACED_AND_FILLED],
        "Polygon" => ["points smooth", PLACED_AND_FILLED],
        "Ellipse" => ["startAngle endAngle closure extent", PLACED_AND_FILLED],
        "Bitmap" => ["fileName imageSource extent visible origin rotation", ""],
        "coordinateSystem" => ["extent preserveAspectRatio initialScale", ""],
        "Placement" => ["visible iconVisible", ""],
        "transformation" | "iconTransformation" => ["origin extent rotation", ""],
        _ => return None,
    })
}

/// `None` if the entry of an annotation is not a graphical one.
pub fn entry<'a>(entry: &'a Modifier<'a>) -> Option<Value> {
    match key(entry) {
        "graphics" => {
            let item = |it: &Shape| Some(object([("name", it.name.into()), ("attribute", shape(it)?)]));
            Some(Shape::all_in(entry.modification.value?).iter().filter_map(item).collect())
        }
        "Placement" => {
            let mut placement = shape(&Shape::of_entry(entry))?;
            for name in ["transformation", "iconTransformation"] {
                if let Some(transformation) = named(&children(entry), name) {
                    placement[name] = shape(&Shape::of_entry(transformation))?;
                }
            }
            Some(placement)
        }
        "transformation" | "iconTransformation" => None,
        _ => shape(&Shape::of_entry(entry)),
    }
}

fn shape(shape: &Shape) -> Option<Value> {
    let point = |[x, y]: [f64; 2]| object([("x", number(x)), ("y", number(y))]);
    let colour = |[r, g, b]: [f64; 3]| object([("r", number(r)), ("g", number(g)), ("b", number(b))]);
    let field = |name: &str| {
        let value = match name {
            "points" | "extent" => shape.points(name)?.into_iter().map(point).collect(),
            "origin" => point(shape.vector(name)?),
            "color" | "textColor" | "lineColor" | "fillColor" => colour(shape.vector(name)?),
            "thickness" | "lineThickness" | "arrowSize" | "fontSize" | "index" | "radius" | "rotation"
            | "startAngle" | "endAngle" | "initialScale" => number(shape.number(name)?),
            _ => print::text(shape.written(name)?, Style::Json).into(),
        };
        Some((name.to_string(), value))
    };
    let names = attributes(shape.name)?.into_iter().flat_map(str::split_whitespace);
    Some(names.filter_map(field).collect::<Map<_, _>>().into())
}

/// The text that CXF has for an entry.
pub fn entry_text<'a>(modifier: &'a Modifier<'a>) -> Option<String> {
    Some(match entry(modifier)? {
        Value::Array(items) => {
            let item = |it: &Value| call_text(it["name"].as_str().unwrap_or_default(), &it["attribute"]);
            format!("graphics={{{}}}", items.iter().map(item).collect::<Vec<_>>().join(","))
        }
        attributes => call_text(key(modifier), &attributes),
    })
}

fn call_text(name: &str, attributes: &Value) -> String {
    let attribute = |(name, value): (&String, &Value)| match name.ends_with("ransformation") {
        // modelica-json closes a transformation twice, and the readers of its files expect that.
        true => call_text(name, value) + ")",
        false => format!("{name}={}", value_text(value)),
    };
    format!("{name}({})", attributes.as_object().into_iter().flatten().map(attribute).collect::<Vec<_>>().join(","))
}

fn value_text(value: &Value) -> String {
    let braced = |items: Vec<String>| format!("{{{}}}", items.join(","));
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => braced(items.iter().map(value_text).collect()),
        Value::Object(fields) => braced(fields.values().map(value_text).collect()),
        other => other.as_f64().map(print::number).unwrap_or_default(),
    }
}
