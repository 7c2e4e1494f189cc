//! The text tables of Modelica's `CombiTimeTable`: `#1`, then `double name(rows, columns)` and the numbers.

use std::ops::Range;

use cutset_source::{Diagnostic, listing};

use super::layout::named_column;
use super::{File, Series, Table, TableOptions, TimeUnit, quoted};

struct Declaration<'a> {
    name: &'a str,
    rows: usize,
    columns: usize,
    /// From its own line to the next declaration.
    bytes: Range<usize>,
}

pub(super) fn is_table_file(text: &str) -> bool {
    text.starts_with("#1") && text.lines().any(|line| declaration(line).is_some())
}

pub(super) fn read(file: File, options: &TableOptions) -> Result<Table, Diagnostic> {
    let Declaration { name, rows, columns: width, bytes } = choose(file, options)?;
    let mut numbers = Vec::new();
    let mut headings = Vec::new();
    let mut time_above = f64::NEG_INFINITY;
    for (at, line) in file.lines().take_while(|(at, _)| *at < bytes.end) {
        let (content, comment) = line.split_once('#').unwrap_or((line, ""));
        // The format names no columns, but a comment with a word for each usually does.
        let named = headings_in(comment, width);
        if numbers.is_empty() && named.len() == width {
            headings = named;
        }
        for word in words(content).filter(|_| at > bytes.start) {
            let at = at + (word.as_ptr().addr() - line.as_ptr().addr());
            let number: f64 = word.parse().map_err(|_| file.error(at, format!("{} is not a number", quoted(word))))?;
            if numbers.len().is_multiple_of(width) {
                if !number.is_finite() || number < time_above {
                    return Err(file.error(at, "the times of a table must be finite and must not decrease"));
                }
                time_above = number;
            }
            numbers.push(number);
        }
    }
    if rows.checked_mul(width) != Some(numbers.len()) || numbers.is_empty() {
        let message = format!("table `{name}` declares {rows} rows of {width}, but holds {} numbers", numbers.len());
        return Err(file.error(bytes.start, message));
    }
    let mut columns = (0..width).map(|index| Series {
        values: numbers[index..].iter().step_by(width).copied().collect(),
        ..named_column(index, headings.get(index).copied().unwrap_or_default(), "")
    });
    let time = columns.next().unwrap_or_default();
    let scale = match options.time_unit.or_else(|| time.unit.parse().ok()) {
        Some(TimeUnit::Seconds(size)) => size,
        _ => 1.0,
    };
    let times = time.values.iter().map(|time| time * scale).collect();
    Ok(Table { times, columns: columns.collect(), ..Table::default() })
}

fn choose<'a>(file: File<'a>, options: &TableOptions) -> Result<Declaration<'a>, Diagnostic> {
    let mut tables: Vec<Declaration> = Vec::new();
    for (at, line) in file.lines() {
        if let Some((name, rows, columns)) = declaration(line) {
            if let Some(above) = tables.last_mut() {
                above.bytes.end = at;
            }
            tables.push(Declaration { name, rows, columns, bytes: at..file.text.len() });
        }
    }
    let names = listing(tables.iter().map(|table| table.name));
    tables.retain(|table| options.table.as_ref().is_none_or(|wanted| wanted == table.name));
    tables.pop().filter(|_| tables.is_empty()).ok_or_else(|| {
        Diagnostic::error(format!("{} holds the tables {names}", file.name)).help("pick one of them with --table")
    })
}

fn declaration(line: &str) -> Option<(&str, usize, usize)> {
    let line = line.trim_start();
    let (name, size) = line.strip_prefix("double").or_else(|| line.strip_prefix("float"))?.split_once('(')?;
    let (rows, columns) = size.split_once(')')?.0.split_once(',')?;
    Some((name.trim(), rows.trim().parse().ok()?, columns.trim().parse().ok().filter(|&columns| columns > 0)?))
}

/// The words of a comment that begins with the name of time.
fn headings_in(comment: &str, width: usize) -> Vec<&str> {
    let comment = comment.split_once(": ").map_or(comment, |(_, names)| names);
    let names_seconds = |name: &str| ["time", "seconds"].iter().any(|word| name.to_lowercase().starts_with(word));
    let separated: Vec<&str> = comment.split([',', ';', '\t']).map(str::trim).filter(|word| !word.is_empty()).collect();
    let headings = if separated.len() == width { separated } else { words(comment).collect() };
    let names_time = headings.first().is_some_and(|first| *first == "t" || names_seconds(first));
    if names_time { headings } else { Vec::new() }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', ',', ';', '\n']).filter(|word| !word.is_empty())
}
