//! A comparison as text, as JSON and as a figure.

use cutset_source::choice::{START, STOP};
use serde_json::json;

use super::{Comparison, Variable};
use crate::plot::{Band, Curve, Figure, Tone, View};
use crate::{Column, rounded};

/// The curves of each variable.
const ROLES: [&str; 4] = ["result", "reference", "lower", "upper"];
/// In a report on many comparisons.
const MOST_MISMATCHES: usize = 8;

pub(super) fn span_fault(result: [f64; 2], reference: [f64; 2]) -> String {
    let [result, reference] =
        [result, reference].map(|[start, stop]| format!("{} to {} s", rounded(start, 9), rounded(stop, 9)));
    format!("the result covers {result}, but the reference {reference}; {START} and {STOP} compare a part")
}

impl Comparison {
    /// A line for each variable, and the verdict.
    pub fn text(&self) -> String {
        let mark = |(passes, line)| format!("{}  {line}\n", if passes { "ok  " } else { "FAIL" });
        self.lines().map(mark).chain([self.summary() + "\n"]).collect()
    }

    /// The lines of the first few mismatches.
    pub fn mismatches(&self) -> String {
        let mut lines = self.lines().filter(|(passes, _)| !passes).map(|(_, line)| line + "\n");
        let first: String = lines.by_ref().take(MOST_MISMATCHES).collect();
        match lines.count() {
            0 => first,
            more => format!("{first}and {more} more\n"),
        }
    }

    /// The funnels of those, as SVG.
    pub fn drawing_of_mismatches(&self) -> Option<String> {
        let mut figure = Figure { subtitle: String::new(), ..self.figure("") };
        let count = self.variables.iter().filter(|variable| !variable.passes()).count().min(MOST_MISMATCHES);
        figure.views.truncate(count);
        figure.curves.truncate(count * ROLES.len());
        (count > 0).then(|| figure.svg())
    }

    /// Each with whether it is of something that passes.
    fn lines(&self) -> impl Iterator<Item = (bool, String)> {
        let width = self.variables.iter().map(|variable| variable.title().chars().count()).max().unwrap_or(0).min(48);
        let line = move |variable: &Variable| {
            (variable.passes(), format!("{:width$}  {}", variable.title(), self.finding(variable)).trim_end().into())
        };
        let absent = self.absent.iter().map(move |name| format!("{name:width$}  is not in the result"));
        self.variables.iter().map(line).chain(absent.chain(self.span_fault.clone()).map(|line| (false, line)))
    }

    pub fn summary(&self) -> String {
        let (inside, all) = (
            self.variables.iter().filter(|variable| variable.passes()).count(),
            self.variables.len() + self.absent.len(),
        );
        let span = if self.span_fault.is_some() { ", but the times differ" } else { "" };
        format!("{inside} of {all} variable{} within tolerance{span}", if all == 1 { " is" } else { "s are" })
    }

    pub fn json(&self) -> String {
        let variable = |variable: &Variable| {
            let worst = variable.worst.map(|worst| json!({"time": worst.time, "excess": worst.value}));
            json!({
                "name": variable.name, "reference": variable.reference_name, "unit": variable.unit,
                "passes": variable.passes(), "points": variable.points, "points_outside": variable.points_outside,
                "worst": worst, "outside": variable.excursions,
            })
        };
        let variables: Vec<_> = self.variables.iter().map(variable).collect();
        let same_span = self.span_fault.is_none();
        format!(
            "{:#}\n",
            json!({"passes": self.passes(), "same_span": same_span, "absent": self.absent, "variables": variables})
        )
    }

    /// Each variable with its reference and funnel, and shaded where it leaves that. Mismatches come first.
    pub fn figure(&self, title: &str) -> Figure {
        let mut figure = Figure {
            title: title.into(),
            subtitle: self.summary(),
            calendar: self.calendar.clone(),
            ..Figure::default()
        };
        let mut variables: Vec<&Variable> = self.variables.iter().collect();
        variables.sort_by_key(|variable| variable.passes());
        for variable in variables {
            let first = figure.curves.len();
            for (role, kept) in ROLES.into_iter().zip(&variable.drawn) {
                let column =
                    Column { unit: variable.unit.clone(), ..Column::named(format!("{}.{role}", variable.name)) };
                let (times, values) = (kept.times.clone(), kept.columns[0].clone());
                figure.resolution = figure.resolution.max(kept.resolution);
                figure.curves.push(Curve { column, times, values, is_bound: matches!(role, "lower" | "upper") });
            }
            let tested = &variable.drawn[2].times;
            let inside = tested.first().zip(tested.last()).map(|(&start, &end)| Band {
                start,
                end,
                tone: Tone::Good,
                label: "inside",
            });
            let outside =
                variable.excursions.iter().map(|&[start, end]| Band { start, end, tone: Tone::Bad, label: "outside" });
            figure.views.push(View {
                title: variable.title(),
                status: if variable.passes() { "inside the funnel" } else { "leaves the funnel" }.into(),
                tone: if variable.passes() { Tone::Good } else { Tone::Bad },
                notes: vec![variable.title(), self.finding(variable)],
                panels: vec![(first..first + 4).collect()],
                bands: inside.into_iter().chain(outside).collect(),
                ..View::default()
            });
        }
        figure
    }

    fn finding(&self, variable: &Variable) -> String {
        let moment =
            |time: f64| self.calendar.as_ref().map_or(format!("{} s", rounded(time, 9)), |calendar| calendar.iso(time));
        let Variable { points, points_outside, unit, .. } = variable;
        let Some((worst, [first, _])) = variable.worst.zip(variable.excursions.first()) else {
            return if *points == 0 { "has no values to compare".into() } else { String::new() };
        };
        let how = match worst.value {
            f64::INFINITY => "it has no finite value".to_string(),
            excess => format!("worst by {} {unit}", rounded(excess, 4)).trim_end().to_string(),
        };
        format!(
            "outside at {points_outside} of {points} points, first at {}; {how} at {}",
            moment(*first),
            moment(worst.time)
        )
    }
}

impl Variable {
    fn title(&self) -> String {
        if self.name == self.reference_name {
            self.name.clone()
        } else {
            format!("{} = {}", self.name, self.reference_name)
        }
    }
}
