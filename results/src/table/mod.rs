//! The one reader of tables: signals over time, as people, spreadsheets and other tools save them.

mod buildings;
mod cases;
mod cell;
mod dates;
mod decimal;
mod delimited;
mod heading;
mod layout;
mod mat;
mod matlab;
mod matrix;
mod modelica;
mod records;
mod time_column;
mod timeline;
mod weather;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use buildings::text as buildings_reference;
pub use cases::{CaseColumn, read_cases};
use cutset_source::{Diagnostic, Limit, Limits, decode, read_bytes};
pub use decimal::DecimalMark;
pub(crate) use heading::split_unit;
pub use matrix::{Matrix, MatrixOptions};
pub use records::{Field, Records};
pub use weather::{Weather, WeatherDay, WeatherHour};

use crate::{Calendar, DateOrder, Unit};

/// Signals over time.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Seconds, never decreasing and never empty. Two rows at one time are a jump. Timestamps count from the first row.
    pub times: Arc<[f64]>,
    /// Set if the file gave dates.
    pub calendar: Option<Calendar>,
    pub columns: Vec<Series>,
    /// The rows are a coarse sample of a run, as in the Buildings library's references: lines between them mean little.
    pub is_sampled: bool,
    /// The samples were interpolated without the rows after events, so one may lie on a line across a jump.
    pub bridges_events: bool,
    /// What was skipped or assumed, for the user to see.
    pub warnings: Vec<Diagnostic>,
}

/// One column, with a value for each of the table's times.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Without its unit. Columns that the file does not name are `column2`, `column3` and so on.
    pub name: String,
    /// As the file spells it; empty if it does not say.
    pub unit: String,
    /// NaN marks a missing cell.
    pub values: Vec<f64>,
    /// A MAT result has it among its parameters.
    pub is_parameter: bool,
}

impl Series {
    pub(crate) fn has_numbers(&self) -> bool {
        self.values.iter().any(|value| !value.is_nan())
    }
}

/// Settles what a file leaves open. Messages name these as the command-line options of the same names.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub time_column: Option<String>,
    pub time_unit: Option<TimeUnit>,
    /// Picks one table of a Modelica `#1` file, or one matrix of a MAT file that holds no result.
    pub table: Option<String>,
    pub limits: Limits,
}

/// What the numbers of a time column count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeUnit {
    /// So many seconds each.
    Seconds(f64),
    /// Days since 30 December 1899.
    Spreadsheet,
}

impl TimeUnit {
    fn seconds(self) -> Option<f64> {
        if let TimeUnit::Seconds(size) = self { Some(size) } else { None }
    }
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match Unit::parse(text).and_then(|unit| unit.to(Unit::SECOND)) {
            Some(conversion) => Ok(TimeUnit::Seconds(conversion.factor)),
            None if text == "spreadsheet" => Ok(TimeUnit::Spreadsheet),
            None => Err("expected `ms`, `s`, `min`, `h`, `d` or `spreadsheet`".into()),
        }
    }
}

impl Table {
    pub fn read(path: &Path, options: &TableOptions) -> Result<Table, Diagnostic> {
        Table::from_bytes(&path.display().to_string(), read_bytes(path, &options.limits)?, options)
    }

    /// `name` stands for the file in messages.
    pub fn from_bytes(name: &str, bytes: Vec<u8>, options: &TableOptions) -> Result<Table, Diagnostic> {
        let table = Table::in_any_format(name, bytes, options)?;
        let span = table.times[table.times.len() - 1] - table.times[0];
        if !span.is_finite() {
            return Err(Diagnostic::error(format!("the times of {name} are too large to count in seconds")));
        }
        Ok(table)
    }

    fn in_any_format(name: &str, bytes: Vec<u8>, options: &TableOptions) -> Result<Table, Diagnostic> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Diagnostic::error(format!("{name} is a workbook or an archive, not a text table"))
                .help("save the sheet as CSV"));
        }
        if matlab::is_mat_file(&bytes) {
            return mat::read(name, &bytes, options);
        }
        let text = decode(bytes);
        let file = File { name, text: &text };
        if weather::is_weather_file(&text) {
            return Weather::parse(file)?.table(file);
        }
        match () {
            _ if modelica::is_table_file(&text) => modelica::read(file, options),
            _ if buildings::is_reference_file(&text) => buildings::read(file, &options.limits),
            _ => delimited::read(file, options),
        }
    }

    /// The first and the last time.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    /// False if the file has time first, and names no column.
    pub fn has_names(&self) -> bool {
        self.columns.iter().zip(1..).any(|(column, index)| column.name != heading::stand_in_name(index))
    }

    /// The column of this name, or else the only one that differs from it just in case.
    pub fn column(&self, name: &str) -> Option<&Series> {
        let mut alike = self.columns.iter().filter(|column| column.name.eq_ignore_ascii_case(name));
        let exact = self.columns.iter().find(|column| column.name == name);
        exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
    }
}

/// Tables can be far larger than source files, so they stay out of `Sources` and cite their own places.
#[derive(Clone, Copy)]
struct File<'a> {
    name: &'a str,
    text: &'a str,
}

impl<'a> File<'a> {
    /// Each line with the byte at which it starts.
    fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.text.split_inclusive('\n').scan(0, |next, line| Some((std::mem::replace(next, *next + line.len()), line)))
    }

    fn place(&self, byte: usize) -> String {
        let before = &self.text[..byte];
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{}:{line}:{column}", self.name)
    }

    fn error(&self, byte: usize, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::error(format!("{}: {}", self.place(byte), message.as_ref()))
    }

    fn warning(&self, byte: usize, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::warning(format!("{}: {}", self.place(byte), message.as_ref()))
    }
}

/// A short row takes as much memory as a full one, so a small file can be a large table.
fn check_size(name: &str, rows: usize, columns: usize, limits: &Limits) -> Result<(), Diagnostic> {
    limits.check(Limit::Cells, rows.saturating_mul(columns), &format!("cells in {name}"))
}

/// A cell's text for a message.
fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(40)];
    format!("`{}{}`", shown.replace(char::is_control, " "), if shown.len() < text.len() { "…" } else { "" })
}
