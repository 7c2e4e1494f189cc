//! Import files: one row for each interval, in order and never matched by date.

use std::rc::Rc;
use std::sync::Arc;

use cutset_results::{DecimalMark, Records};
use cutset_source::{Diagnostic, SourceFile, Span, fault};

use super::binder::Binder;
use super::period::Period;
use crate::deck::Id;
use crate::expr::{Checked, Interval, Node, Refusal, Type, Value, Variation};
use crate::syntax::Place;

const HEADER_LINES: usize = 4;
const MOST_ADDED_LINES: usize = 12;

pub struct Import {
    file: Arc<SourceFile>,
    /// Of its IMPORTFILE.
    place: Place,
    interval: Interval,
    separator: u8,
    mark: DecimalMark,
    heads: Vec<String>,
    /// The byte at which the rows begin.
    body: usize,
    rows: usize,
}

impl Binder<'_, '_> {
    pub fn import_file(&mut self, id: Id) -> Checked<Rc<Import>> {
        if !self.imports.contains_key(&id) {
            let import = self.open_import(id);
            let import = self.reported(import).ok().map(Rc::new);
            self.imports.insert(id, import);
        }
        self.imports[&id].clone().ok_or(Refusal::Silent)
    }

    fn open_import(&mut self, id: Id) -> Checked<Import> {
        let place = self.deck.objects[id].place;
        let mut text =
            |name: &str| self.value(id, name, place).map(|value| value.map(|value| value.text().to_string()));
        let (name, frequency, title, header) =
            (text("imFileName")?, text("imFreq")?, text("imTitle")?, text("imHeader")?);
        let interval = frequency.as_deref().and_then(Interval::named).ok_or(Refusal::Silent)?;
        let path = self.inputs.files.input("import file", &name.unwrap_or_default(), "csv");
        let file =
            path.and_then(|path| self.inputs.search.sources.read(&path)).map_err(|fault| place.mark(fault, ""))?;

        let mut starts = vec![0];
        let header_lines = if header.as_deref() == Some("YES") { header_length(file.text(), interval) } else { 0 };
        starts.extend(file.text().split_inclusive('\n').take(header_lines).scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        }));
        let body = starts[starts.len() - 1];
        let separator = Records::detect(file.text(), starts[starts.len().saturating_sub(2)]).separator();
        let line = |index: usize| -> Vec<String> {
            let text = starts.get(index..index + 2).map_or("", |ends| &file.text()[ends[0]..ends[1]]);
            Records::new(text, 0, separator).flatten().map(|cell| cell.text.into_owned()).collect()
        };
        let stated = line(header_lines.saturating_sub(2));
        for (index, expected) in [title.as_deref(), Some(interval.name())].into_iter().enumerate() {
            let found = stated.get(index).map_or("", String::as_str);
            if let Some(expected) =
                expected.filter(|expected| header_lines > 0 && !expected.trim().eq_ignore_ascii_case(found))
            {
                let message = format!(
                    "line {} of {} says \"{found}\" where the deck expects \"{expected}\"",
                    header_lines - 1,
                    file.name()
                );
                self.messages
                    .add(place.warning(message).note("a file without the four header lines needs imHeader = NO"));
            }
        }
        let records = Records::new(file.text(), body, separator);
        let mark = DecimalMark::of(&records, self.inputs.decimal).map_err(|cell| {
            let doubt = fault(file.span(cell.at..cell.at + 1), DecimalMark::doubt(&cell));
            place.mark(doubt, "imported here").help(DecimalMark::help())
        })?;
        let (heads, rows) = (line(header_lines.saturating_sub(1)), records.count());
        Ok(Import { file, place, interval, separator, mark, heads, body, rows })
    }
}

/// The last line but one names the interval, which shows where the header ends if lines have been put above it.
fn header_length(text: &str, interval: Interval) -> usize {
    let is_interval = |cell: &str| cell.trim_matches([' ', '"']).eq_ignore_ascii_case(interval.name());
    let names_it = |line: &str| {
        let cells: Vec<&str> = line.trim_end_matches([',', ';', '\t', ' ']).split([',', ';', '\t']).collect();
        matches!(cells[..], [_, second] if is_interval(second))
    };
    let added = text.lines().skip(HEADER_LINES - 2).take(MOST_ADDED_LINES).position(names_it);
    // The line of names may itself read `Mon,Day`.
    HEADER_LINES + added.filter(|&added| added != 1 || text.starts_with("sep=")).unwrap_or(0)
}

impl Import {
    /// `key` is a column's name, or its number from 1.
    pub fn column(&self, key: &Value, as_type: Type, place: Place) -> Result<Node, Diagnostic> {
        let index = match key {
            Value::Text(name) => self.heads.iter().position(|head| head.eq_ignore_ascii_case(name.trim())),
            number => usize::try_from(i32::from(number.int()) - 1).ok(),
        };
        let index = index.ok_or_else(|| {
            place.error(format!("{} has no column {key}", self.file.name())).suggest(key.text(), &self.heads)
        })?;
        let number = |text: &str| self.mark.number(text).map(|value| value as f32).filter(|value| value.is_finite());
        // A bad cell is an error only if the run reaches it.
        let cells: Vec<Result<Value, Span>> = Records::new(self.file.text(), self.body, self.separator)
            .map(|row| {
                let cell = row.get(index);
                let value = match as_type {
                    Type::Text => {
                        cell.map(|cell| Value::from(&*cell.text)).or((index < self.heads.len()).then(|| "".into()))
                    }
                    _ => cell.and_then(|cell| number(&cell.text)).map(Value::Float),
                };
                let shown = cell.unwrap_or(&row[row.len() - 1]);
                value.ok_or(self.file.span(shown.at..shown.at + shown.text.len()))
            })
            .collect();
        let (interval, key) = (self.interval, key.clone());
        Ok(Node::read(as_type, Variation::each(interval), place, move |state| {
            match cells.get(state.clock.count(interval)) {
                Some(Ok(value)) => Ok(value.clone()),
                Some(Err(span)) => {
                    Err(place.mark(fault(*span, format!("column {key} has no {as_type} in this row")), "imported here"))
                }
                None => Err(place.error("the import file has run out of rows")),
            }
        }))
    }

    /// Too few rows are an error, and too many a warning.
    pub fn check_length(&self, period: &Period) -> Option<Diagnostic> {
        let [warm_up, main] = [&period.warm_up, &period.main].map(|days| period.count(days, self.interval));
        let message = |what: &str, needed: usize| {
            format!("{} has {} rows, and {what} takes {needed}", self.file.name(), self.rows)
        };
        if self.rows < main {
            Some(self.place.error(message("the run", main)))
        } else if self.rows < warm_up {
            Some(self.place.error(message("the warm-up, which reads it from the top,", warm_up)).help("lower wuDays"))
        } else {
            (self.rows > main.max(warm_up)).then(|| self.place.warning(message("the run", main)))
        }
    }
}
