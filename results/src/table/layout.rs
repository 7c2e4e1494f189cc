//! Finds the separator, the header, the units and the first row of data from the top of a file.

use std::cmp::Reverse;

use cutset_source::Diagnostic;

use super::cell::{self, Cell, is_data};
use super::heading::{is_unit, named_column};
use super::records::{Field, Records};
use super::{DecimalMark, File, Series};

const SAMPLE_ROWS: usize = 200;
/// In order of preference: a comma may be a decimal mark beside any of the others.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

type Row<'a> = Vec<Field<'a>>;

pub(super) struct Layout<'a> {
    /// Every column, time included, as yet without values.
    pub columns: Vec<Series>,
    pub has_header: bool,
    /// The first rows of data.
    pub sample: Vec<Row<'a>>,
    /// All the rows of data.
    pub body: Records<'a>,
}

pub(super) fn find(file: File<'_>) -> Result<Layout<'_>, Diagnostic> {
    find_from(file, 0, None)
}

/// As [`find`] does, from a byte on and perhaps with a known separator.
pub(super) fn find_from(file: File<'_>, start: usize, separator: Option<u8>) -> Result<Layout<'_>, Diagnostic> {
    let rows = separator.map_or_else(|| Records::detect(file.text, start), |it| Records::new(file.text, start, it));
    let separator = rows.separator();
    let mut above: Vec<Row> = rows.take(SAMPLE_ROWS).collect();
    let Some(first) = first_data_row(&above) else {
        return Err(Diagnostic::error(format!("{} has no rows of data", file.name))
            .help("a table has a header, then rows that hold a time and values"));
    };
    let mut sample = above.split_off(first);
    sample.retain(|row| !is_comment(row));
    let width = sample.iter().map(Vec::len).max().unwrap_or(0);
    // A title or a remark fills fewer cells than a header does.
    above.retain(|row| filled(row) >= 2 || (filled(row) == 1 && row.len() == width));
    let units = match above.as_slice() {
        [.., names, last] if filled(names) >= filled(last) && is_units_row(last) => above.pop(),
        _ => None,
    };
    let header = above.pop();
    let column = |index: usize| {
        let text = |row: &Option<Row>| row.as_ref().and_then(|row| row.get(index)).map(|field| field.text.to_string());
        named_column(index, &text(&header).unwrap_or_default(), &text(&units).unwrap_or_default())
    };
    let columns = (0..header.as_ref().map_or(width, Vec::len)).map(column).collect();
    let line_start = file.text[..sample[0][0].at].rfind('\n').map_or(0, |newline| newline + 1);
    Ok(Layout { columns, has_header: header.is_some(), sample, body: Records::new(file.text, line_start, separator) })
}

pub(super) fn is_comment(row: &[Field]) -> bool {
    let first = &row[0].text;
    first.starts_with("//") || (first.starts_with('#') && cell::read(first, DecimalMark::Point) != Cell::Missing)
}

fn filled(row: &[Field]) -> usize {
    row.iter().filter(|field| !field.text.is_empty()).count()
}

fn is_units_row(row: &[Field]) -> bool {
    let names_time = row.iter().any(|field| field.text.to_lowercase().starts_with("time"));
    !names_time && 2 * row.iter().filter(|field| is_unit(&field.text)).count() >= filled(row)
}

/// Where the rows start, and what separates their cells.
pub(super) fn separator(text: &str) -> (usize, u8) {
    declared_separator(text).unwrap_or_else(|| (0, likeliest_separator(text)))
}

/// Excel's `sep=;` line: where the table starts, and its separator.
fn declared_separator(text: &str) -> Option<(usize, u8)> {
    let line = text.lines().next()?;
    let separator = *line.trim_matches('"').strip_prefix("sep=")?.as_bytes().first()?;
    separator.is_ascii().then_some((line.len(), separator))
}

/// The separator that splits most rows, and leaves the greatest share of cells readable.
fn likeliest_separator(text: &str) -> u8 {
    let score = |separator: u8| {
        let rows: Vec<Row> = Records::new(text, 0, separator).take(SAMPLE_ROWS).collect();
        let split = || rows.iter().rev().take(10).filter(|row| row.len() > 1);
        let readable = split().flatten().filter(|field| field.text.is_empty() || is_data(&field.text)).count();
        let rows_with_data = split().filter(|row| row.iter().any(|field| is_data(&field.text))).count();
        (rows_with_data > 0).then(|| 100 * readable / split().flatten().count() * rows_with_data)
    };
    let scored = SEPARATORS.iter().filter_map(|&separator| Some((score(separator)?, separator)));
    // Spaces separate only where they split the header too: a lone column of timestamps has them in every other row.
    let fallback = || if text.lines().all(|line| line.is_empty() || line.trim().contains(' ')) { b' ' } else { b',' };
    scored.min_by_key(|&(score, _)| Reverse(score)).map_or_else(fallback, |(_, separator)| separator)
}

/// The first row with data in the leftmost column that is usually data. Remarks such as `Interval,60` have none there.
fn first_data_row(rows: &[Row]) -> Option<usize> {
    let has_data = |row: &Row, column: usize| row.get(column).is_some_and(|field| is_data(&field.text));
    let is_record = |row: &&Row| !is_comment(row) && row.iter().any(|field| is_data(&field.text));
    let late: Vec<&Row> = rows.iter().rev().filter(is_record).take(10).collect();
    let width = late.iter().map(|row| row.len()).max()?;
    let usual = |&column: &usize| 2 * late.iter().filter(|row| has_data(row, column)).count() >= late.len();
    let key = (0..width).find(usual)?;
    let starts = |index: usize| is_record(&&rows[index]) && has_data(&rows[index], key);
    // A date alone on a line, with the header still to come, is part of the title.
    let is_title = |index: usize| width > 1 && rows[index].len() == 1 && index + 1 < rows.len() && !starts(index + 1);
    let first = (0..rows.len()).find(|&index| starts(index) && !is_title(index))?;
    let lost = rows[..first].iter().enumerate().rev().take_while(|&(index, row)| {
        is_record(&row) && has_lost_key(row, key, rows[..index].iter().any(|above| above.len() >= row.len()))
    });
    Some(first - lost.count())
}

/// Whether this is a row of data and no header, although its key is missing or, below a likely header, misspelt.
fn has_lost_key(row: &[Field], key: usize, is_below_header: bool) -> bool {
    let is_missing = |text: &str| cell::read(text, DecimalMark::Point) == Cell::Missing;
    let is_heading = |text: &str| is_unit(text) || text.to_lowercase().starts_with("time");
    let is_lost = |text: &str| is_missing(text) || (is_below_header && !is_heading(text));
    let fits = |(column, field): (usize, &Field)| match column == key {
        true => is_lost(&field.text),
        false => is_missing(&field.text) || is_data(&field.text),
    };
    row.len() > key && row.iter().enumerate().all(fits)
}
