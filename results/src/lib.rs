//! Time series: reading users' tables, writing results, plotting and comparing.

mod calendar;
mod compare;
mod draft;
mod output;
pub mod plot;
pub mod suite;
mod table;
mod text;
mod unit;
mod write;

pub use calendar::{Calendar, DateOrder};
pub use compare::{Comparison, Criteria, Pairing, Tolerances};
pub use draft::discard_drafts;
pub use output::{
    OutputFile, check_writable, is_stream, reserve_file, write_file, write_files, write_model_file, write_partial_file,
};
pub use table::{
    CaseColumn, DecimalMark, Field, Matrix, MatrixOptions, Records, Series, Table, TableOptions, TimeUnit, Weather,
    WeatherDay, WeatherHour, read_cases,
};
pub use text::{csv_text, escape_markup, push_number, rounded, script_data};
pub use unit::{Conversion, Unit};
pub use write::{Alias, Column, Format, Kind, ResultWriter};
