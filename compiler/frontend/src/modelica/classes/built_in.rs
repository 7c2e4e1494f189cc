//! The classes that need no file: the predefined types, and the built-in CDL with its place in the Buildings library.

use cutset_source::Span;

use super::{Class, Classes, Resolver, Scope};
use crate::library::Place;
use crate::modelica::Result;

const PREDEFINED: &str =
    "type Real end Real; type Integer end Integer; type Boolean end Boolean; type String end String;
class ExternalObject end ExternalObject;
type StateSelect = enumeration(never, avoid, default, prefer, always);
type AssertionLevel = enumeration(warning, error);";

/// The packages around CDL in the Buildings library. Empty ones stand in for them when it is not loaded.
const CDL_IN_BUILDINGS: &str = "Buildings.Controls.OBC.CDL";

impl<'a> Classes<'a> {
    pub fn is_predefined(&self, class: &'a Class<'a>) -> bool {
        self.predefined.iter().any(|&known| std::ptr::eq(known, class))
    }
}

impl<'a> Resolver<'_, 'a> {
    pub(super) fn predefined(&mut self, name: &str) -> Result<Option<&'a Class<'a>>> {
        if self.predefined.is_empty() {
            let home = self.folder(Place::built_in());
            for outline in self.arena.file(self.client.model().sources.add("<predefined>", PREDEFINED)?)?.classes {
                let stored = self.parse(outline, None)?;
                let class = self.arena.keep(self.place_class(stored, None, home));
                self.predefined.push(class);
            }
        }
        Ok(self.predefined.iter().copied().find(|class| class.full_name == name))
    }

    pub(super) fn built_in_cdl(&mut self) -> Result<Option<&'a Class<'a>>> {
        if self.built_in_cdl.is_none() {
            let root = self.folder(Place::built_in());
            let stored = self.stored_in(root, "CDL", false)?;
            self.built_in_cdl = stored.map(|stored| self.arena.keep(self.place_class(stored, None, root)));
        }
        Ok(self.built_in_cdl)
    }

    /// What the built-in library offers for a class in or around the Buildings library's CDL.
    pub(super) fn built_in_for(&mut self, scope: Scope<'a>, name: &'a str) -> Result<Option<&'a Class<'a>>> {
        if let Some(twin) = scope.class.twin {
            let twin = self.own_instance(twin);
            return self
                .meaning_in_2021(scope.class, name)?
                .map_or_else(|| self.nested_class(twin, name), |it| Ok(Some(it)));
        }
        let rest = CDL_IN_BUILDINGS.strip_prefix(scope.class.full_name).and_then(|rest| rest.strip_prefix('.'));
        match rest.and_then(|rest| rest.strip_prefix(name)) {
            Some("") => self.built_in_cdl(),
            Some(rest) if rest.starts_with('.') && scope.class.definition.span == Span::NONE => Ok(Some(
                self.arena.keep(self.place_class(self.empty_package(name, None), Some(scope), scope.class.home)),
            )),
            _ => Ok(None),
        }
    }

    /// A few names meant something else in the edition that had `Continuous`, to which a library's sequences keep.
    fn meaning_in_2021(&mut self, package: &'a Class<'a>, name: &'a str) -> Result<Option<&'a Class<'a>>> {
        let Some(cdl) = package.parent.and_then(|parent| parent.class.folder) else { return Ok(None) };
        let is_old = self.entries(cdl).iter().any(|entry| entry == "Continuous");
        let mut found = self.built_in_cdl()?.filter(|_| is_old);
        for name in ["Edition2021", package.definition.name, name] {
            let Some(outer) = found else { break };
            found = self.nested_class(self.own_instance(outer), name)?;
        }
        Ok(found)
    }
}

pub(super) fn leads_to_cdl(name: &str) -> bool {
    CDL_IN_BUILDINGS.split('.').next() == Some(name)
}
