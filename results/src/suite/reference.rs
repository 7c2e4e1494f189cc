//! A reference result on disk, and how a new one is written.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use cutset_source::Diagnostic;

use crate::table::buildings_reference;
use crate::{Calendar, Criteria, Table, Tolerances, csv_text, push_number, rounded, write_files};

pub(super) const SIGNALS: &str = "comparisonSignals.txt";
pub(super) const CREATION: &str = "creation.txt";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Buildings,
    Association,
}

impl Layout {
    pub fn other(self) -> Layout {
        if self == Layout::Buildings { Layout::Association } else { Layout::Buildings }
    }

    /// In time and in value: the usual funnel, and no narrower than BuildingsPy's, or than the noise around a zero.
    pub fn tolerances(self) -> [Tolerances; 2] {
        let [time, value] = Criteria::USUAL;
        let (absolute, local) = if self == Layout::Buildings { (1e-3, 1e-3) } else { (2e-6, 1e-4) };
        [time, Tolerances { absolute, local, ..value }]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub layout: Layout,
    pub path: PathBuf,
}

impl Reference {
    /// `with_signals` also lists the result's variables as those to compare.
    pub fn write(&self, model: &str, result: &Table, with_signals: bool) -> Result<(), Diagnostic> {
        if result.columns.is_empty() {
            return Err(Diagnostic::error(format!("{model} has no variable to keep as a reference")));
        }
        if let Some(series) = result.columns.iter().find(|series| !series.values.iter().all(|value| value.is_finite()))
        {
            return Err(Diagnostic::error(format!("`{}` is not finite, so it cannot be a reference", series.name)));
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder)
            .map_err(|error| Diagnostic::error(format!("cannot make the folder {}: {error}", folder.display())))?;
        let now =
            Calendar::starting_at(0.0).date(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as f64);
        if self.layout == Layout::Buildings {
            return write_files([(&self.path, buildings_reference(result, now.date()))]);
        }
        let [start, stop] = result.span().map(|time| rounded(time, 17));
        let creation = format!(
            "[ResultCreationLog]\nmodelName=\"{model}\"\ngenerationTool=\"cutset {}\"\n\
             generationDateAndTime=\"{now:?}Z\"\nStartTime={start}\nStopTime={stop}\n",
            env!("CARGO_PKG_VERSION")
        );
        let names: String = result.columns.iter().map(|series| format!("{}\n", series.name)).collect();
        let signals = with_signals.then(|| (folder.join(SIGNALS), format!("time\n{names}").into_bytes()));
        write_files(
            [(self.path.clone(), csv(result)), (folder.join(CREATION), creation.into())].into_iter().chain(signals),
        )
    }
}

fn csv(table: &Table) -> Vec<u8> {
    let names: String = table.columns.iter().map(|series| format!(",{}", csv_text(&series.name))).collect();
    let mut text = format!("time{names}\n").into_bytes();
    for (row, &time) in table.times.iter().enumerate() {
        push_number(&mut text, time);
        for series in &table.columns {
            text.push(b',');
            push_number(&mut text, series.values[row]);
        }
        text.push(b'\n');
    }
    text
}
