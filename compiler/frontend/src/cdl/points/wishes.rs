//! What annotations say of points, and how that is passed down to instances.

use cutset_source::{Span, fault, without_spaces};

use crate::modelica::Result;
use crate::modelica::describe::annotation::{Entries, as_number, as_text, as_truth, checked, children, key, named};
use crate::modelica::syntax::ast::Expr;

/// What annotations say of a block or a connector.
#[derive(Clone, Default)]
pub struct Wishes {
    pub listed: Option<bool>,
    pub device: Option<String>,
    pub hardwired: Option<bool>,
    pub interval: Option<f64>,
    pub trended: Option<bool>,
}

impl Wishes {
    pub fn read(entries: &Entries) -> Result<Wishes> {
        let within = |name| named(entries, name).map(children).unwrap_or_default();
        let (connection, trend) = (within("connection"), within("trend"));
        let seconds = |expr: &Expr| as_number(expr).filter(|&interval| interval >= 0.0);
        Ok(Wishes {
            listed: checked(entries, "generatePointlist", "true or false", as_truth)?,
            device: checked(entries, "controlledDevice", "a string", as_text)?,
            hardwired: checked(&connection, "hardwired", "true or false", as_truth)?,
            interval: checked(&trend, "interval", "a number of seconds", seconds)?,
            trended: checked(&trend, "enable", "true or false", as_truth)?.or(named(entries, "trend").map(|_| true)),
        })
    }

    pub fn over(self, lower: &Wishes) -> Wishes {
        Wishes {
            listed: self.listed.or(lower.listed),
            device: self.device.or_else(|| lower.device.clone()),
            hardwired: self.hardwired.or(lower.hardwired),
            interval: self.interval.or(lower.interval),
            trended: self.trended.or(lower.trended),
        }
    }
}

/// A `propagate(…)` on its way down. In a list of them, higher levels come first.
#[derive(Clone)]
pub struct Propagated {
    /// What is left of its `instance`.
    pub path: String,
    pub wishes: Wishes,
    pub span: Span,
}

impl Propagated {
    pub fn read(entries: &Entries, prefix: &str) -> Result<Vec<Propagated>> {
        let read = |entry| {
            let (inner, span) = (children(entry), entry.name.span);
            let path = checked(&inner, "instance", "a string", as_text)?;
            let path = path.ok_or_else(|| fault(span, "`propagate` needs `instance=\"…\"`"))?;
            Ok(Propagated { path: prefix.to_string() + &without_spaces(&path), wishes: Wishes::read(&inner)?, span })
        };
        entries.iter().copied().filter(|entry| key(entry) == "propagate").map(read).collect()
    }

    /// What it says of one element of a member, with an empty path if it ends there.
    fn for_element(&self, member: &str, element: &str) -> Option<Propagated> {
        let (first, rest) = self.path.split_once('.').unwrap_or((&self.path, ""));
        (first == member || first == element).then(|| Propagated { path: rest.into(), ..self.clone() })
    }

    pub fn member(&self) -> &str {
        self.path.split(['.', '[']).next().unwrap_or_default()
    }
}

/// What is propagated to an element itself, and what goes on into it.
pub fn split(propagated: &[Propagated], member: &str, element: &str) -> (Wishes, Vec<Propagated>) {
    let (here, deeper): (Vec<_>, Vec<_>) =
        propagated.iter().filter_map(|it| it.for_element(member, element)).partition(|it| it.path.is_empty());
    (here.iter().fold(Wishes::default(), |higher, lower| higher.over(&lower.wishes)), deeper)
}
