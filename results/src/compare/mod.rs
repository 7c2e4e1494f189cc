//! Compares trajectories with references, within tolerances in time and in value.

mod funnel;
mod pairing;
mod report;
mod variable;

use cutset_source::Diagnostic;
pub use funnel::Tolerances;
pub use pairing::Pairing;
use variable::{Trial, Variable};

use crate::{Calendar, Table};

/// Other tools store times in single precision.
const TIME_SLACK: f64 = 2e-7;
/// For all the curves of a figure together.
const MOST_POINTS_DRAWN: usize = 2 << 20;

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
    pub warnings: Vec<Diagnostic>,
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
        let mut warnings = Vec::new();
        let (pairs, absent) = pairing::pair(result, reference, criteria, &mut warnings)?;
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
        let width = criteria.time.sized_for([reference.times[0], reference.times[reference.times.len() - 1]]);
        let differ = |(&a, b): (&f64, f64)| (a - b).abs() > width(b).max(TIME_SLACK * b.abs());
        let span_fault = own.iter().zip(other).any(differ).then(|| report::span_fault(own, other));
        let shared = [own[0].max(other[0]), own[1].min(other[1])];
        let shared = [shared[0] - TIME_SLACK * shared[0].abs(), shared[1] + TIME_SLACK * shared[1].abs()];
        let most_drawn = MOST_POINTS_DRAWN / pairs.len();
        let trial = Trial { criteria, width: &width, shared, result_times: &result_times, reference, most_drawn };
        let variables = pairs.into_iter().map(|pair| trial.judge(pair)).collect();
        Ok(Comparison { calendar: reference.calendar.clone(), variables, absent, span_fault, warnings })
    }

    pub fn passes(&self) -> bool {
        self.span_fault.is_none() && self.absent.is_empty() && self.variables.iter().all(Variable::passes)
    }
}
