//! One case: how its model is to be run, and what becomes of the result.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use cutset_source::{Diagnostic, Sources, listing, read_text, without_spaces};

use super::reference::{CREATION, Layout, Reference};
use super::script::{Experiment, Script};
use crate::{Comparison, Criteria, Series, Table, TableOptions, Tolerances, rounded};

/// References often have their times in single precision.
const TIME_SLACK: f64 = 1e-6;
const FEWEST_INTERVALS: usize = 500;

pub struct Case {
    pub model: String,
    pub(super) script: Result<Script, Diagnostic>,
    pub(super) reference: Reference,
    /// Its `comparisonSignals.txt`.
    pub(super) signals: Option<PathBuf>,
}

/// How to run a case.
pub struct Setup {
    pub experiment: Experiment,
    /// Empty if nothing names any.
    pub variables: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Case {
    /// Where its reference is, or would be.
    pub fn reference_file(&self) -> &Path {
        &self.reference.path
    }

    pub fn has_reference(&self) -> bool {
        self.reference.path.exists()
    }

    /// As the library has it now. Nothing is read that [`Case::write_reference`] replaces.
    pub fn setup(&self, sources: &Sources) -> Result<Setup, Diagnostic> {
        let Script { experiment, plotted: mut variables } = self.script.clone()?;
        if let Some(path) = &self.signals {
            variables = signals_in(&read_text(path, &sources.limits)?);
        }
        let mut seen = HashSet::new();
        variables.retain(|name| !name.eq_ignore_ascii_case("time") && seen.insert(without_spaces(name)));
        Ok(Setup { experiment, variables, warnings: Vec::new() })
    }

    /// As the reference was made, and the reference with the variables that are to be compared.
    pub fn setup_with_reference(&self, sources: &Sources) -> Result<(Setup, Table), Diagnostic> {
        let Setup { mut experiment, variables: listed, .. } = self.setup(sources)?;
        let options = TableOptions { limits: sources.limits, ..TableOptions::default() };
        let mut reference = Table::read(&self.reference.path, &options)?;
        let (mut warnings, file) = (std::mem::take(&mut reference.warnings), self.reference.path.display());

        let held: HashSet<String> = reference.columns.iter().map(|series| without_spaces(&series.name)).collect();
        let lacking = listing(listed.iter().filter(|name| !held.contains(&without_spaces(name))));
        warnings
            .extend((!lacking.is_empty()).then(|| Diagnostic::warning(format!("{file} has no values of {lacking}"))));
        if self.signals.is_some() {
            let listed: HashSet<String> = listed.iter().map(|name| without_spaces(name)).collect();
            reference.columns.retain(|series| listed.contains(&without_spaces(&series.name)));
        }
        if reference.columns.is_empty() {
            let error = Diagnostic::error(format!("{file} has none of the variables that are to be compared"));
            return Err(error.note(format!("they are: {}", if lacking.is_empty() { "none" } else { &lacking })));
        }

        let [_, end] = reference.span();
        if self.reference.layout == Layout::Association {
            experiment = self.recorded_experiment(sources)?.unwrap_or(experiment);
            experiment.interval = experiment.interval.or_else(|| interval_for(&reference));
            // The reference of a chaotic model is cut short of the time that was simulated.
            if let Some(stop) = experiment.stop.take_if(|stop| *stop - end > TIME_SLACK * end.abs()) {
                let [end, stop] = [end, stop].map(|time| rounded(time, 9));
                warnings.push(Diagnostic::warning(format!("{file} ends at {end} s of {stop} s, and so does the run")));
            }
        }
        experiment.stop = experiment.stop.or(Some(end));
        let variables = reference.columns.iter().map(|series| series.name.clone()).collect();
        Ok((Setup { experiment, variables, warnings }, reference))
    }

    fn recorded_experiment(&self, sources: &Sources) -> Result<Option<Experiment>, Diagnostic> {
        let path = self.reference.path.with_file_name(CREATION);
        if !path.is_file() {
            return Ok(None);
        }
        Script::runs(&*sources.read(&path)?).pop().map(|(.., script)| Ok(script?.experiment)).transpose()
    }

    /// Without `tolerances` in time and in value, those of the reference's layout count.
    pub fn compare(
        &self,
        result: &Table,
        mut reference: Table,
        tolerances: Option<[Tolerances; 2]>,
    ) -> Result<Comparison, Diagnostic> {
        let [time, value] = tolerances.unwrap_or(self.reference.layout.tolerances());
        // However many rows it has, the result has others at its events, of which the reference says nothing.
        reference.is_sampled = true;
        Comparison::new(result, &reference, &Criteria { time, value, ..Criteria::default() })
    }

    /// Makes the result the reference. Its variables are spelt as in `setup`, which is how other tools look for them.
    pub fn write_reference(&self, setup: &Setup, mut result: Table) -> Result<(), Diagnostic> {
        let spellings: HashMap<String, &String> =
            setup.variables.iter().map(|name| (without_spaces(name), name)).collect();
        for Series { name, .. } in &mut result.columns {
            spellings.get(name).into_iter().for_each(|spelt| name.clone_from(spelt));
        }
        self.reference.write(&self.model, &result, self.signals.is_none())
    }
}

/// An output interval that meets the rows of a reference if they have a grid, and is no coarser than they are on average.
fn interval_for(reference: &Table) -> Option<f64> {
    let [start, stop] = reference.span();
    let steps: Vec<f64> = reference.times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    let grid = steps.iter().copied().reduce(f64::max)?;
    let parts = grid * steps.len().max(FEWEST_INTERVALS) as f64 / (stop - start);
    Some(grid / parts.round().max(1.0))
}

/// A name on each line, and `//` before a remark.
fn signals_in(text: &str) -> Vec<String> {
    let names = text.lines().map(|line| line.split("//").next().unwrap_or_default().trim().trim_matches('"'));
    names.filter(|name| !name.is_empty()).map(String::from).collect()
}
