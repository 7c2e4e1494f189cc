//! The options that say over which time, and how accurately, a model runs.

use cutset_compiler::flat::{Experiment, rounded_text};
use cutset_compiler::run::{Method, Settings};
use cutset_results::Conversion;
use cutset_source::{Diagnostic, Limit, Limits};

use crate::console::{Failure, Outcome};

#[derive(clap::Args)]
pub struct SpanOptions {
    /// The start time, in seconds or with a unit as in 15min or 365d [default: the model's experiment, else 0]
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    start: Option<f64>,
    /// The stop time [default: the model's experiment, else 1]
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    stop: Option<f64>,
    /// The distance between output rows [default: the model's experiment, else a 500th of the span]
    #[arg(long, value_name = "DT", value_parser = seconds, allow_hyphen_values = true)]
    interval: Option<f64>,
    /// The integrator's relative tolerance [default: the model's experiment, else 1e-6]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The integration method: auto, bdf, esdirk34 or tsit45
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: Method,
}

impl SpanOptions {
    pub fn settings(&self, experiment: &Experiment, limits: &Limits) -> Outcome<Settings> {
        let start = self.start.or(experiment.start).unwrap_or(0.0);
        let stop = self.stop.or(experiment.stop).unwrap_or(1.0);
        let usual_interval = if stop > start { (stop - start) / 500.0 } else { 1.0 };
        let interval =
            self.interval.or(experiment.interval.filter(|&interval| interval != 0.0)).unwrap_or(usual_interval);
        let tolerance = self.tolerance.or(experiment.tolerance).unwrap_or(1e-6);
        let rows = (stop - start) / interval;
        let error = if stop < start {
            let (stop, start) = (rounded_text(stop), rounded_text(start));
            Diagnostic::error(format!("the stop time, {stop}, is before the start time, {start}"))
        } else if interval <= 0.0 {
            Diagnostic::error("the interval has to be positive")
        } else if !(1e-14..1.0).contains(&tolerance) {
            Diagnostic::error("the tolerance has to be between 1e-14 and 1")
        } else if let Err(error) = limits.check(Limit::Rows, rows as usize, "rows") {
            error.help(format!("or lengthen --interval: the output grid has {} rows", rounded_text(rows)))
        } else {
            return Ok(Settings { start, stop, interval, tolerance, method: self.method });
        };
        let is_from_model = [self.start, self.stop, self.interval, self.tolerance].iter().all(Option::is_none);
        Err(if is_from_model {
            error.note("this comes from the model's experiment").into()
        } else {
            Failure::Usage(error)
        })
    }
}

/// A length of time, which cannot be negative.
pub fn duration(text: &str) -> Result<f64, String> {
    Some(seconds(text)?).filter(|&length| length >= 0.0).ok_or_else(|| "expected a time of 0 or more".into())
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let factor = match &text[number.len()..] {
        "" => Some(1.0),
        unit => Conversion::between(unit, "s").map(|conversion| conversion.factor),
    };
    let value = number.trim().parse::<f64>().ok().zip(factor).map(|(number, factor)| number * factor);
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| "expected seconds, or a number with ms, s, min, h or d".into())
}
