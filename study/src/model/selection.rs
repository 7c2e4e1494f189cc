//! Which objects a calculation includes. A design leaves out what the sizes do not depend on, such as a controller
//! whose output `$DESIGN` replaces: it may have no steady state.

use std::collections::BTreeSet;

use crate::deck::Id;
use crate::plan::{Binding, Item, Items, Plan};
use crate::syntax::Word;

pub struct Selection {
    pub is_design: bool,
    /// Zones are in or out together.
    pub has_building: bool,
    pub models: BTreeSet<Id>,
}

fn is_input(item: &Item, name: &Word) -> bool {
    item.object
        .class
        .model
        .as_ref()
        .and_then(|model| model.declared(&name.text))
        .is_some_and(|declared| declared.is_input)
}

impl Selection {
    pub fn all(items: &Items) -> Selection {
        let models = items.all().filter(|item| item.is_model()).map(|item| item.id).collect();
        Selection { is_design: false, has_building: items.of("ZONE").next().is_some(), models }
    }

    pub fn for_design(plan: &Plan) -> Selection {
        let (items, mut selection) =
            (&plan.items, Selection { is_design: true, has_building: false, models: BTreeSet::new() });
        // Top stands for the whole building.
        let vertex = |id: Id| if items[id].is_model() { id } else { Id::TOP };
        let mut needs: Vec<(Id, Id)> = Vec::new();
        for item in items.all().filter(|item| item.is_model()) {
            if item.object.owner != Id::TOP {
                needs.extend([(item.id, vertex(item.object.owner)), (vertex(item.object.owner), item.id)]);
            }
            for (name, other, cut) in selection.all_connections(item, items) {
                needs.extend((!is_input(&items[other], cut)).then_some((item.id, vertex(other))));
                needs.extend((!is_input(item, name)).then_some((vertex(other), item.id)));
            }
        }
        let mut pending: Vec<Id> = plan.sized.iter().map(|&(id, _)| vertex(id)).collect();
        while let Some(id) = pending.pop() {
            if selection.models.insert(id) {
                pending.extend(needs.iter().filter(|(from, _)| *from == id).map(|&(_, to)| to));
            }
        }
        selection.has_building = selection.models.remove(&Id::TOP);
        selection
    }

    /// Whether `$DESIGN` gives this member its value here.
    pub fn replaces(&self, item: &Item, name: &Word) -> bool {
        self.is_design && item.designs.iter().any(|(known, _)| name.is(&known.text))
    }

    fn all_connections<'a>(
        &'a self,
        item: &'a Item,
        items: &'a Items,
    ) -> impl Iterator<Item = (&'a Word, Id, &'a Word)> {
        let is_replaced = |item: &Item, name: &Word| self.replaces(item, name) && is_input(item, name);
        item.members.iter().filter_map(move |(name, binding)| match binding {
            Binding::Connection(other, cut) if !is_replaced(item, name) && !is_replaced(&items[*other], cut) => {
                Some((name, *other, cut))
            }
            _ => None,
        })
    }

    /// The object's `$CONNECT`s that hold here: its cut, the other object, and that one's cut.
    pub fn connections<'a>(
        &'a self,
        item: &'a Item,
        items: &'a Items,
    ) -> impl Iterator<Item = (&'a Word, Id, &'a Word)> {
        let is_included =
            move |id: Id| if items[id].is_model() { self.models.contains(&id) } else { self.has_building };
        self.all_connections(item, items).filter(move |&(_, other, _)| is_included(other))
    }
}
