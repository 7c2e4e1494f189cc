//! Twins files, in TOML or JSON: the equipment behind the columns of a trend log.

use std::collections::BTreeMap;

use cutset_results::{Table, Unit};
use cutset_source::{Diagnostic, SourceFile, fault};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::tags::Tags;
use super::{Point, Property, TwinId, Twins};
use crate::rule::document::{self, OneOrMany};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Site {
    name: Option<String>,
    /// The models that each model extends.
    #[serde(default)]
    models: BTreeMap<String, OneOrMany>,
    #[serde(default)]
    properties: Map<String, Value>,
    #[serde(default)]
    equipment: Vec<Equipment>,
    #[serde(default)]
    points: Vec<PointEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Equipment {
    id: String,
    name: Option<String>,
    model: Option<String>,
    #[serde(default)]
    tags: OneOrMany,
    part_of: Option<String>,
    #[serde(default)]
    feeds: OneOrMany,
    #[serde(default)]
    related: OneOrMany,
    #[serde(default)]
    properties: Map<String, Value>,
    #[serde(default)]
    points: Vec<PointEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PointEntry {
    id: String,
    name: Option<String>,
    /// The table's header, if that is not the id.
    column: Option<String>,
    model: Option<String>,
    #[serde(default)]
    tags: OneOrMany,
    #[serde(default)]
    unit: String,
    min: Option<f64>,
    max: Option<f64>,
    #[serde(default)]
    properties: Map<String, Value>,
}

impl Twins {
    /// Reads a twins file whose points are columns of `table`. [`Twins::attach`] adds the other columns.
    pub fn read(file: &SourceFile, table: &Table) -> Result<Twins, Diagnostic> {
        let site: Site = if document::is_json(file) { document::json(file)? } else { document::toml(file)? };
        let mut twins = Twins::new(site.name.as_deref().unwrap_or("site"), "");
        twins.is_undescribed = false;
        twins[TwinId::ROOT].properties = record(&site.properties);
        for (model, bases) in &site.models {
            bases.0.iter().for_each(|base| twins.add_base(model, base));
        }
        let mut reader = Reader { twins, file, table };
        let mut made = Vec::new();
        for entry in &site.equipment {
            let twin = reader.add(TwinId::ROOT, &entry.id, &entry.name, &entry.model, &entry.tags)?;
            reader.twins[twin].properties = record(&entry.properties);
            entry.points.iter().try_for_each(|point| reader.add_point(twin, point))?;
            made.push(twin);
        }
        site.points.iter().try_for_each(|point| reader.add_point(TwinId::ROOT, point))?;
        site.equipment.iter().zip(made).try_for_each(|(entry, twin)| reader.relate(twin, entry))?;
        Ok(reader.twins)
    }
}

struct Reader<'a> {
    twins: Twins,
    file: &'a SourceFile,
    table: &'a Table,
}

impl Reader<'_> {
    fn error(&self, message: String, text: &str) -> Diagnostic {
        let at = self.file.text().rfind(&format!("\"{text}\"")).map_or(0..0, |at| at + 1..at + 1 + text.len());
        fault(self.file.span(at), message)
    }

    fn add(
        &mut self,
        owner: TwinId,
        id: &str,
        name: &Option<String>,
        model: &Option<String>,
        tags: &OneOrMany,
    ) -> Result<TwinId, Diagnostic> {
        if !self.twins.with_id(id).is_empty() {
            return Err(self.error(format!("two twins have the id `{id}`"), id));
        }
        let twin = self.twins.add(owner, id.into(), name.as_deref().unwrap_or(id), None);
        self.twins[twin].models.extend(model.clone());
        self.twins[twin].tags.push(Tags::of(&tags.0.join(" ")));
        Ok(twin)
    }

    fn add_point(&mut self, owner: TwinId, entry: &PointEntry) -> Result<(), Diagnostic> {
        let twin = self.add(owner, &entry.id, &entry.name, &entry.model, &entry.tags)?;
        let series = self.table.column(entry.column.as_ref().unwrap_or(&entry.id));
        let column = series.and_then(|series| self.table.columns.iter().position(|other| std::ptr::eq(series, other)));
        let recorded = series.map_or("", |series| &series.unit);
        let units = [&entry.unit, recorded].map(Unit::parse);
        if matches!(units, [Some(here), Some(there)] if here != there) {
            let message = format!("`{}` is in {} here, but the table has it in {recorded}", entry.id, entry.unit);
            return Err(self.error(message, &entry.id).help("correct one of the two, or leave `unit` out"));
        }
        let unit = if entry.unit.is_empty() { recorded } else { &entry.unit }.into();
        self.twins[twin].point = Some(Point { column, unit, limits: [entry.min, entry.max] });
        self.twins[twin].properties = record(&entry.properties);
        Ok(())
    }

    fn relate(&mut self, twin: TwinId, entry: &Equipment) -> Result<(), Diagnostic> {
        if let Some(id) = &entry.part_of {
            let owner = self.known(id)?;
            if std::iter::successors(Some(owner), |&above| self.twins[above].parent).any(|above| above == twin) {
                return Err(self.error(format!("`{}` would be a part of itself", entry.id), id));
            }
            self.twins[TwinId::ROOT].parts.retain(|&part| part != twin);
            self.twins[owner].parts.push(twin);
            self.twins[twin].parent = Some(owner);
        }
        for id in &entry.feeds.0 {
            let fed = self.known(id)?;
            self.twins[twin].feeds.push(fed);
            self.twins[fed].neighbours.push(twin);
        }
        for id in &entry.related.0 {
            let other = self.known(id)?;
            self.twins[twin].neighbours.push(other);
            self.twins[other].neighbours.push(twin);
        }
        Ok(())
    }

    fn known(&self, id: &str) -> Result<TwinId, Diagnostic> {
        let unknown = || self.error(format!("no twin has the id `{id}`"), id).suggest(id, self.twins.by_id.keys());
        self.twins.with_id(id).first().copied().ok_or_else(unknown)
    }
}

fn record(fields: &Map<String, Value>) -> Vec<(String, Property)> {
    fields.iter().filter_map(|(name, value)| Some((name.clone(), property(value)?))).collect()
}

fn property(value: &Value) -> Option<Property> {
    Some(match value {
        Value::Null => return None,
        Value::Bool(value) => Property::Boolean(*value),
        Value::Number(number) => Property::Number(number.as_f64()?, String::new()),
        Value::String(text) => Property::Text(text.clone()),
        Value::Array(items) => Property::List(items.iter().filter_map(property).collect()),
        Value::Object(fields) => match (fields.len(), value["value"].as_f64(), value["unit"].as_str()) {
            (2, Some(number), Some(unit)) => Property::Number(number, unit.into()),
            _ => Property::Record(record(fields)),
        },
    })
}
