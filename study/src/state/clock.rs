//! Steps through the subhours of a phase.

use std::ops::Range;
use std::rc::Rc;

use crate::calendar::{Calendar, Day, month_and_day};
use crate::variation::Interval;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    HeatingDesign,
    CoolingDesign,
    #[default]
    WarmUp,
    Main,
}

impl Phase {
    /// What `$dsDay` gives.
    pub fn design_day(self) -> i32 {
        match self {
            Phase::HeatingDesign => 1,
            Phase::CoolingDesign => 2,
            Phase::WarmUp | Phase::Main => 0,
        }
    }

    pub fn is_sizing(self) -> bool {
        self.design_day() > 0
    }
}

/// Days follow the local clock, so one has 23 hours and one has 25. `hour` is always standard time.
#[derive(Default)]
pub struct Clock {
    calendar: Rc<Calendar>,
    substeps: i32,
    pub phase: Phase,
    pub today: Day,
    pub hour: i32,
    pub subhour: i32,
    pub is_daylight_saving: bool,
    last_day: i32,
    last_hour_today: i32,
    /// Never repeats, even between phases.
    step: u64,
    /// For each length of interval, the step at which the current one began and how many came before it in the phase.
    intervals: [(u64, usize); 5],
}

impl Clock {
    pub fn new(calendar: Rc<Calendar>, substeps: i32) -> Clock {
        Clock { calendar, substeps, ..Clock::default() }
    }

    pub fn begin(&mut self, phase: Phase, days: Range<i32>) {
        self.step += 1;
        (self.phase, self.last_day, self.intervals) = (phase, days.end - 1, [(self.step, 0); 5]);
        self.begin_day(days.start);
    }

    fn begin_day(&mut self, day: i32) {
        (self.today, self.last_hour_today) = (self.calendar.day(day), self.calendar.first_hour(day + 1) - 1);
        self.begin_hour(self.calendar.first_hour(day));
    }

    fn begin_hour(&mut self, hour: i32) {
        (self.hour, self.subhour, self.is_daylight_saving) = (hour, 0, self.calendar.is_daylight_saving(hour));
    }

    /// The longest interval that ends with this subhour.
    pub fn ending(&self) -> Interval {
        if self.subhour + 1 < self.substeps {
            Interval::Subhour
        } else if self.hour < self.last_hour_today {
            Interval::Hour
        } else if self.today.number == self.last_day {
            Interval::Phase
        } else if month_and_day(self.today.number + 1).1 == 1 {
            Interval::Month
        } else {
            Interval::Day
        }
    }

    /// To the next subhour. False, with nothing changed, at the end of the phase.
    pub fn advance(&mut self) -> bool {
        let ended = self.ending();
        match ended {
            Interval::Phase => return false,
            Interval::Month | Interval::Day => self.begin_day(self.today.number + 1),
            Interval::Hour => self.begin_hour(self.hour + 1),
            Interval::Subhour => self.subhour += 1,
        }
        self.step += 1;
        for (began, count) in &mut self.intervals[ended as usize..] {
            (*began, *count) = (self.step, *count + 1);
        }
        true
    }

    pub fn began(&self, interval: Interval) -> u64 {
        self.intervals[interval as usize].0
    }

    pub fn count(&self, interval: Interval) -> usize {
        self.intervals[interval as usize].1
    }

    /// From 0.
    pub fn local_hour(&self) -> i32 {
        (self.hour + i32::from(self.is_daylight_saving)).rem_euclid(24)
    }

    pub fn step_hours(&self) -> f64 {
        1.0 / f64::from(self.substeps)
    }

    /// How far into the hour this fraction of the subhour is.
    pub fn hour_fraction(&self, fraction: f64) -> f64 {
        (f64::from(self.subhour) + fraction) / f64::from(self.substeps)
    }

    /// The model's time at this fraction of the subhour.
    pub fn seconds(&self, fraction: f64) -> f64 {
        3600.0 * (f64::from(self.hour) + self.hour_fraction(fraction))
    }

    pub fn begins_week(&self) -> bool {
        !self.today.is_off() && self.calendar.day(self.today.number - 1).is_off()
    }

    /// For a message about something that went wrong now.
    pub fn describe(&self) -> String {
        let phase = ["heating design", "cooling design", "warm-up", "run"][self.phase as usize];
        format!("in hour {} of {}, during the {phase}", self.local_hour() + 1, self.today.text())
    }
}
