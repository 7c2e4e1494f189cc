//! Rules and their formulas.

pub(crate) mod document;
mod english;
mod set;
mod short;
mod willow;

use cutset_source::Span;
pub use set::RuleSet;

use crate::syntax::Expr;

const DEFAULT_WINDOW: f64 = 6.0 * 3600.0;
pub(crate) const LONGEST_WINDOW: f64 = 365.0 * 86_400.0;

#[derive(Clone, Debug)]
pub struct Formula {
    pub(crate) name: String,
    pub(crate) expr: Expr,
    pub(crate) unit: String,
    pub(crate) sum: Option<Sum>,
}

/// Makes a formula a running total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sum {
    OfRows,
    /// Each value is weighted by the time since the last, in units of so many seconds.
    OverTime(f64),
}

/// How a rule's result over a window becomes a fault. Shares run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Template {
    AnyFault { share: f64, share_off: Option<f64> },
    Hysteresis { limits: [f64; 2], share: f64 },
    Frequency { count: f64 },
    Unchanging,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub id: String,
    pub name: String,
    pub description: String,
    pub recommendations: String,
    /// A model id, an id or tags. Empty for the whole.
    pub(crate) equipment: String,
    pub(crate) filters: Vec<Expr>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) impacts: Vec<Formula>,
    pub(crate) template: Template,
    pub(crate) window: f64,
    pub(crate) span: Span,
}

/// A global, or with parameters a macro. Its value is that of its last formula.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub formulas: Vec<Formula>,
}

impl Rule {
    /// The formula that the template judges.
    pub(crate) fn result(&self) -> Option<&Formula> {
        let named = self.formulas.iter().rev().find(|formula| same_name(&formula.name, "result"));
        if self.template == Template::Unchanging { self.formulas.last() } else { named }
    }

    fn problem(&self) -> Option<&'static str> {
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        match self.template {
            _ if self.result().is_none() => Some("has no formula named `result`"),
            _ if !(0.0..=LONGEST_WINDOW).contains(&self.window) => Some("needs a window from 0 to 365 days"),
            Template::AnyFault { share, .. } | Template::Hysteresis { share, .. } if !is_share(share) => {
                Some("needs a share of time from 0 to 1")
            }
            Template::AnyFault { share, share_off: Some(off) } if !(0.0..=share).contains(&off) => {
                Some("must clear at a share from 0 to the one at which it faults")
            }
            Template::Hysteresis { limits: [low, high], .. } if !(low..=high).contains(&low) => {
                Some("has its lower limit above its upper one")
            }
            Template::Hysteresis { limits: [f64::NEG_INFINITY, f64::INFINITY], .. } => Some("needs a limit"),
            Template::Frequency { count } if !(0.0..).contains(&count) => Some("needs a `count` of 0 or more"),
            _ => None,
        }
    }
}

impl Formula {
    fn plain(name: &str, expr: Expr) -> Formula {
        Formula { name: name.into(), expr, unit: String::new(), sum: None }
    }
}

/// Names of formulas ignore case.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
