//! A model's structure.

use std::fmt;

use cutset_compiler::flat::FlatModel;
use cutset_compiler::report::{self, Sizes};
use cutset_compiler::structure::Goal;
use cutset_source::{Diagnostic, Sources};

use crate::message::on_large_stack;
use crate::{Result, Warning};

/// The structure of a model: what determines what.
///
/// ```
/// use cutset::{Loader, ReportFormat};
///
/// let text = "model m\n local x y\n x' = -y\n 2*y = x\n end";
/// let analysis = Loader::text("m.dym", text).load()?.analyze()?;
/// assert_eq!((analysis.equations(), analysis.index()), (2, 1));
/// assert!(analysis.report(ReportFormat::Text)?.contains("y := "));
/// # Ok::<(), cutset::Error>(())
/// ```
pub struct Analysis {
    report: report::Analysis,
    sizes: Sizes,
    sources: Sources,
    warnings: Vec<Warning>,
}

/// A form of the report that `cutset analyze` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReportFormat {
    /// For people.
    Text,
    /// For programs: the blocks in the order of evaluation, with their equations and places.
    Json,
    /// For Graphviz.
    Dot,
    /// One page that needs no network.
    Html,
}

impl Analysis {
    pub(crate) fn new(model: FlatModel, goal: &Goal) -> Result<Analysis, Diagnostic> {
        let sources = model.sources.clone();
        let report = report::Analysis::new(model, goal, None)?;
        Ok(Analysis { sizes: report.sizes(), warnings: Warning::all(&report.warnings, &sources), report, sources })
    }

    /// The number of scalar equations, before aliases are eliminated.
    pub fn equations(&self) -> usize {
        self.sizes.equations
    }

    /// The number of scalar unknowns, before aliases are eliminated.
    pub fn unknowns(&self) -> usize {
        self.sizes.unknowns
    }

    /// The variables that are states at the start.
    pub fn states(&self) -> &[String] {
        &self.sizes.states
    }

    /// The structural index.
    pub fn index(&self) -> usize {
        self.sizes.index
    }

    /// What was doubtful in the translation.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The whole report.
    pub fn report(&self, format: ReportFormat) -> Result<String> {
        on_large_stack(&self.sources, || {
            Ok(match format {
                ReportFormat::Text => self.report.to_string(),
                ReportFormat::Json => self.report.json(),
                ReportFormat::Dot => self.report.dot(),
                ReportFormat::Html => self.report.html(),
            })
        })
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Analysis").field("sizes", &self.sizes).finish_non_exhaustive()
    }
}
