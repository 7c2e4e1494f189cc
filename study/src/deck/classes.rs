//! CSE's classes.

use std::rc::Rc;

use super::modelled::members_of;
use super::schema::Class;
use crate::syntax::CSE_CLASSES;

const NEED_NAMES: [&str; 7] = ["CONSTRUCTION", "GLAZETYPE", "HOLIDAY", "IMPORTFILE", "MATERIAL", "METER", "ZONE"];

/// Top comes first.
pub fn cse_classes() -> Vec<Rc<Class>> {
    [("TOP", "")].iter().chain(&CSE_CLASSES).map(|(name, owners)| Rc::new(cse_class(name, owners))).collect()
}

/// `owners` are separated by spaces.
pub fn cse_class(name: &str, owners: &str) -> Class {
    let owners = owners.split_whitespace().map(Into::into).collect();
    Class { name: name.into(), owners, needs_name: NEED_NAMES.contains(&name), members: members_of(name), model: None }
}
