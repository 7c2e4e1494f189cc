//! Tables of separated values.

use std::collections::HashMap;

use cutset_source::{Diagnostic, listing};

use super::cell::{self, Cell};
use super::layout::{self, Layout, is_comment};
use super::records::Field;
use super::timeline::Timeline;
use super::{DecimalMark, File, Series, Table, TableOptions, check_size, quoted};
use crate::{Conversion, Unit};

pub(super) fn read(file: File, options: &TableOptions) -> Result<Table, Diagnostic> {
    let layout = layout::find(file)?;
    let mark = DecimalMark::in_file(file, &layout.body, options.decimal)?;
    check_size(file.name, file.lines().count(), layout.columns.len(), &options.limits)?;
    let mut timeline = Timeline::new(file, &layout, mark, options)?;
    let Layout { columns, mut body, .. } = layout;
    let width = columns.len();
    let signals = columns.into_iter().enumerate().filter(|(index, _)| !timeline.reads(*index));
    let mut readers: Vec<ColumnReader> = signals.map(|(index, series)| ColumnReader::new(index, series)).collect();
    let mut row = Vec::new();
    while body.read(&mut row) {
        if is_comment(&row) || !timeline.push(&row)? {
            continue;
        }
        if let Some(extra) = row.get(width).filter(|_| row[width..].iter().any(|field| cell::is_data(&field.text))) {
            return Err(file
                .error(extra.at, format!("this row has {} cells, but the header names {width}", row.len()))
                .help("a number with a decimal comma needs quotes, or semicolons between the cells"));
        }
        for reader in &mut readers {
            reader.push(file, row.get(reader.index), mark)?;
        }
    }
    let mut warnings: Vec<Diagnostic> = readers.iter().filter_map(|reader| reader.warning(file)).collect();
    let columns: Vec<Series> = readers.into_iter().map(|reader| reader.series).collect();
    warnings.extend(repeated_names(file, &columns));
    timeline.into_table(columns, warnings)
}

fn repeated_names(file: File, columns: &[Series]) -> Option<Diagnostic> {
    let mut firsts = HashMap::new();
    let differs = |a: &Series, b: &Series| a.values.iter().zip(&b.values).any(|(a, b)| a.to_bits() != b.to_bits());
    let mut repeated: Vec<String> = (columns.iter())
        .filter(|&column| differs(firsts.entry(&column.name).or_insert(column), column))
        .map(|column| quoted(&column.name))
        .collect();
    repeated.dedup();
    let message = || format!("{} has columns that differ but share the name {}", file.name, listing(&repeated));
    (!repeated.is_empty()).then(|| Diagnostic::warning(message()).help("a name picks the first, so rename the others"))
}

struct ColumnReader {
    index: usize,
    series: Series,
    unreadable: usize,
    first_unreadable: Option<(usize, String)>,
}

impl ColumnReader {
    fn new(index: usize, series: Series) -> Self {
        ColumnReader { index, series, unreadable: 0, first_unreadable: None }
    }

    #[inline]
    fn push(&mut self, file: File, field: Option<&Field>, mark: DecimalMark) -> Result<(), Diagnostic> {
        let value = match field.map(|field| (field, cell::read(&field.text, mark))) {
            None | Some((_, Cell::Missing)) => f64::NAN,
            Some((_, Cell::Number(value))) => value,
            Some((field, Cell::Measure(value, unit))) => {
                self.in_own_unit(value, unit).unwrap_or_else(|| self.skip(field))
            }
            Some((field, Cell::Text)) => {
                let other = if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
                if cell::value(&field.text, other).is_some() {
                    let (own, usual) = if mark == DecimalMark::Point { ("comma", "point") } else { ("point", "comma") };
                    let text = quoted(&field.text);
                    return Err(file
                        .error(field.at, format!("{text} has a decimal {own}, but the table is read with a {usual}"))
                        .help("use one decimal mark throughout"));
                }
                self.skip(field)
            }
        };
        self.series.values.push(value);
        Ok(())
    }

    fn in_own_unit(&mut self, value: f64, unit: &str) -> Option<f64> {
        if self.series.unit.is_empty() {
            self.series.unit = unit.to_string();
        }
        if self.series.unit == unit || Unit::parse(&self.series.unit).is_none() {
            return Some(value);
        }
        Conversion::between(unit, &self.series.unit).map(|conversion| conversion.apply(value))
    }

    fn skip(&mut self, field: &Field) -> f64 {
        self.unreadable += 1;
        self.first_unreadable.get_or_insert_with(|| (field.at, quoted(&field.text)));
        f64::NAN
    }

    /// A column of nothing but words holds remarks, and is no cause for a warning.
    fn warning(&self, file: File) -> Option<Diagnostic> {
        let (at, text) = self.first_unreadable.as_ref()?;
        let name = quoted(&self.series.name);
        let others = if self.unreadable > 1 { format!(", like {} more in it", self.unreadable - 1) } else { "".into() };
        let message = || format!("{text} in column {name} is not a number and counts as missing{others}");
        self.series.has_numbers().then(|| file.warning(*at, message()))
    }
}
