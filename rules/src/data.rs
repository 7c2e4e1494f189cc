//! A table, with what rules need to know of its sampling.

use std::sync::OnceLock;

use cutset_results::{Calendar, Table, rounded};
use cutset_source::Diagnostic;
use cutset_source::choice::START_DATE;

/// Data older than this many sampling intervals is stale.
const INTERVALS_UNTIL_STALE: f64 = 3.0;
/// Fewer samples show no habit of logging.
const FEWEST_SAMPLES_FOR_A_RATE: usize = 10;

pub struct Data {
    pub(crate) table: Table,
    pub(crate) calendar: Calendar,
    /// Nothing is known of a longer stretch between two samples.
    pub(crate) max_gap: f64,
    /// Between most rows.
    pub(crate) interval: f64,
    stated_gap: Option<f64>,
    holds: Vec<OnceLock<Option<f64>>>,
}

impl Data {
    /// `start` dates a table that is in seconds. `max_gap` overrides the age at which data is stale.
    pub fn new(mut table: Table, start: Option<Calendar>, max_gap: Option<f64>) -> Result<Data, Diagnostic> {
        if start.is_some() && table.calendar.is_some() {
            return Err(Diagnostic::error(format!(
                "{START_DATE} is for tables in seconds, and this one has dates of its own"
            )));
        }
        let interval = usual_step(&table.times, 0.75);
        // A simulation writes two rows at each event, and knows its values however far apart its rows are.
        let is_simulated = table.calendar.is_none() && table.times.windows(2).any(|pair| pair[0] == pair[1]);
        table.calendar = table.calendar.or(start);
        let found = if is_simulated { f64::INFINITY } else { longest_gap(interval) };
        let (calendar, holds) =
            (table.calendar.clone().unwrap_or_default(), vec![OnceLock::new(); table.columns.len()]);
        Ok(Data { table, calendar, max_gap: max_gap.unwrap_or(found), interval, stated_gap: max_gap, holds })
    }

    /// For a point that is logged less often than the table has rows, how long each of its values lasts.
    pub(crate) fn hold(&self, column: usize) -> Option<f64> {
        *self.holds[column].get_or_init(|| {
            let values = &self.table.columns[column].values;
            let samples = values.iter().filter(|value| !value.is_nan()).count();
            if 4 * samples > 3 * values.len() || (samples < FEWEST_SAMPLES_FOR_A_RATE && self.stated_gap.is_none()) {
                return None;
            }
            let logged = self.table.times.iter().zip(values).filter(|(_, value)| !value.is_nan());
            let own = usual_step(&logged.map(|(&time, _)| time).collect::<Vec<_>>(), 0.5);
            (own > self.interval).then(|| self.stated_gap.unwrap_or(longest_gap(own)))
        })
    }

    /// A time as reports write it: a timestamp if the table has dates, else seconds.
    pub(crate) fn moment(&self, time: f64) -> String {
        match &self.table.calendar {
            Some(calendar) => calendar.iso(time),
            None => rounded(time, 17),
        }
    }
}

fn longest_gap(interval: f64) -> f64 {
    INTERVALS_UNTIL_STALE * interval * (1.0 + 1e-9)
}

/// The step that this share of the steps do not exceed.
fn usual_step(times: &[f64], share: f64) -> f64 {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    match steps.len().checked_sub(1) {
        Some(last) => *steps.select_nth_unstable_by((last as f64 * share).ceil() as usize, f64::total_cmp).1,
        None => f64::INFINITY,
    }
}
