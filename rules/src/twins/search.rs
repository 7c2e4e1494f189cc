//! Finding the twins that a name means.
//!
//! A search widens in stages and stops at the first that has a match: the twin's own parts, what it feeds, the points
//! of what holds it, and last the rest of the graph. Within a stage the best fit wins, and among those the nearest.
//! It never passes through a peer, so one air handler cannot borrow another's sensor.

use std::collections::HashSet;
use std::sync::PoisonError;

use cutset_source::closest;

use super::fit::{Fit, is_model_id, short_name};
use super::tags::Tags;
use super::{TwinId, Twins};
use crate::words::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wanted {
    Points,
    Equipment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    /// After a dot: points must belong to the twin, or to what it feeds.
    Within,
    Around,
}

pub(super) type Query = (TwinId, String, Wanted, Reach);
pub(super) type Found = (Vec<TwinId>, Fit);

fn tags_asked_by(name: &str) -> Tags {
    Tags::of(if is_model_id(name) { short_name(name) } else { name })
}

impl Twins {
    /// The twins that `name` means, seen from `from`.
    pub(crate) fn find(&self, from: TwinId, name: &str, wanted: Wanted, reach: Reach) -> Option<Found> {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        found
            .entry((from, name.into(), wanted, reach))
            .or_insert_with(|| self.search(from, name, wanted, reach))
            .clone()
    }

    fn search(&self, from: TwinId, name: &str, wanted: Wanted, reach: Reach) -> Option<Found> {
        let is_wanted = |twin: TwinId| self[twin].point.is_some() == (wanted == Wanted::Points);
        let by_id = |id: &str| {
            let twins: Vec<TwinId> = self.with_id(id).iter().copied().filter(|&twin| is_wanted(twin)).collect();
            (!twins.is_empty()).then_some((twins, Fit::Id))
        };
        let tags = tags_asked_by(name);
        let best = |stage: Vec<(TwinId, usize)>| {
            let fitting = stage.into_iter().filter(|&(twin, _)| is_wanted(twin));
            let fits: Vec<_> =
                fitting.filter_map(|(twin, far)| Some((self.fit(twin, name, &tags)?, far, twin))).collect();
            // `[pump]` means every pump, whether its model, its name or its tags say that it is one.
            let finest = if wanted == Wanted::Equipment && !is_model_id(name) { Fit::ExactMeaning } else { Fit::Id };
            let rank = |&(fit, far, _): &(Fit, usize, TwinId)| (fit.max(finest), far);
            let first = fits.iter().min_by_key(|found| rank(found))?;
            Some((fits.iter().filter(|found| rank(found) == rank(first)).map(|(.., twin)| *twin).collect(), first.0))
        };
        let is_around = reach == Reach::Around;
        let goes_far = wanted == Wanted::Equipment || (is_around && is_model_id(name));
        let far = |through_whole| best(self.rings(from, |twin| self.links(twin, from, wanted, through_whole)));
        // A point of the whole, such as `T`, does not hide the equipment's own.
        let is_shared = |twins: &[TwinId]| twins.iter().all(|&twin| self[twin].parent == Some(TwinId::ROOT));
        let own = || best(self.rings(from, |twin| self[twin].parts.clone()));
        let own_exact = || own().filter(|(_, fit)| *fit <= Fit::ExactTags);
        by_id(&self.path(from, name))
            .or_else(|| {
                let named =
                    by_id(name).filter(|(twins, _)| is_around || twins.iter().all(|&twin| self.holds(from, twin)))?;
                is_shared(&named.0).then(own_exact).flatten().or(Some(named))
            })
            .or_else(own)
            .or_else(|| best(self.rings(from, |twin| [&self[twin].parts[..], &self[twin].feeds].concat())))
            .or_else(|| best(self.parts_of_owners(from)).filter(|_| is_around && wanted == Wanted::Points))
            .or_else(|| goes_far.then(|| far(false)).flatten())
            .or_else(|| (goes_far && is_around).then(|| far(true)).flatten())
    }

    /// Those of some twins that a name fits, however well.
    pub(crate) fn fitting(&self, among: &[TwinId], name: &str) -> Vec<TwinId> {
        let mut known = self.fitting.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = known.entry(name.into()).or_insert_with(|| {
            let tags = tags_asked_by(name);
            self.all().map(|twin| self.fit(twin, name, &tags).is_some()).collect()
        });
        among.iter().copied().filter(|twin| fits[twin.0]).collect()
    }

    /// The equipment that a rule for this model, id or set of tags applies to.
    pub(crate) fn equipment(&self, name: &str) -> Vec<TwinId> {
        if name.is_empty() || name == self[TwinId::ROOT].id {
            return vec![TwinId::ROOT];
        }
        let of_model: Vec<TwinId> = self.all().filter(|&twin| self.is_a(twin, name)).collect();
        let mut found = if of_model.is_empty() { self.with_id(name).to_vec() } else { of_model };
        if found.is_empty() {
            let tags = Tags::of(short_name(name));
            let has_tags = |twin: &TwinId| !tags.meant.is_empty() && tags.meant.is_subset(&self.own_tags(*twin).meant);
            found = self.all().filter(|twin| self[*twin].point.is_none() && has_tags(twin)).collect();
        }
        found
    }

    /// Whether the twin is of this model or of one that extends it.
    pub(crate) fn is_a(&self, twin: TwinId, model: &str) -> bool {
        self.model_fit(twin, model).is_some()
    }

    /// The points that share most words with a name that fits none.
    pub(crate) fn nearest_points(&self, from: TwinId, name: &str) -> Vec<&str> {
        let asked = Tags::of(short_name(name)).meant;
        let is_near = |own: &String| asked.contains(own) || closest(own, &asked).is_some_and(|_| own.len() > 3);
        let points = self
            .rings(from, |twin| self[twin].parts.clone())
            .into_iter()
            .filter(|&(twin, _)| self[twin].point.is_some());
        let scored: Vec<(usize, TwinId)> = points
            .map(|(twin, _)| (self.own_tags(twin).meant.iter().filter(|own| is_near(own)).count(), twin))
            .collect();
        let most = scored.iter().map(|(shared, _)| *shared).max().unwrap_or(0).max(1);
        scored.iter().filter(|(shared, _)| *shared == most).map(|(_, twin)| self[*twin].id.as_str()).collect()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = TwinId> {
        (0..self.twins.len()).map(TwinId)
    }

    pub(super) fn owners(&self, twin: TwinId) -> impl Iterator<Item = TwinId> {
        std::iter::successors(self[twin].parent, |&owner| self[owner].parent)
    }

    pub(crate) fn holds(&self, owner: TwinId, twin: TwinId) -> bool {
        self.owners(twin).any(|found| found == owner)
    }

    fn parts_of_owners(&self, twin: TwinId) -> Vec<(TwinId, usize)> {
        self.owners(twin)
            .enumerate()
            .flat_map(|(far, owner)| self[owner].parts.iter().map(move |&part| (part, far)))
            .collect()
    }

    /// The ways on from a twin. There are none from a peer of the one where the search began.
    fn links(&self, twin: TwinId, origin: TwinId, wanted: Wanted, through_whole: bool) -> Vec<TwinId> {
        let (own, first) = (&self[twin], &self[origin]);
        let kind = |name: &str| words(name).into_iter().find(|word| word.starts_with(char::is_alphabetic));
        let is_peer = own.models == first.models && (!own.models.is_empty() || kind(&own.name) == kind(&first.name));
        if twin != origin && twin != TwinId::ROOT && is_peer {
            return Vec::new();
        }
        // What merely shares an owner or a source with the origin has no points to lend it.
        let goes_sideways = wanted == Wanted::Equipment;
        let opens_parts = goes_sideways || !self.holds(twin, origin);
        let parts = own.parts.iter().filter(|&&part| opens_parts || self[part].point.is_some());
        let parent = own.parent.iter().filter(|&&parent| through_whole || parent != TwinId::ROOT);
        parts.chain(own.feeds.iter().filter(|_| goes_sideways)).chain(&own.neighbours).chain(parent).copied().collect()
    }

    /// Breadth first from a twin, itself included, with the distance of each.
    fn rings(&self, from: TwinId, next: impl Fn(TwinId) -> Vec<TwinId>) -> Vec<(TwinId, usize)> {
        let (mut found, mut seen) = (vec![(from, 0)], HashSet::from([from]));
        let mut visited = 0;
        while let Some(&(twin, far)) = found.get(visited) {
            found.extend(next(twin).into_iter().filter(|&other| seen.insert(other)).map(|other| (other, far + 1)));
            visited += 1;
        }
        found
    }
}
