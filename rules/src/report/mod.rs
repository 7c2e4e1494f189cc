//! Verdicts for people and for other programs.

mod page;
mod records;
mod text;

use cutset_source::{Diagnostic, Severity, listing};

use crate::data::Data;
use crate::judge::{Judge, Outcome, State, Verdict};
use crate::twins::Twins;

pub struct Report<'a> {
    pub verdicts: Vec<Verdict<'a>>,
    twins: &'a Twins,
    data: &'a Data,
}

impl<'a> Report<'a> {
    pub fn new(judge: Judge<'a>) -> Result<Self, Diagnostic> {
        if judge.rules.rules.is_empty() {
            return Err(
                Diagnostic::error("there are no rules in these files").help("in TOML, each begins with [[rule]]")
            );
        }
        Ok(Report { verdicts: judge.verdicts()?, twins: judge.twins, data: judge.data })
    }
}

impl Report<'_> {
    /// Each kind of warning once, and for each rule that could run nowhere, why not.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for warning in self.verdicts.iter().flat_map(|verdict| &verdict.warnings) {
            if warnings.iter().all(|known| known.message != warning.message) {
                warnings.push(warning.clone());
            }
        }
        if self.has_judged() {
            warnings.extend(self.idle_rules().map(|reason| Diagnostic { severity: Severity::Warning, ..reason }));
        }
        warnings
    }

    /// Rules that are wrong or ambiguous; and if nothing at all could be judged, why not.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let failures = self.by_rule().filter_map(|verdicts| {
            verdicts.iter().find_map(|verdict| match &verdict.outcome {
                Outcome::Failed(reason) => Some(in_rule(verdict, reason)),
                _ => None,
            })
        });
        failures.chain(self.idle_rules().filter(|_| !self.has_judged())).collect()
    }

    /// Why the run fails as a test: a fault, or a rule that had no chance to find one.
    pub fn failures(&self) -> Vec<Diagnostic> {
        let named = |verdict: &Verdict| format!("`{}` on `{}`", verdict.rule.id, verdict.equipment);
        let was = |verdict: &Verdict, state: State| verdict.record().map(|record| record.was(state));
        let faulted = self.verdicts.iter().filter(|verdict| was(verdict, State::Faulted) == Some(true)).map(named);
        let is_blind =
            |verdict: &&Verdict| [State::Faulted, State::Healthy].map(|state| was(verdict, state)) == [Some(false); 2];
        let blind = self.verdicts.iter().filter(is_blind).map(named);
        let idle =
            self.by_rule().filter(|verdicts| is_idle(verdicts)).map(|verdicts| format!("`{}`", verdicts[0].rule.id));
        [
            ("faults were found by", listing(faulted)),
            ("the data never sufficed to judge", listing(blind)),
            ("nothing could be judged by", listing(idle)),
        ]
        .into_iter()
        .filter(|(_, which)| !which.is_empty())
        .map(|(what, which)| Diagnostic::error(format!("{what} {which}")))
        .collect()
    }

    fn has_judged(&self) -> bool {
        self.verdicts.iter().any(|verdict| verdict.record().is_some())
    }

    fn by_rule(&self) -> impl Iterator<Item = &[Verdict<'_>]> {
        self.verdicts.chunk_by(|a, b| std::ptr::eq(a.rule, b.rule))
    }

    fn idle_rules(&self) -> impl Iterator<Item = Diagnostic> {
        self.by_rule().filter(|verdicts| is_idle(verdicts)).filter_map(|verdicts| {
            verdicts.iter().find_map(|verdict| match &verdict.outcome {
                Outcome::Skipped(reason) => Some(in_rule(verdict, reason)),
                _ => None,
            })
        })
    }
}

/// The rule ran nowhere, and not because its filters said so.
fn is_idle(verdicts: &[Verdict]) -> bool {
    verdicts.iter().all(|verdict| matches!(verdict.outcome, Outcome::Skipped(_) | Outcome::Excluded))
        && verdicts.iter().any(|verdict| matches!(verdict.outcome, Outcome::Skipped(_)))
}

fn in_rule(verdict: &Verdict, reason: &Diagnostic) -> Diagnostic {
    Diagnostic { message: format!("rule `{}`: {}", verdict.rule.id, reason.message), ..reason.clone() }
}

impl Verdict<'_> {
    /// Why the rule was not judged.
    fn reason(&self) -> Option<&str> {
        match &self.outcome {
            Outcome::Judged(_) => None,
            Outcome::Excluded => Some("a filter leaves this equipment out"),
            Outcome::Skipped(reason) | Outcome::Failed(reason) => Some(&reason.message),
        }
    }
}
