//! The options of every command that reads a table.

use std::path::Path;

use cutset_results::{CaseColumn, DateOrder, DecimalMark, Table, TimeUnit, read_cases};

use crate::console::{Console, Outcome};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Where a table is ambiguous")]
pub struct TableOptions {
    /// Whether 03/04/2024 has the day (dmy) or the month (mdy) first
    #[arg(long, value_name = "dmy|mdy")]
    date_order: Option<DateOrder>,
    /// Whether 1,234 has a decimal comma, or 1.234 a decimal point
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// The column that holds the time
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// What the numbers in the time column count: ms, s, min, h, d, or `spreadsheet` for serial dates
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// One table of a Modelica `#1` file or a MAT file
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
}

impl TableOptions {
    fn options(&self, console: &Console) -> cutset_results::TableOptions {
        cutset_results::TableOptions {
            date_order: self.date_order,
            decimal: self.decimal,
            time_column: self.time_column.clone(),
            time_unit: self.time_unit,
            table: self.table.clone(),
            limits: console.sources.limits,
        }
    }

    pub fn read_cases(&self, path: &Path, console: &Console) -> Outcome<Vec<CaseColumn>> {
        Ok(read_cases(path, &self.options(console))?)
    }

    /// Reads a table and shows its warnings.
    pub fn read(&self, path: &Path, console: &Console) -> Outcome<Table> {
        let mut table = Table::read(path, &self.options(console))?;
        console.report_all(&std::mem::take(&mut table.warnings));
        Ok(table)
    }
}
