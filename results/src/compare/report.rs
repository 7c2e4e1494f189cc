//! A comparison as text, as JSON and as a figure.

use serde_json::json;

use super::{Comparison, Point, Tested, Variable};
use crate::plot::{Band, Curve, Figure, Recorder, Tone, View};
use crate::{Column, rounded};

/// For all the curves of a figure together.
const MOST_POINTS_DRAWN: usize = 2 << 20;

pub(super) fn span_fault(result: [f64; 2], reference: [f64; 2]) -> String {
    let [result, reference] =
        [result, reference].map(|[start, stop]| format!("{} to {} s", rounded(start, 9), rounded(stop, 9)));
    format!("the result covers {result}, but the reference {reference}; --start and --stop compare a part")
}

impl Comparison {
    /// A line for each variable, and the verdict.
    pub fn text(&self) -> String {
        let width = self.variables.iter().map(|variable| variable.title().chars().count()).max().unwrap_or(0).min(48);
        let line = |variable: &Variable| {
            format!(
                "{}  {:width$}  {}",
                if variable.passes() { "ok  " } else { "FAIL" },
                variable.title(),
                self.finding(variable)
            )
        };
        let absent = self.absent.iter().map(|name| format!("FAIL  {name:width$}  is not in the result"));
        let lines = self
            .variables
            .iter()
            .map(line)
            .chain(absent)
            .chain(self.span_fault.iter().map(|fault| format!("FAIL  {fault}")));
        lines.chain([self.summary()]).map(|line| line.trim_end().to_string() + "\n").collect()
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
            let worst = variable.worst().map(|worst| json!({"time": worst.point.time, "excess": worst.excess()}));
            let outside: Vec<[f64; 2]> = variable.excursions().map(|band| [band.start, band.end]).collect();
            json!({
                "name": variable.name, "reference": variable.reference_name, "unit": variable.unit, "passes": variable.passes(),
                "points": variable.tested.len(), "points_outside": variable.outside().count(), "worst": worst, "outside": outside,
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
            let edge = |side: fn(&Tested) -> f64| {
                variable.tested.iter().map(|tested| Point { value: side(tested), ..tested.point }).collect::<Vec<_>>()
            };
            let (lower, upper, first) = (edge(|tested| tested.lower), edge(|tested| tested.upper), figure.curves.len());
            for (role, points) in
                [("result", &variable.result), ("reference", &variable.reference), ("lower", &lower), ("upper", &upper)]
            {
                let mut recorder = Recorder::holding(1, MOST_POINTS_DRAWN / (4 * self.variables.len()));
                points.iter().for_each(|point| recorder.row(point.time, [point.value]));
                let mut kept = recorder.finish();
                let column =
                    Column { unit: variable.unit.clone(), ..Column::named(format!("{}.{role}", variable.name)) };
                figure.resolution = figure.resolution.max(kept.resolution);
                figure.curves.push(Curve {
                    column,
                    times: kept.times,
                    values: kept.columns.remove(0),
                    is_bound: matches!(role, "lower" | "upper"),
                });
            }
            let whole = variable.tested.first().zip(variable.tested.last());
            let inside = whole.map(|(first, last)| Band {
                start: first.point.time,
                end: last.point.time,
                tone: Tone::Good,
                label: "inside",
            });
            figure.views.push(View {
                title: variable.title(),
                status: if variable.passes() { "inside the funnel" } else { "leaves the funnel" }.into(),
                tone: if variable.passes() { Tone::Good } else { Tone::Bad },
                notes: vec![variable.title(), self.finding(variable)],
                panels: vec![(first..first + 4).collect()],
                bands: inside.into_iter().chain(variable.excursions()).collect(),
                ..View::default()
            });
        }
        figure
    }

    fn finding(&self, variable: &Variable) -> String {
        let moment = |tested: &Tested| match &self.calendar {
            Some(calendar) => calendar.iso(tested.point.time),
            None => format!("{} s", rounded(tested.point.time, 9)),
        };
        let (Some(first), Some(worst)) = (variable.outside().next(), variable.worst()) else {
            return if variable.tested.is_empty() { "has no values to compare".into() } else { String::new() };
        };
        let how = match worst.point.value {
            value if value.is_nan() => "it has no value".to_string(),
            _ => format!("worst by {} {}", rounded(worst.excess(), 4), variable.unit).trim_end().to_string(),
        };
        let (outside, all) = (variable.outside().count(), variable.tested.len());
        format!("outside at {outside} of {all} points, first at {}; {how} at {}", moment(first), moment(worst))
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

    fn outside(&self) -> impl Iterator<Item = &Tested> {
        self.tested.iter().filter(|tested| tested.excess() > 0.0)
    }

    fn worst(&self) -> Option<&Tested> {
        self.outside().reduce(|worst, next| if next.excess() > worst.excess() { next } else { worst })
    }

    /// Each run of points outside the funnel.
    fn excursions(&self) -> impl Iterator<Item = Band> {
        let runs =
            self.tested.chunk_by(|a, b| (a.excess() > 0.0) == (b.excess() > 0.0)).filter(|run| run[0].excess() > 0.0);
        runs.map(|run| Band {
            start: run[0].point.time,
            end: run[run.len() - 1].point.time,
            tone: Tone::Bad,
            label: "outside",
        })
    }
}
