//! Runs the cases of `cutset test`. Each is a `cutset simulate` in a process of its own, so that one which crashes,
//! hangs or exhausts the memory costs no other.

mod child;
mod reports;

use std::path::{Path, PathBuf};
use std::time::Instant;

use child::Ending;
pub use child::{CaseOptions, Launcher};
use cutset_compiler::sweep::Pool;
use cutset_results::suite::{Case, Finding, Setup, Verdict};
use cutset_results::{Table, TableOptions, Tolerances};
use cutset_source::{Diagnostic, Sources};
pub use reports::{Format, Reports};

/// Which references to write.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Renewal {
    /// Those of the cases that have none; the others are compared
    Missing,
    /// Those of all chosen cases, in place of any that they have
    All,
}

pub struct Runner<'a> {
    pub launcher: Launcher,
    /// Each case gets a working folder in here.
    pub scratch: PathBuf,
    pub renewal: Option<Renewal>,
    pub tolerances: Option<[Tolerances; 2]>,
    /// Whether a report has room for funnels.
    pub draws: bool,
    pub sources: &'a Sources,
}

impl Runner<'_> {
    /// `None` if the pool is cancelled meanwhile.
    pub fn run(&self, case: &Case, pool: &Pool) -> Option<Finding> {
        let (began, mut warnings) = (Instant::now(), Vec::new());
        let finding = self.attempt(case, pool, &mut warnings).unwrap_or_else(|error| {
            let details = error.render(self.sources, false).lines().skip(1).map(|line| format!("{line}\n")).collect();
            Some(Finding { details, ..Finding::new(&case.model, Verdict::Error, error.message) })
        })?;
        let warnings = warnings.iter().map(|warning| warning.render(self.sources, false)).collect();
        Some(Finding { seconds: began.elapsed().as_secs_f64(), warnings, ..finding })
    }

    fn attempt(&self, case: &Case, pool: &Pool, warnings: &mut Vec<Diagnostic>) -> Result<Option<Finding>, Diagnostic> {
        let (mut setup, reference) = if case.has_reference() && self.renewal != Some(Renewal::All) {
            case.setup_with_reference(self.sources).map(|(setup, reference)| (setup, Some(reference)))?
        } else {
            (case.setup(self.sources)?, None)
        };
        warnings.append(&mut setup.warnings);
        let folder = tempfile::tempdir_in(&self.scratch).map_err(|error| {
            Diagnostic::error(format!("cannot make a folder in {}: {error}", self.scratch.display()))
        })?;
        let mut finding = match self.launcher.simulate(&case.model, &setup, folder.path(), pool)? {
            Ending::Cancelled => return Ok(None),
            Ending::Failed(finding) => finding,
            Ending::Completed(result) => self.judge(case, &setup, &result, reference, warnings)?,
        };
        if finding.verdict.is_failure() {
            finding.details += &format!("to repeat: {}\n", self.launcher.command_line(&case.model, &setup));
        }
        Ok(Some(finding))
    }

    fn judge(
        &self,
        case: &Case,
        setup: &Setup,
        result: &Path,
        reference: Option<Table>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Finding, Diagnostic> {
        let read = || Table::read(result, &TableOptions { limits: self.sources.limits, ..TableOptions::default() });
        let file = case.reference_file().display();
        let Some(reference) = reference else {
            if self.renewal.is_none() {
                return Ok(Finding::new(&case.model, Verdict::Ran, "it has no reference"));
            }
            case.write_reference(setup, read()?)?;
            return Ok(Finding::new(&case.model, Verdict::Written, file.to_string()));
        };
        let mut comparison = case.compare(&read()?, reference, self.tolerances)?;
        warnings.append(&mut comparison.warnings);
        if comparison.passes() {
            return Ok(Finding::new(&case.model, Verdict::Passed, comparison.summary()));
        }
        Ok(Finding {
            details: format!("{}reference: {file}\n", comparison.mismatches()),
            drawing: self.draws.then(|| comparison.drawing_of_mismatches()).flatten(),
            ..Finding::new(&case.model, Verdict::Differs, comparison.summary())
        })
    }
}
