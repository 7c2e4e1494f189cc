//! How often a value changes.

use std::fmt;

/// A stretch of a run, longest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interval {
    /// The sizing, the warm-up or the main simulation.
    Phase,
    Month,
    Day,
    Hour,
    Subhour,
}

impl Interval {
    pub const ALL: [Interval; 5] = [Self::Phase, Self::Month, Self::Day, Self::Hour, Self::Subhour];

    /// As exports, imports and `rpFreq` name it.
    pub fn name(self) -> &'static str {
        ["Year", "Month", "Day", "Hour", "Subhour"][self as usize]
    }

    pub fn named(name: &str) -> Option<Interval> {
        Self::ALL.into_iter().find(|interval| interval.name().eq_ignore_ascii_case(name))
    }
}

/// The set of things that a value depends on, so that two variations combine by union. They form no chain:
/// monthly-hourly and daily are each too fast for the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variation(u8);

impl Variation {
    pub const CONSTANT: Self = Self(0);
    pub const PHASE: Self = Self(0b1);
    pub const MONTHLY: Self = Self(0b11);
    pub const DAILY: Self = Self(0b111);
    pub const MONTHLY_HOURLY: Self = Self(0b1011);
    pub const HOURLY: Self = Self(0b1111);
    pub const SUBHOURLY: Self = Self(0b11111);
    /// A result of the simulation, which is known only when its interval is over.
    const RESULT: Self = Self(0b100000);

    pub fn each(interval: Interval) -> Self {
        [Self::PHASE, Self::MONTHLY, Self::DAILY, Self::HOURLY, Self::SUBHOURLY][interval as usize]
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn at_end(self) -> Self {
        self.with(Self::RESULT)
    }

    pub fn accepts(self, other: Self) -> bool {
        self.with(other) == self
    }

    pub fn is_result(self) -> bool {
        self.accepts(Self::RESULT)
    }

    /// The longest interval through which a value holds.
    pub fn interval(self) -> Interval {
        let holds = |&interval: &Interval| Self::each(interval).at_end().accepts(self);
        Interval::ALL.into_iter().find(holds).unwrap_or(Interval::Subhour)
    }
}

impl fmt::Display for Variation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let interval = self.interval() as usize;
        match *self {
            Self::CONSTANT => out.write_str("constant"),
            Self::MONTHLY_HOURLY => out.write_str("monthly-hourly"),
            _ if self.is_result() => {
                write!(out, "end of each {}", ["run", "month", "day", "hour", "subhour"][interval])
            }
            _ => out.write_str(["start of each phase", "monthly", "daily", "hourly", "subhourly"][interval]),
        }
    }
}
