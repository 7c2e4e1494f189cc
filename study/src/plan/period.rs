//! The days that a run covers, and its calendar.

use std::ops::Range;
use std::rc::Rc;

use cutset_source::Diagnostic;

use super::items::{Item, Items};
use crate::calendar::{Annual, Calendar, Holiday, MONTHS, WEEKDAYS, YEAR, date_text, month_and_day};
use crate::expr::Interval;
use crate::messages::Messages;
use crate::state::Climate;

const SECOND_SUNDAY_OF_MARCH: Annual = Annual::Rule { week: 1, weekday: 0, month: 2 };
const FIRST_SUNDAY_OF_NOVEMBER: Annual = Annual::Rule { week: 0, weekday: 0, month: 10 };

pub struct Period {
    pub calendar: Rc<Calendar>,
    pub warm_up: Range<i32>,
    pub main: Range<i32>,
    pub substeps: i32,
}

fn position(item: &Item, member: &str, choices: &[&str]) -> usize {
    choices.iter().position(|choice| *choice == item.text(member)).unwrap_or(choices.len())
}

fn holiday(item: &Item) -> Result<Holiday, Diagnostic> {
    let date = item.day("hdDateTrue").map(Annual::Date);
    for member in ["hdCase", "hdDow", "hdMon"] {
        if date.is_some() {
            item.refuses(member, "with hdDateTrue")?
        } else {
            item.needs(member, "unless it has hdDateTrue")?
        }
    }
    let falls = date.unwrap_or_else(|| Annual::Rule {
        week: position(item, "hdCase", &["FIRST", "SECOND", "THIRD", "FOURTH"]) as i32,
        weekday: position(item, "hdDow", &WEEKDAYS) as i32,
        month: position(item, "hdMon", &MONTHS),
    });
    let observed = item.day("hdDateObs").map(Annual::Date);
    Ok(Holiday {
        falls,
        observed: observed.unwrap_or(falls),
        moves_to_monday: observed.is_none() && item.text("hdOnMonday") == "YES",
    })
}

impl Period {
    pub fn new(items: &Items, messages: &mut Messages) -> Period {
        let top = items.top();
        let change = |member: &str, default: Annual| top.day(member).map_or(default, Annual::Date);
        let changes = (change("DTbegDay", SECOND_SUNDAY_OF_MARCH), change("DTendDay", FIRST_SUNDAY_OF_NOVEMBER));
        let calendar = Calendar {
            first_weekday: position(top, "jan1DoW", &WEEKDAYS) as i32,
            holidays: items.of("HOLIDAY").filter_map(|item| messages.keep(holiday(item))).collect(),
            daylight_saving: (top.text("DT") == "YES").then_some(changes),
        };
        let [first, last] = ["begDay", "endDay"].map(|member| top.day(member).unwrap_or_default());
        Period {
            calendar: Rc::new(calendar),
            warm_up: first - top.fixed("wuDays") as i32..first,
            main: first..first + (last - first).rem_euclid(YEAR) + 1,
            substeps: top.fixed("nSubSteps") as i32,
        }
    }

    /// The warm-up begins no earlier than the weather does. The run itself must have it all.
    pub fn fit_to_weather(&mut self, climate: &Climate, top: &Item) -> Result<(), Diagnostic> {
        self.warm_up.start =
            self.warm_up.clone().rfind(|&day| climate.lacks(day)).map_or(self.warm_up.start, |day| day + 1);
        match self.main.clone().find(|&day| climate.lacks(day)) {
            None => Ok(()),
            Some(day) => Err(top
                .at("wfName")
                .error(format!("the weather file has no {}", date_text(day)))
                .help("change begDay and endDay or, for a file of typical days, set $wfFill = NEAREST")),
        }
    }

    /// How many intervals these days hold or touch.
    pub fn count(&self, days: &Range<i32>, interval: Interval) -> usize {
        let hours = (self.calendar.first_hour(days.end) - self.calendar.first_hour(days.start)) as usize;
        match interval {
            Interval::Phase => usize::from(!days.is_empty()),
            Interval::Month => days.clone().filter(|&day| day == days.start || month_and_day(day).1 == 1).count(),
            Interval::Day => days.len(),
            Interval::Hour => hours,
            Interval::Subhour => hours * self.substeps as usize,
        }
    }
}
