//! Matrices in files: Modelica's `#1` text, CSV, and MATLAB's formats.

use std::path::Path;

use cutset_source::{Diagnostic, SourceFile, listing};

use super::{Call, matlab};
use crate::modelica::Result;

pub struct Matrix {
    pub columns: usize,
    /// Row by row.
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn column(&self, index: usize) -> Vec<f64> {
        self.values.iter().skip(index).step_by(self.columns.max(1)).copied().collect()
    }

    pub fn rows(&self) -> usize {
        self.values.len().checked_div(self.columns).unwrap_or(0)
    }
}

/// The extension tells the format. The last two arguments are for CSV, and `name` is for the others.
pub fn read(call: &mut Call, path: &Path, name: &str, delimiter: &str, header_lines: usize) -> Result<Matrix> {
    let has_extension = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let lacks = |names: Vec<String>| {
        let held = if names.is_empty() { "none".into() } else { listing(&names) };
        format!("{} has no matrix `{name}`: it has {held}", path.display())
    };
    if has_extension("mat") {
        let bytes =
            std::fs::read(path).map_err(|error| call.error(format!("cannot read {}: {error}", path.display())))?;
        let damaged = || call.error(format!("{} is damaged, or no MAT file of version 4 to 7", path.display()));
        let mut matrices = matlab::read(&bytes).ok_or_else(damaged)?;
        return match matrices.iter().position(|matrix| matrix.0 == name) {
            Some(position) => Ok(matrices.swap_remove(position).1),
            None => Err(call.error(lacks(matrices.into_iter().map(|matrix| matrix.0).collect()))),
        };
    }
    let file = call.model().sources.read(path).map_err(|error| call.error(error.message))?;
    if has_extension("csv") {
        return csv(&file, delimiter, header_lines);
    }
    let declared = || file.text().lines().filter_map(declaration);
    match declared().find(|declared| declared.0 == name) {
        Some((name, rows, columns)) => text(&file, name, rows, columns),
        None => Err(call.error(lacks(declared().map(|declared| declared.0.into()).collect()))),
    }
}

/// Where a slice of a file's text starts in it.
fn offset(file: &SourceFile, slice: &str) -> usize {
    slice.as_ptr().addr() - file.text().as_ptr().addr()
}

fn fault_at(file: &SourceFile, slice: &str, message: String) -> Diagnostic {
    Diagnostic::error(message).at(file.span(offset(file, slice)..offset(file, slice) + slice.len()), "")
}

fn number(file: &SourceFile, word: &str) -> Result<f64> {
    let number = word.trim_matches('"').parse().ok().filter(|number: &f64| !number.is_nan());
    number.ok_or_else(|| fault_at(file, word, format!("`{}` in this table is not a number", word.escape_debug())))
}

/// `double name(rows, columns)`
fn declaration(line: &str) -> Option<(&str, usize, usize)> {
    let (kind, rest) = line.trim_start().split_once(char::is_whitespace)?;
    let mut fields = rest.split(['(', ',', ')']).map(str::trim).filter(|_| matches!(kind, "double" | "float"));
    Some((fields.next()?, fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}

fn text(file: &SourceFile, name: &str, rows: usize, columns: usize) -> Result<Matrix> {
    let lines = file.text()[offset(file, name)..].lines().skip(1).take_while(|line| declaration(line).is_none());
    let contents = lines.filter_map(|line| line.split('#').next());
    let words = contents.flat_map(|content| content.split([' ', '\t', ',', ';'])).filter(|word| !word.is_empty());
    let values: Vec<f64> = words.map(|word| number(file, word)).collect::<Result<_>>()?;
    if rows.checked_mul(columns) != Some(values.len()) {
        let message = format!("`{name}` is declared with {rows} rows of {columns}, but has {} numbers", values.len());
        return Err(fault_at(file, name, message));
    }
    Ok(Matrix { columns, values })
}

fn csv(file: &SourceFile, delimiter: &str, header_lines: usize) -> Result<Matrix> {
    let mut matrix = Matrix { columns: 0, values: Vec::new() };
    let delimiter = delimiter.chars().next().unwrap_or(',');
    let is_filler = |character: char| character == delimiter || character.is_whitespace();
    for line in file
        .text()
        .lines()
        .skip(header_lines)
        .map(|line| line.trim_end_matches(is_filler))
        .filter(|line| !line.is_empty())
    {
        let cells = line.split(delimiter).map(str::trim).filter(|cell| delimiter != ' ' || !cell.is_empty());
        let row: Result<Vec<f64>> = cells.map(|cell| number(file, cell)).collect();
        let row =
            row.map_err(|error| error.help("check the table's `delimiter` and `nHeaderLines`; decimals need a point"))?;
        if matrix.columns != 0 && row.len() != matrix.columns {
            return Err(fault_at(
                file,
                line,
                format!("this row has {} numbers, and the first has {}", row.len(), matrix.columns),
            ));
        }
        matrix.columns = row.len();
        matrix.values.extend(row);
    }
    Ok(matrix)
}
