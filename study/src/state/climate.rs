//! The weather of a run, in the deck's units.

use std::rc::Rc;

use cutset_results::{Weather, WeatherHour};

use super::ground::Ground;
use super::psychrometrics as air;
use crate::calendar::{DAYS_BEFORE_MONTH, YEAR};
use crate::units::{BTUH, FOOT, MPH, fahrenheit};

/// One hour's weather, in °F, Btu/ft², degrees, mph and inches of mercury. NaN marks what is not known.
#[derive(Clone, Copy)]
pub struct Outdoors {
    pub dry_bulb: f64,
    pub dew_point: f64,
    pub beam: f64,
    pub diffuse: f64,
    pub global: f64,
    pub wind_direction: f64,
    pub wind_speed: f64,
    pub pressure: f64,
}

impl Outdoors {
    /// Saturated and still, with no sun.
    pub fn dark(dry_bulb: f64, pressure: f64) -> Outdoors {
        let nothing = if dry_bulb.is_nan() { f64::NAN } else { 0.0 };
        let [beam, diffuse, global, wind_direction, wind_speed] = [nothing; 5];
        Outdoors { dry_bulb, dew_point: dry_bulb, beam, diffuse, global, wind_direction, wind_speed, pressure }
    }

    pub fn wet_bulb(&self) -> f64 {
        air::wet_bulb(self.dry_bulb, self.dew_point, self.pressure)
    }

    pub fn humidity_ratio(&self) -> f64 {
        air::saturated_ratio(if self.dew_point > self.dry_bulb { self.dry_bulb } else { self.dew_point }, self.pressure)
    }
}

#[derive(Default)]
pub struct Climate {
    pub weather: Option<Rc<Weather>>,
    /// For each day of the year, its number in the file.
    days: Vec<Option<usize>>,
    pub pressure: f64,
    pub ground: Ground,
    beam_factor: f64,
    diffuse_factor: f64,
    wind_factor: f64,
    least_wind: f64,
}

impl Climate {
    /// `fixed` gives the top members. `fills` takes the nearest day for one that the file lacks.
    pub fn new(weather: Option<Rc<Weather>>, fills: bool, fixed: impl Fn(&'static str) -> f64) -> Climate {
        let mut days = vec![None; YEAR as usize];
        for (number, day) in weather.iter().flat_map(|weather| weather.days.iter().enumerate()) {
            if let Some(day) = day.of_common_year() {
                days[day].get_or_insert(number);
            }
        }
        if fills {
            let nearest = |day: i32| {
                (0..YEAR).flat_map(|away| [day - away, day + away]).find_map(|day| days[day.rem_euclid(YEAR) as usize])
            };
            days = (0..YEAR).map(nearest).collect();
        }
        let [beam_factor, diffuse_factor, wind_factor, least_wind] =
            ["radBeamF", "radDiffF", "windF", "windSpeedMin"].map(&fixed);
        let (pressure, ground) = (air::pressure(fixed("elevation")), Ground::default());
        let climate = Climate { weather, days, pressure, ground, beam_factor, diffuse_factor, wind_factor, least_wind };
        Climate { ground: climate.ground_of(fixed("soilDiff")), ..climate }
    }

    /// Its temperatures are NaN unless the whole year is known.
    fn ground_of(&self, diffusivity: f64) -> Ground {
        let mean = |first: i32, end: i32| {
            let dry_bulbs = (24 * first..24 * end).map(|hour| self.record(hour).map_or(f64::NAN, |it| it.dry_bulb));
            fahrenheit(dry_bulbs.sum::<f64>() / f64::from(24 * (end - first)))
        };
        let months = || DAYS_BEFORE_MONTH.windows(2).map(|month| mean(month[0], month[1]));
        let range = months().fold(f64::NAN, f64::max) - months().fold(f64::NAN, f64::min);
        Ground::new(mean(0, YEAR), range, diffusivity)
    }

    /// Whether there is a file, and the day is not in it.
    pub fn lacks(&self, day: i32) -> bool {
        self.weather.is_some() && self.record(24 * day).is_none()
    }

    fn record(&self, hour: i32) -> Option<&WeatherHour> {
        let day = (*self.days.get(hour.div_euclid(24).rem_euclid(YEAR) as usize)?)?;
        Some(&self.weather.as_ref()?.days[day].hours[hour.rem_euclid(24) as usize])
    }

    /// The hours just before a file begins are taken to be like its first: daylight saving and interpolation reach them.
    pub fn hour(&self, hour: i32) -> Outdoors {
        let Some(record) = (hour..hour + 3).find_map(|hour| self.record(hour)) else {
            return Outdoors::dark(f64::NAN, self.pressure);
        };
        let (per_square_foot, wind) = (FOOT * FOOT / BTUH, record.wind_speed / MPH);
        Outdoors {
            dry_bulb: fahrenheit(record.dry_bulb),
            dew_point: fahrenheit(record.dew_point),
            beam: self.beam_factor * record.direct_normal * per_square_foot,
            diffuse: self.diffuse_factor * record.diffuse_horizontal * per_square_foot,
            global: record.global_horizontal * per_square_foot,
            wind_direction: record.wind_direction.to_degrees(),
            wind_speed: self.wind_factor * if wind < self.least_wind { self.least_wind } else { wind },
            pressure: self.pressure,
        }
    }
}
