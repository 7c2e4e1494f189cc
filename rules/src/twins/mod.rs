//! The twin graph: equipment, its points and its properties, from a model, a twins file or a table's headers.

mod annotation;
mod columns;
mod file;
mod fit;
mod search;
mod tags;

use std::collections::{BTreeSet, HashMap};
use std::ops::{Index, IndexMut};
use std::sync::{Mutex, OnceLock};

use cutset_results::Unit;
pub(crate) use fit::is_model_id;
pub(crate) use search::{Reach, Wanted};
use tags::Tags;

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
    bases: BTreeSet<(String, String)>,
    /// Earlier searches, since many rules ask one piece of equipment for the same names.
    found: Mutex<HashMap<search::Query, Option<search::Found>>>,
    /// For the names of earlier queries, whether each twin fits.
    fitting: Mutex<HashMap<String, Vec<bool>>>,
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
        (self.found, self.fitting) = Default::default();
        &mut self.twins[id.0]
    }
}

impl Twins {
    /// A graph of one twin, the whole. `model` is its class, and is empty if it has none.
    pub fn new(name: &str, model: &str) -> Twins {
        let models = Vec::from_iter((!model.is_empty()).then(|| model.to_string()));
        let root = Twin { id: name.into(), name: name.into(), tags: vec![Tags::default()], models, ..Twin::default() };
        let by_id = HashMap::new();
        Twins {
            twins: vec![root],
            by_id,
            found: Mutex::default(),
            fitting: Mutex::default(),
            bases: BTreeSet::new(),
            is_undescribed: model.is_empty(),
        }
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

    /// Makes whatever is of `model` also one of `base`.
    pub fn add_base(&mut self, model: &str, base: &str) {
        self.bases.insert((model.into(), base.into()));
    }

    /// Takes tags and classes from the text of a Haystack, Brick or `semantic` annotation.
    /// A block that is tagged as a kind of point lends its tags to its output `y`.
    pub fn annotate(&mut self, twin: TwinId, text: &str) {
        let found = annotation::read(text);
        let tags = Tags::of(&found.tags.join(" "));
        if ["sensor", "setpoint", "command", "status", "alarm"].iter().any(|&kind| tags.meant.contains(kind))
            && let Some(&output) = self[twin].parts.iter().find(|&&part| self[part].name == "y")
        {
            self.annotate(output, text);
        }
        self[twin].tags.push(tags);
        self[twin].models.extend(found.classes);
        if let Some(id) = found.id {
            self.by_id.entry(id).or_default().push(twin);
        }
        if let Some(point) = self[twin].point.as_mut().filter(|point| point.unit.is_empty()) {
            point.unit = found.unit.unwrap_or_default();
        }
    }

    fn add(&mut self, parent: TwinId, id: String, name: &str, point: Option<Point>) -> TwinId {
        let twin = TwinId(self.twins.len());
        self.by_id.entry(id.clone()).or_default().push(twin);
        self[parent].parts.push(twin);
        let (parent, tags) = (Some(parent), vec![Tags::of(name)]);
        self.twins.push(Twin { id, name: name.into(), parent, point, tags, ..Twin::default() });
        twin
    }

    pub(crate) fn with_id(&self, id: &str) -> &[TwinId] {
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
