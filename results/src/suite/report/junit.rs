//! The report as JUnit XML, which CI services show.

use super::{Finding, Report, Verdict};
use crate::escape_markup;

impl Report {
    /// A result outside its funnel is a failure, a case that gave none is an error, and one with no reference is skipped.
    pub fn junit(&self) -> String {
        let (name, tests, failures) = (escape_markup(&self.package), self.findings.len(), self.count(Verdict::Differs));
        let (errors, skipped) = (self.failures().count() - failures, self.count(Verdict::Ran));
        let seconds = self.findings.iter().fold(0.0, |total, finding| total + finding.seconds);
        let totals =
            format!(r#"name="{name}" tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#);
        let cases: String = self.findings.iter().map(test_case).collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n\
             <testsuite {totals} skipped=\"{skipped}\">\n{cases}</testsuite>\n</testsuites>\n"
        )
    }
}

fn test_case(finding: &Finding) -> String {
    let (class, name) = finding.model.rsplit_once('.').unwrap_or(("", &finding.model));
    let [class, name, summary, details, warnings] =
        [class, name, &finding.summary, &finding.details, &finding.warnings].map(escape_markup);
    let fault =
        |tag: &str| format!("<{tag} type=\"{}\" message=\"{summary}\">{details}</{tag}>", finding.verdict.key());
    let outcome = match finding.verdict {
        Verdict::Passed | Verdict::Written => String::new(),
        Verdict::Ran => format!("<skipped message=\"{summary}\"/>"),
        Verdict::Differs => fault("failure"),
        Verdict::Error | Verdict::Crashed | Verdict::TimedOut => fault("error"),
    };
    let warnings = if warnings.is_empty() { warnings } else { format!("<system-err>{warnings}</system-err>") };
    format!(
        "<testcase classname=\"{class}\" name=\"{name}\" time=\"{:.3}\">{outcome}{warnings}</testcase>\n",
        finding.seconds
    )
}
