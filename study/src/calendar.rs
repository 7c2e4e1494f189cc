//! CSE's calendar: years of 365 days, holidays and daylight saving.
//!
//! Days and hours are counted from 0 at the start of the year in which the run begins. Warm-up can make them negative.

pub const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
pub const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
pub const DAYS_BEFORE_MONTH: [i32; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
pub const YEAR: i32 = 365;

const SUNDAY: i32 = 0;
const SATURDAY: i32 = 6;
/// The hour of standard time at which the clocks change.
const CHANGE_HOUR: i32 = 2;

/// The month, from 0, and the day in it, from 1.
pub fn month_and_day(day: i32) -> (usize, i32) {
    let day = day.rem_euclid(YEAR);
    let month = DAYS_BEFORE_MONTH.partition_point(|&before| before <= day) - 1;
    (month, day - DAYS_BEFORE_MONTH[month] + 1)
}

/// As a deck writes it: `Jul 4`.
pub fn date_text(day: i32) -> String {
    let (month, day) = month_and_day(day);
    format!("{} {day}", MONTHS[month])
}

/// A day that comes once a year.
#[derive(Clone, Copy, Debug)]
pub enum Annual {
    Date(i32),
    /// `week` counts from 0, and 4 is the last.
    Rule {
        week: i32,
        weekday: i32,
        month: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Holiday {
    pub falls: Annual,
    pub observed: Annual,
    /// On a weekend it is observed on the Monday after.
    pub moves_to_monday: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Calendar {
    /// Of day 0; Sunday is 0.
    pub first_weekday: i32,
    pub holidays: Vec<Holiday>,
    /// The days on which daylight saving begins and ends.
    pub daylight_saving: Option<(Annual, Annual)>,
}

/// What a deck can ask about a day.
#[derive(Clone, Copy, Debug, Default)]
pub struct Day {
    pub number: i32,
    pub month: usize,
    pub of_month: i32,
    pub weekday: i32,
    pub is_weekend: bool,
    pub is_holiday: bool,
    pub is_true_holiday: bool,
}

impl Day {
    pub fn is_off(&self) -> bool {
        self.is_weekend || self.is_holiday
    }

    /// As reports write it: `Sat 04-Jul`.
    pub fn text(&self) -> String {
        format!("{} {:02}-{}", WEEKDAYS[self.weekday as usize], self.of_month, MONTHS[self.month])
    }
}

impl Calendar {
    fn weekday(&self, day: i32) -> i32 {
        (self.first_weekday + day).rem_euclid(7)
    }

    fn in_year(&self, annual: Annual, year: i32) -> i32 {
        match annual {
            Annual::Date(day) => YEAR * year + day,
            Annual::Rule { week, weekday, month } => {
                let week_begins =
                    if week < 4 { DAYS_BEFORE_MONTH[month] + 7 * week } else { DAYS_BEFORE_MONTH[month + 1] - 7 };
                let first = YEAR * year + week_begins;
                first + (weekday - self.weekday(first)).rem_euclid(7)
            }
        }
    }

    fn observed(&self, holiday: &Holiday, year: i32) -> i32 {
        let day = self.in_year(holiday.observed, year);
        match self.weekday(day) {
            SATURDAY if holiday.moves_to_monday => day + 2,
            SUNDAY if holiday.moves_to_monday => day + 1,
            _ => day,
        }
    }

    pub fn day(&self, number: i32) -> Day {
        let ((month, of_month), weekday, year) = (month_and_day(number), self.weekday(number), number.div_euclid(YEAR));
        // A holiday at the end of December may be observed in January.
        let is_observed =
            |holiday: &Holiday| [year - 1, year].iter().any(|&year| self.observed(holiday, year) == number);
        let is_holiday = self.holidays.iter().any(is_observed);
        Day {
            number,
            month,
            of_month,
            weekday,
            is_weekend: weekday == SATURDAY || weekday == SUNDAY,
            is_holiday,
            is_true_holiday: self.holidays.iter().any(|holiday| self.in_year(holiday.falls, year) == number),
        }
    }

    /// Whether the clocks are ahead in an hour of standard time.
    pub fn is_daylight_saving(&self, hour: i32) -> bool {
        self.daylight_saving.is_some_and(|(begins, ends)| {
            let [begins, ends] =
                [begins, ends].map(|day| 24 * self.in_year(day, hour.div_euclid(24 * YEAR)) + CHANGE_HOUR);
            if begins <= ends { (begins..ends).contains(&hour) } else { !(ends..begins).contains(&hour) }
        })
    }

    /// The hour of standard time in which a day begins on the local clock.
    pub fn first_hour(&self, day: i32) -> i32 {
        24 * day - i32::from(self.is_daylight_saving(24 * day - 1))
    }
}
