//! Runs rules on the equipment they apply to.

mod record;

use cutset_results::{Calendar, csv_text, push_number};
use cutset_source::{Diagnostic, Limit, Span, fault, listing};
use rayon::prelude::*;
pub use record::{Impact, Interval, Record, State};

use crate::bind::{Binder, Binding, Bound, CommonAggregates, Failure, Kind, optional};
use crate::data::Data;
use crate::rule::{Formula, Rule, RuleSet};
use crate::signal::{self, NodeId, Program};
use crate::twins::{TwinId, Twins};

#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub rules: &'a RuleSet,
    pub twins: &'a Twins,
    pub data: &'a Data,
    /// For a formula, and for rules that name none: a model, an id or tags. Empty for the whole.
    pub equipment: &'a str,
}

/// One rule on one piece of equipment.
pub struct Verdict<'a> {
    pub rule: &'a Rule,
    pub equipment: &'a str,
    pub bindings: Vec<Binding>,
    pub warnings: Vec<Diagnostic>,
    pub outcome: Outcome,
}

pub enum Outcome {
    Judged(Record),
    /// A filter is false.
    Excluded,
    /// The equipment lacks something that the rule needs, or there is no such equipment.
    Skipped(Diagnostic),
    /// The rule is wrong or ambiguous.
    Failed(Diagnostic),
}

/// One formula over all rows.
pub struct Evaluation {
    pub bindings: Vec<Binding>,
    pub warnings: Vec<Diagnostic>,
    /// With the columns `time` and `result`, which is empty where it has no value.
    pub csv: Result<String, Diagnostic>,
}

/// A rule that is bound and ready to run.
struct Plan {
    program: Program,
    faulted: NodeId,
    impacts: Vec<NodeId>,
}

impl<'a> Judge<'a> {
    /// In the order of the rules, and for each in that of its equipment.
    pub(crate) fn verdicts(self) -> Result<Vec<Verdict<'a>>, Diagnostic> {
        self.rules.check(None)?;
        self.check_equipment()?;
        let mut planned = Vec::new();
        for rule in &self.rules.rules {
            let kind = if rule.equipment.is_empty() { self.equipment } else { &rule.equipment };
            let mut equipment = self.twins.equipment(kind);
            if equipment.is_empty() && self.twins.is_undescribed {
                equipment.push(TwinId::ROOT);
            }
            if equipment.is_empty() {
                let reason = Diagnostic::error(format!("there is no equipment of the kind `{kind}`"));
                let outcome = Outcome::Skipped(reason.at(rule.span, ""));
                planned
                    .push((Verdict { rule, equipment: "", bindings: Vec::new(), warnings: Vec::new(), outcome }, None));
            }
            let common = (equipment.len() > 1).then(CommonAggregates::default);
            // Binding recurses, so it stays on this thread and its stack.
            planned.extend(equipment.into_iter().map(|twin| self.plan(rule, twin, common.clone())));
        }
        planned.par_iter_mut().for_each(|(verdict, plan)| {
            if let (Outcome::Judged(record), Some(plan)) = (&mut verdict.outcome, plan.take()) {
                plan.run(self.data, record);
            }
        });
        Ok(planned.into_iter().map(|(verdict, _)| verdict).collect())
    }

    /// Unlike a rule's kind of equipment, one that the user picks never falls back on the whole table.
    fn check_equipment(self) -> Result<(), Diagnostic> {
        match self.twins.equipment(self.equipment)[..] {
            [] => Err(Diagnostic::error(format!("there is no equipment `{}`", self.equipment))),
            _ => Ok(()),
        }
    }

    fn plan(self, rule: &'a Rule, twin: TwinId, common: Option<CommonAggregates<'a>>) -> (Verdict<'a>, Option<Plan>) {
        let mut binder = Binder::new(self.rules, self.twins, twin);
        binder.common = common;
        let mut record = Record::default();
        let plan = bind_rule(&mut binder, rule, &mut record).and_then(|plan| {
            plan.iter().try_for_each(|plan| self.check_room(&plan.program, &plan.outputs(), rule.span))?;
            Ok(plan)
        });
        let (outcome, plan) = match plan {
            Ok(Some(plan)) => (Outcome::Judged(record), Some(plan)),
            Ok(None) => (Outcome::Excluded, None),
            Err(Failure::Unbound(reason)) => (Outcome::Skipped(*reason), None),
            Err(Failure::Wrong(reason)) => (Outcome::Failed(*reason), None),
        };
        let Binder { bindings, warnings, .. } = binder;
        (Verdict { rule, equipment: &self.twins[twin].id, bindings, warnings, outcome }, plan)
    }

    fn check_room(self, program: &Program, outputs: &[NodeId], span: Span) -> Bound<()> {
        let cells = program.cells_in_windows(outputs, self.data);
        Ok(self.rules.sources.limits.check_at(Limit::Cells, cells, "cells in the windows of this rule", span)?)
    }

    /// Evaluates a formula on the equipment, of which there must be just one piece.
    pub fn evaluate(self, formula: &'a Formula) -> Result<Evaluation, Diagnostic> {
        let equipment = self.equipment;
        self.rules.check(Some(formula))?;
        self.check_equipment()?;
        let twin = match self.twins.equipment(equipment)[..] {
            [twin] => twin,
            ref several => {
                let ids = listing(several.iter().map(|&twin| &self.twins[twin].id));
                return Err(Diagnostic::error(format!("`{equipment}` is ambiguous: it may be {ids}")));
            }
        };
        let mut binder = Binder::new(self.rules, self.twins, twin);
        let csv = binder.single(formula).and_then(|result| {
            self.check_room(&binder.program, &[result.node], formula.expr.span)?;
            Ok(self.tabulate(&binder, result.node, result.kind))
        });
        Ok(Evaluation { bindings: binder.bindings, warnings: binder.warnings, csv: csv.map_err(Failure::into) })
    }

    fn tabulate(self, binder: &Binder, result: NodeId, kind: Kind) -> String {
        let mut csv = b"time,result\n".to_vec();
        let epoch: Calendar = "1970-01-01".parse().unwrap_or_default();
        signal::run(&binder.program, &[result], self.data, |times, outputs| {
            for (&time, &value) in times.iter().zip(outputs[0]) {
                csv.extend(self.data.moment(time).bytes().chain([b',']));
                match kind {
                    _ if value.is_nan() => {}
                    Kind::Text => csv.extend(csv_text(&binder.texts[value as usize]).bytes()),
                    Kind::Instant => csv.extend(epoch.iso(value).bytes()),
                    Kind::Number | Kind::Boolean => push_number(&mut csv, value),
                }
                csv.push(b'\n');
            }
        });
        String::from_utf8_lossy(&csv).into_owned()
    }
}

/// `None` if a filter excludes the equipment, as one that does not bind does. An impact that does not bind is left out.
fn bind_rule<'a>(binder: &mut Binder<'a>, rule: &'a Rule, record: &mut Record) -> Bound<Option<Plan>> {
    for filter in &rule.filters {
        if optional(binder.passes(filter))? != Some(true) {
            return Ok(None);
        }
    }
    let faulted = binder.rule(rule)?;
    record.columns = binder.program.columns(faulted);
    let mut impacts = Vec::new();
    for formula in &rule.impacts {
        match binder.single(formula) {
            Err(Failure::Unbound(reason)) => binder.warnings.push(Diagnostic {
                labels: reason.labels,
                ..Diagnostic::warning(format!("the impact `{}` is left out: {}", formula.name, reason.message))
            }),
            Ok(impact) if impact.kind == Kind::Text => {
                return Err(fault(formula.expr.span, "an impact is a number, not a text").into());
            }
            impact => {
                impacts.push(impact?.node);
                record.impacts.push(Impact { name: formula.name.clone(), unit: formula.unit.clone(), value: None });
            }
        }
    }
    Ok(Some(Plan { program: std::mem::take(&mut binder.program), faulted, impacts }))
}

impl Plan {
    fn outputs(&self) -> Vec<NodeId> {
        [&[self.faulted], &self.impacts[..]].concat()
    }

    fn run(&self, data: &Data, record: &mut Record) {
        signal::run(&self.program, &self.outputs(), data, |times, outputs| {
            times.iter().zip(outputs[0]).for_each(|(&time, &faulted)| record.extend(time, faulted, data.max_gap));
            for (impact, values) in record.impacts.iter_mut().zip(&outputs[1..]) {
                impact.value = values.iter().rev().copied().find(|value| value.is_finite()).or(impact.value);
            }
        });
    }
}

impl Verdict<'_> {
    pub fn record(&self) -> Option<&Record> {
        if let Outcome::Judged(record) = &self.outcome { Some(record) } else { None }
    }

    /// The outcome in one word. A rule that was never faulted nor healthy takes the state that it was in longest.
    pub fn status(&self) -> &'static str {
        match &self.outcome {
            Outcome::Judged(record) => {
                let decided = [State::Faulted, State::Healthy].into_iter().find(|&state| record.was(state));
                let states = State::ALL.into_iter().filter(|&state| record.was(state));
                let longest = states.max_by(|&a, &b| record.seconds(a).total_cmp(&record.seconds(b)));
                let has_holes =
                    [State::Missing, State::Stale, State::Invalid].into_iter().any(|state| record.was(state));
                match decided.or(longest) {
                    Some(State::Healthy) if has_holes => "incomplete",
                    state => state.unwrap_or(State::Missing).word(),
                }
            }
            Outcome::Excluded => "excluded",
            Outcome::Skipped(_) => "skipped",
            Outcome::Failed(_) => "error",
        }
    }
}
