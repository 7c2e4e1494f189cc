//! Results as a page or a drawing.

use std::io::{self, Write};
use std::sync::Arc;

use super::{Alias, Column, Encoder, Format};
use crate::OutputFile;
use crate::plot::{Curve, Figure, MOST_COLUMNS, Recorder, View, depth_of};

pub(super) struct Picture {
    format: Format,
    title: String,
    columns: Vec<Column>,
    /// For each column, the first that has its values or their negatives.
    originals: Vec<Alias>,
    /// The originals that are no constants, in order and as far as there is room.
    recorded: Vec<usize>,
    recorder: Recorder,
    first_row: Vec<f64>,
}

impl Picture {
    pub(super) fn new(format: Format, title: &str, columns: &[Column]) -> Self {
        let mut originals: Vec<Alias> = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            let earlier = column.alias.and_then(|alias| Some((*originals.get(alias.column)?, alias.negated)));
            originals.push(match earlier {
                Some((original, negated)) => Alias { negated: negated != original.negated, ..original },
                None => Alias { column: index, negated: false },
            });
        }
        let recorded = outermost(columns, &originals);
        let (title, recorder) = (title.into(), Recorder::new(recorded.len()));
        Picture { format, title, columns: columns.to_vec(), originals, recorded, recorder, first_row: Vec::new() }
    }

    fn figure(&mut self) -> Figure {
        let recording = self.recorder.finish();
        let span: Arc<[f64]> = recording.times.first().into_iter().chain(recording.times.last()).copied().collect();
        let curve = |(index, (column, original)): (usize, (&Column, &Alias))| {
            let (times, values) = if column.constant {
                (span.clone(), span.iter().map(|_| self.first_row[index]).collect())
            } else {
                let values = &recording.columns[self.recorded.binary_search(&original.column).ok()?];
                let negatives = || values.iter().map(|value| -value).collect();
                (recording.times.clone(), if original.negated { negatives() } else { values.clone() })
            };
            Some(Curve { column: column.clone(), times, values, is_bound: false })
        };
        let curves: Vec<Curve> = self.columns.iter().zip(&self.originals).enumerate().filter_map(curve).collect();
        Figure {
            title: self.title.clone(),
            resolution: recording.resolution,
            left_out: self.columns.len() - curves.len(),
            views: vec![View::overview(&curves)],
            curves,
            ..Figure::default()
        }
    }
}

/// The originals of the varying columns. Of more than a browser can load, those of the outermost names.
fn outermost(columns: &[Column], originals: &[Alias]) -> Vec<usize> {
    let mut varying: Vec<usize> = (0..columns.len()).filter(|&index| !columns[index].constant).collect();
    varying.sort_by_cached_key(|&index| depth_of(&columns[index].name));
    let mut is_taken = vec![false; columns.len()];
    let is_new = |&original: &usize| !std::mem::replace(&mut is_taken[original], true);
    let mut recorded: Vec<usize> =
        varying.into_iter().map(|index| originals[index].column).filter(is_new).take(MOST_COLUMNS).collect();
    recorded.sort_unstable();
    recorded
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
