//! Reference results of the Modelica Buildings library: a line `name=[values]` for each variable.
//!
//! The values are evenly spaced from the start to the stop, which `time` gives. A constant has just two.

use chrono::NaiveDate;
use cutset_source::{Diagnostic, Limits};

use super::{File, Series, Table, check_size, quoted};
use crate::rounded;

const INTERVALS: usize = 100;

pub(super) fn is_reference_file(text: &str) -> bool {
    text.starts_with("last-generated=") || text.lines().take(40).any(|line| line.starts_with("time=["))
}

pub(super) fn read(file: File, limits: &Limits) -> Result<Table, Diagnostic> {
    let mut columns = Vec::new();
    for (at, line) in file.lines() {
        let Some((name, list)) = line.trim_end().split_once("=[") else { continue };
        let list = list.strip_suffix(']').ok_or_else(|| file.error(at, "this list is not closed"))?;
        let number =
            |word: &str| word.trim().parse().map_err(|_| file.error(at, format!("{} is not a number", quoted(word))));
        let values = list.split(',').map(number).collect::<Result<_, _>>()?;
        columns.push((at, Series { name: name.trim().into(), values, ..Series::default() }));
    }
    let Some(time) = columns.iter().position(|(_, series)| series.name == "time") else {
        return Err(Diagnostic::error(format!("{} holds no trajectories, only statistics", file.name)));
    };
    let rows = columns.iter().map(|(_, series)| series.values.len()).max().unwrap_or(0);
    check_size(file.name, rows, columns.len(), limits)?;
    let (time_at, Series { values: mut times, .. }) = columns.remove(time);
    if let [start, stop] = times[..] {
        times = (0..rows).map(|row| start + (stop - start) * row as f64 / (rows - 1) as f64).collect();
    }
    if times.len() != rows || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
        return Err(file.error(time_at, "`time` must give a start and a later stop, or each time in order"));
    }
    for (at, series) in &mut columns {
        match series.values[..] {
            [first, last] if first == last => series.values.resize(rows, first),
            ref values if values.len() == rows => {}
            ref values => return Err(file.error(*at, format!("this list has {} values, not {rows}", values.len()))),
        }
    }
    let columns = columns.into_iter().map(|(_, series)| series).collect();
    Ok(Table { times: times.into(), columns, is_sampled: true, bridges_events: true, ..Table::default() })
}

/// A result as such a file. A sample at an event has the value before it.
pub(crate) fn text(result: &Table, today: NaiveDate) -> String {
    let (times, [start, stop]) = (&result.times, result.span());
    let sample = |values: &[f64], step: usize| {
        let time = (start + (stop - start) * step as f64 / INTERVALS as f64).min(stop);
        let row = times.partition_point(|&earlier| earlier < time);
        if times[row] == time {
            return values[row];
        }
        values[row - 1] + (values[row] - values[row - 1]) * (time - times[row - 1]) / (times[row] - times[row - 1])
    };
    let line = |name: &str, values: &[f64]| {
        format!("{name}=[{}]\n", values.iter().map(|&value| rounded(value, 16)).collect::<Vec<_>>().join(", "))
    };
    let lines = result.columns.iter().map(|Series { name, values, .. }| {
        let samples: Vec<f64> = (0..=INTERVALS).map(|step| sample(values, step)).collect();
        line(name, if values.iter().all(|&value| value == values[0]) { &samples[..2] } else { &samples })
    });
    [format!("last-generated={today}\n"), line("time", &[start, stop])].into_iter().chain(lines).collect()
}
