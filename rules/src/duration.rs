//! Lengths of time.

use std::fmt;
use std::str::FromStr;

use cutset_results::rounded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TimeUnit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
}

impl TimeUnit {
    pub fn named(word: &str) -> Option<TimeUnit> {
        match word.to_lowercase().as_str() {
            "s" | "sec" | "secs" | "second" | "seconds" => Some(TimeUnit::Second),
            "m" | "min" | "mins" | "minute" | "minutes" => Some(TimeUnit::Minute),
            "h" | "hr" | "hrs" | "hour" | "hours" => Some(TimeUnit::Hour),
            "d" | "day" | "days" => Some(TimeUnit::Day),
            "wk" | "week" | "weeks" => Some(TimeUnit::Week),
            "mth" | "month" | "months" => Some(TimeUnit::Month),
            _ => None,
        }
    }

    pub fn word(self) -> &'static str {
        ["second", "minute", "hour", "day", "week", "month"][self as usize]
    }

    /// A month as a length is 30 days.
    pub fn seconds(self) -> f64 {
        [1.0, 60.0, 3600.0, 86_400.0, 604_800.0, 2_592_000.0][self as usize]
    }
}

/// Seconds, written as `90`, `15min` or `1.5 h` and shown as `1 h 30 min`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Duration(pub f64);

impl FromStr for Duration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let unit = match &text.trim()[number.len()..] {
            "" => Some(TimeUnit::Second),
            word => TimeUnit::named(word),
        };
        let size = number.trim().parse::<f64>().ok().filter(|size| (0.0..f64::INFINITY).contains(size));
        let seconds = size.zip(unit).map(|(size, unit)| size * unit.seconds());
        seconds.map(Duration).ok_or_else(|| format!("`{text}` is not a length of time such as 90s, 15min, 6h or 2d"))
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.0 < 60.0 {
            return write!(out, "{} s", rounded(self.0, 3));
        }
        let whole = self.0.round() as u64;
        let parts = [(whole / 86_400, "d"), (whole / 3600 % 24, "h"), (whole / 60 % 60, "min"), (whole % 60, "s")];
        let shown = parts.iter().filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count} {unit}"));
        out.write_str(&shown.take(3).collect::<Vec<_>>().join(" "))
    }
}
