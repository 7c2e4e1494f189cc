//! Tables without a time: one row for each run of a sweep.

use std::path::Path;

use cutset_source::{Diagnostic, read_text};

use super::cell::{self, Cell};
use super::layout::{self, Layout, is_comment};
use super::{DecimalMark, File, TableOptions, quoted};

#[derive(Clone, Debug, Default)]
pub struct CaseColumn {
    pub name: String,
    /// As the file spells it; empty if it does not say.
    pub unit: String,
    /// Numbers as Rust reads them, and words as they stand.
    pub cells: Vec<String>,
}

/// Every cell has to be filled, since a guessed value would give a wrong run.
pub fn read_cases(path: &Path, options: &TableOptions) -> Result<Vec<CaseColumn>, Diagnostic> {
    let (name, text) = (path.display().to_string(), read_text(path, &options.limits)?);
    let file = File { name: &name, text: &text };
    let advice = "a list of cases has a header that names parameters, and then a row of values for each run";
    let layout = layout::find(file).map_err(|error| Diagnostic::error(error.message).help(advice))?;
    if !layout.has_header {
        return Err(file.error(0, "there is no header").help(advice));
    }
    let mark = DecimalMark::in_file(file, &layout.body, options.decimal)?;
    let Layout { columns, body, .. } = layout;
    let named =
        columns.into_iter().map(|column| CaseColumn { name: column.name, unit: column.unit, cells: Vec::new() });
    let mut columns: Vec<CaseColumn> = named.collect();
    for row in body.filter(|row| !is_comment(row)) {
        if let Some(extra) = row.get(columns.len()) {
            let complaint = format!("this row has {} cells, but the header names {}", row.len(), columns.len());
            return Err(file.error(extra.at, complaint).help("a decimal comma needs semicolons between the cells"));
        }
        for (index, column) in columns.iter_mut().enumerate() {
            let field = row.get(index).unwrap_or(&row[row.len() - 1]);
            let value = match row.get(index).map(|field| cell::read(&field.text, mark)) {
                Some(Cell::Number(value)) => value.to_string(),
                Some(Cell::Measure(value, unit))
                    if column.unit == unit || (column.cells.is_empty() && column.unit.is_empty()) =>
                {
                    column.unit = unit.to_string();
                    value.to_string()
                }
                Some(Cell::Text | Cell::Measure(..)) => field.text.to_string(),
                Some(Cell::Missing) | None => {
                    return Err(file.error(field.at, format!("this row has no value for {}", quoted(&column.name))));
                }
            };
            column.cells.push(value);
        }
    }
    Ok(columns)
}
