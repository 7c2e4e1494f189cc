//! Statistics over a window of time that slides with each row.

use std::collections::VecDeque;

use chrono::{DateTime, Datelike, Months};

use super::Lack;
use super::operation::checked;
use super::summary::{Moments, Queue, Sample, Summary, Trace, join};
use crate::data::Data;
use crate::duration::TimeUnit;

const DAY: f64 = 86_400.0;
/// The first Sunday of 1970, when weeks begin.
const FIRST_SUNDAY: f64 = 3.0 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statistic {
    Average,
    Min,
    Max,
    Change,
    /// Of a signal that is 0 or 1, as are `Any` and `All`.
    Rises,
    Any,
    All,
    Deviation,
    /// Per day.
    Slope,
    /// The fitted line, one period on.
    Forecast,
}

/// Ends a window at the start of an earlier hour, day, week or month.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offset {
    pub back: u32,
    pub unit: TimeUnit,
}

impl Offset {
    fn boundary(self, wall: f64) -> Option<f64> {
        if self.unit == TimeUnit::Month {
            let first = DateTime::from_timestamp(wall as i64, 0)?.date_naive().with_day(1)?;
            return Some(f64::from(first.checked_sub_months(Months::new(self.back))?.to_epoch_days()) * DAY);
        }
        let size = self.unit.seconds();
        Some((((wall - FIRST_SUNDAY) / size).floor() - f64::from(self.back)) * size + FIRST_SUNDAY)
    }
}

/// A summary from which some of the statistics can be read.
pub(super) trait Reading: Summary {
    fn read(self, statistic: Statistic, ahead: f64) -> f64;
}

impl Reading for Trace {
    fn read(self, statistic: Statistic, _: f64) -> f64 {
        let length = self.last.time - self.first.time;
        match statistic {
            Statistic::Min | Statistic::All => self.least,
            Statistic::Max | Statistic::Any => self.greatest,
            Statistic::Change => self.last.value - self.first.value,
            Statistic::Rises => self.rises,
            // The average of a constant is that constant exactly.
            _ if length == 0.0 || self.least == self.greatest => self.last.value,
            _ => self.area / length,
        }
    }
}

impl Reading for Moments {
    fn read(self, statistic: Statistic, ahead: f64) -> f64 {
        let slope = self.time_value / self.time_time;
        match statistic {
            Statistic::Slope => slope * DAY,
            Statistic::Forecast => self.mean.value + slope * (ahead - self.mean.time),
            _ => (self.value_value / self.count).sqrt(),
        }
    }
}

pub(super) struct Window<S> {
    statistic: Statistic,
    period: f64,
    offset: Option<Offset>,
    end: f64,
    /// The last sample at or before the start. Without one the window is not yet full.
    before: Option<Sample>,
    inside: Queue<S>,
    newest: Option<Sample>,
    /// Samples after the end, which only an offset leaves.
    waiting: VecDeque<Sample>,
}

impl<S: Reading> Window<S> {
    pub fn new(statistic: Statistic, period: f64, offset: Option<Offset>) -> Self {
        let (inside, waiting) = (Queue::new(), VecDeque::new());
        Window { statistic, period, offset, end: f64::NEG_INFINITY, before: None, inside, newest: None, waiting }
    }

    /// A row without a value has no statistic either. Later windows bridge it, unless the hole is too long.
    pub fn step(&mut self, sample: Sample, data: &Data) -> f64 {
        if sample.value.is_nan() {
            return sample.value;
        }
        if let Some(offset) = self.offset {
            let wall = data.calendar.wall(sample.time);
            self.end = self.end.max(sample.time - wall + offset.boundary(wall).unwrap_or(f64::NEG_INFINITY));
            self.waiting.push_back(sample);
            while let Some(due) = self.waiting.pop_front_if(|next| next.time <= self.end) {
                self.admit(due, data.max_gap);
            }
        } else {
            self.end = sample.time;
            self.admit(sample, data.max_gap);
        }
        self.statistic(data.max_gap).map_or(Lack::Insufficient.nan(), checked)
    }

    fn admit(&mut self, sample: Sample, max_gap: f64) {
        if self.newest.is_some_and(|newest| sample.time - newest.time > max_gap) {
            self.inside.clear();
            self.before = None;
        }
        self.inside.push(sample);
        self.newest = Some(sample);
    }

    fn statistic(&mut self, max_gap: f64) -> Option<f64> {
        let start = self.end - self.period;
        // Times such as 0.3 - 0.1 must still meet the sample at 0.2.
        let slack = 4.0 * f64::EPSILON * (self.end.abs() + self.period);
        while let Some(oldest) = self.inside.oldest().filter(|oldest| oldest.time <= start + slack) {
            self.before = Some(oldest);
            self.inside.drop_oldest();
        }
        let (before, newest, after) = (self.before?, self.newest?, self.waiting.front().copied());
        let interpolates =
            matches!(self.statistic, Statistic::Average | Statistic::Min | Statistic::Max | Statistic::Change);
        let left = match self.statistic {
            _ if before.time >= start - slack => Some(before),
            _ if interpolates => Some(between(before, self.inside.oldest().or(after)?, start)),
            Statistic::Rises => Some(before),
            _ => None,
        };
        let right = match after.filter(|_| newest.time < self.end) {
            Some(after) if after.time - newest.time > max_gap => return None,
            Some(after) if interpolates => Some(between(newest, after, self.end)),
            _ => None,
        };
        let summary = join(join(left.map(S::of), self.inside.summary()), right.map(S::of))?;
        Some(summary.read(self.statistic, self.end + self.period))
    }
}

fn between(from: Sample, to: Sample, time: f64) -> Sample {
    Sample { time, value: from.value + (to.value - from.value) * (time - from.time) / (to.time - from.time) }
}
