//! The Buildings library's weekly schedules. Each line gives days, a time of day and the values from then on:
//!
//! ```text
//! mon,tue:7:30   21  -    # a dash keeps the value from before
//! ```

use std::sync::Arc;

use cutset_flat::external::Cycle;
use cutset_flat::{ExprId, Unary};
use cutset_source::{Diagnostic, SourceFile, fault};

use super::{Call, Implementation};
use crate::modelica::Result;

const DAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "weeklyScheduleInit" => Some(construct),
        "getScheduleValue" => Some(value),
        _ => None,
    }
}

struct Schedule {
    /// In order of time. There is at least one, and all have equally many values.
    rules: Vec<Rule>,
    /// A time at which it is Monday at midnight.
    offset: ExprId,
}

struct Rule {
    time: f64,
    values: Vec<Option<f64>>,
}

fn construct(call: &mut Call) -> Result<()> {
    let (name, offset) = (call.text(1)?, call.number(2)?);
    let source = if call.constant(0)? != 0.0 {
        let path = call.resource(&name)?;
        call.model().sources.read(&path)
    } else {
        let text = call.text(3)?;
        call.model().sources.add(format!("<{name}>"), text)
    };
    let rules = source.and_then(|source| parse(&source)).map_err(|error| call.blame(error))?;
    call.return_object(Schedule { rules, offset });
    Ok(())
}

fn parse(source: &SourceFile) -> Result<Vec<Rule>> {
    let (text, mut rules) = (source.text(), Vec::<Rule>::new());
    let wrong = |word: &str, complaint: String| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        fault(source.span(start..start + word.len()), complaint)
    };
    for line in text.lines() {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        // Older files begin as a Modelica table does.
        let Some(stamp) = words.next().filter(|&first| first != "double") else { continue };
        let times = times(stamp, wrong)?;
        let value = |word: &str| match word.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Some(value)),
            _ if word == "-" => Ok(None),
            _ => Err(wrong(word, format!("`{word}` in this schedule is not a number"))
                .help("write numbers with a decimal point and spaces between them, or `-` to keep the value before")),
        };
        let values: Vec<Option<f64>> = words.map(value).collect::<Result<_>>()?;
        match rules.first().map_or(values.len().max(1), |first| first.values.len()) {
            count if count == values.len() => {}
            count => return Err(wrong(stamp, format!("this line has {} values, and needs {count}", values.len()))),
        }
        rules.extend(times.into_iter().map(|time| Rule { time, values: values.clone() }));
    }
    if rules.is_empty() {
        return Err(Diagnostic::error(format!("the schedule {} is empty", source.name())));
    }
    // Of two rules for one instant the later holds, and Sunday 24:00 comes before Monday 0:00.
    rules.sort_by(|a, b| (a.time % WEEK).total_cmp(&(b.time % WEEK)).then(b.time.total_cmp(&a.time)));
    Ok(rules)
}

/// The seconds since Monday at midnight, for each day of `mon,wed:7:30:00`.
fn times(stamp: &str, wrong: impl Fn(&str, String) -> Diagnostic) -> Result<Vec<f64>> {
    let mut fields = stamp.splitn(4, ':');
    let day = |name: &str| match DAYS.iter().position(|day| day.eq_ignore_ascii_case(name)) {
        Some(index) => Ok(index as f64 * DAY),
        None => Err(wrong(name, format!("`{name}` in this schedule is not a day"))
            .help(format!("a line starts as `mon,tue:7:30` does; the days are {}", DAYS.join(", ")))),
    };
    let days: Vec<f64> = fields.next().unwrap_or_default().split(',').map(day).collect::<Result<_>>()?;
    let mut clock = 0.0;
    for (field, (unit, most, seconds)) in fields.zip([("hour", 24., 3600.), ("minute", 60., 60.), ("second", 60., 1.)])
    {
        let count = field.parse::<f64>().ok().filter(|count| (0.0..=most).contains(count));
        clock +=
            seconds * count.ok_or_else(|| wrong(field, format!("the {unit} must be a number from 0 to {most}")))?;
    }
    Ok(days.into_iter().map(|day| day + clock).collect())
}

impl Schedule {
    /// The times in the week at which a column changes, each with its new value. A column of dashes is zero.
    fn steps(&self, column: usize) -> Vec<(f64, f64)> {
        let mut steps: Vec<(f64, f64)> = Vec::new();
        for rule in &self.rules {
            let Some(value) = rule.values[column] else { continue };
            steps.pop_if(|last| last.0 == rule.time % WEEK);
            steps.push((rule.time % WEEK, value));
        }
        steps.dedup_by_key(|step| step.1);
        if steps.len() > 1 && steps[0].1 == steps[steps.len() - 1].1 {
            steps.remove(0);
        }
        steps
    }
}

/// Each step counts how often it has come by a `floor` that is linear in time, so the run knows its instants ahead.
fn value(call: &mut Call) -> Result<()> {
    let (schedule, column, time) = (call.object::<Schedule>(0)?, call.constant(1)?, call.number(2)?);
    let columns = schedule.rules[0].values.len();
    if !(1.0..=columns as f64).contains(&column) {
        let (asked, last) = (column + 1.0, columns + 1);
        return Err(call.error(format!("the schedule has values in columns 2 to {last}, so none in column {asked}")));
    }
    let steps = schedule.steps(column as usize - 1);
    if steps.len() < 2 {
        call.return_constant(steps.first().map_or(0.0, |only| only.1));
        return Ok(());
    }
    let mut counts = Vec::new();
    for &(instant, _) in &steps {
        let exprs = &mut call.model().exprs;
        let (instant, week) = (exprs.number(instant), exprs.number(WEEK));
        let first = exprs.add(schedule.offset, instant);
        let since = exprs.sub(time, first);
        let weeks = exprs.div(since, week);
        let count = exprs.unary(Unary::Floor, weeks);
        counts.push(call.with_event(count));
    }
    let passed = call.model().exprs.sum(&counts);
    let latest = Arc::new(Cycle(steps.iter().map(|step| step.1).collect()));
    let value = call.apply(latest, &[passed])[0];
    call.return_number(value);
    Ok(())
}
