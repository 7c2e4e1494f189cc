//! The clock on the wall at a time in seconds.

mod stamp;

use std::str::FromStr;

use chrono::{DateTime, NaiveDateTime};
pub use stamp::DateOrder;
pub(crate) use stamp::{DAY, Stamp, parse_clock};
use stamp::{PLAIN_YEAR, midnight};

/// Ties times in seconds to local dates. A *wall* time counts the seconds that the local clock shows since 1970.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    /// From each time on, what to add to get the wall time. There are several where the clocks change.
    pub(crate) shifts: Vec<(f64, f64)>,
}

impl Default for Calendar {
    /// Time 0 is the midnight that begins Monday 1 January of a common year.
    fn default() -> Self {
        Calendar::starting_at(midnight(PLAIN_YEAR, 1, 1).unwrap_or_default())
    }
}

impl FromStr for Calendar {
    type Err = String;

    /// The calendar whose time 0 is the given date.
    fn from_str(text: &str) -> Result<Self, String> {
        let wall = Stamp::parse(text).and_then(|stamp| stamp.wall(None));
        wall.map(Calendar::starting_at).ok_or("expected a date such as 2024-07-01 or 2024-07-01T06:00".into())
    }
}

impl Calendar {
    pub(crate) fn starting_at(wall: f64) -> Self {
        Calendar { shifts: vec![(0.0, wall)] }
    }

    pub fn wall(&self, time: f64) -> f64 {
        time + self.shifts[self.shifts.partition_point(|&(from, _)| from <= time).saturating_sub(1)].1
    }

    /// The local date and time, to the millisecond.
    pub fn date(&self, time: f64) -> NaiveDateTime {
        DateTime::from_timestamp_millis((self.wall(time) * 1e3).round() as i64).unwrap_or_default().naive_utc()
    }

    /// `2024-07-01T06:00:00`.
    pub fn iso(&self, time: f64) -> String {
        format!("{:?}", self.date(time))
    }

    /// The wall time of a date in ISO spelling, or in any other that is not ambiguous.
    pub fn wall_of(text: &str) -> Option<f64> {
        Stamp::parse(text)?.wall(None)
    }
}
