//! The rules and definitions of several files.

use std::ops::Range;
use std::path::Path;

use cutset_source::{Diagnostic, SourceFile, Sources, Span, counted, fault};

use super::{Definition, Formula, Rule, document, same_name, short, willow};
use crate::syntax::{Expr, Function, Name, parse};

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
            let error = fault(name.span, format!("there is no function `{name}`"));
            return Err(error.suggest(&name.text, Function::names().map(String::from).chain(defined)));
        };
        let expected = match (*allowed.start(), *allowed.end()) {
            _ if allowed.contains(&given) => return Ok(()),
            (_, usize::MAX) => "at least 1 argument".to_string(),
            (least, most) if least == most => counted(least, "argument"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(fault(name.span, format!("`{name}` takes {expected}, not {given}")))
    }

    /// Parses the string that stands in these bytes of a file. One written with escapes is shown apart from the file.
    pub(super) fn expr(&mut self, file: &SourceFile, literal: Range<usize>, text: &str) -> Result<Expr, Diagnostic> {
        match file.text().get(literal.clone()).and_then(|written| written.get(1..)?.find(text)) {
            Some(at) => parse(file, literal.start + 1 + at..literal.start + 1 + at + text.len(), &mut self.warnings),
            None => {
                let place =
                    self.sources.locate(file.span(literal)).map_or(file.name().into(), |place| place.to_string());
                Ok(self.formula(&format!("{place}, in the formula"), text)?.expr)
            }
        }
    }

    pub(super) fn add_definition(&mut self, definition: Definition, span: Span) -> Result<(), Diagnostic> {
        let name = &definition.name;
        let problem = match () {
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
        Err(fault(span, problem))
    }

    pub(super) fn add_rule(&mut self, rule: Rule) -> Result<(), Diagnostic> {
        let problem = rule
            .problem()
            .or_else(|| self.rules.iter().any(|other| other.id == rule.id).then_some("has the id of an earlier rule"));
        match problem {
            Some(problem) => Err(fault(rule.span, format!("rule `{}` {problem}", rule.id))),
            None => {
                self.rules.push(rule);
                Ok(())
            }
        }
    }
}
