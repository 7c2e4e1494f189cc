//! Writes a table's text as the run goes: fixed columns for a report, and CSV for an export.

use cutset_results::csv_text;
use cutset_source::Diagnostic;

use super::grid::{Column, Grid};
use super::number;
use crate::calendar::MONTHS;
use crate::expr::{Interval, Value};
use crate::state::State;

const CRLF: &str = "\r\n";

/// What the first lines of an export say of the run.
pub struct Heading<'a> {
    pub run_title: &'a str,
    pub serial: usize,
    pub timestamp: &'a str,
}

pub struct Sheet<'a> {
    grid: &'a Grid,
    text: String,
    /// A report has a section, with its own title, for each month of days and each day of hours.
    is_in_section: bool,
}

/// Always in quotes, and never a formula.
fn quoted(text: &str) -> String {
    let field = csv_text(text);
    if field.starts_with('"') { field.into() } else { format!("\"{field}\"") }
}

impl<'a> Sheet<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        Sheet { grid, text: String::new(), is_in_section: false }
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// At the end of each subhour. `ended` is the longest interval that ends with it.
    pub fn step(&mut self, state: &State, ended: Interval) -> Result<(), Diagnostic> {
        let grid = self.grid;
        if ended > grid.interval {
            return Ok(());
        }
        let condition = || {
            grid.condition.as_ref().map_or(Ok(true), |condition| condition.value(state).map(|value| value.is_true()))
        };
        if grid.days.touch(grid.interval, &state.clock) && condition()? {
            if !grid.is_export && !std::mem::replace(&mut self.is_in_section, true) {
                self.begin_section(state);
            }
            self.rows(state, grid.interval)?;
            if grid.adds_hours && ended <= Interval::Hour {
                self.rows(state, Interval::Hour)?;
            }
        }
        let section = match grid.interval {
            Interval::Phase | Interval::Month => Interval::Phase,
            Interval::Day => Interval::Month,
            Interval::Hour | Interval::Subhour => Interval::Day,
        };
        if ended <= section
            && std::mem::take(&mut self.is_in_section)
            && grid.has_footer
            && grid.has_totals
            && section != grid.interval
        {
            self.text.push('\n');
            self.rows(state, section)?;
        }
        Ok(())
    }

    fn begin_section(&mut self, state: &State) {
        let (grid, today) = (self.grid, state.clock.today);
        if grid.header == "NO" {
            return;
        }
        let when = match grid.interval {
            Interval::Phase | Interval::Month => None,
            Interval::Day => Some(MONTHS[today.month].to_string()),
            Interval::Hour | Interval::Subhour => Some(today.text()),
        };
        let every = ["Annual", "Monthly", "Daily", "Hourly", "Subhourly"][grid.interval as usize];
        let (title, joint) =
            grid.title.clone().map_or_else(|| (format!("{every} {}", grid.subject), ", "), |title| (title, " for "));
        self.text += "\n\n";
        if !grid.header.starts_with("COLUMNSONLY") {
            self.text += &format!("{title}{}\n\n", when.map(|when| format!("{joint}{when}")).unwrap_or_default());
        }
        self.line(grid.columns.iter().map(|column| column.head.clone()));
        self.line(grid.columns.iter().map(|column| "-".repeat(room(column))));
    }

    fn line(&mut self, cells: impl Iterator<Item = String>) {
        let mut line = String::new();
        for (column, cell) in self.grid.columns.iter().zip(cells) {
            let (gap, width) = (" ".repeat(column.gap), room(column));
            line += &if column.is_left { format!("{gap}{cell:<width$}") } else { format!("{gap}{cell:>width$}") };
        }
        self.text += line.trim_end();
        self.text.push('\n');
    }

    fn rows(&mut self, state: &State, interval: Interval) -> Result<(), Diagnostic> {
        let grid = self.grid;
        let show = if grid.is_export { exported } else { reported };
        for row in &grid.rows {
            let cells = row
                .iter()
                .zip(&grid.columns)
                .map(|(cell, column)| Ok(show(&cell.value(state, interval, grid.interval)?, column)));
            let cells = cells.collect::<Result<Vec<String>, Diagnostic>>()?;
            if grid.is_export {
                self.text.extend([&cells.join(","), CRLF]);
            } else {
                self.line(cells.into_iter());
            }
        }
        Ok(())
    }

    /// `is_new` says that nothing comes before it in its file.
    pub fn finish(self, heading: &Heading, is_new: bool) -> String {
        let grid = self.grid;
        if !grid.is_export {
            return self.text + if grid.has_footer { "\n" } else { "" };
        }
        let title = grid.title.as_ref().unwrap_or(&grid.subject);
        let lines = [
            format!("{},{:03}", quoted(heading.run_title), heading.serial),
            quoted(heading.timestamp),
            format!("{},{}", quoted(title), quoted(grid.interval.name())),
            grid.columns.iter().map(|column| quoted(&column.head)).collect::<Vec<_>>().join(","),
        ];
        let skipped = match grid.header.as_str() {
            header if header == "NO" || header.ends_with("IFNEW") && !is_new => 4,
            header if header.starts_with("COLUMNSONLY") => 3,
            _ => 0,
        };
        let header: String = lines[skipped..].iter().flat_map(|line| [line, CRLF]).collect();
        header + &self.text + if grid.has_footer { CRLF } else { "" }
    }
}

fn room(column: &Column) -> usize {
    column.width.max(column.head.chars().count())
}

fn exported(value: &Value, column: &Column) -> String {
    match value {
        Value::Text(text) => quoted(text),
        number => number::exported(number.float().into(), column.decimals),
    }
}

fn reported(value: &Value, column: &Column) -> String {
    match (value, column.decimals) {
        (Value::Text(text), _) => text.to_string(),
        (number, Some(decimals)) => number::fixed(number.float().into(), decimals, column.width),
        (number, None) => {
            let text = number::flexible(number.float().into(), column.width);
            let from_point = text.find('.').map_or(0, |point| text.len() - point);
            let wanted = if column.aligns_point { column.width.saturating_sub(5).min(4) } else { 0 };
            let padding = wanted.saturating_sub(from_point).min(column.width.saturating_sub(text.len()));
            text + &" ".repeat(padding)
        }
    }
}
