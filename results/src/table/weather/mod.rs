//! EnergyPlus weather files (EPW).

mod table;

use std::path::Path;

use cutset_source::{Diagnostic, Limits, read_text};

use super::records::{Field, Records};
use super::{File, quoted};

const DAYS_BEFORE_MONTH: [usize; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const ZERO_CELSIUS: f64 = 273.15;

/// A site and its hourly weather, in SI units.
#[derive(Clone, Debug)]
pub struct Weather {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Hours east of Greenwich.
    pub time_zone: f64,
    pub elevation: f64,
    /// In the file's order. They need not fill a year.
    pub days: Vec<WeatherDay>,
}

#[derive(Clone, Debug)]
pub struct WeatherDay {
    pub month: usize,
    pub day: usize,
    /// All 24, in standard time.
    pub hours: Vec<WeatherHour>,
}

/// Irradiances are means over the hour, and the rest hold at its end. NaN marks what the file says is missing.
#[derive(Clone, Copy, Debug)]
pub struct WeatherHour {
    pub dry_bulb: f64,
    pub dew_point: f64,
    pub relative_humidity: f64,
    pub pressure: f64,
    pub sky_infrared: f64,
    pub global_horizontal: f64,
    pub direct_normal: f64,
    pub diffuse_horizontal: f64,
    /// Radians clockwise from north.
    pub wind_direction: f64,
    pub wind_speed: f64,
}

impl WeatherDay {
    /// Counted from 0 in a year of 365 days, which has no place for 29 February.
    pub fn of_common_year(&self) -> Option<usize> {
        ((self.month, self.day) != (2, 29)).then(|| DAYS_BEFORE_MONTH[self.month - 1] + self.day - 1)
    }
}

/// The LOCATION line, if the lines below it are those of an EPW header.
fn location_line(text: &str) -> Option<&str> {
    let starts = |line: &str, word: &str| {
        line.trim_start_matches([' ', '"']).get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let mut lines = text.lines().take(40);
    let location = lines.find(|line| starts(line, "LOCATION"))?;
    lines.any(|line| starts(line, "DESIGN CONDITIONS") || starts(line, "DATA PERIODS")).then_some(location)
}

pub(super) fn is_weather_file(text: &str) -> bool {
    location_line(text).is_some()
}

impl Weather {
    pub fn read(path: &Path, limits: &Limits) -> Result<Weather, Diagnostic> {
        Weather::parse(File { name: &path.display().to_string(), text: &read_text(path, limits)? })
    }

    pub(super) fn parse(file: File) -> Result<Weather, Diagnostic> {
        let Some(location) = location_line(file.text) else {
            return Err(Diagnostic::error(format!("{} is not an EPW weather file", file.name))
                .note("an EPW file begins with a LOCATION line, and its header ends with a DATA PERIODS line"));
        };
        let separator = location.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
        let mut rows = Records::new(file.text, 0, separator).map(|cells| Row { file, cells });
        let mut header = |name: &str| {
            let found = rows.find(|row| row.cells[0].text.eq_ignore_ascii_case(name));
            found.ok_or_else(|| file.error(0, format!("the {name} line is missing")))
        };
        let (site, periods) = (header("LOCATION")?, header("DATA PERIODS")?);
        if periods.number(2, "number of records an hour")? != 1.0 {
            return Err(file.error(periods.cells[2].at, "only weather with one record an hour is supported"));
        }
        Ok(Weather {
            latitude: site.within(6, "latitude", -90.0, 90.0)?,
            longitude: site.within(7, "longitude", -180.0, 180.0)?,
            time_zone: site.within(8, "time zone", -12.0, 14.0)?,
            elevation: site.within(9, "elevation", -1000.0, 9999.0)?,
            days: days(file, rows)?,
        })
    }
}

fn days<'a>(file: File, rows: impl Iterator<Item = Row<'a>>) -> Result<Vec<WeatherDay>, Diagnostic> {
    let mut days: Vec<WeatherDay> = Vec::new();
    for row in rows {
        let month = row.within(1, "month", 1.0, 12.0)? as usize;
        let length = DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + usize::from(month == 2);
        let day = row.within(2, "day", 1.0, length as f64)? as usize;
        let hour = row.within(3, "hour", 1.0, 24.0)? as usize;
        if days.last().is_none_or(|last| last.hours.len() == 24) {
            days.push(WeatherDay { month, day, hours: Vec::with_capacity(24) });
        }
        let last = days.len() - 1;
        let due = (days[last].month, days[last].day, days[last].hours.len() + 1);
        if (month, day, hour) != due {
            let message = format!("hour {} of day {} of month {} should be here", due.2, due.1, due.0);
            return Err(file.error(row.cells[0].at, message));
        }
        days[last].hours.push(row.hour()?);
    }
    match days.last() {
        Some(last) if last.hours.len() == 24 => Ok(days),
        _ => Err(file.error(file.text.trim_end().len(), "the weather ends before hour 24 of a day")),
    }
}

struct Row<'a> {
    file: File<'a>,
    cells: Vec<Field<'a>>,
}

impl Row<'_> {
    fn number(&self, index: usize, what: &str) -> Result<f64, Diagnostic> {
        let missing = || self.file.error(self.cells[0].at, format!("this line ends before its {what}"));
        let cell = self.cells.get(index).ok_or_else(missing)?;
        let value = cell.text.parse().or_else(|_| cell.text.replace(',', ".").parse::<f64>());
        let value = value.ok().filter(|value| value.is_finite());
        value.ok_or_else(|| self.file.error(cell.at, format!("the {what} is {}, not a number", quoted(&cell.text))))
    }

    fn within(&self, index: usize, what: &str, least: f64, most: f64) -> Result<f64, Diagnostic> {
        match self.number(index, what)? {
            value if (least..=most).contains(&value) => Ok(value),
            value => {
                Err(self.file.error(self.cells[index].at, format!("the {what} is {value}, outside {least} to {most}")))
            }
        }
    }

    fn hour(&self) -> Result<WeatherHour, Diagnostic> {
        // Each field has a run of nines that means "missing".
        let measured = |index, what, missing: f64| {
            self.number(index, what).map(|value| if value < missing { value } else { f64::NAN })
        };
        Ok(WeatherHour {
            dry_bulb: measured(6, "dry-bulb temperature", 99.9)? + ZERO_CELSIUS,
            dew_point: measured(7, "dew point", 99.9)? + ZERO_CELSIUS,
            relative_humidity: measured(8, "relative humidity", 999.0)? / 100.0,
            pressure: measured(9, "pressure", 999_999.0)?,
            sky_infrared: measured(12, "infrared irradiance", 9999.0)?,
            global_horizontal: measured(13, "global irradiance", 9999.0)?,
            direct_normal: measured(14, "direct irradiance", 9999.0)?,
            diffuse_horizontal: measured(15, "diffuse irradiance", 9999.0)?,
            wind_direction: measured(20, "wind direction", 999.0)?.to_radians(),
            wind_speed: measured(21, "wind speed", 999.0)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Table, TableOptions};

    /// In hour h it is h °C, and hour 12 alone has sun.
    fn epw(dates: &[(usize, usize)]) -> String {
        let mut text =
            "LOCATION,Here,-,-,-,0,40.5,-105.0,-7.0,1600\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n".to_string();
        for (month, day) in dates {
            for hour in 1..=24 {
                let sun = if hour == 12 { 800 } else { 0 };
                text +=
                    &format!("2001,{month},{day},{hour},0,?,{hour}.0,-5,50,83000,0,0,9999,0,{sun},0,0,0,0,0,90,2.5\n");
            }
        }
        text
    }

    fn table(text: &str) -> Result<Table, Diagnostic> {
        Table::from_bytes("w.epw", text.into(), &TableOptions::default())
    }

    #[test]
    fn temperatures_stand_at_the_end_of_their_hour_and_sun_at_its_middle() {
        let table = table(&epw(&[(1, 31), (2, 1)])).unwrap();
        let at = |name: &str, hours: f64| {
            let row = table.times.iter().position(|&time| time == 3600.0 * (30.0 * 24.0 + hours)).unwrap();
            table.column(name).unwrap().values[row]
        };
        assert!((at("TDryBul", 3.0) - 276.15).abs() < 1e-9 && (at("TDryBul", 3.5) - 276.65).abs() < 1e-9);
        assert_eq!([11.0, 11.5, 12.0, 12.5].map(|hours| at("HDirNor", hours)), [400.0, 800.0, 400.0, 0.0]);
        assert!(at("HHorIR", 48.0).is_nan());
    }

    #[test]
    fn a_file_saved_by_a_european_spreadsheet_gives_the_same_weather() {
        let plain = epw(&[(1, 1)]);
        let saved = "sep=;\n".to_string() + &plain.replace(',', ";").replace('.', ",").replace('\n', ";;\r\n");
        assert_eq!(table(&saved).unwrap().columns[9].values, table(&plain).unwrap().columns[9].values);
    }

    #[test]
    fn faults_are_placed() {
        let fault = |text: &str| table(text).unwrap_err().message;
        let good = epw(&[(1, 1)]);
        assert!(fault(&good.replace("?,3.0", "?,warm")).starts_with("w.epw:5:16: the dry-bulb temperature is `warm`"));
        assert!(fault(&good.replace("1,1,7,0", "1,1,8,0")).contains("w.epw:9:1: hour 7 of day 1"));
        assert!(fault(&good[..good.find("2001,1,1,24").unwrap()]).contains("ends before hour 24"));
        assert!(fault(&good.replace("PERIODS,1,1", "PERIODS,1,4")).contains("one record an hour"));
        assert!(fault(&epw(&[(1, 1), (1, 3)])).contains("gap after day 1"));
    }
}
