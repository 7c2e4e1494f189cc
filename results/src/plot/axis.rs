//! Where the ticks of an axis go, and what they say.

use crate::{Calendar, rounded};

const DAY: f64 = 86_400.0;
/// Steps that suit a clock, in seconds.
const CLOCK_STEPS: [f64; 14] =
    [1.0, 5.0, 15.0, 30.0, 60.0, 300.0, 900.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0, 43_200.0, DAY];

pub(super) struct Axis {
    pub range: [f64; 2],
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis with a margin around the values.
    pub fn of_values([least, greatest]: [f64; 2], most_ticks: usize) -> Axis {
        let (least, greatest) = if least <= greatest { (least, greatest) } else { (0.0, 1.0) };
        let size = least.abs().max(greatest.abs());
        let margin = match 0.06 * greatest - 0.06 * least {
            flat if flat <= 1e-13 * size => (0.05 * size).max(f64::from(size < 1e-300)),
            margin => margin,
        };
        let range = [least - margin, greatest + margin];
        let step = round_step((range[1] - range[0]) / most_ticks as f64);
        Axis { range, ticks: multiples(range, step, 0.0).map(|value| (value, rounded(value, 14))).collect() }
    }

    /// The axis of time, and its title.
    pub fn of_time(range: [f64; 2], calendar: Option<&Calendar>, most_ticks: usize) -> (Axis, String) {
        let least_step = (range[1] - range[0]) / most_ticks as f64;
        let clock_step =
            || CLOCK_STEPS.into_iter().find(|&step| step >= least_step).unwrap_or(DAY * round_step(least_step / DAY));
        if let Some(calendar) = calendar {
            let step = clock_step();
            let pattern = [(DAY, "%Y-%m-%d"), (60.0, "%b %-d %H:%M"), (0.0, "%H:%M:%S")]
                .into_iter()
                .find(|(least, _)| step >= *least);
            let label = |time: f64| calendar.date(time).format(pattern.map_or("", |(_, pattern)| pattern)).to_string();
            let ticks =
                multiples(range, step, calendar.wall(range[0]) - range[0]).map(|time| (time, label(time))).collect();
            return (Axis { range, ticks }, String::new());
        }
        let (size, unit, step) = match range[1] - range[0] {
            span if span > 4.0 * DAY => (DAY, "d", clock_step()),
            span if span > 3.0 * 3600.0 => (3600.0, "h", clock_step()),
            _ => (1.0, "s", round_step(least_step)),
        };
        let ticks = multiples(range, step, 0.0).map(|time| (time, rounded(time / size, 12))).collect();
        (Axis { range, ticks }, format!("time [{unit}]"))
    }

    /// From 0 at the start of the axis to 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range[0]) / (self.range[1] - self.range[0])
    }
}

/// The next 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// The values of a range that are multiples of the step once shifted.
fn multiples([low, high]: [f64; 2], step: f64, shift: f64) -> impl Iterator<Item = f64> {
    let first = ((low + shift) / step - 1e-9).ceil();
    (0..50)
        .map(move |index| (first + f64::from(index)) * step - shift)
        .take_while(move |&value| value <= high + 1e-9 * step)
}
