//! Reading timestamps in their many spellings.

use std::str::FromStr;

use chrono::NaiveDate;

pub(crate) const DAY: f64 = 86_400.0;
/// A common year that begins on a Monday, for times and dates that name no year.
pub(super) const PLAIN_YEAR: u32 = 2001;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Which of the first two numbers of `03/04/2024` is the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "dmy" => Ok(DateOrder::DayFirst),
            "mdy" => Ok(DateOrder::MonthFirst),
            _ => Err("expected `dmy` (day first) or `mdy` (month first)".into()),
        }
    }
}

/// A timestamp as written, before the order of day and month is settled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    year: u32,
    /// Month and day, or day and month.
    pair: [u32; 2],
    /// Set where the spelling or a number above 12 tells.
    pub order: Option<DateOrder>,
    /// The year comes first or the month is named, so this stamp says nothing of how others order day and month.
    pub is_plain: bool,
    pub seconds_of_day: Option<f64>,
    /// Seconds ahead of UTC.
    pub zone: Option<f64>,
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Stamp> {
        // The time of day begins with the digits before the first colon.
        let (date, clock) = match text.find(':') {
            Some(colon) => text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len()),
            None => (text, ""),
        };
        let (year, pair, order, is_plain) = parse_date(date.trim_end_matches(['T', ' ', ',', '_']), !clock.is_empty())?;
        let (seconds_of_day, zone) = match clock {
            "" => (None, None),
            _ => parse_clock(clock).filter(|(seconds, _)| *seconds <= DAY).map(|(at, zone)| (Some(at), zone))?,
        };
        Some(Stamp { year, pair, order, is_plain, seconds_of_day, zone })
    }

    pub fn is_ambiguous(&self) -> bool {
        self.order.is_none() && self.pair[0] != self.pair[1]
    }

    /// `None` if there is no such date, or if it is ambiguous and `order` does not settle it.
    pub fn wall(&self, order: Option<DateOrder>) -> Option<f64> {
        let [month, day] = match self.order.or(order) {
            Some(DateOrder::DayFirst) => [self.pair[1], self.pair[0]],
            None if self.is_ambiguous() => return None,
            _ => self.pair,
        };
        Some(midnight(self.year, month, day)? + self.seconds_of_day.unwrap_or(0.0))
    }
}

pub(super) fn midnight(year: u32, month: u32, day: u32) -> Option<f64> {
    Some(f64::from(NaiveDate::from_ymd_opt(year as i32, month, day)?.to_epoch_days()) * DAY)
}

fn parse_date(text: &str, has_clock: bool) -> Option<(u32, [u32; 2], Option<DateOrder>, bool)> {
    let mut numbers = Vec::with_capacity(3);
    let mut named_month = None;
    for word in text.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty()) {
        if word.len() <= 4 && word.bytes().all(|byte| byte.is_ascii_digit()) {
            numbers.push((word.parse::<u32>().ok()?, word.len()));
            continue;
        }
        let word = word.to_lowercase();
        match MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word)) {
            Some(month) => named_month = Some(month as u32 + 1),
            None if ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].iter().any(|day| word.starts_with(day)) => {}
            None => return None,
        }
    }
    let full = |year: u32| {
        year + if year >= 100 {
            0
        } else if year >= 70 {
            1900
        } else {
            2000
        }
    };
    let known = Some(DateOrder::MonthFirst);
    let order = |first: u32, second: u32| match () {
        _ if first > 12 || (text.contains('.') && second <= 12) => Some(DateOrder::DayFirst),
        _ if second > 12 => Some(DateOrder::MonthFirst),
        _ => None,
    };
    match (named_month, numbers.as_slice()) {
        (Some(month), &[(year, 4), (day, _)] | &[(day, _), (year, 2 | 4)]) => {
            Some((full(year), [month, day], known, true))
        }
        (None, &[(year, 4), (month, 1 | 2), (day, 1 | 2)]) => Some((year, [month, day], known, true)),
        (None, &[(a, 1 | 2), (b, 1 | 2), (year, 2 | 4)]) => Some((full(year), [a, b], order(a, b), false)),
        (None, &[(a, 1 | 2), (b, 1 | 2)]) if has_clock => Some((PLAIN_YEAR, [a, b], order(a, b), false)),
        _ => None,
    }
}

/// `6:05`, `06:05:30.5`, `6:05 PM`, with a zone such as `Z`, `+01:00`, `-0500` or `EST`: seconds, and the zone's.
pub(crate) fn parse_clock(text: &str) -> Option<(f64, Option<f64>)> {
    let digits = text.find(|c: char| !c.is_ascii_digit() && !matches!(c, ':' | '.' | ',')).unwrap_or(text.len());
    let mut parts = text[..digits].split(':');
    let mut hour = parts.next()?.parse::<u32>().ok()?;
    let minute = parts.next()?.parse::<u32>().ok().filter(|&minute| minute < 60)?;
    let second = parts.next().map_or(Some(0.0), |second| second.replace(',', ".").parse::<f64>().ok())?;
    let suffix = text[digits..].trim().to_uppercase();
    let mut rest = suffix.as_str();
    if let Some((after, add)) = [("AM", 0), ("PM", 12)].iter().find_map(|(m, add)| Some((rest.strip_prefix(m)?, add))) {
        hour = Some(hour).filter(|&hour| hour <= 12)? % 12 + add;
        rest = after.trim_start();
    }
    let zone = if rest.is_empty() { None } else { Some(parse_zone(rest)?) };
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    (parts.next().is_none() && second < 61.0).then_some((seconds, zone))
}

fn parse_zone(text: &str) -> Option<f64> {
    // Haystack puts a city after the offset.
    let text = text.split(' ').next()?;
    let hours = match text {
        "Z" | "UTC" | "GMT" => 0,
        "CET" | "BST" => 1,
        "CEST" => 2,
        "AEST" => 10,
        "AEDT" => 11,
        "EDT" => -4,
        "EST" | "CDT" => -5,
        "CST" | "MDT" => -6,
        "MST" | "PDT" => -7,
        "PST" => -8,
        _ => {
            let offset = text.trim_start_matches("UTC").trim_start_matches("GMT").replace(':', "");
            let number = offset.parse::<i16>().ok().filter(|_| offset.starts_with(['+', '-']))?;
            let (hours, minutes) = if offset.len() <= 3 { (number, 0) } else { (number / 100, number % 100) };
            return Some(f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0);
        }
    };
    Some(f64::from(hours) * 3600.0)
}
