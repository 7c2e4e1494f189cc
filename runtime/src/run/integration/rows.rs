//! Which rows a run writes.

use cutset_solver::Settings;
use cutset_source::choice::NO_EVENT_ROWS;
use cutset_source::{Diagnostic, Limit, Limits};

use crate::run::{Recorder, Scenario};

#[derive(Clone)]
pub struct Rows<H> {
    pub host: H,
    pub shows_events: bool,
    /// The outputs now, and just before the present event.
    pub values: Vec<f64>,
    pub before: Vec<f64>,
    settings: Settings,
    /// The grid point that was written last. An event there has taken its place.
    written: Option<f64>,
    /// How many rows events have taken. The size of the grid is known before the run.
    of_events: usize,
    limits: Limits,
}

impl<H: Recorder> Rows<H> {
    pub fn new(host: H, scenario: &Scenario, width: usize, limits: Limits) -> Self {
        let (values, before) = (vec![0.0; width], vec![0.0; width]);
        Rows {
            host,
            shows_events: scenario.event_rows,
            values,
            before,
            settings: scenario.settings,
            written: None,
            of_events: 0,
            limits,
        }
    }

    /// The grid point at a time, to within rounding.
    fn grid_point(&self, time: f64) -> Option<f64> {
        let Settings { start, stop, interval, .. } = self.settings;
        let nearest = start + ((time - start) / interval).round() * interval;
        let tolerance = (1e-11 * time.abs().max(start.abs())).min(0.25 * interval);
        [stop, nearest].into_iter().find(|point| (time - point).abs() <= tolerance)
    }

    pub fn is_due(&self, time: f64) -> bool {
        self.grid_point(time).is_some_and(|point| self.written != Some(point))
    }

    pub fn write_grid_row(&mut self, time: f64) -> Result<(), Diagnostic> {
        let point = self.grid_point(time);
        if point.is_some() && point == self.written {
            return Ok(());
        }
        self.written = point.or(self.written);
        self.host.row(time, &self.values)
    }

    pub fn write_event_rows(&mut self, time: f64) -> Result<(), Diagnostic> {
        self.of_events += 2;
        let room = self.limits.check(Limit::Rows, self.of_events, "rows at events");
        room.map_err(|error| error.help(format!("or leave them out with {NO_EVENT_ROWS}")))?;
        // An event is located just beyond its crossing, where a branch that is being left may have no value.
        self.before
            .iter_mut()
            .zip(&self.values)
            .filter(|(before, _)| !before.is_finite())
            .for_each(|(before, &after)| *before = after);
        self.written = self.grid_point(time).or(self.written);
        self.host.row(time, &self.before)?;
        self.host.row(time, &self.values)
    }
}
