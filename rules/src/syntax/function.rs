//! The built-in functions: their names, how many arguments they take, and how they read in English.

use std::ops::RangeInclusive;

use crate::signal::{Binary, DatePart, Statistic, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Unary(Unary),
    Binary(Binary),
    Date(DatePart),
    /// Over an array, or over a window of time if the second argument is a period.
    Aggregate(Aggregate),
    Window(Statistic),
    Text(TextFunction),
    Convert(Scale),
    If,
    Deadband,
    Clamp,
    Random,
    DateTime,
    DeltaTime,
    Timer,
    First,
    Option,
    TolerantOption,
    Tolerance,
    Exists,
    CountBindings,
    Each,
    FindAll,
    Under,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregate {
    Sum,
    Count,
    Average,
    Min,
    Max,
    Any,
    All,
    Deviation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextFunction {
    Contains,
    StartsWith,
    EndsWith,
    Upper,
    Lower,
    Trim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Celsius,
    Fahrenheit,
    Metric,
    Percentage,
}

pub(crate) struct Entry {
    /// Separated by spaces.
    spellings: &'static str,
    pub function: Function,
    pub arguments: RangeInclusive<usize>,
    /// `{0}` stands for the first argument, and `{*}` for a list of them all.
    pub english: &'static str,
}

const MANY: usize = usize::MAX;

const fn entry(spellings: &'static str, function: Function, least: usize, most: usize, english: &'static str) -> Entry {
    Entry { spellings, function, arguments: least..=most, english }
}

const fn unary(spellings: &'static str, operation: Unary, english: &'static str) -> Entry {
    entry(spellings, Function::Unary(operation), 1, 1, english)
}

const fn date(spellings: &'static str, part: DatePart, english: &'static str) -> Entry {
    entry(spellings, Function::Date(part), 1, 1, english)
}

const fn aggregate(spellings: &'static str, kind: Aggregate, english: &'static str) -> Entry {
    entry(spellings, Function::Aggregate(kind), 1, MANY, english)
}

const FUNCTIONS: &[Entry] = &[
    unary("ABS", Unary::Abs, "the size of {0}"),
    unary("ACOS ARCCOS", Unary::Acos, "the arc cosine of {0}"),
    unary("ACOSH", Unary::Acosh, "the inverse hyperbolic cosine of {0}"),
    unary("ASIN ARCSIN", Unary::Asin, "the arc sine of {0}"),
    unary("ASINH", Unary::Asinh, "the inverse hyperbolic sine of {0}"),
    unary("ATAN ARCTAN", Unary::Atan, "the arc tangent of {0}"),
    unary("ATANH", Unary::Atanh, "the inverse hyperbolic tangent of {0}"),
    unary("CBRT", Unary::Cbrt, "the cube root of {0}"),
    unary("CEILING", Unary::Ceiling, "{0} rounded up"),
    unary("COS", Unary::Cos, "the cosine of {0}"),
    unary("COSH", Unary::Cosh, "the hyperbolic cosine of {0}"),
    unary("EXP", Unary::Exp, "the exponential of {0}"),
    unary("FLOOR", Unary::Floor, "{0} rounded down"),
    unary("ISNAN", Unary::Lacks, "{0} has no value"),
    unary("LOG", Unary::Log, "the natural logarithm of {0}"),
    unary("LOG2", Unary::Log2, "the binary logarithm of {0}"),
    unary("LOG10", Unary::Log10, "the common logarithm of {0}"),
    unary("ROUND", Unary::Round, "{0} rounded"),
    unary("SIGN", Unary::Sign, "the sign of {0}"),
    unary("SIN", Unary::Sin, "the sine of {0}"),
    unary("SINH", Unary::Sinh, "the hyperbolic sine of {0}"),
    unary("SQRT", Unary::Sqrt, "the square root of {0}"),
    unary("TAN", Unary::Tan, "the tangent of {0}"),
    unary("TANH", Unary::Tanh, "the hyperbolic tangent of {0}"),
    unary("TRUNCATE", Unary::Truncate, "the whole part of {0}"),
    entry("ATAN2 ARCTAN2", Function::Binary(Binary::Atan2), 2, 2, "the angle to the point ({1}, {0})"),
    entry("POW", Function::Binary(Binary::Power), 2, 2, "{0} to the power of {1}"),
    entry("IFNAN", Function::Binary(Binary::Fallback), 2, 2, "{0}, or {1} while that has no value"),
    entry("DEADBAND", Function::Deadband, 3, 3, "how far {0} is outside {1} to {2}"),
    entry("CLAMP", Function::Clamp, 3, 3, "{0} kept within {1} to {2}"),
    entry("RND", Function::Random, 2, 2, "a random number from {0} to {1}"),
    entry("IF", Function::If, 3, 3, "{1} if {0}, otherwise {2}"),
    date("HOUR", DatePart::Hour, "the hour of {0}"),
    date("MINUTE", DatePart::Minute, "the minute of {0}"),
    date("SECOND", DatePart::Second, "the second of {0}"),
    date("DAY", DatePart::Day, "the day of the month of {0}"),
    date("DAYOFWEEK", DatePart::Weekday, "the day of the week of {0}"),
    date("DAYOFYEAR", DatePart::DayOfYear, "the day of the year of {0}"),
    date("MONTH", DatePart::Month, "the month of {0}"),
    date("YEAR", DatePart::Year, "the year of {0}"),
    entry("DATETIME", Function::DateTime, 1, 1, "the date {0}"),
    aggregate("SUM", Aggregate::Sum, "the sum of {*}"),
    aggregate("COUNT", Aggregate::Count, "the number of cases in which {*}"),
    aggregate("AVERAGE", Aggregate::Average, "the average of {*}"),
    aggregate("MIN", Aggregate::Min, "the least of {*}"),
    aggregate("MAX", Aggregate::Max, "the greatest of {*}"),
    aggregate("ANY", Aggregate::Any, "in any case {*}"),
    aggregate("ALL", Aggregate::All, "in every case {*}"),
    aggregate("STND", Aggregate::Deviation, "the standard deviation of {*}"),
    entry("FIRST", Function::First, 1, 1, "the first of {0}"),
    entry("DELTA", Function::Window(Statistic::Change), 1, 3, "the change in {0}"),
    entry("SLOPE", Function::Window(Statistic::Slope), 2, 3, "the trend per day of {0}"),
    entry("FORECAST", Function::Window(Statistic::Forecast), 2, 3, "the forecast of {0} from its trend"),
    entry("COUNTLEADING", Function::Window(Statistic::Rises), 2, 3, "the number of times it became true that {0}"),
    entry("DELTA_TIME", Function::DeltaTime, 1, 2, "the time between the last two samples of {0}"),
    entry("TIMER", Function::Timer, 1, 2, "the time for which {0}"),
    entry("CONTAINS", Function::Text(TextFunction::Contains), 2, 2, "{0} contains {1}"),
    entry("STARTSWITH", Function::Text(TextFunction::StartsWith), 2, 2, "{0} starts with {1}"),
    entry("ENDSWITH", Function::Text(TextFunction::EndsWith), 2, 2, "{0} ends with {1}"),
    entry("TOUPPER", Function::Text(TextFunction::Upper), 1, 1, "{0} in capitals"),
    entry("TOLOWER", Function::Text(TextFunction::Lower), 1, 1, "{0} in lower case"),
    entry("TRIM", Function::Text(TextFunction::Trim), 1, 1, "{0} without spaces around it"),
    entry("CELSIUS CELCIUS", Function::Convert(Scale::Celsius), 1, 1, "{0} in °C"),
    entry("FAHRENHEIT FARENHEIT FARHENHEIT", Function::Convert(Scale::Fahrenheit), 1, 1, "{0} in °F"),
    entry("METRIC", Function::Convert(Scale::Metric), 1, 1, "{0} in metric units"),
    entry("PERCENTAGE", Function::Convert(Scale::Percentage), 1, 1, "{0} as a percentage"),
    entry("OPTION", Function::Option, 1, MANY, "the first that exists of {*}"),
    entry("TOLERANTOPTION", Function::TolerantOption, 1, MANY, "the first that has data of {*}"),
    entry("TOLERANCE", Function::Tolerance, 2, 2, "{0}, while at least {1} of them have data"),
    entry("EXISTS", Function::Exists, 1, 1, "{0} exists"),
    entry("COUNT_BINDINGS", Function::CountBindings, 1, 1, "the number of matches of {0}"),
    entry("EACH", Function::Each, 3, 3, "{2} for each {0}, called {1}"),
    entry("FINDALL", Function::FindAll, 1, 2, "all that fits {*}"),
    entry("UNDER", Function::Under, 1, 1, "it is within {0}"),
];

impl Function {
    pub fn named(name: &str) -> Option<&'static Entry> {
        FUNCTIONS.iter().find(|entry| entry.spellings.split(' ').any(|spelling| spelling.eq_ignore_ascii_case(name)))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().filter_map(|entry| entry.spellings.split(' ').next())
    }
}
