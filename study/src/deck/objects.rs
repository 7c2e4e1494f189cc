//! The tree of objects, with their members as they were written.

use std::collections::HashMap;
use std::fmt;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use cutset_source::Diagnostic;

use super::schema::Class;
use crate::syntax::{Expr, Place, Probe, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(usize);

impl Id {
    pub const TOP: Id = Id(0);
}

#[derive(Clone, Default)]
pub enum Given {
    #[default]
    Nothing,
    Values(Rc<[Expr]>),
    Autosize,
    Connection(Rc<Probe>),
    /// Its statement has been reported.
    Faulty,
}

#[derive(Clone)]
pub struct Setting {
    /// Spelled as its class spells it, and placed at the last statement that gave it.
    pub name: Word,
    pub given: Given,
    /// Its value in the design calculation.
    pub design: Option<Rc<Expr>>,
    /// Given since the object was opened, so that another value is a slip and not a change.
    pub is_fresh: bool,
    pub frozen: Option<Place>,
    pub required: Option<Place>,
}

#[derive(Clone)]
pub struct Object {
    pub class: Rc<Class>,
    /// Empty if it has none.
    pub name: Rc<str>,
    pub place: Place,
    pub owner: Id,
    pub children: Vec<Id>,
    pub settings: Vec<Setting>,
    /// A type, or part of one.
    pub is_pattern: bool,
    is_deleted: bool,
}

impl Object {
    pub fn new(class: Rc<Class>, name: Rc<str>, place: Place, owner: Id, is_pattern: bool) -> Object {
        Object { class, name, place, owner, children: Vec::new(), settings: Vec::new(), is_pattern, is_deleted: false }
    }

    pub fn setting(&self, name: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| *setting.name.text == *name)
    }

    pub fn reopen(&mut self) {
        self.settings.iter_mut().for_each(|setting| setting.is_fresh = false);
    }
}

impl fmt::Display for Object {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &*self.name {
            _ if self.class.is("TOP") => out.write_str("the deck"),
            "" => write!(out, "this {}", self.class.name),
            name => write!(out, "{} \"{name}\"", self.class.name),
        }
    }
}

#[derive(Clone)]
pub struct Objects {
    all: Vec<Object>,
    /// By class and name in lower case.
    named: HashMap<(String, String), Vec<Id>>,
}

fn key(class: &str, name: &str) -> (String, String) {
    (class.to_lowercase(), name.trim().to_lowercase())
}

impl Objects {
    pub fn new(top: Rc<Class>) -> Objects {
        Objects { all: vec![Object::new(top, "".into(), Place::default(), Id::TOP, false)], named: HashMap::new() }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, mut object: Object) -> Id {
        let id = Id(self.all.len());
        object.reopen();
        self[object.owner].children.push(id);
        if !object.name.is_empty() {
            self.named.entry(key(&object.class.name, &object.name)).or_default().push(id);
        }
        self.all.push(object);
        id
    }

    /// Gives `to` a copy of everything in `from`.
    pub fn copy_children(&mut self, from: Id, to: Id) {
        for child in self[from].children.clone() {
            let copy =
                Object { owner: to, children: Vec::new(), is_pattern: self[to].is_pattern, ..self[child].clone() };
            let copy = self.add(copy);
            self.copy_children(child, copy);
        }
    }

    pub fn delete(&mut self, id: Id) {
        let owner = self[id].owner;
        self[owner].children.retain(|&child| child != id);
        let mut doomed = vec![id];
        while let Some(id) = doomed.pop() {
            self[id].is_deleted = true;
            doomed.append(&mut self[id].children);
        }
    }

    /// Types and their parts too.
    pub fn named(&self, class: &str, name: &str) -> impl Iterator<Item = Id> {
        self.named.get(&key(class, name)).into_iter().flatten().copied().filter(|&id| !self[id].is_deleted)
    }

    /// Whether DEFTYPE began it. Types stand in Top, whatever their class.
    pub fn is_type(&self, id: Id) -> bool {
        self[id].is_pattern && self[id].owner == Id::TOP
    }

    /// What a run is made of, in the order created.
    pub fn real(&self) -> impl Iterator<Item = Id> {
        (0..self.all.len()).map(Id).filter(|&id| !self[id].is_deleted && !self[id].is_pattern)
    }

    pub fn of_class<'a>(&'a self, class: &'a str) -> impl Iterator<Item = Id> + 'a {
        self.real().filter(move |&id| self[id].class.is(class))
    }

    /// The only object of this class and name.
    pub fn find(&self, class: &str, name: &str, place: Place) -> Result<Id, Diagnostic> {
        let mut found = self.named(class, name).filter(|&id| !self[id].is_pattern);
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => {
                let fault = place.error(format!("more than one {class} is named \"{name}\""));
                Err([first, second]
                    .iter()
                    .fold(fault, |fault, &id| self[id].place.mark(fault, &format!("in {}", self[self[id].owner]))))
            }
            _ => {
                let names = self.of_class(class).map(|id| self[id].name.clone());
                Err(place.error(format!("there is no {class} named \"{name}\"")).suggest(name, names))
            }
        }
    }

    pub fn reopen_all(&mut self) {
        self.all.iter_mut().for_each(Object::reopen);
    }
}

impl Index<Id> for Objects {
    type Output = Object;

    fn index(&self, id: Id) -> &Object {
        &self.all[id.0]
    }
}

impl IndexMut<Id> for Objects {
    fn index_mut(&mut self, id: Id) -> &mut Object {
        &mut self.all[id.0]
    }
}
