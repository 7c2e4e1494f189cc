//! Rules, and the files that hold them.

pub(crate) mod document;
mod english;
mod short;
mod willow;

use std::ops::Range;
use std::path::Path;

use cutset_source::{Diagnostic, SourceFile, Sources, Span};

use crate::syntax::{Expr, Function, Name, parse};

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

/// The rules and definitions of several files.
pub struct RuleSet {
    pub(crate) sources: Sources,
    pub rules: Vec<Rule>,
    pub(crate) definitions: Vec<Definition>,
    pub warnings: Vec<Diagnostic>,
}

impl RuleSet {
    pub fn new(sources: &Sources) -> RuleSet {
        RuleSet { sources: sources.clone(), rules: Vec::new(), definitions: Vec::new(), warnings: Vec::new() }
    }

    /// Reads a file, or every `.toml` and `.json` file in a folder and those inside it.
    pub fn read(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let Ok(entries) = path.read_dir() else { return self.add(&*self.sources.read(path)?) };
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| match path.is_dir() {
            // A link may lead in a circle.
            true => !path.is_symlink() && path.file_name().is_some_and(|name| !name.to_string_lossy().starts_with('.')),
            false => path.extension().is_some_and(|extension| extension == "toml" || extension == "json"),
        });
        paths.sort();
        paths.iter().try_for_each(|path| self.read(path))
    }

    pub fn add(&mut self, file: &SourceFile) -> Result<(), Diagnostic> {
        if document::is_json(file) { willow::read(file, self) } else { short::read(file, self) }
    }

    /// Parses a formula that stands in no file. `origin` names it in messages.
    pub fn formula(&mut self, origin: &str, text: &str) -> Result<Formula, Diagnostic> {
        let file = self.sources.add(origin, text)?;
        Ok(Formula::plain("result", parse(&file, 0..text.len(), &mut self.warnings)?))
    }

    /// Checks every call once all files are read, also in formulas that no equipment would reach.
    pub fn check(&self, loose: Option<&Formula>) -> Result<(), Diagnostic> {
        let of_rules = self.rules.iter().flat_map(|rule| rule.formulas.iter().chain(&rule.impacts));
        let formulas = self.definitions.iter().flat_map(|definition| &definition.formulas).chain(of_rules).chain(loose);
        let exprs = formulas.map(|formula| &formula.expr).chain(self.rules.iter().flat_map(|rule| &rule.filters));
        exprs.flat_map(Expr::calls).try_for_each(|(name, arguments)| self.check_call(name, arguments.len()))
    }

    pub(crate) fn definition(&self, name: &str) -> Option<usize> {
        self.definitions.iter().position(|definition| same_name(&definition.name, name))
    }

    fn check_call(&self, name: &Name, given: usize) -> Result<(), Diagnostic> {
        let own = self.definition(&name.text).map(|index| self.definitions[index].parameters.len());
        let Some(allowed) = Function::named(&name.text).map(|entry| entry.arguments.clone()).or(own.map(|n| n..=n))
        else {
            let defined = self.definitions.iter().map(|definition| definition.name.clone());
            let error = Diagnostic::error(format!("there is no function `{name}`")).at(name.span, "");
            return Err(error.suggest(&name.text, Function::names().map(String::from).chain(defined)));
        };
        let expected = match (*allowed.start(), *allowed.end()) {
            _ if allowed.contains(&given) => return Ok(()),
            (1, 1) => "1 argument".to_string(),
            (_, usize::MAX) => "at least 1 argument".to_string(),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(Diagnostic::error(format!("`{name}` takes {expected}, not {given}")).at(name.span, ""))
    }

    /// Parses the string that stands in these bytes of a file. One written with escapes is shown apart from the file.
    fn expr(&mut self, file: &SourceFile, literal: Range<usize>, text: &str) -> Result<Expr, Diagnostic> {
        match file.text().get(literal.clone()).and_then(|written| written.get(1..)?.find(text)) {
            Some(at) => parse(file, literal.start + 1 + at..literal.start + 1 + at + text.len(), &mut self.warnings),
            None => {
                let place =
                    self.sources.locate(file.span(literal)).map_or(file.name().into(), |place| place.to_string());
                Ok(self.formula(&format!("{place}, in the formula"), text)?.expr)
            }
        }
    }

    fn add_definition(&mut self, definition: Definition, span: Span) -> Result<(), Diagnostic> {
        let name = &definition.name;
        let fault = match () {
            _ if definition.formulas.is_empty() => format!("`{name}` has no formula"),
            _ if self.definition(name).is_some() => format!("`{name}` is defined twice"),
            _ if !definition.parameters.is_empty() && Function::named(name).is_some() => {
                format!("`{name}` is the name of a built-in function")
            }
            _ => {
                self.definitions.push(definition);
                return Ok(());
            }
        };
        Err(Diagnostic::error(fault).at(span, ""))
    }

    fn add_rule(&mut self, rule: Rule) -> Result<(), Diagnostic> {
        let fault = rule
            .fault()
            .or_else(|| self.rules.iter().any(|other| other.id == rule.id).then_some("has the id of an earlier rule"));
        match fault {
            Some(fault) => Err(Diagnostic::error(format!("rule `{}` {fault}", rule.id)).at(rule.span, "")),
            None => {
                self.rules.push(rule);
                Ok(())
            }
        }
    }
}

impl Rule {
    /// The formula that the template judges.
    pub(crate) fn result(&self) -> Option<&Formula> {
        let named = self.formulas.iter().rev().find(|formula| same_name(&formula.name, "result"));
        if self.template == Template::Unchanging { self.formulas.last() } else { named }
    }

    fn fault(&self) -> Option<&'static str> {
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
