//! The loop of a run: step, look for events in the step, deliver output, handle the event.

use std::rc::Rc;

use super::choice::Choice;
use super::crossing::{Finding, Scanner};
use super::dead_end::DeadEnds;
use super::grid::Grid;
use super::model::Model;
use super::progress::EventWatch;
use super::scales::Scales;
use super::step::{Limits, OwnedStepper, Step, Stepper};
use super::{AfterEvent, AfterOutput, AfterStep, Cause, HybridSystem, Method, Settings, Statistics, TIME_ROUNDING};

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
    pub model: Rc<Model<'a>>,
    pub settings: Settings,
    /// The solution is final, and its output delivered, up to this time.
    pub now: f64,
    pub states: Vec<f64>,
    pub scales: Scales,
    pub choice: Choice,
    pub scanner: Scanner,
    pub dead_ends: DeadEnds,
    stepper: Option<OwnedStepper<'a>>,
    /// The step within which the run has paused.
    unfinished: Option<Step>,
    must_restart: bool,
    /// The run goes no further for now.
    pause: f64,
    /// Steps end at the pause, since the system was changed at the last one and is likely to be again.
    expects_change: bool,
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

/// All that the driver needs to go on from some time with a new stepper.
#[derive(Clone)]
pub struct Checkpoint {
    pub(super) settings: Settings,
    now: f64,
    states: Vec<f64>,
    scales: Scales,
    pub(super) choice: Choice,
    pub(super) statistics: Statistics,
}

impl Checkpoint {
    pub(super) fn at_start(system: &mut dyn HybridSystem, settings: &Settings) -> Self {
        let count = system.state_count();
        let (mut states, mut nominals, mut gains) = (vec![0.0; count], vec![1.0; count], vec![1.0; count]);
        system.initial_states(&mut states);
        system.nominals(&mut nominals);
        system.gains(&mut gains);
        let scales = Scales::new(settings.tolerance, nominals, gains, &states);
        let choice = Choice::new(settings, count, || system.jacobian_entry_count());
        Checkpoint {
            settings: *settings,
            now: settings.start,
            states,
            scales,
            choice,
            statistics: Statistics::default(),
        }
    }
}

impl<'a> Driver<'a> {
    pub fn new(model: Rc<Model<'a>>, checkpoint: Checkpoint) -> Self {
        let Checkpoint { settings, now, states, scales, choice, statistics } = checkpoint;
        let mut system = model.system();
        let (next_time_event, margin_count) = (system.next_time_event(now), system.margin_count());
        let (watches_steps, surveys_steps) = (system.watches_steps(), system.surveys_steps());
        drop(system);
        let mut driver = Self {
            model,
            settings,
            now,
            scales,
            choice,
            scanner: Scanner::new(margin_count, settings.span()),
            dead_ends: DeadEnds::new(now),
            stepper: None,
            unfinished: None,
            must_restart: true,
            pause: now,
            expects_change: false,
            grid: Grid::new(&settings, now),
            events: EventWatch::new(now, settings.span(), margin_count),
            next_time_event,
            margin_after_event: 0.0,
            watches_steps,
            surveys_steps,
            is_at_rest: true,
            rejections_at_rest: 0,
            next_review: statistics.steps + 400,
            arrival: states.clone(),
            scratch: states.clone(),
            states,
        };
        driver.reset_scanner();
        driver
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let Driver { settings, now, ref states, ref scales, ref choice, .. } = *self;
        Checkpoint {
            settings,
            now,
            states: states.clone(),
            scales: scales.clone(),
            choice: choice.clone(),
            statistics: *self.model.statistics(),
        }
    }

    /// Runs up to `pause`, or the stop time, or until the system asks to stop.
    pub fn advance_to(&mut self, pause: f64) -> Result<(), Cause> {
        self.pause = if pause < self.settings.stop { pause } else { f64::INFINITY };
        while self.now < self.settings.stop && !self.is_paused() {
            let mut stepper = self.stepper.take().unwrap_or_else(|| {
                self.scales.update();
                (self.unfinished, self.must_restart) = (None, true);
                OwnedStepper::build(
                    self.model.clone(),
                    &self.scales,
                    self.choice.method,
                    self.settings.method == Method::Auto,
                )
            });
            match stepper.lend(|stepper| self.run_on(stepper))? {
                Next::Finish => break,
                Next::Rebuild => {}
                Next::Step | Next::Restart => self.stepper = Some(stepper),
            }
        }
        self.expects_change = false;
        Ok(())
    }

    /// Has the system handle an event now.
    pub fn intervene(&mut self) -> Result<(), Cause> {
        match self.handle_event(None, true)? {
            Next::Step => {}
            Next::Restart => (self.unfinished, self.must_restart, self.expects_change) = (None, true, true),
            Next::Rebuild | Next::Finish => self.stepper = None,
        }
        Ok(())
    }

    /// A time event that is the pause but for rounding takes its place.
    #[inline]
    fn pause(&self) -> f64 {
        let is_at_event =
            self.pause.is_finite() && (self.next_time_event - self.pause).abs() <= TIME_ROUNDING * self.pause.abs();
        if is_at_event { self.next_time_event } else { self.pause }
    }

    #[inline]
    fn is_paused(&self) -> bool {
        self.pause < f64::INFINITY && {
            let pause = self.pause();
            self.now >= pause || pause - self.now <= TIME_ROUNDING * self.now.abs() && self.next_time_event > pause
        }
    }

    /// Runs until the pause or the end, or until another stepper is needed.
    fn run_on(&mut self, stepper: &mut dyn Stepper) -> Result<Next, Cause> {
        let method = self.choice.method;
        while !self.is_paused() {
            let step = if self.unfinished.is_some() { self.unfinished.take() } else { self.take_step(stepper) };
            let Some(step) = &step else { return self.escape_dead_end() };
            let end = self.model.clock.time(step.end);
            let next = self.follow(stepper, step)?;
            if next == Next::Step && self.now < end {
                self.unfinished = Some(*step);
                break;
            }
            if next == Next::Step && self.is_crawling() {
                return self.escape_dead_end();
            }
            self.choice.observe(self.now, step.end - step.start, step.fastest_rate, &self.model.statistics());
            if next != Next::Finish
                && (self.choice.method != method || self.are_tolerances_outgrown() || self.is_resolving_noise(step))
            {
                return Ok(Next::Rebuild);
            }
            if matches!(next, Next::Finish | Next::Rebuild) {
                return Ok(next);
            }
            // diffsol cannot take a step that is lost in the rounding of its time.
            self.must_restart = next == Next::Restart || self.target() - self.now < 1e-10 * step.end;
        }
        Ok(Next::Step)
    }

    #[inline(always)]
    fn take_step(&mut self, stepper: &mut dyn Stepper) -> Option<Step> {
        if std::mem::take(&mut self.must_restart) {
            self.model.clock.start(self.now, self.target());
            self.model.derivatives(self.now, &self.states, &mut self.scratch).then_some(())?;
            stepper.restart(&self.states, &self.scratch, self.limits());
        }
        stepper.step(self.limits()).inspect(|step| self.count(step, self.choice.method))
    }

    /// The next time that a step must end at. A time event that is the stop time but for rounding still fires.
    pub fn target(&self) -> f64 {
        let stop = self.settings.stop;
        let rounding = (TIME_ROUNDING * stop.abs()).min(1e-9 * self.settings.span());
        let target = if self.next_time_event <= stop + rounding { self.next_time_event.max(self.now) } else { stop };
        if self.expects_change && self.pause() > self.now { target.min(self.pause()) } else { target }
    }

    #[inline(always)]
    fn limits(&self) -> Limits {
        let allowed = Some(self.model.system().max_step())
            .filter(|&step| step > 0.0)
            .unwrap_or(f64::INFINITY)
            .min(self.settings.max_step);
        let wise = self.settings.span() / if self.is_at_rest { LEAST_STEPS_AT_REST } else { LEAST_STEPS };
        let shortest = 1e-30 * self.settings.span();
        Limits {
            stop: self.model.clock.aim_at(self.target()),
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

    /// Moves through a step, up to its end, the pause, or an event that makes the rest of it void.
    fn follow(&mut self, stepper: &mut dyn Stepper, step: &Step) -> Result<Next, Cause> {
        let model = self.model.clone();
        let clock = &model.clock;
        let end = clock.time(step.end);
        let path: Path = &mut |time, states| {
            let local = if time >= end { step.end } else { clock.local(time).clamp(step.start, step.end) };
            stepper.states_at(local, states);
        };
        loop {
            let (horizon, scratch) = (end.min(self.target()).min(self.pause()), &mut self.scratch);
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
            if next != Next::Step || self.now >= end || self.is_paused() {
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
        let request =
            if is_watched { self.model.system().step_accepted(time, &self.arrival) } else { AfterStep::Continue };
        let is_scheduled = time >= self.next_time_event;
        let is_event = request != AfterStep::Stop && (crossed.is_some() || is_scheduled || request == AfterStep::Event);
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
        let is_over = request == AfterStep::Stop || (self.now >= self.settings.stop && self.target() <= self.now);
        Ok(if is_over { Next::Finish } else { next })
    }

    #[inline(always)]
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
                self.model.workshop.forget();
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
        let (model, states) = (&self.model, &self.states);
        self.scanner.reset(self.now, &mut |time, margins| model.margins(time, states, margins));
    }
}
