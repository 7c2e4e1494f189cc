//! The objects of one run, with their members bound.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Index;
use std::rc::Rc;

use cutset_source::Diagnostic;

use crate::deck::{Given, Id, Object};
use crate::expr::{Live, Value};
use crate::syntax::{Place, Word};

#[derive(Clone)]
pub enum Binding {
    Values(Rc<[Rc<Live>]>),
    Object(Id),
    Connection(Id, Word),
}

pub struct Item {
    pub id: Id,
    pub object: Object,
    /// Those that were given, and those that have a default.
    pub members: Vec<(Word, Binding)>,
    pub designs: Vec<(Word, Rc<Live>)>,
}

impl Item {
    pub fn is(&self, class: &str) -> bool {
        self.object.class.is(class)
    }

    pub fn is_model(&self) -> bool {
        self.object.class.model.is_some()
    }

    pub fn binding(&self, name: &str) -> Option<&Binding> {
        debug_assert!(
            self.object.class.rules(name).is_some_and(|member| *member.name == *name),
            "{self} has no {name}"
        );
        self.members.iter().find(|(known, _)| *known.text == *name).map(|(_, binding)| binding)
    }

    pub fn list(&self, name: &str) -> &[Rc<Live>] {
        match self.binding(name) {
            Some(Binding::Values(values)) => values,
            _ => &[],
        }
    }

    pub fn live(&self, name: &str) -> Option<&Rc<Live>> {
        self.list(name).first()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).next()
    }

    pub fn numbers(&self, name: &str) -> impl Iterator<Item = f64> {
        self.list(name).iter().filter_map(|live| live.node.as_constant()).map(Value::decimal)
    }

    /// A constant that is required or has a default.
    pub fn fixed(&self, name: &str) -> f64 {
        self.number(name).unwrap_or(f64::NAN)
    }

    /// A date, counted from 0.
    pub fn day(&self, name: &str) -> Option<i32> {
        self.number(name).map(|day| day as i32 - 1)
    }

    /// Empty if there is none.
    pub fn text(&self, name: &str) -> &str {
        self.live(name).and_then(|live| live.node.as_constant()).map_or("", Value::text)
    }

    pub fn reference(&self, name: &str) -> Option<Id> {
        match self.binding(name) {
            Some(Binding::Object(id)) => Some(*id),
            _ => None,
        }
    }

    /// The object that `member` names, or else the one that it stands in, if that is not Top.
    pub fn parent(&self, member: &str) -> Option<Id> {
        self.reference(member).or(Some(self.object.owner).filter(|&owner| owner != Id::TOP))
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.object.setting(name).is_some_and(|setting| !matches!(setting.given, Given::Nothing))
    }

    pub fn is_sized(&self, name: &str) -> bool {
        self.object.setting(name).is_some_and(|setting| matches!(setting.given, Given::Autosize))
    }

    pub fn design(&self, name: &str) -> Option<&Rc<Live>> {
        self.designs.iter().find(|(known, _)| *known.text == *name).map(|(_, value)| value)
    }

    /// Of the member's statement, or else of the object's.
    pub fn at(&self, name: &str) -> Place {
        self.object
            .setting(name)
            .filter(|_| self.is_given(name))
            .map_or(self.object.place, |setting| setting.name.place)
    }

    /// An error unless the member is given. `when` says why it must be.
    pub fn needs(&self, name: &str, when: &str) -> Result<(), Diagnostic> {
        if self.is_given(name) { Ok(()) } else { Err(self.object.place.error(format!("{self} needs `{name}` {when}"))) }
    }

    /// An error if the member is given, since it would have no effect.
    pub fn refuses(&self, name: &str, when: &str) -> Result<(), Diagnostic> {
        if self.is_given(name) {
            Err(self.at(name).error(format!("{self} cannot take `{name}` {when}")))
        } else {
            Ok(())
        }
    }

    /// A member that is needed exactly if `condition` holds, which `what` puts in words.
    pub fn goes_with(&self, name: &str, condition: bool, what: &str) -> Result<(), Diagnostic> {
        if condition {
            self.needs(name, &format!("with {what}"))
        } else {
            self.refuses(name, &format!("without {what}"))
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.object.fmt(out)
    }
}

pub struct Items(pub(super) BTreeMap<Id, Item>);

impl Items {
    pub fn top(&self) -> &Item {
        &self[Id::TOP]
    }

    /// In the order created.
    pub fn all(&self) -> impl Iterator<Item = &Item> {
        self.0.values()
    }

    pub fn of<'a>(&'a self, class: &'a str) -> impl Iterator<Item = &'a Item> {
        self.all().filter(move |item| item.is(class))
    }

    pub fn inside<'a>(&'a self, owner: &'a Item, class: &'a str) -> impl Iterator<Item = &'a Item> {
        owner.object.children.iter().filter_map(|id| self.0.get(id)).filter(move |item| item.is(class))
    }

    pub fn referred(&self, item: &Item, member: &str) -> Option<&Item> {
        item.reference(member).map(|id| &self[id])
    }
}

impl Index<Id> for Items {
    type Output = Item;

    fn index(&self, id: Id) -> &Item {
        &self.0[&id]
    }
}
