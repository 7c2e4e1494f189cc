//! Reports for a terminal.

use std::collections::BTreeMap;

use cutset_results::rounded;
use cutset_source::counted;

use super::Report;
use crate::bind::Binding;
use crate::duration::Duration;
use crate::judge::{Record, State, Verdict};

const MOST_INTERVALS_SHOWN: usize = 10;
const DAY: f64 = 86_400.0;

impl Report<'_> {
    /// Each piece of equipment, with its rules, their totals and their first faults.
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        let width = self.verdicts.iter().map(|verdict| verdict.rule.id.chars().count()).max().unwrap_or(0);
        for (equipment, verdicts) in self.by_equipment() {
            lines.push(if equipment.is_empty() { "(no equipment)" } else { equipment }.to_string());
            for verdict in verdicts {
                let detail = verdict.record().map(totals).unwrap_or(verdict.reason().unwrap_or_default().into());
                lines.push(format!("  {:width$}  {:12}  {detail}", verdict.rule.id, verdict.status()));
                let is_named = verdict.status() == State::Faulted.word() && verdict.rule.name != verdict.rule.id;
                lines.extend(is_named.then(|| format!("      {}", verdict.rule.name)));
                lines.extend(self.details(verdict).into_iter().map(|line| format!("      {line}")));
            }
            lines.push(String::new());
        }
        lines.push(self.summary());
        lines.join("\n") + "\n"
    }

    /// `5 checks: 1 faulted, 4 healthy`.
    pub(super) fn summary(&self) -> String {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        self.verdicts.iter().for_each(|verdict| *counts.entry(verdict.status()).or_default() += 1);
        let counts: Vec<String> = counts.iter().map(|(status, count)| format!("{count} {status}")).collect();
        format!("{}: {}", counted(self.verdicts.len(), "check"), counts.join(", "))
    }

    /// For each day that has data, how long each rule was faulted.
    pub fn by_day(&self) -> String {
        let calendar = &self.data.calendar;
        let midnight = |time: f64| time - calendar.wall(time).rem_euclid(DAY);
        let mut days: Vec<f64> = self.data.table.times.iter().map(|&time| midnight(time)).collect();
        // A change of the clocks moves midnight by an hour.
        days.dedup_by(|later, earlier| *later - *earlier < DAY / 2.0);
        let mut text = String::new();
        for (index, &start) in days.iter().enumerate() {
            let end = days.get(index + 1).copied().filter(|next| next - start < 1.5 * DAY).unwrap_or(start + DAY);
            let faults = self.verdicts.iter().filter_map(|verdict| {
                let intervals = &verdict.record()?.intervals;
                let today = intervals[intervals.partition_point(|early| early.end < start)..].iter();
                let today = today
                    .take_while(|interval| interval.start < end)
                    .filter(|own| own.end > start || own.start == start);
                let faulted = today.filter(|interval| interval.state == State::Faulted);
                let seconds =
                    faulted.map(|interval| interval.end.min(end) - interval.start.max(start)).reduce(|a, b| a + b)?;
                Some(format!("{} on {} ({})", verdict.rule.id, verdict.equipment, Duration(seconds)))
            });
            let faults = faults.reduce(|all, next| format!("{all}, {next}")).unwrap_or("no fault found".into());
            let date = match self.data.table.calendar {
                Some(_) => calendar.date(start + DAY / 2.0).date().to_string(),
                None => format!("day {}", (start / DAY).round() + 1.0),
            };
            text += &format!("{date}  {faults}\n");
        }
        text
    }

    /// What each name of each rule was bound to, or why it was not.
    pub fn explanation(&self) -> String {
        let paragraph = |verdict: &Verdict| {
            let reason =
                verdict.reason().map(|reason| format!("  {}: {reason}\n", verdict.status())).unwrap_or_default();
            format!("{} on {}\n{}{reason}\n", verdict.rule.id, verdict.equipment, Binding::table(&verdict.bindings))
        };
        self.verdicts.iter().map(paragraph).collect()
    }

    /// In the order in which the equipment first appears.
    pub(super) fn by_equipment(&self) -> Vec<(&str, Vec<&Verdict<'_>>)> {
        let mut places = BTreeMap::new();
        let mut groups: Vec<(&str, Vec<&Verdict>)> = Vec::new();
        for verdict in &self.verdicts {
            let place = *places.entry(verdict.equipment).or_insert(groups.len());
            groups.extend((place == groups.len()).then(|| (verdict.equipment, Vec::new())));
            groups[place].1.push(verdict);
        }
        groups
    }

    /// The faults of a rule, its impacts and what to do about them.
    pub(super) fn details(&self, verdict: &Verdict) -> Vec<String> {
        let Some(record) = verdict.record() else { return Vec::new() };
        let moment = |time: f64| match self.data.table.calendar {
            Some(_) => self.data.moment(time).replace('T', " "),
            None => format!("{} s", rounded(time, 10)),
        };
        let count = record.during(State::Faulted).count();
        let mut lines = Vec::new();
        lines.extend(record.during(State::Faulted).take(MOST_INTERVALS_SHOWN).map(|fault| {
            format!("{} to {}  ({})", moment(fault.start), moment(fault.end), Duration(fault.end - fault.start))
        }));
        lines.extend((count > MOST_INTERVALS_SHOWN).then(|| format!("and {} more", count - MOST_INTERVALS_SHOWN)));
        lines.extend(record.impacts.iter().filter(|impact| count > 0 || impact.value != Some(0.0)).map(|impact| {
            let value =
                impact.value.map_or("no value".into(), |value| format!("{} {}", rounded(value, 6), impact.unit));
            format!("{}: {}", impact.name, value.trim_end())
        }));
        lines.extend(verdict.rule.recommendations.lines().filter(|_| count > 0).map(String::from));
        lines
    }
}

/// `faulted 2 h, healthy 21 h, insufficient 1 h`.
pub(super) fn totals(record: &Record) -> String {
    let states = State::ALL.into_iter().filter(|&state| record.was(state));
    states.map(|state| format!("{} {}", Duration(record.seconds(state)), state.word())).collect::<Vec<_>>().join(", ")
}

impl Binding {
    /// One line for each.
    pub fn table(bindings: &[Binding]) -> String {
        let width = bindings.iter().map(|binding| binding.name.chars().count()).max().unwrap_or(0).min(48);
        let line = |Binding { name, meaning, is_bound }: &Binding| {
            format!("  {name:width$}  {} {meaning}\n", if *is_bound { "is" } else { "is not bound:" })
        };
        bindings.iter().map(line).collect()
    }
}
