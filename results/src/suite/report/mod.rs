//! What became of each case, as text and as JSON.

mod junit;
mod page;

use cutset_source::counted;
use serde_json::json;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// It ran to its end, and has no reference.
    Ran,
    /// Its result is now the reference.
    Written,
    /// Its result is not within the funnel.
    Differs,
    /// The model, its script or its reference is at fault.
    Error,
    Crashed,
    TimedOut,
}

impl Verdict {
    const ALL: [Verdict; 7] = {
        use Verdict::*;
        [Passed, Ran, Written, Differs, Error, Crashed, TimedOut]
    };

    pub fn is_failure(self) -> bool {
        !matches!(self, Verdict::Passed | Verdict::Ran | Verdict::Written)
    }

    /// In JSON and XML.
    fn key(self) -> &'static str {
        ["passed", "ran", "written", "differs", "error", "crashed", "timeout"][self as usize]
    }

    /// Before a case's name.
    fn mark(self) -> &'static str {
        ["ok", "ran", "wrote", "FAIL", "ERROR", "CRASH", "TIMEOUT"][self as usize]
    }

    /// After a number of cases.
    fn phrase(self) -> &'static str {
        let failures = ["outside the funnel", "with an error", "crashed", "timed out"];
        [&["passed", "ran without a reference", "written"][..], &failures].concat()[self as usize]
    }
}

/// The outcome of one case.
#[derive(Clone, Debug)]
pub struct Finding {
    pub model: String,
    pub verdict: Verdict,
    pub seconds: f64,
    /// On one line.
    pub summary: String,
    /// Lines that say more of a failure.
    pub details: String,
    /// About the reference, as they are printed.
    pub warnings: String,
    /// The funnels that are left, as SVG.
    pub drawing: Option<String>,
}

impl Finding {
    pub fn new(model: &str, verdict: Verdict, summary: impl Into<String>) -> Finding {
        let (details, warnings) = Default::default();
        Finding {
            model: model.into(),
            verdict,
            seconds: 0.0,
            summary: summary.into(),
            details,
            warnings,
            drawing: None,
        }
    }

    /// Its part of the text report.
    pub fn text(&self) -> String {
        let head = format!("{:7} {} ({:.2} s)", self.verdict.mark(), self.model, self.seconds);
        let head = if self.verdict == Verdict::Passed { head } else { format!("{head}: {}", self.summary) };
        let more = self.details.lines().chain(self.warnings.lines()).map(|line| format!("{:8}{line}", ""));
        std::iter::once(head).chain(more).map(|line| format!("{}\n", line.trim_end())).collect()
    }
}

pub struct Report {
    pub package: String,
    /// How many cases were chosen. After an interruption there are fewer findings.
    pub cases: usize,
    pub findings: Vec<Finding>,
}

impl Report {
    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.verdict.is_failure())
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.findings.iter().filter(|finding| finding.verdict == verdict).count()
    }

    /// "12 cases: 10 passed, 1 outside the funnel, 1 timed out".
    pub fn summary(&self) -> String {
        let counts = Verdict::ALL.into_iter().map(|verdict| (self.count(verdict), verdict.phrase()));
        let counts = counts.chain([(self.cases - self.findings.len(), "not run")]).filter(|&(count, _)| count > 0);
        let counts: Vec<String> = counts.map(|(count, phrase)| format!("{count} {phrase}")).collect();
        format!("{}: {}", counted(self.cases, "case"), counts.join(", "))
    }

    pub fn text(&self) -> String {
        self.findings.iter().map(Finding::text).chain([self.summary() + "\n"]).collect()
    }

    pub fn json(&self) -> String {
        let case = |Finding { model, verdict, seconds, summary, details, warnings, .. }: &Finding| {
            json!({
                "model": model, "verdict": verdict.key(), "seconds": seconds,
                "summary": summary, "details": details, "warnings": warnings,
            })
        };
        let cases: Vec<_> = self.findings.iter().map(case).collect();
        let passes = cases.len() == self.cases && self.failures().next().is_none();
        format!("{:#}\n", json!({"package": self.package, "passes": passes, "cases": cases}))
    }
}
