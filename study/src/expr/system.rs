//! What a deck can read of the clock and the weather.

use super::{Node, Type, Value, Variation};
use crate::calendar::{MONTHS, YEAR};
use crate::state::{Outdoors, Phase, State};
use crate::syntax::Place;

#[derive(Clone, Copy)]
pub struct Reading {
    pub name: &'static str,
    pub value_type: Type,
    pub variation: Variation,
    read: Read,
}

#[derive(Clone, Copy)]
enum Read {
    State(fn(&State) -> Value),
    /// A quantity of the weather, at a moment of the current hour.
    Weather(fn(&Outdoors) -> f64, Moment),
}

#[derive(Clone, Copy)]
enum Moment {
    HourEnd,
    HourMiddle,
    SubhourEnd,
}

impl Reading {
    pub fn node(&self, place: Place) -> Node {
        let read = self.read;
        Node::read(self.value_type, self.variation, place, move |state| {
            let value = match read {
                Read::State(read) => read(state),
                Read::Weather(quantity, Moment::HourEnd) => state.weather(quantity, 1.0).into(),
                Read::Weather(quantity, Moment::HourMiddle) => state.weather(quantity, 0.5).into(),
                Read::Weather(quantity, Moment::SubhourEnd) => {
                    state.weather(quantity, state.clock.hour_fraction(1.0)).into()
                }
            };
            match value {
                Value::Float(number) if number.is_nan() => Err(place.error("the weather file gives no value for this")),
                _ => Ok(value),
            }
        })
    }
}

const fn of_state(name: &'static str, value_type: Type, variation: Variation, read: fn(&State) -> Value) -> Reading {
    Reading { name, value_type, variation, read: Read::State(read) }
}

const fn daily(name: &'static str, read: fn(&State) -> Value) -> Reading {
    of_state(name, Type::Int, Variation::DAILY, read)
}

const fn hourly(name: &'static str, read: fn(&State) -> Value) -> Reading {
    of_state(name, Type::Int, Variation::HOURLY, read)
}

const fn weather(name: &'static str, quantity: fn(&Outdoors) -> f64, moment: Moment) -> Reading {
    let variation = if matches!(moment, Moment::SubhourEnd) { Variation::SUBHOURLY } else { Variation::HOURLY };
    Reading { name, value_type: Type::Float, variation, read: Read::Weather(quantity, moment) }
}

const fn dry_bulbs(name: &'static str, read: fn(&State) -> Value) -> Reading {
    of_state(name, Type::Float, Variation::DAILY, read)
}

pub const HOUR: Reading = hourly("hour", |state| (state.clock.local_hour() + 1).into());

/// Written `$name`, or `@top.name`.
pub const VARIABLES: [Reading; 37] = [
    daily("dayOfYear", |state| (state.clock.today.number.rem_euclid(YEAR) + 1).into()),
    of_state("month", Type::Int, Variation::MONTHLY, |state| (state.clock.today.month as i32 + 1).into()),
    daily("dayOfMonth", |state| state.clock.today.of_month.into()),
    HOUR,
    hourly("hourST", |state| (state.clock.hour.rem_euclid(24) + 1).into()),
    of_state("subhour", Type::Int, Variation::SUBHOURLY, |state| (state.clock.subhour + 1).into()),
    daily("dayOfWeek", |state| (state.clock.today.weekday + 1).into()),
    daily("DOWH", |state| if state.clock.today.is_holiday { 8.into() } else { (state.clock.today.weekday + 1).into() }),
    daily("isHoliday", |state| state.clock.today.is_holiday.into()),
    daily("isHoliTrue", |state| state.clock.today.is_true_holiday.into()),
    daily("isWeHol", |state| state.clock.today.is_off().into()),
    daily("isWeekend", |state| state.clock.today.is_weekend.into()),
    daily("isWeekday", |state| (!state.clock.today.is_weekend).into()),
    daily("isBegWeek", |state| state.clock.begins_week().into()),
    daily("isWorkDay", |state| (!state.clock.today.is_off()).into()),
    daily("isNonWorkDay", |state| state.clock.today.is_off().into()),
    daily("isBegWorkWeek", |state| state.clock.begins_week().into()),
    hourly("isDT", |state| state.clock.is_daylight_saving.into()),
    of_state("autoSizing", Type::Int, Variation::PHASE, |state| state.clock.phase.is_sizing().into()),
    daily("dsDay", |state| state.clock.phase.design_day().into()),
    weather("radBeam", |air| air.beam, Moment::HourEnd),
    weather("radDiff", |air| air.diffuse, Moment::HourEnd),
    weather("windDirDeg", |air| air.wind_direction, Moment::HourEnd),
    weather("tDbO", |air| air.dry_bulb, Moment::HourEnd),
    weather("tDbOHrAv", |air| air.dry_bulb, Moment::HourMiddle),
    weather("tDbOSh", |air| air.dry_bulb, Moment::SubhourEnd),
    weather("tWbO", Outdoors::wet_bulb, Moment::HourEnd),
    weather("tWbOHrAv", Outdoors::wet_bulb, Moment::HourMiddle),
    weather("tWbOSh", Outdoors::wet_bulb, Moment::SubhourEnd),
    weather("wO", Outdoors::humidity_ratio, Moment::HourEnd),
    weather("wOHrAv", Outdoors::humidity_ratio, Moment::HourMiddle),
    weather("wOSh", Outdoors::humidity_ratio, Moment::SubhourEnd),
    weather("windSpeed", |air| air.wind_speed, Moment::HourEnd),
    weather("windSpeedHrAv", |air| air.wind_speed, Moment::HourMiddle),
    weather("windSpeedSh", |air| air.wind_speed, Moment::SubhourEnd),
    of_state("radBeamShAv", Type::Float, Variation::SUBHOURLY, |state| state.weather(|air| air.beam, 1.0).into()),
    of_state("radDiffShAv", Type::Float, Variation::SUBHOURLY, |state| state.weather(|air| air.diffuse, 1.0).into()),
];

/// Written `@top.name` only.
pub const TOP: [Reading; 15] = [
    of_state("dateStr", Type::Text, Variation::DAILY, |state| state.clock.today.text().as_str().into()),
    of_state("monStr", Type::Text, Variation::MONTHLY, |state| MONTHS[state.clock.today.month].into()),
    Reading { name: "jDay", ..VARIABLES[0] },
    hourly("iHr", |state| state.clock.local_hour().into()),
    hourly("iHrST", |state| state.clock.hour.rem_euclid(24).into()),
    of_state("iSubhr", Type::Int, Variation::SUBHOURLY, |state| state.clock.subhour.into()),
    of_state("subhrDur", Type::Float, Variation::PHASE, |state| state.clock.step_hours().into()),
    of_state("isWarmup", Type::Int, Variation::PHASE, |state| (state.clock.phase == Phase::WarmUp).into()),
    weather("tDbOHr", |air| air.dry_bulb, Moment::HourEnd),
    weather("tWbOHr", Outdoors::wet_bulb, Moment::HourEnd),
    weather("wOHr", Outdoors::humidity_ratio, Moment::HourEnd),
    weather("windSpeedHr", |air| air.wind_speed, Moment::HourEnd),
    weather("windDirDegHr", |air| air.wind_direction, Moment::HourEnd),
    weather("radBeamHrAv", |air| air.beam, Moment::HourEnd),
    weather("radDiffHrAv", |air| air.diffuse, Moment::HourEnd),
];

/// Written `@weather.name`.
pub const WEATHER: [Reading; 16] = [
    weather("db", |air| air.dry_bulb, Moment::HourEnd),
    weather("wb", Outdoors::wet_bulb, Moment::HourEnd),
    weather("taDp", |air| air.dew_point, Moment::HourEnd),
    weather("DNI", |air| air.beam, Moment::HourEnd),
    weather("DHI", |air| air.diffuse, Moment::HourEnd),
    weather("glRad", |air| air.global, Moment::HourEnd),
    weather("wndDir", |air| air.wind_direction, Moment::HourEnd),
    weather("wndSpd", |air| air.wind_speed, Moment::HourEnd),
    dry_bulbs("taDbMin", |state| state.dry_bulbs(0..1).fold(f64::NAN, f64::min).into()),
    dry_bulbs("taDbMax", |state| state.dry_bulbs(0..1).fold(f64::NAN, f64::max).into()),
    dry_bulbs("taDbAvg", |state| state.mean_dry_bulb(0..1).into()),
    dry_bulbs("taDbAvg07", |state| state.mean_dry_bulb(-7..0).into()),
    dry_bulbs("taDbAvg14", |state| state.mean_dry_bulb(-14..0).into()),
    dry_bulbs("taDbAvg31", |state| state.mean_dry_bulb(-31..0).into()),
    dry_bulbs("taDbAvgYr", |state| state.yearly_dry_bulb().into()),
    dry_bulbs("tGrnd", |state| state.ground_temperature().into()),
];

pub fn variable(name: &str) -> Option<&'static Reading> {
    VARIABLES.iter().find(|variable| variable.name.eq_ignore_ascii_case(name))
}
