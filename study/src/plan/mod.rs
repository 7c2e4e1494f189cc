//! What RUN makes of the objects: every member bound to a checked expression, and the calendar, weather and tables
//! worked out. A plan no longer depends on the deck, so all runs are checked before the first begins.

mod binder;
mod destinations;
mod imports;
mod items;
mod listing;
mod measures;
mod period;
mod probes;
mod tables;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use binder::Binder;
use cutset_results::{DecimalMark, Weather};
use cutset_source::Diagnostic;
pub use items::{Binding, Item, Items};
pub use listing::list_probes;
pub use measures::{Measure, ZoneResult};
pub use period::Period;

use crate::deck::{Deck, Id};
use crate::files::Files;
use crate::messages::Messages;
use crate::parts::Search;
use crate::report::{Destination, Table};
use crate::state::Climate;
pub use crate::state::Rule;
use crate::syntax::{Place, Word};

pub struct Plan {
    /// Of its RUN.
    pub place: Place,
    pub serial: usize,
    pub items: Items,
    pub period: Period,
    pub climate: Rc<Climate>,
    /// The results that probes and tables read, by their numbers here.
    pub measures: Vec<Measure>,
    /// The members under AUTOSIZE.
    pub sized: Vec<(Id, Word)>,
    pub tables: Vec<Table>,
    pub destinations: Vec<Destination>,
    pub search: Search,
}

/// What the plans of a study share.
pub struct Inputs<'a> {
    files: &'a Files,
    pub search: Search,
    decimal: Option<DecimalMark>,
    weather: HashMap<PathBuf, Result<Rc<Weather>, Diagnostic>>,
    /// No statement was lost to a syntax error, so whatever is missing was really left out.
    is_whole: bool,
    check: Check,
}

/// Reports what the model could not be built from, given the objects and the members under AUTOSIZE.
pub type Check = fn(&Items, &[(Id, Word)], &mut Messages);

impl<'a> Inputs<'a> {
    pub fn new(files: &'a Files, search: Search, decimal: Option<DecimalMark>, is_whole: bool, check: Check) -> Self {
        Inputs { files, search, decimal, weather: HashMap::new(), is_whole, check }
    }
}

impl Plan {
    /// Faults go to `messages`, and some leave no plan.
    pub fn new(deck: &Deck, place: Place, number: usize, inputs: &mut Inputs, messages: &mut Messages) -> Option<Plan> {
        let mut binder = Binder::new(deck, place, inputs, messages);
        let (weather, items) = (binder.weather(), binder.bind_all());
        let Binder { mut measures, sized, imports, .. } = binder;
        let items = items.filter(|_| inputs.is_whole)?;
        (inputs.check)(&items, &sized, messages);
        let destinations = destinations::destinations(&items, inputs.files, messages);
        let mut period = Period::new(&items, messages);
        let climate = Climate::new(weather, items.top().text("$wfFill") == "NEAREST", |name| items.top().fixed(name));
        messages.keep(period.fit_to_weather(&climate, items.top()));
        messages.extend(imports.values().flatten().filter_map(|import| import.check_length(&period)));
        let tables = tables::tables(&items, &period, &mut measures, messages);
        // Shades close after an hour with cooling.
        for zone in items.of("ZONE").filter(|zone| zone.is_given("znTC") && !zone.is_given("znSC")) {
            measures.number(Measure::Zone(zone.id, ZoneResult::Cooling, Rule::Sum));
        }
        let serial = if items.top().is_given("runSerial") { items.top().fixed("runSerial") as usize } else { number };
        let (climate, measures, search) = (Rc::new(climate), measures.all, inputs.search.clone());
        Some(Plan { place, serial, items, period, climate, measures, sized, tables, destinations, search })
    }

    pub fn cooling_measure(&self, zone: Id) -> Option<usize> {
        self.measures
            .iter()
            .position(|measure| matches!(measure, Measure::Zone(id, ZoneResult::Cooling, _) if *id == zone))
    }
}
