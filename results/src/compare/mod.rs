//! Compares trajectories with references, within tolerances in time and in value.

mod funnel;
mod pairing;
mod report;

use cutset_source::Diagnostic;

use crate::{Calendar, Table};
use funnel::Point;
pub use funnel::Tolerances;
use pairing::Pair;
pub use pairing::Pairing;

/// Other tools store times in single precision.
const TIME_SLACK: f64 = 2e-7;

#[derive(Clone, Debug, Default)]
pub struct Criteria {
    pub time: Tolerances,
    pub value: Tolerances,
    /// In the reference's time. Without them both must begin and end together.
    pub start: Option<f64>,
    pub stop: Option<f64>,
    pub pairings: Vec<Pairing>,
    /// Names in either table, with `*` as a wildcard. Empty for all.
    pub only: Vec<String>,
    /// Passes over the result's missing values, which otherwise are mismatches.
    pub skip_missing: bool,
}

pub struct Comparison {
    calendar: Option<Calendar>,
    variables: Vec<Variable>,
    /// Variables of the reference that the result lacks.
    absent: Vec<String>,
    /// Says how the two differ in the time they cover, if they do.
    span_fault: Option<String>,
}

struct Variable {
    name: String,
    reference_name: String,
    unit: String,
    result: Vec<Point>,
    reference: Vec<Point>,
    /// The funnel at each point that was tested.
    tested: Vec<Tested>,
}

#[derive(Clone, Copy)]
struct Tested {
    point: Point,
    lower: f64,
    upper: f64,
}

impl Criteria {
    /// What two good solvers agree within: 0.2 % of the range in time and in value, and single precision.
    pub const USUAL: [Tolerances; 2] = [
        Tolerances { absolute: 0.0, local: 0.0, of_range: 2e-3 },
        Tolerances { absolute: 0.0, local: 1e-6, of_range: 2e-3 },
    ];
}

impl Comparison {
    pub fn new(result: &Table, reference: &Table, criteria: &Criteria) -> Result<Comparison, Diagnostic> {
        if criteria.time.local >= 1.0 {
            return Err(Diagnostic::error("a tolerance relative to the time itself must be less than 1"));
        }
        let (pairs, absent) = pairing::pair(result, reference, criteria)?;
        // Dated tables each count from their own first row.
        let shift = result
            .calendar
            .as_ref()
            .zip(reference.calendar.as_ref())
            .map_or(0.0, |(own, other)| own.wall(0.0) - other.wall(0.0));
        let result_times: Vec<f64> = result.times.iter().map(|time| time + shift).collect();
        let window = [criteria.start.unwrap_or(f64::MIN), criteria.stop.unwrap_or(f64::MAX)];
        let [own, other] = [&result_times[..], &reference.times]
            .map(|times| [times[0].max(window[0]), times[times.len() - 1].min(window[1])]);
        let width = criteria.time.sized_for(reference.times.iter().copied());
        let differ = |(&a, b): (&f64, f64)| (a - b).abs() > width(b).max(TIME_SLACK * b.abs());
        let span_fault = own.iter().zip(other).any(differ).then(|| report::span_fault(own, other));
        let shared = [own[0].max(other[0]), own[1].min(other[1])];
        let shared = [shared[0] - TIME_SLACK * shared[0].abs(), shared[1] + TIME_SLACK * shared[1].abs()];
        let variable = |pair: Pair| {
            let points = |times: &[f64], values: &[f64]| -> Vec<Point> {
                times.iter().zip(values).map(|(&time, &value)| Point { time, value }).collect()
            };
            let mut variable = Variable {
                result: points(&result_times, &pair.result.values),
                reference: points(&reference.times, &pair.reference.values),
                name: pair.result.name.clone(),
                reference_name: pair.reference.name.clone(),
                unit: pair.unit,
                tested: Vec::new(),
            };
            variable.result.iter_mut().for_each(|point| point.value = pair.conversion.apply(point.value));
            variable.test(criteria, &width, shared, reference.is_sampled);
            variable
        };
        let variables = pairs.into_iter().map(variable).collect();
        Ok(Comparison { calendar: reference.calendar.clone(), variables, absent, span_fault })
    }

    pub fn passes(&self) -> bool {
        self.span_fault.is_none() && self.absent.is_empty() && self.variables.iter().all(Variable::passes)
    }
}

impl Variable {
    /// A coarse reference says nothing of what lies between its points, so they are tested against the result instead.
    fn test(&mut self, criteria: &Criteria, width: &dyn Fn(f64) -> f64, [start, stop]: [f64; 2], is_sampled: bool) {
        let finite =
            |points: &[Point]| points.iter().copied().filter(|point| point.value.is_finite()).collect::<Vec<_>>();
        let reference = finite(&self.reference);
        let height = criteria.value.sized_for(reference.iter().map(|point| point.value));
        let (centre, mut points) = if is_sampled {
            (finite(&self.result), reference.clone())
        } else {
            (reference.clone(), self.result.clone())
        };
        if is_sampled {
            points.extend(self.result.iter().filter(|point| !point.value.is_finite()));
            points.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        let is_blank_in_reference = |time: f64| {
            let row = self.reference.partition_point(|point| point.time < time);
            self.reference.get(row).is_some_and(|point| point.time == time && point.value.is_nan())
        };
        let is_excused =
            |point: &Point| is_blank_in_reference(point.time) || (criteria.skip_missing && point.value.is_nan());
        points.retain(|point| (start..=stop).contains(&point.time) && !is_excused(point));
        if !centre.is_empty() {
            let times: Vec<f64> = points.iter().map(|point| point.time).collect();
            let [lower, upper] = funnel::edges(&centre, width, &height, &times);
            self.tested = points
                .into_iter()
                .zip(lower.into_iter().zip(upper))
                .map(|(point, (lower, upper))| Tested { point, lower, upper })
                .collect();
        }
    }

    fn passes(&self) -> bool {
        !self.tested.is_empty() && self.tested.iter().all(|tested| tested.excess() == 0.0)
    }
}

impl Tested {
    /// How far the point is outside the funnel: infinitely, if it has no value.
    fn excess(&self) -> f64 {
        let Tested { point: Point { value, .. }, lower, upper } = *self;
        if value.is_nan() { f64::INFINITY } else { (value - upper).max(lower - value).max(0.0) }
    }
}
