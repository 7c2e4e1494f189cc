//! The options of every command that reads a table.

use std::path::Path;

use cutset_results::{CaseColumn, DateOrder, DecimalMark, Table, TimeUnit, read_cases};

use crate::console::{Console, Outcome};

#[derive(clap::Args)]
#[command(next_help_heading = "Where a table is ambiguous")]
pub struct TableOptions {
    /// Whether 03/04/2024 has the day (dmy) or the month (mdy) first
    #[arg(long, value_name = "dmy|mdy")]
    date_order: Option<DateOrder>,
    /// The decimal mark
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// The column that holds the time
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// What the numbers in the time column count: ms, s, min, h, d, or `spreadsheet` for serial dates
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// One table of a Modelica `#1` file
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
}

impl TableOptions {
    pub fn read_cases(&self, path: &Path) -> Outcome<Vec<CaseColumn>> {
        Ok(read_cases(path, self.decimal)?)
    }

    /// Reads a table and shows its warnings.
    pub fn read(&self, path: &Path, console: &Console) -> Outcome<Table> {
        let options = cutset_results::TableOptions {
            date_order: self.date_order,
            decimal: self.decimal,
            time_column: self.time_column.clone(),
            time_unit: self.time_unit,
            table: self.table.clone(),
        };
        let mut table = Table::read(path, &options)?;
        console.report_all(&std::mem::take(&mut table.warnings));
        Ok(table)
    }
}
