//! Which column of a table each point is, and in which unit.

use cutset_results::{Series, Table, Unit};
use cutset_source::Diagnostic;
use cutset_source::choice::UNIT;

use super::tags::Tags;
use super::{Point, Property, TwinId, Twins, is_model_id};

impl Twins {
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
            return Err(Diagnostic::error(format!("{UNIT}: `{unit}` is not a known unit")));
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
        matched.then_some(()).ok_or_else(|| Diagnostic::error(format!("{UNIT}: no point has the tags `{tags}`")))
    }

    pub(crate) fn unit_of(&self, column: usize) -> &str {
        let mut points = self.twins.iter().filter_map(|twin| twin.point.as_ref());
        points.find(|point| point.column == Some(column)).map_or("", |point| &point.unit)
    }
}
