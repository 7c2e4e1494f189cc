//! How well a name fits one twin.

use std::collections::BTreeSet;

use super::tags::Tags;
use super::{Twin, TwinId, Twins};

/// How well a name fits a twin, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Id,
    Model,
    BaseModel,
    ExactTags,
    ExactMeaning,
    SomeTags,
    Suffix,
}

impl Fit {
    pub fn description(self) -> &'static str {
        match self {
            Fit::Id => "by id",
            Fit::Model => "by model",
            Fit::BaseModel => "by a model that it extends",
            Fit::ExactTags | Fit::ExactMeaning => "by its exact tags",
            Fit::SomeTags => "by some of its tags",
            Fit::Suffix => "by the end of its id",
        }
    }
}

/// `dtmi:com:example:Fan;1`, or `Fan;1` for short.
pub(crate) fn is_model_id(name: &str) -> bool {
    name.starts_with("dtmi:") || name.rsplit_once(';').is_some_and(|(_, version)| version.parse::<u32>().is_ok())
}

fn unversioned(model: &str) -> &str {
    model.split(';').next().unwrap_or(model)
}

pub(super) fn short_name(model: &str) -> &str {
    unversioned(model).rsplit([':', '.']).next().unwrap_or(model)
}

/// Equal but for case, spaces and punctuation.
fn alike(a: &str, b: &str) -> bool {
    let letters = |text| str::chars(text).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
    letters(a).eq(letters(b))
}

/// A short id names any model that ends in it.
fn same_model(asked: &str, model: &str) -> bool {
    let (asked, model) = (unversioned(asked), unversioned(model));
    match (asked.contains(':') && model.contains(':'), asked.contains('.') && model.contains('.')) {
        (true, _) => asked.eq_ignore_ascii_case(model),
        (_, true) => model.strip_suffix(asked).is_some_and(|package| package.is_empty() || package.ends_with('.')),
        _ => alike(short_name(asked), short_name(model)),
    }
}

impl Twins {
    /// Where a sensor is lacking, its set point has all the tags that were asked for, and one more.
    pub(crate) fn is_unasked_setpoint(&self, twin: TwinId, name: &str, fit: Fit) -> bool {
        fit == Fit::SomeTags
            && self.own_tags(twin).meant.contains("setpoint")
            && !Tags::of(name).meant.contains("setpoint")
    }

    pub(super) fn model_fit(&self, twin: TwinId, name: &str) -> Option<Fit> {
        let mut models: Vec<&str> = self[twin].models.iter().map(String::as_str).collect();
        let (own, mut visited) = (models.len(), 0);
        while let Some(&model) = models.get(visited) {
            if same_model(name, model) {
                return Some(if visited < own { Fit::Model } else { Fit::BaseModel });
            }
            for (_, base) in self.bases.iter().filter(|(derived, _)| same_model(derived, model)) {
                if !models.contains(&base.as_str()) {
                    models.push(base);
                }
            }
            visited += 1;
        }
        None
    }

    pub(super) fn own_tags(&self, twin: TwinId) -> &Tags {
        let Twin { all_tags, tags, models, .. } = &self[twin];
        all_tags.get_or_init(|| {
            let mut all = Tags::default();
            tags.iter().for_each(|tags| all.add(tags));
            models.iter().for_each(|model| all.add(&Tags::of(short_name(model))));
            all
        })
    }

    pub(super) fn fit(&self, twin: TwinId, name: &str, asked: &Tags) -> Option<Fit> {
        let suffix = || self[twin].id.ends_with(name).then_some(Fit::Suffix);
        if name.starts_with(['-', '_', '.', '/', ':']) || asked.meant.is_empty() {
            return suffix().filter(|_| !name.is_empty());
        }
        if is_model_id(name) {
            return self.model_fit(twin, name).or_else(|| self.spells_model(twin, asked).then_some(Fit::ExactMeaning));
        }
        self.model_fit(twin, name)
            .or_else(|| self.tag_fit(twin, name, asked))
            .or_else(|| suffix().filter(|_| name.len() >= 3))
    }

    /// A twin without a model stands for the one whose name its tags spell: `Zone Temp` for `ZoneTemperatureSensor`.
    fn spells_model(&self, twin: TwinId, model: &Tags) -> bool {
        let telling = |word: &&String| *word != "sensor" && word.starts_with(char::is_alphabetic);
        let spells = |own: &Tags| own.meant.iter().filter(telling).eq(model.meant.iter().filter(telling));
        self[twin].models.is_empty() && self[twin].tags.iter().any(|own| !own.meant.is_empty() && spells(own))
    }

    /// The names of what holds a point count among its tags, but an exact fit need not mention them.
    fn tag_fit(&self, twin: TwinId, name: &str, asked: &Tags) -> Option<Fit> {
        let own = &self[twin];
        if alike(name, &own.name) || alike(name, &own.id) {
            return Some(Fit::ExactTags);
        }
        let all = self.own_tags(twin);
        // `AHU-1: Zone 2` has the tags of `zone 1` only by accident.
        let numbers = |tags: &'_ Tags| {
            tags.written.iter().filter(|word| word.starts_with(char::is_numeric)).cloned().collect::<BTreeSet<_>>()
        };
        let is_other = || {
            [numbers(all), numbers(asked)].iter().all(|set| !set.is_empty()) && numbers(all).is_disjoint(&asked.written)
        };
        let context = || self.owners(twin).filter(|_| own.point.is_some()).map(|owner| &self[owner].tags[0]);
        let covers = |set: fn(&Tags) -> &BTreeSet<String>| {
            let is_known = |word: &String| set(all).contains(word) || context().any(|tags| set(tags).contains(word));
            let fits = !set(asked).is_disjoint(set(all)) && set(asked).iter().all(is_known);
            // The number of a piece of equipment does not make it another kind.
            let is_told = |word: &String| {
                set(asked).contains(word) || (own.point.is_none() && word.starts_with(char::is_numeric))
            };
            let is_exact = |tags: &Tags| !set(tags).is_disjoint(set(asked)) && set(tags).iter().all(is_told);
            fits.then(|| own.tags.iter().any(is_exact))
        };
        match (covers(|tags| &tags.written), covers(|tags| &tags.meant)) {
            (Some(true), _) => Some(Fit::ExactTags),
            (_, Some(true)) => Some(Fit::ExactMeaning),
            (None, None) => None,
            _ if is_other() => None,
            _ => Some(Fit::SomeTags),
        }
    }
}
