//! The twin graph: equipment, its points and its properties, from a model, a twins file or a table's headers.

mod annotation;
mod file;
mod fit;
mod search;
mod tags;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::{Mutex, OnceLock};

use cutset_results::{Series, Table, Unit};
use cutset_source::Diagnostic;

pub(crate) use fit::is_model_id;
pub(crate) use search::{Reach, Wanted};
use tags::Tags;
pub(crate) use tags::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TwinId(usize);

impl TwinId {
    /// The whole: the top model, the site or the table.
    pub const ROOT: TwinId = TwinId(0);
}

#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// With its unit, which may be empty.
    Number(f64, String),
    Boolean(bool),
    Text(String),
    List(Vec<Property>),
    Record(Vec<(String, Property)>),
}

#[derive(Debug, Default)]
pub struct Twin {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) models: Vec<String>,
    pub(crate) parent: Option<TwinId>,
    pub(crate) properties: Vec<(String, Property)>,
    pub(crate) point: Option<Point>,
    /// The words of its name, and then each set of tags that describes it.
    tags: Vec<Tags>,
    /// Those and the words of its models, gathered by the first search.
    all_tags: OnceLock<Tags>,
    parts: Vec<TwinId>,
    feeds: Vec<TwinId>,
    /// Twins that feed it or are otherwise related to it.
    neighbours: Vec<TwinId>,
}

#[derive(Debug, Default)]
pub(crate) struct Point {
    /// `None` if the table lacks it.
    pub column: Option<usize>,
    pub unit: String,
    pub limits: [Option<f64>; 2],
}

#[derive(Debug)]
pub struct Twins {
    twins: Vec<Twin>,
    by_id: HashMap<String, Vec<TwinId>>,
    /// Each model with one that it extends.
    bases: Vec<(String, String)>,
    /// Earlier searches, since many rules ask one piece of equipment for the same names.
    found: Mutex<HashMap<search::Query, Option<search::Found>>>,
    /// Nothing but the headers is known, so a rule for any kind of equipment may be meant for the whole table.
    pub(crate) is_undescribed: bool,
}

impl Index<TwinId> for Twins {
    type Output = Twin;

    fn index(&self, id: TwinId) -> &Twin {
        &self.twins[id.0]
    }
}

impl IndexMut<TwinId> for Twins {
    fn index_mut(&mut self, id: TwinId) -> &mut Twin {
        self.twins[id.0].all_tags.take();
        self.found = Mutex::default();
        &mut self.twins[id.0]
    }
}

impl Twins {
    /// A graph of one twin, the whole. `model` is its class, and is empty if it has none.
    pub fn new(name: &str, model: &str) -> Twins {
        let models = Vec::from_iter((!model.is_empty()).then(|| model.to_string()));
        let root = Twin { id: name.into(), name: name.into(), tags: vec![Tags::default()], models, ..Twin::default() };
        let by_id = HashMap::new();
        Twins { twins: vec![root], by_id, found: Mutex::default(), bases: Vec::new(), is_undescribed: model.is_empty() }
    }

    /// Adds an instance of a model's class.
    pub fn add_instance(&mut self, parent: TwinId, name: &str, class: &str) -> TwinId {
        let (parent, name) = self.owner_of(parent, name);
        let twin = self.add(parent, self.path(parent, name), name, None);
        self[twin].models.push(class.into());
        twin
    }

    /// Adds a variable of a model. The parts of a dotted name become twins of their own.
    pub fn add_variable(&mut self, owner: TwinId, name: &str, unit: &str) -> TwinId {
        let (owner, name) = self.owner_of(owner, name);
        self.add(owner, self.path(owner, name), name, Some(Point { unit: unit.into(), ..Point::default() }))
    }

    pub fn add_property(&mut self, owner: TwinId, name: &str, value: Property) {
        let (owner, name) = self.owner_of(owner, name);
        self[owner].properties.push((name.into(), value));
    }

    /// Takes tags and classes from the text of a Haystack, Brick or `semantic` annotation.
    /// A block that is tagged as a sensor or a set point lends its tags to its output `y`.
    pub fn annotate(&mut self, twin: TwinId, text: &str) {
        if let Some(&output) = self[twin].parts.iter().find(|&&part| self[part].name == "y") {
            self.annotate(output, text);
        }
        let found = annotation::read(text);
        self[twin].tags.push(Tags::of(&found.tags.join(" ")));
        self[twin].models.extend(found.classes);
        if let Some(id) = found.id {
            self.by_id.entry(id).or_default().push(twin);
        }
        if let Some(point) = self[twin].point.as_mut().filter(|point| point.unit.is_empty()) {
            point.unit = found.unit.unwrap_or_default();
        }
    }

    /// Gives each point that has none the column of its id, and makes points of the columns left over.
    /// `AHU-1: Fan Speed` and `ahu1.fanSpeed` are points of the equipment that they name first.
    pub fn attach(&mut self, table: &Table) {
        let mut is_taken = vec![false; table.columns.len()];
        self.twins.iter().filter_map(|twin| twin.point.as_ref()?.column).for_each(|column| is_taken[column] = true);
        for (column, series) in table.columns.iter().enumerate().filter(|(column, _)| !is_taken[*column]) {
            if self.take_as_parameter(series) {
                continue;
            }
            let is_free = |twin: &TwinId| self[*twin].point.as_ref().is_some_and(|point| point.column.is_none());
            let twin = self.with_id(&series.name).iter().copied().find(is_free).unwrap_or_else(|| {
                let (owner, name) = match series.name.split_once(':') {
                    Some((equipment, name)) if !equipment.is_empty() && !is_model_id(&series.name) => {
                        (self.part(TwinId::ROOT, equipment.trim()), name.trim())
                    }
                    _ if series.name.contains([' ', '(']) => (TwinId::ROOT, series.name.as_str()),
                    _ => self.owner_of(TwinId::ROOT, &series.name),
                };
                self.add(owner, series.name.clone(), name, Some(Point::default()))
            });
            if is_model_id(&series.name) {
                self[twin].models.push(series.name.clone());
            }
            let point = self[twin].point.get_or_insert_default();
            point.column = Some(column);
            // What a table says of its own numbers is the truth about them.
            if !series.unit.is_empty() {
                point.unit = series.unit.clone();
            }
        }
    }

    /// A result may hold a model's parameters too, with the values that they had in that run.
    fn take_as_parameter(&mut self, series: &Series) -> bool {
        let (owner, name) = match series.name.rsplit_once('.') {
            Some((path, name)) => (self.with_id(path).first().copied(), name),
            None => (Some(TwinId::ROOT), series.name.as_str()),
        };
        let first = series.values[0];
        let property = owner.and_then(|owner| self[owner].properties.iter_mut().find(|(own, _)| own == name));
        match property.filter(|_| series.values.iter().all(|&value| value == first)) {
            Some((_, Property::Number(value, _))) => *value = first,
            Some((_, Property::Boolean(value))) => *value = first != 0.0,
            _ => return false,
        }
        true
    }

    /// Gives a unit to every point that has none and has these tags, or this id.
    pub fn assume_unit(&mut self, tags: &str, unit: &str) -> Result<(), Diagnostic> {
        if Unit::parse(unit).is_none() && unit != "%100" {
            return Err(Diagnostic::error(format!("--unit: `{unit}` is not a known unit")));
        }
        let wanted = Tags::of(tags);
        let mut matched = false;
        for twin in (0..self.twins.len()).map(TwinId) {
            let is_meant = self[twin].id == tags || self.fit(twin, tags, &wanted).is_some();
            if let Some(point) = self[twin].point.as_mut().filter(|_| is_meant) {
                matched = true;
                point.unit = if point.unit.is_empty() { unit.into() } else { point.unit.clone() };
            }
        }
        matched.then_some(()).ok_or_else(|| Diagnostic::error(format!("--unit: no point has the tags `{tags}`")))
    }

    pub(crate) fn unit_of(&self, column: usize) -> &str {
        let mut points = self.twins.iter().filter_map(|twin| twin.point.as_ref());
        points.find(|point| point.column == Some(column)).map_or("", |point| &point.unit)
    }

    fn add(&mut self, parent: TwinId, id: String, name: &str, point: Option<Point>) -> TwinId {
        let twin = TwinId(self.twins.len());
        self.by_id.entry(id.clone()).or_default().push(twin);
        self[parent].parts.push(twin);
        let (parent, tags) = (Some(parent), vec![Tags::of(name)]);
        self.twins.push(Twin { id, name: name.into(), parent, point, tags, ..Twin::default() });
        twin
    }

    fn with_id(&self, id: &str) -> &[TwinId] {
        self.by_id.get(id).map_or(&[], Vec::as_slice)
    }

    fn path(&self, owner: TwinId, name: &str) -> String {
        if owner == TwinId::ROOT { name.into() } else { format!("{}.{name}", self[owner].id) }
    }

    /// The equipment of this name within its owner, made if need be.
    fn part(&mut self, owner: TwinId, name: &str) -> TwinId {
        let id = self.path(owner, name);
        let known = self.with_id(&id).iter().copied().find(|&twin| self[twin].point.is_none());
        known.unwrap_or_else(|| self.add(owner, id, name, None))
    }

    /// The twin that holds the last part of a dotted name, and that part.
    fn owner_of<'n>(&mut self, owner: TwinId, dotted: &'n str) -> (TwinId, &'n str) {
        let is_path = dotted.split('.').all(|part| part.starts_with(|c: char| !c.is_ascii_digit()));
        match dotted.rsplit_once('.').filter(|_| is_path) {
            Some((path, last)) => (path.split('.').fold(owner, |owner, name| self.part(owner, name)), last),
            None => (owner, dotted),
        }
    }
}

impl Point {
    /// Values outside are invalid. Kelvin has no range, since it also measures differences.
    pub fn plausible_range(&self) -> [f64; 2] {
        let usual = match Unit::parse(&self.unit) {
            Some(Unit::CELSIUS) => [-100.0, 500.0],
            Some(Unit::FAHRENHEIT) => [-148.0, 932.0],
            _ if self.unit == "%" => [-100.0, 200.0],
            _ => [f64::MIN, f64::MAX],
        };
        [0, 1].map(|side| self.limits[side].unwrap_or(usual[side]))
    }
}
