//! The result of a simulation, in memory.

use std::fmt;
use std::path::Path;

use cutset_compiler::calculation::Simulation;
use cutset_compiler::flat::VarId;
use cutset_compiler::run::Recorder;
use cutset_results::{Column, ResultWriter};
use cutset_source::Diagnostic;

use crate::names::Names;
use crate::{Error, Result, Warning};

/// The result of a simulation. There is a row at the start, at every grid point and at the stop, and two at each event.
/// A model that ends its own run has rows up to there, and a warning.
#[derive(Clone)]
pub struct Trajectories {
    title: String,
    columns: Vec<Column>,
    names: Names,
    times: Vec<f64>,
    /// For each column.
    values: Vec<Vec<f64>>,
    parameters: Vec<(Column, f64)>,
    warnings: Vec<Warning>,
}

struct Rows<'a> {
    simulation: &'a Simulation,
    /// The position of each column in a row.
    picked: Vec<usize>,
    parameters: Vec<(Column, f64)>,
    times: Vec<f64>,
    values: Vec<Vec<f64>>,
    warnings: Vec<Diagnostic>,
}

impl Recorder for Rows<'_> {
    fn parameters(&mut self, value: &dyn Fn(VarId) -> f64) {
        self.parameters = self.simulation.parameters(value);
    }

    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        let values = self.picked.iter().map(|&position| values[position]);
        for (list, value) in self.values.iter_mut().zip(values).chain([(&mut self.times, time)]) {
            list.try_reserve(1).map_err(|_| {
                Diagnostic::error("the result does not fit in memory")
                    .help("ask for fewer variables or a longer interval")
            })?;
            list.push(value);
        }
        Ok(())
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }
}

impl Trajectories {
    /// `picked` are positions among the simulation's columns, if not all are wanted.
    pub(crate) fn record(
        mut simulation: Simulation,
        picked: Option<Vec<usize>>,
        event_rows: bool,
    ) -> Result<Trajectories, Diagnostic> {
        if let Some(picked) = &picked {
            simulation.columns =
                picked.iter().map(|&position| Column { alias: None, ..simulation.columns[position].clone() }).collect();
        }
        let picked = picked.unwrap_or_else(|| (0..simulation.columns.len()).collect());
        let values = vec![Vec::new(); picked.len()];
        let warnings = simulation.warnings.clone();
        let mut rows =
            Rows { simulation: &simulation, picked, parameters: Vec::new(), times: Vec::new(), values, warnings };
        simulation.run(event_rows, &mut rows)?;
        Ok(Trajectories {
            title: simulation.title().into(),
            names: Names::new(simulation.columns.iter().map(|column| column.name.clone())),
            times: rows.times,
            values: rows.values,
            parameters: rows.parameters,
            warnings: Warning::all(&rows.warnings, &simulation.program.plan().model.sources),
            columns: simulation.columns,
        })
    }

    /// The time of each row. It never decreases.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The names of the variables.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter()
    }

    /// A variable's value in each row.
    pub fn values(&self, name: &str) -> Result<&[f64]> {
        Ok(&self.values[self.names.position(name)?])
    }

    /// A variable's value in the last row.
    pub fn last(&self, name: &str) -> Result<f64> {
        self.values(name)?.last().copied().ok_or_else(|| Error::unplaced(Diagnostic::error("the result has no rows")))
    }

    /// A variable's unit, which is empty if the model gives none.
    pub fn unit(&self, name: &str) -> Result<&str> {
        Ok(&self.columns[self.names.position(name)?].unit)
    }

    /// What was doubtful in the inputs, the translation and the run.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes a `.csv`, `.mat`, `.html` or `.svg` file. After an error, any earlier file is as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let write = || {
            let mut writer = ResultWriter::create(path.as_ref(), &self.title, &self.columns)?;
            writer.add_parameters(&|| self.parameters.clone());
            for (row, &time) in self.times.iter().enumerate() {
                writer.row(time, &self.values.iter().map(|values| values[row]).collect::<Vec<_>>())?;
            }
            writer.finish()
        };
        write().map_err(Error::unplaced)
    }
}

impl fmt::Debug for Trajectories {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Trajectories");
        fields.field("rows", &self.times.len()).field("variables", &self.columns.len()).finish_non_exhaustive()
    }
}
