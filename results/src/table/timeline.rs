//! The times of a table: what they count, and the order of the rows.

use cutset_source::Diagnostic;
use cutset_source::choice::{TIME_COLUMN, TIME_UNIT};

use super::cell::{self, Cell};
use super::dates::Dates;
use super::layout::Layout;
use super::records::Field;
use super::time_column::{Spelling, time_column};
use super::{DecimalMark, File, Series, Table, TableOptions, TimeUnit, quoted};
use crate::Calendar;
use crate::calendar::{DAY, Stamp, parse_clock};

/// The spreadsheet serial number of 1 January 1970.
const SERIAL_1970: f64 = 25_569.0;

pub(super) struct Timeline<'a> {
    file: File<'a>,
    options: &'a TableOptions,
    mark: DecimalMark,
    column: usize,
    heading: Series,
    spelling: Spelling,
    numbers: Vec<f64>,
    stamps: Vec<Stamp>,
    /// Where each accepted row's time stands.
    places: Vec<usize>,
    /// The first of the rows without a time since the last that had one.
    unreadable: Option<Field<'a>>,
    skipped: Vec<usize>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Timeline<'a> {
    pub fn new(
        file: File<'a>,
        layout: &Layout,
        mark: DecimalMark,
        options: &'a TableOptions,
    ) -> Result<Self, Diagnostic> {
        let mut warnings = Vec::new();
        let (column, spelling) = time_column(file, layout, options, &mut warnings)?;
        let heading = layout.columns[column].clone();
        let (numbers, stamps, places, skipped) = Default::default();
        let unreadable = None;
        Ok(Timeline {
            file,
            options,
            mark,
            column,
            heading,
            spelling,
            numbers,
            stamps,
            places,
            unreadable,
            skipped,
            warnings,
        })
    }

    pub fn reads(&self, column: usize) -> bool {
        column == self.column || self.spelling == Spelling::Date(Some(column))
    }

    /// Takes a row's time. False if the row has none and is to be skipped: a repeated header, a footer, a lost cell.
    pub fn push(&mut self, row: &[Field<'a>]) -> Result<bool, Diagnostic> {
        let text = |column: usize| row.get(column).map_or("", |field| &field.text);
        let (own, at) = (text(self.column), row.get(self.column).unwrap_or(&row[0]).at);
        let accepted = match self.spelling {
            Spelling::Number => self.number(own).map(|time| self.numbers.push(time)),
            Spelling::Clock => parse_clock(own).map(|(time, _)| self.numbers.push(time)),
            Spelling::Date(None) => Stamp::parse(own).map(|stamp| self.stamps.push(stamp)),
            Spelling::Date(Some(clock)) => Stamp::parse(&format!("{own} {}", text(clock)))
                .filter(|stamp| stamp.seconds_of_day.is_some())
                .map(|stamp| self.stamps.push(stamp)),
        };
        match (accepted, &self.unreadable) {
            (Some(()), None) => self.places.push(at),
            (Some(()), Some(field)) => return Err(self.not_a_time(field)),
            (None, _) if own.starts_with(&self.heading.name) => {}
            (None, _) if own.starts_with(|c: char| c.is_ascii_digit()) && row.len() > 1 => {
                return Err(self.not_a_time(&row[self.column]));
            }
            (None, earlier) => {
                if earlier.is_none() && cell::read(own, self.mark) != Cell::Missing {
                    self.unreadable = Some(row[self.column].clone());
                }
                self.skipped.push(at);
            }
        }
        Ok(accepted.is_some())
    }

    fn number(&mut self, text: &str) -> Option<f64> {
        match cell::read(text, self.mark) {
            Cell::Number(time) if time.is_finite() => Some(time),
            Cell::Measure(time, unit) if self.heading.unit == unit || self.numbers.is_empty() => {
                self.heading.unit = unit.to_string();
                Some(time)
            }
            _ => None,
        }
    }

    fn not_a_time(&self, field: &Field) -> Diagnostic {
        let (text, name) = (quoted(&field.text), quoted(&self.heading.name));
        if self.places.is_empty() {
            let error = self.file.error(field.at, format!("{text} in column {name} is not a time"));
            return error.help("write times as seconds, as `06:00:00` or as `2024-01-31 06:00`");
        }
        self.file.error(field.at, format!("{text} in column {name} is not a time like those above it"))
    }

    pub fn into_table(mut self, mut columns: Vec<Series>, mut warnings: Vec<Diagnostic>) -> Result<Table, Diagnostic> {
        if self.places.is_empty() {
            let message = format!("column {} of {} holds no times", quoted(&self.heading.name), self.file.name);
            return Err(Diagnostic::error(message).help(format!("{TIME_COLUMN} names the column that does")));
        }
        if let Some(&at) = self.skipped.first() {
            let others =
                if self.skipped.len() > 1 { format!(", like {} more", self.skipped.len() - 1) } else { "".into() };
            self.warnings.push(self.file.warning(at, format!("this row has no time and is left out{others}")));
        }
        let (mut times, mut zones) = if self.stamps.is_empty() {
            self.counted()?
        } else {
            let (file, stated_order) = (self.file, self.options.date_order);
            Dates { file, stamps: &self.stamps, places: &self.places, stated_order }.seconds(&mut self.warnings)?
        };
        if let Some(back) = times.windows(2).position(|pair| pair[1] < pair[0]) {
            let newest_first = times.is_sorted_by(|above, below| above >= below);
            if !newest_first && zones.is_empty() {
                return Err(self.file.error(self.places[back + 1], "time goes back in this row").help(format!(
                    "sort the rows by time; if this is not the column of times, {TIME_COLUMN} names the right one"
                )));
            }
            if !newest_first {
                self.warnings
                    .push(self.file.warning(self.places[back + 1], "time goes back here; the rows were sorted"));
            }
            let mut order: Vec<usize> = (0..times.len()).collect();
            if newest_first {
                order.reverse();
            }
            order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            let all = columns.iter_mut().map(|column| &mut column.values).chain([&mut times, &mut zones]);
            all.filter(|list| !list.is_empty()).for_each(|list| *list = order.iter().map(|&row| list[row]).collect());
        }
        let calendar = (!zones.is_empty()).then(|| count_from_first(&mut times, &zones));
        self.warnings.append(&mut warnings);
        Ok(Table { times: times.into(), calendar, columns, warnings: self.warnings, ..Table::default() })
    }

    /// Seconds, with a zone for each if they are Unix times.
    fn counted(&mut self) -> Result<(Vec<f64>, Vec<f64>), Diagnostic> {
        let Series { name, unit, .. } = &self.heading;
        let named = || Some(name.to_lowercase()).filter(|name| name.len() > 1)?.rsplit(['_', ' ']).next()?.parse().ok();
        let stated = self.options.time_unit.or_else(|| unit.parse().ok()).or_else(named);
        let first = self.numbers[0];
        let doubt = |guess: &str, option: &str| {
            self.file
                .error(self.places[0], format!("the times in column {} may be seconds or {guess}", quoted(name)))
                .help(format!("give {TIME_UNIT} {option} or {TIME_UNIT} s"))
        };
        let unit = match stated {
            _ if self.spelling == Spelling::Clock => TimeUnit::Seconds(1.0),
            Some(unit) => unit,
            None if !unit.is_empty() && unit != "1" && !(1e9..1e10).contains(&first) => {
                let complaint = format!("column {} counts {}, which is no unit of time", quoted(name), quoted(unit));
                let error = self.file.error(self.places[0], complaint);
                return Err(
                    error.help(format!("{TIME_UNIT} says what it counts, and {TIME_COLUMN} names another column"))
                );
            }
            None if (1e12..1e13).contains(&first) => return Err(doubt("milliseconds since 1970", "ms")),
            None if self.looks_like_serial_dates() => return Err(doubt("spreadsheet dates", "spreadsheet")),
            None => TimeUnit::Seconds(1.0),
        };
        let seconds = |&number: &f64| match unit {
            TimeUnit::Seconds(size) if size < 1.0 => number / size.recip().round(),
            TimeUnit::Seconds(size) => number * size,
            TimeUnit::Spreadsheet => ((number - SERIAL_1970) * DAY).round(),
        };
        let times: Vec<f64> = self.numbers.iter().map(seconds).collect();
        let is_dated = unit == TimeUnit::Spreadsheet || (1e9..1e10).contains(&times[0]);
        let zones = if is_dated { vec![0.0; times.len()] } else { Vec::new() };
        Ok((times, zones))
    }

    /// Serial numbers of recent dates, which are named as dates or step by whole minutes of a day.
    fn looks_like_serial_dates(&self) -> bool {
        let name = self.heading.name.to_lowercase();
        let in_minutes = |pair: &[f64]| {
            let minutes = (pair[1] - pair[0]) * 1440.0;
            (0.99..=60.01).contains(&minutes) && (minutes - minutes.round()).abs() < 0.01
        };
        self.numbers.iter().all(|number| (30_000.0..60_000.0).contains(number))
            && (name.contains("date") || name.contains("stamp") || self.numbers.get(..2).is_some_and(in_minutes))
    }
}

fn count_from_first(times: &mut [f64], zones: &[f64]) -> Calendar {
    let first = times[0];
    // Seconds since 1970 resolve about a microsecond.
    times.iter_mut().for_each(|time| *time = ((*time - first) * 1e6).round() / 1e6);
    let mut shifts: Vec<(f64, f64)> = times.iter().zip(zones).map(|(&time, zone)| (time, first + zone)).collect();
    shifts.dedup_by(|later, earlier| later.1 == earlier.1);
    shifts.shrink_to_fit();
    Calendar { shifts }
}
