//! Which variable of the result goes with which of the reference, and in what unit.

use std::collections::HashMap;
use std::str::FromStr;

use cutset_source::choice::{MAP, VARIABLE};
use cutset_source::{Diagnostic, listing, matches_pattern, without_spaces};

use super::Criteria;
use crate::table::split_unit;
use crate::{Conversion, Series, Table};

/// `RESULT=REFERENCE`, where either name may end in its unit: `TSup [K]=SAT [degF]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pairing([String; 2]);

impl FromStr for Pairing {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names =
            text.split_once('=').map(|(result, reference)| [result, reference].map(|name| name.trim().to_string()));
        names.map(Pairing).ok_or("expected RESULT=REFERENCE, as in 'TSup [K]=SAT [degF]'".into())
    }
}

pub(super) struct Pair<'a> {
    pub result: &'a Series,
    pub reference: &'a Series,
    /// The reference's, if that is known.
    pub unit: String,
    pub conversion: Conversion,
}

/// The pairs, and the names of the reference that ought to have a partner and have none.
pub(super) fn pair<'a>(
    result: &'a Table,
    reference: &'a Table,
    criteria: &Criteria,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Vec<Pair<'a>>, Vec<String>), Diagnostic> {
    let mut pairs = Vec::new();
    for Pairing([own, other]) in &criteria.pairings {
        pairs.push(Pair::new(named(result, own, "result")?, named(reference, other, "reference")?)?);
    }
    let is_chosen =
        |name: &str| criteria.only.is_empty() || criteria.only.iter().any(|pattern| matches_pattern(pattern, name));
    let is_mapped = |series: &Series| pairs.iter().any(|pair| std::ptr::eq(pair.reference, series));
    // A column without a single number holds remarks.
    let (others, blank): (Vec<&Series>, Vec<&Series>) = (reference.columns.iter())
        .filter(|series| !is_mapped(series) && is_chosen(&series.name))
        .partition(|series| series.has_numbers());
    pairs.retain(|pair| is_chosen(&pair.result.name) || is_chosen(&pair.reference.name));
    let by_name: HashMap<String, &Series> =
        result.columns.iter().rev().map(|series| (without_spaces(&series.name), series)).collect();
    let partner =
        |series: &Series| by_name.get(&without_spaces(&series.name)).copied().or_else(|| result.column(&series.name));
    let lost = blank.into_iter().filter(|series| partner(series).is_some_and(Series::has_numbers));
    warnings.extend(lost.map(|series| {
        Diagnostic::warning(format!("the reference has no value of `{}`, so it is not compared", series.name))
    }));
    let mut absent = Vec::new();
    for series in others {
        match partner(series) {
            Some(own) => pairs.push(Pair::new((own, &own.unit), (series, &series.unit))?),
            // Whoever maps names has chosen what to compare.
            None if !criteria.pairings.is_empty() && criteria.only.is_empty() => {}
            // A result in CSV has no parameters.
            None if series.is_parameter && criteria.only.is_empty() => {}
            None => absent.push(series.name.clone()),
        }
    }
    let names = || pairs.iter().flat_map(|pair| [&pair.result.name, &pair.reference.name]).chain(&absent);
    if let Some(pattern) = criteria.only.iter().find(|pattern| !names().any(|name| matches_pattern(pattern, name))) {
        let error = Diagnostic::error(format!("{VARIABLE}: the reference has no variable `{pattern}`"));
        return Err(error.suggest(pattern, reference.columns.iter().map(|series| &series.name)));
    }
    if pairs.is_empty() {
        let names = |table: &Table| listing(table.columns.iter().map(|series| &series.name));
        return Err(Diagnostic::error("the result and the reference have no variable in common")
            .note(format!("the result has {}", names(result)))
            .note(format!("the reference has {}", names(reference)))
            .help(format!("pair them with {MAP} RESULT=REFERENCE")));
    }
    Ok((pairs, absent))
}

fn named<'t: 'u, 'u>(table: &'t Table, text: &'u str, which: &str) -> Result<(&'t Series, &'u str), Diagnostic> {
    let (name, unit) = split_unit(text).filter(|_| table.column(text).is_none()).unwrap_or((text, ""));
    let series = table.column(name).ok_or_else(|| {
        let error = Diagnostic::error(format!("{MAP}: the {which} has no variable `{name}`"));
        error.suggest(name, table.columns.iter().map(|series| &series.name))
    })?;
    Ok((series, if unit.is_empty() { &series.unit } else { unit }))
}

impl<'a> Pair<'a> {
    fn new((result, from): (&'a Series, &str), (reference, to): (&'a Series, &str)) -> Result<Self, Diagnostic> {
        let conversion = Conversion::if_stated(from, to).ok_or_else(|| {
            Diagnostic::error(format!(
                "`{}` in {from} cannot be converted to `{}` in {to}",
                result.name, reference.name
            ))
            .help(format!("{MAP} 'RESULT [UNIT]=REFERENCE [UNIT]' overrides the units of the files"))
        })?;
        Ok(Pair { result, reference, unit: if to.is_empty() { from } else { to }.into(), conversion })
    }
}
