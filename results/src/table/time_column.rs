//! Which column of a table holds the time, and how that is spelt.

use cutset_source::choice::TIME_COLUMN;
use cutset_source::{Diagnostic, listing};

use super::cell::{self};
use super::layout::Layout;
use super::{File, TableOptions, TimeUnit, quoted};
use crate::calendar::{Stamp, parse_clock};

const TIME_NAMES: [&str; 10] =
    ["time", "timestamp", "datetime", "date", "ts", "epoch", "elapsed", "zeit", "temps", "tiempo"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    Number,
    Clock,
    /// With the column that holds the time of day, if that is apart from the date.
    Date(Option<usize>),
}

pub(super) fn time_column(
    file: File,
    layout: &Layout,
    options: &TableOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(usize, Spelling), Diagnostic> {
    let columns = &layout.columns;
    let first_cell = |column: usize| {
        let mut cells = layout.sample.iter().filter_map(|row| row.get(column));
        cells.find(|field| cell::is_data(&field.text)).map_or("", |field| &field.text)
    };
    let is_date = |column: &usize| Stamp::parse(first_cell(*column)).is_some();
    let is_clock = |column: &usize| parse_clock(first_cell(*column)).is_some();
    let named = |name: &str| (0..columns.len()).find(|&column| columns[column].name.eq_ignore_ascii_case(name));
    let column = match &options.time_column {
        Some(name) => named(name).ok_or_else(|| {
            Diagnostic::error(format!("{} has no column `{name}` to take the time from", file.name))
                .note(format!("its columns are {}", listing(columns.iter().map(|column| &column.name))))
                .help(format!("{TIME_COLUMN} takes one of these"))
        })?,
        None => (named("time").filter(|column| !is_clock(column) && !first_cell(*column).is_empty()))
            .or_else(|| (0..columns.len()).find(is_date))
            .or_else(|| (0..columns.len()).find(is_clock))
            .or_else(|| Some(0).filter(|_| is_time_name(&columns[0].name) || !layout.has_header))
            .or_else(|| (0..columns.len()).find(|&column| is_time_name(&columns[column].name)))
            .unwrap_or_else(|| {
                let name = quoted(&columns[0].name);
                let message = format!("{} has no column named `time`; taking {name} as the time", file.name);
                warnings.push(Diagnostic::warning(message).help(format!("{TIME_COLUMN} names the right one")));
                0
            }),
    };
    let spelling = match Stamp::parse(first_cell(column)) {
        Some(stamp) => Spelling::Date((0..columns.len()).find(is_clock).filter(|_| stamp.seconds_of_day.is_none())),
        None if is_clock(&column) => Spelling::Clock,
        None => Spelling::Number,
    };
    Ok((column, spelling))
}

fn is_time_name(name: &str) -> bool {
    let lower = name.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic());
    name == "t"
        || (name.len() > 1 && lower.parse::<TimeUnit>().is_ok())
        || (!name.contains('.') && words.any(|word| TIME_NAMES.contains(&word)))
}
