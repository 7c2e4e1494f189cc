//! A column of timestamps as a whole: the order of day and month, zones, and the end of summer time.

use cutset_source::Diagnostic;
use cutset_source::choice::DATE_ORDER;

use super::File;
use crate::DateOrder;
use crate::calendar::{DAY, Stamp};

const HOUR: f64 = 3600.0;

pub(super) struct Dates<'a> {
    pub file: File<'a>,
    pub stamps: &'a [Stamp],
    /// The byte at which each stands.
    pub places: &'a [usize],
    pub stated_order: Option<DateOrder>,
}

impl Dates<'_> {
    /// Seconds since 1970 in UTC, and the zone of each.
    pub fn seconds(&self, warnings: &mut Vec<Diagnostic>) -> Result<(Vec<f64>, Vec<f64>), Diagnostic> {
        let order = self.date_order()?;
        let (mut times, mut zones) = (Vec::<f64>::new(), Vec::new());
        let (mut zone, mut wall_above) = (self.stamps.iter().find_map(|stamp| stamp.zone).unwrap_or(0.0), f64::NAN);
        for (row, (stamp, &at)) in self.stamps.iter().zip(self.places).enumerate() {
            let wall = stamp.wall(order).ok_or_else(|| self.file.error(at, "there is no such date"))?;
            // Without zones, the end of summer time shows as an hour of the night that is logged twice.
            let step = if row >= 2 { times[row - 1] - times[row - 2] } else { 0.0 };
            let repeats = step > 0.0 && wall + HOUR == wall_above + step && wall.rem_euclid(DAY) < 3.0 * HOUR;
            let is_sunday = (wall / DAY).floor().rem_euclid(7.0) == 3.0;
            if stamp.zone.is_none() && repeats && is_sunday {
                zone -= HOUR;
                warnings.push(self.file.warning(at, "an hour repeats here; taking it as the end of summer time"));
            }
            zone = stamp.zone.unwrap_or(zone);
            wall_above = wall;
            times.push(wall - zone);
            zones.push(zone);
        }
        Ok((times, zones))
    }

    fn date_order(&self) -> Result<Option<DateOrder>, Diagnostic> {
        let told =
            |order: DateOrder| self.stamps.iter().position(|stamp| stamp.order == Some(order) && !stamp.is_plain);
        let (day_first, month_first) = (told(DateOrder::DayFirst), told(DateOrder::MonthFirst));
        let conflict = |row: usize, with: &str| {
            Err(self
                .file
                .error(self.places[row], format!("the order of day and month in this date differs from {with}")))
        };
        match (day_first, month_first, self.stated_order) {
            (Some(one), Some(other), _) => conflict(one.max(other), "that in an earlier row"),
            (Some(row), _, Some(DateOrder::MonthFirst)) | (_, Some(row), Some(DateOrder::DayFirst)) => {
                conflict(row, &DATE_ORDER.to_string())
            }
            (Some(_), ..) => Ok(Some(DateOrder::DayFirst)),
            (_, Some(_), _) => Ok(Some(DateOrder::MonthFirst)),
            (.., Some(order)) => Ok(Some(order)),
            _ => self.stamps.iter().position(Stamp::is_ambiguous).map_or(Ok(None), |row| {
                Err(self
                    .file
                    .error(self.places[row], "this date is ambiguous: no row shows whether day or month comes first")
                    .help(format!("give {DATE_ORDER} dmy for the day first, or {DATE_ORDER} mdy for the month first")))
            }),
        }
    }
}
