//! The text tables of Modelica's `CombiTimeTable`: `#1`, then `double name(rows, columns)` and the numbers.

use std::ops::Range;

use cutset_source::Diagnostic;

use super::heading::named_column;
use super::{File, Matrix, Series, Table, TableOptions, TimeUnit, matlab, quoted};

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
    let declared = choose(file, options.table.as_deref())?;
    let width = declared.columns;
    let matrix = declared.read(file)?;
    if matrix.values.is_empty() {
        return Err(file.error(declared.bytes.start, format!("table `{}` has no rows", declared.name)));
    }
    let times = matrix.column(0);
    if let Some(row) = (0..times.len()).find(|&row| !times[row].is_finite() || times[row] < times[row.max(1) - 1]) {
        let at = declared.words(file).nth(row * width).map_or(0, |(at, _)| at);
        return Err(file.error(at, "the times of a table must be finite and must not decrease"));
    }
    // The format names no columns, but a comment with a word for each usually does.
    let first_number = declared.words(file).next().map_or(0, |(at, _)| at);
    let comments = file.lines().take_while(|(at, _)| *at <= first_number).filter_map(|(_, line)| line.split_once('#'));
    let named = comments.map(|(_, comment)| headings_in(comment, width)).filter(|named| named.len() == width);
    let headings = named.last().unwrap_or_default();
    let mut columns = (0..width).map(|index| Series {
        values: matrix.column(index),
        ..named_column(index, headings.get(index).copied().unwrap_or_default(), "")
    });
    let time = columns.next().unwrap_or_default();
    let scale = options.time_unit.or_else(|| time.unit.parse().ok()).and_then(TimeUnit::seconds).unwrap_or(1.0);
    let times = time.values.iter().map(|time| time * scale).collect();
    Ok(Table { times, columns: columns.collect(), ..Table::default() })
}

/// Rows past those declared are left out, as Modelica's own reader leaves them. Each line must then be one whole row,
/// or the surplus may come from decimal commas.
pub(super) fn matrix(file: File, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<Matrix, Diagnostic> {
    let declared = choose(file, Some(name))?;
    declared.read(file).or_else(|error| {
        let (rows, columns) = (declared.rows, declared.columns);
        let lines = file.text[declared.bytes.clone()].lines().skip(1).filter_map(|line| line.split('#').next());
        let widths: Vec<usize> = lines.map(|line| words(line).count()).filter(|&width| width > 0).collect();
        if widths.len() <= rows || widths.iter().any(|&width| width != columns) {
            return Err(error);
        }
        let remark = format!("table `{name}` holds {} rows, of which only the {rows} declared are used", widths.len());
        warnings.push(file.warning(declared.bytes.start, remark));
        let mut matrix = Declaration { rows: widths.len(), bytes: declared.bytes.clone(), ..declared }.read(file)?;
        matrix.values.truncate(rows * columns);
        Ok(matrix)
    })
}

impl<'a> Declaration<'a> {
    /// Those below it that are in no comment, each with the byte at which it starts.
    fn words(&self, file: File<'a>) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let contents = file.text[self.bytes.clone()].lines().skip(1).filter_map(|line| line.split('#').next());
        contents.flat_map(words).map(move |word| (word.as_ptr().addr() - file.text.as_ptr().addr(), word))
    }

    fn read(&self, file: File<'a>) -> Result<Matrix, Diagnostic> {
        let Declaration { name, rows, columns, .. } = *self;
        let mut values = Vec::new();
        for (at, word) in self.words(file) {
            let number = word.parse().ok().filter(|number: &f64| !number.is_nan());
            values.push(number.ok_or_else(|| file.error(at, format!("{} is not a number", quoted(word))))?);
        }
        let count = values.len();
        if rows.checked_mul(columns) != Some(count) {
            let message = format!("table `{name}` declares {rows} rows of {columns}, but holds {count} numbers");
            return Err(file.error(self.bytes.start, message).note("in this format a comma separates numbers"));
        }
        Ok(Matrix { columns, values })
    }
}

fn choose<'a>(file: File<'a>, wanted: Option<&str>) -> Result<Declaration<'a>, Diagnostic> {
    let mut tables: Vec<Declaration> = Vec::new();
    for (at, line) in file.lines() {
        if let Some((name, rows, columns)) = declaration(line) {
            if let Some(above) = tables.last_mut() {
                above.bytes.end = at;
            }
            tables.push(Declaration { name, rows, columns, bytes: at..file.text.len() });
        }
    }
    matlab::choose(file.name, tables, |table| table.name, wanted)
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
    text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').filter(|word| !word.is_empty())
}
