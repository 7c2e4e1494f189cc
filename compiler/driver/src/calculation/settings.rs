//! Over which time, and how accurately, a model runs.

use cutset_flat::{Experiment, FlatModel, rounded_text};
use cutset_runtime::{Method, Settings};
use cutset_source::choice::INTERVAL;
use cutset_source::{Diagnostic, Limit};

/// What is `asked` comes first, then the model's experiment, then the usual values.
pub fn run_settings(
    model: &FlatModel,
    asked: &Experiment,
    method: Method,
    max_step: Option<f64>,
) -> Result<Settings, Diagnostic> {
    let own = &model.experiment;
    let start = asked.start.or(own.start).unwrap_or(0.0);
    let stop = asked.stop.or(own.stop).unwrap_or(1.0);
    let usual_interval = if stop > start { (stop - start) / 500.0 } else { 1.0 };
    let interval = asked.interval.or(own.interval.filter(|&interval| interval != 0.0)).unwrap_or(usual_interval);
    let tolerance = asked.tolerance.or(own.tolerance).unwrap_or(1e-6);
    let max_step = max_step.unwrap_or(f64::INFINITY);
    let rows = (stop - start) / interval;
    let error = if !(stop - start).is_finite() {
        Diagnostic::error("the start and stop times have to be finite")
    } else if stop < start {
        let (stop, start) = (rounded_text(stop), rounded_text(start));
        Diagnostic::error(format!("the stop time, {stop}, is before the start time, {start}"))
    } else if interval <= 0.0 || !interval.is_finite() {
        Diagnostic::error("the interval has to be positive")
    } else if !(1e-14..1.0).contains(&tolerance) {
        Diagnostic::error("the tolerance has to be between 1e-14 and 1")
    } else if max_step.is_nan() || max_step <= 0.0 || max_step < 1e-12 * (stop - start) {
        Diagnostic::error("the longest step has to be positive, and at least a trillionth of the run")
    } else if let Err(error) = model.sources.limits.check(Limit::Rows, rows as usize, "rows") {
        error.help(format!("or lengthen {INTERVAL}: the output grid has {} rows", rounded_text(rows)))
    } else {
        return Ok(Settings { start, stop, interval, tolerance, method, max_step });
    };
    Err(if *asked == Experiment::default() && max_step == f64::INFINITY {
        error.note("this comes from the model's experiment")
    } else {
        error
    })
}
