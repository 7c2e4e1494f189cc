//! Weather as signals over time.

use cutset_source::Diagnostic;

use super::{DAYS_BEFORE_MONTH, Weather, WeatherDay, WeatherHour};
use crate::table::{File, Series, Table};

impl Weather {
    /// Columns every half hour, from the midnight that begins 1 January. An hour's mean irradiance stands at its
    /// middle, so that interpolation keeps both the energy and its timing.
    pub(in crate::table) fn table(&self, file: File) -> Result<Table, Diagnostic> {
        let is_leap = self.days.iter().any(|day| day.of_common_year().is_none());
        let number =
            |day: &WeatherDay| DAYS_BEFORE_MONTH[day.month - 1] + day.day - 1 + usize::from(is_leap && day.month > 2);
        let follows = |pair: &[WeatherDay]| number(&pair[1]) == (number(&pair[0]) + 1) % (365 + usize::from(is_leap));
        if let Some(gap) = self.days.windows(2).find(|pair| !follows(pair)) {
            let WeatherDay { month, day, .. } = gap[0];
            return Err(Diagnostic::error(format!("{} has a gap after day {day} of month {month}", file.name)));
        }
        let hours: Vec<&WeatherHour> = self.days.iter().flat_map(|day| &day.hours).collect();
        let column = |name: &str, unit: &str, is_mean: bool, get: fn(&WeatherHour) -> f64| {
            let at = |half: usize| {
                let position = half.saturating_sub(if is_mean { 1 } else { 2 });
                let (before, after) = (get(hours[position / 2]), get(hours[position.div_ceil(2).min(hours.len() - 1)]));
                // Halfway between north-west and north-east is not south.
                if unit == "rad" { before } else { (before + after) / 2.0 }
            };
            let values = (0..=2 * hours.len()).map(at).collect();
            Series { name: name.into(), unit: unit.into(), values, is_parameter: false }
        };
        let start = 86_400.0 * number(&self.days[0]) as f64;
        Ok(Table {
            times: (0..=2 * hours.len()).map(|half| start + 1800.0 * half as f64).collect(),
            columns: vec![
                column("TDryBul", "K", false, |hour| hour.dry_bulb),
                column("TDewPoi", "K", false, |hour| hour.dew_point),
                column("relHum", "1", false, |hour| hour.relative_humidity),
                column("pAtm", "Pa", false, |hour| hour.pressure),
                column("HHorIR", "W/m2", true, |hour| hour.sky_infrared),
                column("HGloHor", "W/m2", true, |hour| hour.global_horizontal),
                column("HDirNor", "W/m2", true, |hour| hour.direct_normal),
                column("HDifHor", "W/m2", true, |hour| hour.diffuse_horizontal),
                column("winDir", "rad", false, |hour| hour.wind_direction),
                column("winSpe", "m/s", false, |hour| hour.wind_speed),
            ],
            ..Table::default()
        })
    }
}
