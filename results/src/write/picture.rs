//! Results as a page or a drawing.

use std::io::{self, Write};
use std::sync::Arc;

use super::{Column, Encoder, Format};
use crate::OutputFile;
use crate::plot::{Curve, Figure, Recorder, View};

pub(super) struct Picture {
    format: Format,
    title: String,
    columns: Vec<Column>,
    /// The columns that are neither constants nor aliases.
    recorded: Vec<usize>,
    recorder: Recorder,
    first_row: Vec<f64>,
}

impl Picture {
    pub(super) fn new(format: Format, title: &str, columns: &[Column]) -> Self {
        let has_own_values =
            |&index: &usize| !columns[index].constant && columns[index].alias.is_none_or(|alias| alias.column >= index);
        let recorded: Vec<usize> = (0..columns.len()).filter(has_own_values).collect();
        let recorder = Recorder::new(recorded.len());
        Picture { format, title: title.into(), columns: columns.to_vec(), recorded, recorder, first_row: Vec::new() }
    }

    fn figure(&mut self) -> Figure {
        let recording = self.recorder.finish();
        let span: Arc<[f64]> = recording.times.first().into_iter().chain(recording.times.last()).copied().collect();
        let mut recorded = self.recorded.iter().zip(recording.columns).peekable();
        let mut curves: Vec<Curve> = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let original = column.alias.and_then(|alias| Some((curves.get(alias.column)?, alias.negated)));
            let (times, values) = match (recorded.next_if(|(own, _)| **own == index), original) {
                (Some((_, values)), _) => (recording.times.clone(), values),
                (_, Some((curve, false))) => (curve.times.clone(), curve.values.clone()),
                (_, Some((curve, true))) => (curve.times.clone(), curve.values.iter().map(|value| -value).collect()),
                _ => (span.clone(), span.iter().map(|_| self.first_row[index]).collect()),
            };
            curves.push(Curve { column: column.clone(), times, values, is_bound: false });
        }
        let views = vec![View::overview(&curves)];
        Figure { title: self.title.clone(), resolution: recording.resolution, curves, views, ..Figure::default() }
    }
}

impl Encoder for Picture {
    fn row(&mut self, _: &mut OutputFile, time: f64, values: &[f64]) -> io::Result<()> {
        if self.first_row.is_empty() {
            self.first_row = values.to_vec();
        }
        self.recorder.row(time, self.recorded.iter().map(|&column| values[column]));
        Ok(())
    }

    fn end(&mut self, out: &mut OutputFile) -> io::Result<()> {
        let figure = self.figure();
        out.write_all(if self.format == Format::Svg { figure.svg() } else { figure.html() }.as_bytes())
    }
}
