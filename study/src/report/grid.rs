//! A table with a row for each interval: what it shows, and when.

use std::rc::Rc;

use cutset_source::Diagnostic;

use crate::calendar::{MONTHS, YEAR};
use crate::expr::{Interval, Live, Value};
use crate::state::{Clock, State};

pub struct Grid {
    pub is_export: bool,
    pub title: Option<String>,
    /// What stands for a title where there is none.
    pub subject: String,
    pub interval: Interval,
    /// A row for each hour follows those of its subhours.
    pub adds_hours: bool,
    pub days: Days,
    pub condition: Option<Rc<Live>>,
    /// A choice of `rpHeader`.
    pub header: String,
    pub has_footer: bool,
    /// Its footer has the results of the next longer interval.
    pub has_totals: bool,
    pub columns: Vec<Column>,
    /// Written for each interval: one, or one for each zone or meter.
    pub rows: Vec<Vec<Cell>>,
}

/// From one date to another, which may lie in the next year.
#[derive(Clone, Copy)]
pub struct Days {
    pub first: i32,
    pub last: i32,
}

impl Days {
    fn contains(self, day: i32) -> bool {
        (day - self.first).rem_euclid(YEAR) <= (self.last - self.first).rem_euclid(YEAR)
    }

    /// Whether they touch the interval that has just ended.
    pub fn touch(self, interval: Interval, clock: &Clock) -> bool {
        let today = clock.today;
        match interval {
            Interval::Phase => true,
            Interval::Month => (0..today.of_month).any(|back| self.contains(today.number - back)),
            _ => self.contains(today.number),
        }
    }
}

pub struct Column {
    pub head: String,
    pub width: usize,
    pub decimals: Option<usize>,
    /// Spaces before it.
    pub gap: usize,
    pub is_left: bool,
    /// Numbers without fixed decimals leave room for three, so that their points line up.
    pub aligns_point: bool,
}

impl Column {
    pub fn new(head: &str, width: usize, decimals: Option<usize>) -> Column {
        Column { head: head.into(), width, decimals, gap: 1, is_left: false, aligns_point: false }
    }
}

#[derive(Clone)]
pub enum Cell {
    Expression(Rc<Live>),
    Text(Rc<str>),
    /// The sum of these results over the divisor.
    Results {
        numbers: Vec<usize>,
        divisor: f64,
    },
    /// The number of the current interval of this length.
    Count(Interval),
    /// What a report writes in the margin of a row.
    Label,
}

impl Cell {
    /// The columns that say when a row of a built-in table is, with their heads.
    pub fn times(interval: Interval, is_export: bool) -> Vec<(&'static str, Cell)> {
        const HEADS: [&str; 5] = ["Yr", "Mon", "Day", "Hr", "Subhr"];
        if is_export {
            Interval::ALL[1..].iter().map(|&interval| (HEADS[interval as usize], Cell::Count(interval))).collect()
        } else {
            vec![(HEADS[interval as usize], Cell::Label)]
        }
    }

    /// In the row for `interval`, of a table whose ordinary rows are for `usual`.
    pub fn value(&self, state: &State, interval: Interval, usual: Interval) -> Result<Value, Diagnostic> {
        let clock = &state.clock;
        let count = |of: Interval| {
            [0, clock.today.month as i32 + 1, clock.today.of_month, clock.local_hour() + 1, clock.subhour + 1]
                [of as usize]
        };
        Ok(match self {
            Cell::Expression(expression) => expression.value(state)?,
            Cell::Text(text) => Value::Text(text.clone()),
            Cell::Results { numbers, divisor } => {
                (numbers.iter().map(|&number| state.results.latest[interval as usize][number]).sum::<f64>() / divisor)
                    .into()
            }
            Cell::Count(of) if *of > interval => 0.into(),
            Cell::Count(of) => count(*of).into(),
            Cell::Label => match interval {
                Interval::Phase => "Yr".into(),
                Interval::Month => MONTHS[clock.today.month].into(),
                Interval::Day if usual != Interval::Day => "Day".into(),
                Interval::Subhour => format!("{}.{:02}", count(Interval::Hour), count(interval)).as_str().into(),
                _ => count(interval).into(),
            },
        })
    }
}
