//! Point lists: the connectors of the blocks whose annotations ask for one.

mod collect;
mod wishes;

pub use collect::point_lists;
use cutset_flat::Type;
use cutset_source::choice::TOP;
use cutset_source::{Diagnostic, Sources};
use serde_json::{Value, json};
use wishes::Wishes;

use super::assumed::assuming_values;
use super::json::number;
use super::sheet::{ListFormat, Sheet};
use super::{Made, with_class};
use crate::modelica::Result;
use crate::modelica::describe::kinds::Port;
use crate::modelica::describe::print;
use crate::request::Request;

/// The point lists of a sequence. With `of_top`, the top block has one whatever its annotations say.
pub fn points(request: &Request, sources: &Sources, of_top: bool, format: ListFormat) -> Result<Made<String>> {
    with_class(request, sources, |front, class| {
        let (lists, warning) = assuming_values(front, "points are listed", |front| {
            let top = front.top_instance(class)?;
            point_lists(front, top, of_top)
        })?;
        front.model.warnings.extend(warning);
        if lists.is_empty() {
            let warning = Diagnostic::warning(format!("no block of {} asks for a point list", class.full_name));
            let help =
                format!("annotate one with __cdl(generatePointlist=true), or list the top block's points with {TOP}");
            front.model.warnings.push(warning.help(help));
        }
        let name = class.definition.name;
        let sheet = Sheet {
            headings: &["System/Equipment", "Name", "Type", "Hardwired?", "Trend [s]", "Description"],
            rows: lists.iter().flat_map(|list| list.points.iter().map(|point| point.row(list, name))).collect(),
        };
        Ok(sheet.render(format, &format!("Points of {name}"), || lists.iter().map(|list| list.json(name)).collect()))
    })
}

pub struct List {
    path: String,
    device: Option<String>,
    points: Vec<Point>,
}

struct Point {
    name: String,
    port: Port,
    wishes: Wishes,
    description: String,
}

impl List {
    fn title(&self, top: &str) -> String {
        if self.path.is_empty() { top.into() } else { format!("{top}.{}", self.path) }
    }

    fn json(&self, top: &str) -> Value {
        let points: Value = self.points.iter().map(Point::json).collect();
        json!({"className": self.title(top), "controlledDevice": self.device, "points": points})
    }
}

impl Point {
    fn kind(&self) -> &'static str {
        match (self.port.value_type == Type::Boolean, self.port.is_input) {
            (true, true) => "DI",
            (true, false) => "DO",
            (false, true) => "AI",
            (false, false) => "AO",
        }
    }

    fn trend(&self) -> Option<f64> {
        self.wishes.interval.filter(|_| self.wishes.trended != Some(false))
    }

    fn row(&self, list: &List, top: &str) -> Vec<String> {
        vec![
            list.device.clone().unwrap_or_else(|| list.title(top)),
            if list.path.is_empty() { self.name.clone() } else { format!("{}.{}", list.path, self.name) },
            self.kind().into(),
            if self.wishes.hardwired == Some(true) { "Yes" } else { "No" }.into(),
            self.trend().map(print::number).unwrap_or_default(),
            self.description.clone(),
        ]
    }

    fn json(&self) -> Value {
        json!({
            "name": self.name,
            "type": self.kind(),
            "hardwired": self.wishes.hardwired == Some(true),
            "trend": {"enable": self.trend().is_some(), "interval": self.wishes.interval.map(number)},
            "description": self.description,
        })
    }
}
