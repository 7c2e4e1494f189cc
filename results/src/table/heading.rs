//! The name and the unit in the heading of a column.

use super::Series;
use crate::Unit;
use crate::text::FORMULA_STARTS;

/// A column from its heading, which may end in a unit, and its cell in the row of units.
pub(super) fn named_column(index: usize, heading: &str, unit: &str) -> Series {
    let heading = heading.replace('（', "(").replace('）', ")").replace('\n', " ");
    let heading = if index == 0 { heading.trim_start_matches(['#', ' ']) } else { &heading };
    let heading = heading.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(heading);
    let (name, own_unit) = split_unit(heading).unwrap_or((heading, ""));
    let unit = [unbracketed(unit).unwrap_or(unit), own_unit].into_iter().find(|unit| !matches!(*unit, "" | "-"));
    let name = if name.is_empty() { stand_in_name(index) } else { name.to_string() };
    Series { name, unit: unit.unwrap_or_default().to_string(), ..Series::default() }
}

pub(super) fn stand_in_name(index: usize) -> String {
    format!("column{}", index + 1)
}

/// `T [degC]` and `flow(cfm)` end in units; `x[1]`, `der(s)` and `Zone (north)` do not.
pub(crate) fn split_unit(heading: &str) -> Option<(&str, &str)> {
    let open = if heading.ends_with(']') { heading.rfind('[')? } else { heading.rfind(" (").or(heading.find('('))? };
    let (name, bracket) = heading.split_at(open);
    let unit = unbracketed(bracket.trim_start())?;
    let set_apart = name.ends_with(' ') && bracket.starts_with('[');
    let is_subscript = unit.chars().all(|c| c.is_ascii_digit() || c == ',') && !(set_apart && unit == "1");
    let is_operator = matches!(name, "der" | "pre");
    (!name.is_empty() && !is_subscript && !is_operator && (set_apart || Unit::parse(unit).is_some()))
        .then_some((name.trim_end(), unit))
}

fn unbracketed(text: &str) -> Option<&str> {
    let inside = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close);
    inside('[', ']').or_else(|| inside('(', ')')).map(str::trim)
}

pub(super) fn is_unit(text: &str) -> bool {
    text == "-" || unbracketed(text).is_some() || Unit::parse(text).is_some()
}
