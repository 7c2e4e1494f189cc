//! Result files, written row by row in memory that does not grow with the run.

mod csv;
mod mat;
mod picture;

use std::io;
use std::path::{Path, PathBuf};

use cutset_source::Diagnostic;

use crate::OutputFile;
use crate::output::is_stream;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Real,
    Integer,
    Boolean,
}

/// Says that a column always equals an earlier one, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alias {
    pub column: usize,
    pub negated: bool,
}

/// One variable of a result. Time is not among the columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Column {
    pub name: String,
    pub unit: String,
    pub display_unit: String,
    pub description: String,
    pub kind: Kind,
    /// The same in every row, as a parameter is.
    pub constant: bool,
    pub alias: Option<Alias>,
}

impl Column {
    pub fn named(name: impl Into<String>) -> Self {
        Column { name: name.into(), ..Column::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Mat,
    Html,
    Svg,
}

impl Format {
    /// The format that a path's extension picks. `-`, devices and pipes take CSV.
    pub fn of(path: &Path) -> Result<Format, Diagnostic> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "csv" => Ok(Format::Csv),
            "mat" => Ok(Format::Mat),
            "html" | "htm" => Ok(Format::Html),
            "svg" => Ok(Format::Svg),
            _ if is_stream(path) => Ok(Format::Csv),
            _ => Err(Diagnostic::error(format!("cannot tell a result format from the name {}", path.display()))
                .help("end it in .csv, .mat, .html or .svg, or give - for CSV on standard output")),
        }
    }
}

/// What one format does with the rows of a run.
trait Encoder: Send {
    fn add_parameters(&mut self, _parameters: &dyn Fn() -> Vec<(Column, f64)>) {}

    fn row(&mut self, out: &mut OutputFile, time: f64, values: &[f64]) -> io::Result<()>;

    fn end(&mut self, out: &mut OutputFile) -> io::Result<()>;
}

/// A result file being written. Dropping it leaves nothing behind and any earlier file as it was.
pub struct ResultWriter {
    out: OutputFile,
    encoder: Box<dyn Encoder>,
    width: usize,
    has_rows: bool,
}

impl ResultWriter {
    /// `title` names the model in the formats that show it.
    pub fn create(path: &Path, title: &str, columns: &[Column]) -> Result<Self, Diagnostic> {
        let format = Format::of(path)?;
        let out = OutputFile::create(path)?;
        let encoder: Box<dyn Encoder> = match format {
            Format::Csv => Box::new(csv::Csv::new(columns)),
            Format::Mat => Box::new(mat::Mat::new(columns)),
            Format::Html | Format::Svg => Box::new(picture::Picture::new(format, title, columns)),
        };
        Ok(ResultWriter { out, encoder, width: columns.len(), has_rows: false })
    }

    /// Before the first row. Only a format that has a place for parameters asks for them.
    pub fn add_parameters(&mut self, parameters: &dyn Fn() -> Vec<(Column, f64)>) {
        self.encoder.add_parameters(parameters);
    }

    /// Takes a value for every column, constants and aliases included.
    pub fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        assert_eq!(values.len(), self.width, "a row has one value for each column");
        self.has_rows = true;
        self.encoder.row(&mut self.out, time, values).map_err(|error| self.out.failure(&error))
    }

    /// Ends a run that succeeded, replacing any earlier file.
    pub fn finish(self) -> Result<(), Diagnostic> {
        self.end()?.commit()
    }

    /// Ends a run that failed or was interrupted. Its rows go to the path if that is free, else to a file such as
    /// `run.partial.csv`. Returns the file that holds them, if there are any.
    pub fn finish_partial(self) -> Result<Option<PathBuf>, Diagnostic> {
        if self.has_rows { self.end()?.commit_partial() } else { Ok(None) }
    }

    fn end(mut self) -> Result<OutputFile, Diagnostic> {
        self.encoder.end(&mut self.out).map_err(|error| self.out.failure(&error))?;
        Ok(self.out)
    }
}
