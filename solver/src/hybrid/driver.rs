//! The loop of a run: step, look for events in the step, deliver output, handle the event.

use super::choice::Choice;
use super::crossing::{Finding, Scanner};
use super::dead_end::DeadEnds;
use super::grid::Grid;
use super::model::Model;
use super::pace::EventWatch;
use super::scales::Scales;
use super::step::{Clock, Limits, Step, Stepper, Workshop, with_stepper};
use super::{AfterEvent, AfterOutput, AfterStep, Cause, Method, Settings, TIME_ROUNDING};

/// A run takes at least this many steps, so that forcing which the error estimate has not met yet is not jumped.
const LEAST_STEPS: f64 = 97.0;
/// The same for a model at rest, whose error estimate says nothing at all.
const LEAST_STEPS_AT_REST: f64 = 499.0;

const MOST_REJECTIONS_AT_REST: u64 = 100;

/// Writes the states at a time between now and the end of the last step.
pub(super) type Path<'a> = &'a mut dyn FnMut(f64, &mut [f64]);

/// What must happen before the next step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    Step,
    /// The stepper must start afresh from the current states.
    Restart,
    /// Another stepper must be built, for another method, other tolerances or other states.
    Rebuild,
    Finish,
}

pub(super) struct Driver<'a> {
    pub model: &'a Model<'a>,
    pub settings: Settings,
    /// The solution is final, and its output delivered, up to this time.
    pub now: f64,
    pub states: Vec<f64>,
    pub scales: Scales,
    pub choice: Choice,
    pub scanner: Scanner,
    pub dead_ends: DeadEnds,
    workshop: &'a Workshop,
    grid: Grid,
    events: EventWatch,
    next_time_event: f64,
    /// The margin whose impacts are accumulating, as the last event left it.
    margin_after_event: f64,
    watches_steps: bool,
    surveys_steps: bool,
    is_at_rest: bool,
    /// Since any state last moved.
    rejections_at_rest: u64,
    /// The number of steps after which the tolerances are looked at again.
    next_review: u64,
    arrival: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a> Driver<'a> {
    pub fn new(model: &'a Model<'a>, workshop: &'a Workshop, settings: &Settings) -> Self {
        let mut system = model.system();
        let (state_count, margin_count) = (system.state_count(), system.margin_count());
        let (mut states, mut nominals) = (vec![0.0; state_count], vec![1.0; state_count]);
        system.initial_states(&mut states);
        system.nominals(&mut nominals);
        let (next_time_event, watches_steps) = (system.next_time_event(settings.start), system.watches_steps());
        let (mut gains, surveys_steps) = (vec![1.0; state_count], system.surveys_steps());
        system.gains(&mut gains);
        drop(system);
        Self {
            model,
            settings: *settings,
            now: settings.start,
            scales: Scales::new(settings.tolerance, nominals, gains, &states),
            states,
            choice: Choice::new(settings, state_count, || model.system().jacobian_entry_count()),
            scanner: Scanner::new(margin_count, settings.span()),
            dead_ends: DeadEnds::new(settings),
            workshop,
            grid: Grid::new(settings),
            events: EventWatch::new(settings.start, settings.span(), margin_count),
            next_time_event,
            margin_after_event: 0.0,
            watches_steps,
            surveys_steps,
            is_at_rest: true,
            rejections_at_rest: 0,
            next_review: 400,
            arrival: vec![0.0; state_count],
            scratch: vec![0.0; state_count],
        }
    }

    pub fn run(&mut self) -> Result<(), Cause> {
        self.reset_scanner();

        while self.now < self.settings.stop {
            self.scales.update();
            let (scales, method) = (self.scales.clone(), self.choice.method);
            let is_automatic = self.settings.method == Method::Auto;
            let next = with_stepper(self.model, self.workshop, &scales, method, is_automatic, |stepper, clock| {
                self.run_on(stepper, clock)
            })?;
            if next == Next::Finish {
                break;
            }
        }
        Ok(())
    }

    /// Runs until the end, or until another stepper is needed.
    fn run_on(&mut self, stepper: &mut dyn Stepper, clock: &Clock) -> Result<Next, Cause> {
        let method = self.choice.method;
        let mut next = Next::Restart;
        loop {
            if next == Next::Restart {
                clock.start(self.now, self.target());
                if !self.model.derivatives(self.now, &self.states, &mut self.scratch) {
                    return self.escape_dead_end();
                }
                stepper.restart(&self.states, &self.scratch, self.limits(clock));
            }
            let Some(step) = stepper.step(self.limits(clock)) else { return self.escape_dead_end() };
            self.count(&step, method);

            next = self.follow(stepper, clock, &step)?;
            if next == Next::Step && self.is_crawling() {
                return self.escape_dead_end();
            }
            self.choice.observe(self.now, step.end - step.start, step.fastest_rate, &self.model.statistics());
            if next != Next::Finish
                && (self.choice.method != method || self.are_tolerances_outgrown() || self.is_resolving_noise(&step))
            {
                return Ok(Next::Rebuild);
            }
            if matches!(next, Next::Finish | Next::Rebuild) {
                return Ok(next);
            }
            // diffsol cannot take a step that is lost in the rounding of its time.
            if self.target() - self.now < 1e-10 * step.end {
                next = Next::Restart;
            }
        }
    }

    /// The next time that a step must end at. A time event that is the stop time but for rounding still fires.
    pub fn target(&self) -> f64 {
        let stop = self.settings.stop;
        let rounding = (TIME_ROUNDING * stop.abs()).min(1e-9 * self.settings.span());
        if self.next_time_event <= stop + rounding { self.next_time_event.max(self.now) } else { stop }
    }

    fn limits(&self, clock: &Clock) -> Limits {
        let allowed = Some(self.model.system().max_step())
            .filter(|&step| step > 0.0)
            .unwrap_or(f64::INFINITY)
            .min(self.settings.max_step);
        let wise = self.settings.span() / if self.is_at_rest { LEAST_STEPS_AT_REST } else { LEAST_STEPS };
        let shortest = 1e-30 * self.settings.span();
        Limits {
            stop: clock.aim_at(self.target()),
            longest: wise.min(allowed),
            allowed,
            shortest,
            kink: self.model.system().next_kink(),
        }
    }

    fn count(&self, step: &Step, method: Method) {
        let mut statistics = self.model.statistics();
        statistics.steps += 1;
        statistics.implicit_steps += u64::from(method != Method::Tsit45 && !self.states.is_empty());
        statistics.rejected_steps += step.rejections;
    }

    fn are_tolerances_outgrown(&mut self) -> bool {
        let steps = self.model.statistics().steps;
        if steps < self.next_review {
            return false;
        }
        self.next_review = steps + (steps / 2).min(10_000);
        self.scales.are_outgrown()
    }

    /// Steps that keep failing while nothing moves are failing on rounding noise, so the floors of the tolerances rise.
    fn is_resolving_noise(&mut self, step: &Step) -> bool {
        self.rejections_at_rest = if self.is_at_rest { self.rejections_at_rest + step.rejections } else { 0 };
        if self.rejections_at_rest < MOST_REJECTIONS_AT_REST || self.scales.are_loose() {
            return false;
        }
        self.rejections_at_rest = 0;
        self.scales.raise_floors();
        true
    }

    /// Moves through a step, up to its end or to an event that makes the rest of it void.
    fn follow(&mut self, stepper: &mut dyn Stepper, clock: &Clock, step: &Step) -> Result<Next, Cause> {
        let end = clock.time(step.end);
        let path: Path = &mut |time, states| {
            let local = if time >= end { step.end } else { clock.local(time).clamp(step.start, step.end) };
            stepper.states_at(local, states);
        };
        loop {
            let horizon = end.min(self.target());
            let (model, scratch) = (self.model, &mut self.scratch);
            let finding = self.scanner.scan(horizon, &mut |time, margins| {
                path(time, scratch);
                model.margins(time, scratch, margins)
            });
            self.check_accumulation(horizon, finding)?;
            let next = match finding {
                Finding::Clear => self.arrive(horizon, None, path)?,
                Finding::Crossing { time, margin } => self.arrive(time, Some(margin), path)?,
                Finding::Undefined { after } => match self.arrive(after, None, path)? {
                    Next::Step => self.escape_dead_end()?,
                    next => next,
                },
            };
            if next != Next::Step || self.now >= end {
                return Ok(next);
            }
        }
    }

    /// Once a ball's bounces are too small to see, a model that does not put it to rest lets it fall through the floor.
    fn check_accumulation(&mut self, time: f64, finding: Finding) -> Result<(), Cause> {
        match (finding == Finding::Clear).then(|| self.events.take_accumulated(time)).flatten() {
            Some(margin)
                if self.scanner.margins[margin] > 10.0 * self.margin_after_event
                    && self.model.system().has_missed_impact() =>
            {
                Err(Cause::Chatter { margin })
            }
            _ => Ok(()),
        }
    }

    /// Makes the solution final up to `time`, where `crossed` may have crossed, and handles any event there.
    pub fn arrive(&mut self, time: f64, crossed: Option<usize>, path: Path) -> Result<Next, Cause> {
        path(time, &mut self.arrival);
        self.check_bounded(&self.arrival)?;
        let is_watched = self.watches_steps && time > self.now;
        let wish =
            if is_watched { self.model.system().step_accepted(time, &self.arrival) } else { AfterStep::Continue };
        let is_scheduled = time >= self.next_time_event;
        let is_event = wish != AfterStep::Stop && (crossed.is_some() || is_scheduled || wish == AfterStep::Event);
        let event_time = if is_event { time } else { self.next_time_event };
        while self.grid.next <= time && !self.grid.is_at(event_time) {
            path(self.grid.next, &mut self.scratch);
            if self.model.system().output(self.grid.next, &self.scratch) == AfterOutput::Stop {
                self.now = self.grid.next;
                return Ok(Next::Finish);
            }
            self.grid.advance();
        }
        if self.surveys_steps && time > self.now {
            self.model.system().survey(self.now, time, path);
        }
        self.is_at_rest = self.scales.are_close(&self.states, &self.arrival);
        self.scales.observe(&self.arrival);
        self.now = time;
        std::mem::swap(&mut self.states, &mut self.arrival);
        let next = if is_event { self.handle_event(crossed, is_scheduled)? } else { Next::Step };
        let is_over = wish == AfterStep::Stop || (self.now >= self.settings.stop && self.target() <= self.now);
        Ok(if is_over { Next::Finish } else { next })
    }

    fn handle_event(&mut self, crossed: Option<usize>, is_scheduled: bool) -> Result<Next, Cause> {
        self.events.before(self.now, crossed, &self.states, &self.scales)?;
        while self.grid.is_at(self.now) {
            self.grid.advance();
        }
        let outcome = self.model.event(self.now, &mut self.states);
        let mut statistics = self.model.statistics();
        statistics.time_events += u64::from(is_scheduled);
        statistics.state_events += u64::from(!is_scheduled);
        statistics.restarts += u64::from(matches!(outcome, AfterEvent::Restart | AfterEvent::NewStates));
        drop(statistics);
        let next = match outcome {
            AfterEvent::Stop => return Ok(Next::Finish),
            AfterEvent::Unchanged => Next::Step,
            AfterEvent::Restart => Next::Restart,
            AfterEvent::NewStates => {
                self.model.system().nominals(&mut self.scratch);
                self.scales = Scales::new(
                    self.settings.tolerance,
                    self.scratch.clone(),
                    vec![1.0; self.states.len()],
                    &self.states,
                );
                self.next_review = self.model.statistics().steps + 400;
                self.workshop.forget();
                Next::Rebuild
            }
        };
        self.next_time_event = self.model.system().next_time_event(self.now);
        self.reset_scanner();
        if let Some(margin) = crossed {
            self.events.after(self.now, margin, &self.states);
        }
        if let Some(margin) = self.events.accumulating() {
            self.margin_after_event = self.scanner.margins[margin];
        }
        Ok(next)
    }

    pub fn reset_scanner(&mut self) {
        let (model, states) = (self.model, &self.states);
        self.scanner.reset(self.now, &mut |time, margins| model.margins(time, states, margins));
    }
}
