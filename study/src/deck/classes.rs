//! CSE's classes.

use std::rc::Rc;

use super::modelled::members_of;
use super::schema::Class;

/// Every class with its owners, modelled or not, since a parser must know them all.
pub const CSE_CLASSES: [(&str, &str); 61] = [
    ("ACCUMULATOR", "TOP"),
    ("AFMETER", "TOP"),
    ("AIRHANDLER", "TOP"),
    ("BATTERY", "TOP"),
    ("BOILER", "HEATPLANT"),
    ("CHILLER", "COOLPLANT"),
    ("CONSTRUCTION", "TOP"),
    ("COOLPLANT", "TOP"),
    ("DESCOND", "TOP"),
    ("DHWDAYUSE", "TOP"),
    ("DHWHEATER", "DHWSYS"),
    ("DHWHEATREC", "DHWSYS"),
    ("DHWLOOP", "DHWSYS"),
    ("DHWLOOPBRANCH", "DHWLOOPSEG"),
    ("DHWLOOPHEATER", "DHWSYS"),
    ("DHWLOOPPUMP", "DHWLOOP"),
    ("DHWLOOPSEG", "DHWLOOP"),
    ("DHWMETER", "TOP"),
    ("DHWPUMP", "DHWSYS"),
    ("DHWSOLARCOLLECTOR", "DHWSOLARSYS"),
    ("DHWSOLARSYS", "TOP"),
    ("DHWSYS", "TOP"),
    ("DHWTANK", "DHWSYS"),
    ("DHWUSE", "DHWDAYUSE"),
    ("DOAS", "TOP"),
    ("DOOR", "SURFACE"),
    ("DUCTSEG", "RSYS"),
    ("EXPORT", "EXPORTFILE TOP"),
    ("EXPORTCOL", "EXPORT TOP"),
    ("EXPORTFILE", "TOP"),
    ("FNDBLOCK", "FOUNDATION"),
    ("FOUNDATION", "TOP"),
    ("GAIN", "ZONE TOP"),
    ("GLAZETYPE", "TOP"),
    ("HEATPLANT", "TOP"),
    ("HOLIDAY", "TOP"),
    ("HPLOOP", "TOP"),
    ("IMPORTFILE", "TOP"),
    ("INVERSE", "TOP"),
    ("IZXFER", "TOP"),
    ("LAYER", "CONSTRUCTION"),
    ("LOADMETER", "TOP"),
    ("MATERIAL", "TOP"),
    ("METER", "TOP"),
    ("PERFORMANCEMAP", "TOP"),
    ("PERIMETER", "ZONE"),
    ("PMGRIDAXIS", "PERFORMANCEMAP"),
    ("PMLOOKUPDATA", "PERFORMANCEMAP"),
    ("PVARRAY", "TOP"),
    ("REPORT", "REPORTFILE TOP"),
    ("REPORTCOL", "REPORT TOP"),
    ("REPORTFILE", "TOP"),
    ("RSYS", "TOP"),
    ("SGDIST", "WINDOW"),
    ("SHADE", "WINDOW"),
    ("SHADEX", "TOP"),
    ("SURFACE", "ZONE"),
    ("TERMINAL", "ZONE"),
    ("TOWERPLANT", "TOP"),
    ("WINDOW", "SURFACE"),
    ("ZONE", "TOP"),
];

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
