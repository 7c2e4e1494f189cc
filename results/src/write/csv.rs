//! Results as comma-separated text.

use std::io::{self, Write};
use std::mem;
use std::ops::Range;

use super::{Column, Encoder};
use crate::{OutputFile, csv_text, push_number};

/// Formatting is most of the cost, so a value that repeats the row above or the column it aliases copies that text.
pub(super) struct Csv {
    header: Option<String>,
    fields: Vec<Field>,
    line: Vec<u8>,
    line_above: Vec<u8>,
}

struct Field {
    twin: Option<usize>,
    /// The latest value and where its text stands in its line. NaN equals nothing, so the first row is formatted.
    value: f64,
    text: Range<usize>,
}

impl Csv {
    pub(super) fn new(columns: &[Column]) -> Self {
        let names: String = columns.iter().map(|column| format!(",{}", csv_text(&column.name))).collect();
        let field = |(index, column): (usize, &Column)| Field {
            twin: column.alias.map(|alias| alias.column).filter(|&twin| twin < index),
            value: f64::NAN,
            text: 0..0,
        };
        let fields = columns.iter().enumerate().map(field).collect();
        Csv { header: Some(format!("time{names}\n")), fields, line: Vec::new(), line_above: Vec::new() }
    }

    fn write_header_once(&mut self, out: &mut OutputFile) -> io::Result<()> {
        self.header.take().map_or(Ok(()), |header| out.write_all(header.as_bytes()))
    }
}

impl Encoder for Csv {
    fn row(&mut self, out: &mut OutputFile, time: f64, values: &[f64]) -> io::Result<()> {
        self.write_header_once(out)?;
        mem::swap(&mut self.line, &mut self.line_above);
        let Csv { fields, line, line_above, .. } = self;
        line.clear();
        push_number(line, time);
        for (index, &value) in values.iter().enumerate() {
            line.push(b',');
            let (start, field) = (line.len(), &fields[index]);
            match field.twin {
                _ if field.value == value => line.extend_from_slice(&line_above[field.text.clone()]),
                Some(twin) if values[twin] == value => line.extend_from_within(fields[twin].text.clone()),
                _ => push_number(line, value),
            }
            (fields[index].value, fields[index].text) = (value, start..line.len());
        }
        line.push(b'\n');
        out.write_all(line)
    }

    fn end(&mut self, out: &mut OutputFile) -> io::Result<()> {
        self.write_header_once(out)
    }
}
