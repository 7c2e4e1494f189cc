//! The short form of rules, in TOML, for writing by hand.

use std::collections::BTreeMap;

use cutset_source::{Diagnostic, SourceFile, fault};
use serde::Deserialize;
use toml::Spanned;

use super::{DEFAULT_WINDOW, Definition, Formula, Rule, RuleSet, Sum, Template, document};
use crate::duration::{Duration, TimeUnit};

type Formulas = BTreeMap<String, Spanned<FormulaEntry>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(default)]
    define: Formulas,
    #[serde(default)]
    rule: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    id: Spanned<String>,
    name: Option<String>,
    #[serde(default)]
    description: String,
    #[serde(default)]
    recommendations: String,
    #[serde(default)]
    equipment: String,
    #[serde(default)]
    filters: Vec<Spanned<String>>,
    #[serde(default, rename = "let")]
    formulas: Formulas,
    result: Spanned<FormulaEntry>,
    #[serde(default)]
    impact: Formulas,
    template: Option<TemplateName>,
    over: Option<Spanned<String>>,
    share: Option<Spanned<f64>>,
    share_off: Option<Spanned<f64>>,
    min: Option<Spanned<f64>>,
    max: Option<Spanned<f64>>,
    count: Option<Spanned<f64>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum TemplateName {
    AnyFault,
    Hysteresis,
    Frequency,
    Unchanging,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a formula in quotes, or a table of `formula`, `unit` and `sum`")]
enum FormulaEntry {
    Text(String),
    Number(f64),
    Detailed(Detailed),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Detailed {
    formula: String,
    #[serde(default)]
    unit: String,
    sum: Option<String>,
}

pub(super) fn read(file: &SourceFile, set: &mut RuleSet) -> Result<(), Diagnostic> {
    let document: Document = document::toml(file)?;
    for formula in formulas(file, &document.define, set)? {
        let (name, parameters) = formula.name.split_once('(').unwrap_or((&formula.name, ""));
        let parameters = parameters.trim_end_matches(')').split(',').map(str::trim).filter(|name| !name.is_empty());
        let (name, parameters, span) = (name.trim().into(), parameters.map(String::from).collect(), formula.expr.span);
        set.add_definition(Definition { name, parameters, formulas: vec![formula] }, span)?;
    }
    for entry in document.rule {
        let rule = rule(file, entry, set)?;
        set.add_rule(rule)?;
    }
    Ok(())
}

fn rule(file: &SourceFile, entry: Entry, set: &mut RuleSet) -> Result<Rule, Diagnostic> {
    let mut own = formulas(file, &entry.formulas, set)?;
    own.push(formula(file, "result", &entry.result, set)?);
    let filters = entry.filters.iter().map(|filter| set.expr(file, filter.span(), filter.get_ref()));
    let filters = filters.collect::<Result<_, _>>()?;
    let window = entry.over.as_ref().map_or(Ok(Duration(DEFAULT_WINDOW)), |over| {
        over.get_ref().parse().map_err(|message: String| fault(file.span(over.span()), message))
    })?;
    Ok(Rule {
        template: template(file, &entry)?,
        impacts: formulas(file, &entry.impact, set)?,
        span: file.span(entry.id.span()),
        name: entry.name.unwrap_or_else(|| entry.id.get_ref().clone()),
        id: entry.id.into_inner(),
        description: entry.description,
        recommendations: entry.recommendations,
        equipment: entry.equipment,
        filters,
        formulas: own,
        window: window.0,
    })
}

/// Where none is named, the settings tell the template. A setting that the template would ignore is refused.
fn template(file: &SourceFile, entry: &Entry) -> Result<Template, Diagnostic> {
    let Entry { share, share_off, min, max, count, .. } = entry;
    let name = entry.template.unwrap_or(match () {
        _ if min.is_some() || max.is_some() => TemplateName::Hysteresis,
        _ if count.is_some() => TemplateName::Frequency,
        _ => TemplateName::AnyFault,
    });
    let value = |setting: &Option<Spanned<f64>>| setting.as_ref().map(|setting| *setting.get_ref());
    let limits = [value(min).unwrap_or(f64::NEG_INFINITY), value(max).unwrap_or(f64::INFINITY)];
    let part = value(share).unwrap_or(1.0);
    let (template, foreign) = match name {
        TemplateName::AnyFault => {
            (Template::AnyFault { share: part, share_off: value(share_off) }, vec![min, max, count])
        }
        TemplateName::Hysteresis => (Template::Hysteresis { limits, share: part }, vec![share_off, count]),
        TemplateName::Frequency => {
            (Template::Frequency { count: value(count).unwrap_or(f64::NAN) }, vec![share, share_off, min, max])
        }
        TemplateName::Unchanging => (Template::Unchanging, vec![share, share_off, min, max, count]),
    };
    foreign.into_iter().flatten().next().map_or(Ok(template), |setting| {
        Err(fault(file.span(setting.span()), "this setting belongs to another template"))
    })
}

/// In the order written.
fn formulas(file: &SourceFile, table: &Formulas, set: &mut RuleSet) -> Result<Vec<Formula>, Diagnostic> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(_, entry)| entry.span().start);
    entries.into_iter().map(|(name, entry)| formula(file, name, entry, set)).collect()
}

fn formula(
    file: &SourceFile,
    name: &str,
    entry: &Spanned<FormulaEntry>,
    set: &mut RuleSet,
) -> Result<Formula, Diagnostic> {
    let mut plain = |text: &str| Ok(Formula::plain(name, set.expr(file, entry.span(), text)?));
    match entry.get_ref() {
        FormulaEntry::Text(text) => plain(text),
        FormulaEntry::Number(number) => plain(&number.to_string()),
        FormulaEntry::Detailed(Detailed { formula, unit, sum }) => {
            let sum = match sum.as_deref().map(|word| (word, TimeUnit::named(word))) {
                None => None,
                Some(("rows", _)) => Some(Sum::OfRows),
                Some((_, Some(unit))) => Some(Sum::OverTime(unit.seconds())),
                Some(_) => {
                    let error = Diagnostic::error("`sum` is one of `rows`, `seconds`, `minutes` and `hours`");
                    return Err(error.at(file.span(entry.span()), ""));
                }
            };
            Ok(Formula { unit: unit.clone(), sum, ..plain(formula)? })
        }
    }
}
