//! What a probe reads: a member, the clock or the weather, or a result.

use cutset_results::Weather;

use super::binder::Binder;
use super::items::Binding;
use super::{Measure, Rule, ZoneResult};
use crate::deck::{END_USES, Id};
use crate::expr::system::{self, Reading};
use crate::expr::{Checked, Interval, Node, Refusal, Type, Value, Variation};
use crate::syntax::{Place, Word};
use crate::units::FOOT;

pub const INTERVAL_LETTERS: [&str; 5] = ["Y", "M", "D", "H", "S"];

type SiteFact = (&'static str, fn(&Weather) -> f64);

/// Longitude and time zone count westward, as CSE's do.
pub const SITE: [SiteFact; 4] = [
    ("lat", |site| site.latitude),
    ("lon", |site| -site.longitude),
    ("tz", |site| -site.time_zone),
    ("elev", |site| site.elevation / FOOT),
];

/// Temperatures of `@zone` at the end of an interval: this one, or the one before.
pub const ZONE_SAMPLES: [(&str, ZoneResult, When); 4] = [
    ("tz", ZoneResult::Air, When { interval: Interval::Subhour, is_prior: false }),
    ("tr", ZoneResult::Radiant, When { interval: Interval::Subhour, is_prior: false }),
    ("tzls", ZoneResult::Air, When { interval: Interval::Subhour, is_prior: true }),
    ("tzlh", ZoneResult::Air, When { interval: Interval::Hour, is_prior: true }),
];

pub fn meter_results() -> impl Iterator<Item = &'static str> {
    ["Tot", "allEU"].into_iter().chain(END_USES)
}

#[derive(Clone, Copy)]
pub struct When {
    interval: Interval,
    is_prior: bool,
}

impl When {
    pub fn variation(self) -> Variation {
        if self.is_prior { Variation::each(self.interval) } else { Variation::each(self.interval).at_end() }
    }
}

/// Takes `prior` and an interval's letter, in either order, off the front of a path.
fn split_when(mut path: &str) -> (Option<Interval>, bool, &str) {
    let (mut interval, mut is_prior) = (None, false);
    while let Some((first, rest)) = path.split_once('.') {
        match INTERVAL_LETTERS.iter().position(|letter| letter.eq_ignore_ascii_case(first)) {
            Some(index) if interval.is_none() => interval = Some(Interval::ALL[index]),
            None if !is_prior && first.eq_ignore_ascii_case("prior") => is_prior = true,
            _ => break,
        }
        path = rest;
    }
    (interval, is_prior, path)
}

fn unknown<S: AsRef<str>>(class: &Word, path: &Word, known: impl IntoIterator<Item = S>) -> Refusal {
    let fault = path.place.error(format!("cutset has no probe `{path}` in @{class}"));
    fault.suggest(split_when(&path.text).2, known).note("`cutset study -p` lists the probes").into()
}

impl Binder<'_, '_> {
    pub fn bind_probe(&mut self, class: &Word, key: Option<Node>, path: &Word) -> Checked {
        let reading = |table: &[Reading]| {
            table.iter().find(|reading| path.is(reading.name)).map(|reading| reading.node(path.place))
        };
        if class.is("top") {
            return reading(&system::VARIABLES)
                .or_else(|| reading(&system::TOP))
                .map_or_else(|| self.of_object(class, Id::TOP, path), Ok);
        }
        if class.is("weather") {
            return reading(&system::WEATHER)
                .ok_or_else(|| unknown(class, path, system::WEATHER.map(|reading| reading.name)));
        }
        if class.is("weatherFile") {
            let (_, fact) = SITE
                .iter()
                .find(|(name, _)| path.is(name))
                .ok_or_else(|| unknown(class, path, SITE.map(|(name, _)| name)))?;
            let weather = self.weather().ok_or_else(|| path.place.error("this needs `wfName`"))?;
            return Ok(Node::constant(fact(&weather).into(), path.place));
        }
        let deck = self.deck;
        let name = if class.is("znRes") { "ZONE" } else { &class.text };
        let Some(probed) =
            deck.classes.iter().find(|known| known.is(name) && (known.is_faulty() || !known.is_refused()))
        else {
            let known = deck.classes.iter().map(|known| &*known.name).chain(["znRes", "weather", "weatherFile"]);
            return Err(class
                .place
                .error(format!("cutset has no probes of @{class}"))
                .suggest(&class.text, known)
                .into());
        };
        match key {
            Some(key) if key.as_constant().is_none() => {
                let ids: Vec<Id> = deck.objects.of_class(&probed.name).collect();
                let options = ids.iter().map(|&id| self.of_object(class, id, path)).collect::<Checked<Vec<_>>>()?;
                if options.iter().any(|option| option.value_type != options[0].value_type) {
                    return Err(path.place.error("this is a number in some objects and a string in others").into());
                }
                Ok(Node::pick(key, ids.iter().map(|&id| deck.objects[id].name.clone()).collect(), options))
            }
            key => self.of_object(class, self.object(class, &probed.name, key.as_ref())?, path),
        }
    }

    fn of_object(&mut self, written: &Word, id: Id, path: &Word) -> Checked {
        let object = &self.deck.objects[id];
        let (class, place) = (&object.class, path.place);
        let (interval, is_prior, rest) = split_when(&path.text);
        let when = When { interval: interval.unwrap_or(Interval::Subhour), is_prior };
        let is = |name: &str| name.eq_ignore_ascii_case(rest);
        if path.is("name") {
            return Ok(Node::constant(Value::Text(object.name.clone()), place));
        }
        if written.is("znRes") {
            let found = ZoneResult::NAMED.into_iter().find(|(name, _)| interval.is_some() && is(name));
            let (_, result) = found.ok_or_else(|| unknown(written, path, ZoneResult::NAMED.map(|(name, _)| name)))?;
            return Ok(self.result(Measure::Zone(id, result, result.rule()), when, place));
        }
        if let Some((_, result, when)) = ZONE_SAMPLES.into_iter().find(|(name, ..)| class.is("ZONE") && path.is(name)) {
            return Ok(self.result(Measure::Zone(id, result, Rule::Last), when, place));
        }
        if class.is("METER") && interval.is_some() {
            // CSE's probes abbreviate User1 and User2.
            let end_use = meter_results().find(|name| is(name) || is(&name.replace("User", "usr")));
            return Ok(self.result(
                Measure::Meter(id, end_use.ok_or_else(|| unknown(written, path, meter_results()))?),
                when,
                place,
            ));
        }
        let known = || class.members.iter().map(|member| member.name.clone());
        let member = class.rules(&path.text).ok_or_else(|| unknown(written, path, known()))?;
        // What a deck gives to a state is only its start value.
        let declared = class.model.as_ref().and_then(|model| model.declared(&path.text));
        let is_result = declared.is_some_and(|declared| !declared.is_parameter && !declared.is_input);
        match (if is_result { None } else { self.member(id, &member, place)? }, &class.model) {
            (Some(Binding::Values(values)), _) if values.len() == 1 => Ok(Node::member(values[0].clone(), place)),
            (Some(Binding::Object(other)), _) => {
                Ok(Node::constant(Value::Text(self.deck.objects[other].name.clone()), place))
            }
            (_, Some(model)) if model.has(&path.text) => Ok(self.result(
                Measure::Variable(id, path.clone(), Rule::Last),
                When { interval: Interval::Subhour, is_prior: false },
                place,
            )),
            (_, Some(_)) => {
                let rule = if interval.is_some() { Rule::Mean } else { Rule::Last };
                Ok(self.result(Measure::Variable(id, Word { text: rest.into(), place }, rule), when, place))
            }
            _ => Err(place.error(format!("`{}` of {object} has no single value to probe", member.name)).into()),
        }
    }

    fn result(&mut self, measure: Measure, when: When, place: Place) -> Node {
        let number = self.measures.number(measure);
        Node::read(Type::Float, when.variation(), place, move |state| {
            let results = if when.is_prior { &state.results.prior } else { &state.results.latest };
            Ok(results[when.interval as usize][number].into())
        })
    }
}
