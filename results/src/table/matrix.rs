//! Tables of plain numbers, which models read: from Modelica's `#1` text, from CSV and from MAT files.

use std::path::Path;

use cutset_source::{Diagnostic, Limits, decode, read_bytes};

use super::layout::{self, is_comment};
use super::{DecimalMark, File, matlab, modelica, quoted};

pub struct Matrix {
    pub columns: usize,
    /// Row by row.
    pub values: Vec<f64>,
}

/// What a model says about its file.
pub struct MatrixOptions<'a> {
    /// Of the matrix, in the formats that hold several.
    pub name: &'a str,
    /// Of a CSV file. Without one, it is found as for any table.
    pub separator: Option<u8>,
    /// Lines of a CSV file to pass over, even if they hold numbers.
    pub header_lines: usize,
}

impl Matrix {
    /// The extension tells the format.
    pub fn read(
        path: &Path,
        options: &MatrixOptions,
        limits: &Limits,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Matrix, Diagnostic> {
        let is = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        let (name, bytes) = (path.display().to_string(), read_bytes(path, limits)?);
        if is("mat") {
            let matrices = matlab::read(&name, &bytes, limits)?;
            let stored = matlab::choose(&name, matrices, |matrix| &matrix.name, Some(options.name))?;
            let values = (0..stored.rows).flat_map(|row| stored.row(row)).collect();
            return Ok(Matrix { columns: stored.columns, values });
        }
        let file = File { name: &name, text: &decode(bytes) };
        if is("csv") { delimited(file, options) } else { modelica::matrix(file, options.name, warnings) }
    }

    pub fn column(&self, index: usize) -> Vec<f64> {
        self.values.iter().skip(index).step_by(self.columns.max(1)).copied().collect()
    }

    pub fn rows(&self) -> usize {
        self.values.len().checked_div(self.columns).unwrap_or(0)
    }
}

/// Every cell has to be a number, since a model has no notion of a missing one.
fn delimited(file: File, options: &MatrixOptions) -> Result<Matrix, Diagnostic> {
    let start = file.lines().nth(options.header_lines).map_or(file.text.len(), |(at, _)| at);
    let layout = layout::find_from(file, start, options.separator)?;
    let mark = DecimalMark::of(&layout.body, None).map_err(|doubt| {
        file.error(doubt.at, DecimalMark::doubt(&doubt)).help("save the table with commas and decimal points")
    })?;
    let mut matrix = Matrix { columns: layout.sample[0].len(), values: Vec::new() };
    for row in layout.body.filter(|row| !is_comment(row)) {
        if row.len() != matrix.columns {
            let complaint = format!("this row has {} numbers, and the first has {}", row.len(), matrix.columns);
            return Err(file.error(row[0].at, complaint));
        }
        for field in row {
            let Some(value) = mark.number(&field.text) else {
                let error = file.error(field.at, format!("{} in this table is not a number", quoted(&field.text)));
                return Err(error.help("check the table's `delimiter` and `nHeaderLines`"));
            };
            matrix.values.push(value);
        }
    }
    Ok(matrix)
}
