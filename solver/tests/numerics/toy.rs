//! A hybrid system made of closures.

use cutset_solver::{
    AfterEvent, AfterOutput, AfterStep, Failure, HybridSystem, Integrator, Method, Pattern, Settings, Statistics,
};

/// What the equations see.
pub struct At<'a> {
    pub t: f64,
    pub x: &'a [f64],
    /// The held value of each relation.
    pub on: &'a [bool],
    /// How many time events have passed.
    pub ticks: usize,
}

type Derivatives = Box<dyn Fn(&At, &mut [f64])>;
type Relation = fn(f64, &[f64], &[bool]) -> f64;
type Reset = fn(&[bool], &mut [f64]);

pub struct Toy {
    pub start: Vec<f64>,
    pub derivatives: Derivatives,
    pub pattern: Pattern,
    /// Each is true while its value is above zero.
    pub relations: Vec<Relation>,
    pub on: Vec<bool>,
    /// Changes the states at an event.
    pub reset: Reset,
    /// The time of the event after so many.
    pub schedule: Box<dyn Fn(usize) -> f64>,
    pub ticks: usize,
    pub after_event: AfterEvent,
    pub max_step: f64,
    pub after_step: fn(f64) -> AfterStep,
    pub step_ends: Vec<f64>,
    pub events: Vec<f64>,
    pub rows: Vec<(f64, Vec<f64>)>,
    pub last_call_failed: bool,
}

pub fn settings(stop: f64, tolerance: f64, method: Method) -> Settings {
    Settings { start: 0.0, stop, interval: stop / 100.0, tolerance, method, max_step: f64::INFINITY }
}

impl Toy {
    pub fn new(start: &[f64], derivatives: impl Fn(&At, &mut [f64]) + 'static) -> Self {
        Self {
            start: start.to_vec(),
            derivatives: Box::new(derivatives),
            pattern: Pattern::dense(start.len().min(100)),
            relations: Vec::new(),
            on: Vec::new(),
            reset: |_, _| {},
            schedule: Box::new(|_| f64::INFINITY),
            ticks: 0,
            after_event: AfterEvent::Restart,
            max_step: f64::INFINITY,
            after_step: |_| AfterStep::Continue,
            step_ends: Vec::new(),
            events: Vec::new(),
            rows: Vec::new(),
            last_call_failed: false,
        }
    }

    pub fn relation(mut self, relation: Relation) -> Self {
        self.on.push(false);
        self.relations.push(relation);
        self.settle(0.0, &self.start.clone());
        self
    }

    pub fn at_times(self, times: &[f64]) -> Self {
        let times = times.to_vec();
        Self { schedule: Box::new(move |tick| times.get(tick).copied().unwrap_or(f64::INFINITY)), ..self }
    }

    pub fn run(&mut self, stop: f64, tolerance: f64, method: Method) -> Result<Statistics, Failure> {
        let outcome = simulate(self, &settings(stop, tolerance, method));
        println!("{method}: {outcome:?}");
        outcome
    }

    pub fn last(&self) -> &[f64] {
        &self.rows.last().expect("there is output").1
    }

    /// The largest error of the first state over all output.
    pub fn error(&self, exact: impl Fn(f64) -> f64) -> f64 {
        assert!(!self.rows.is_empty());
        self.rows.iter().map(|(time, states)| (states[0] - exact(*time)).abs()).fold(0.0, f64::max)
    }

    fn settle(&mut self, time: f64, states: &[f64]) {
        for index in 0..self.on.len() {
            let value = self.relations[index](time, states, &self.on);
            self.on[index] = value > 0.0 || (value == 0.0 && self.on[index]);
        }
    }
}

impl HybridSystem for Toy {
    fn state_count(&self) -> usize {
        self.start.len()
    }

    fn margin_count(&self) -> usize {
        self.relations.len()
    }

    fn initial_states(&mut self, states: &mut [f64]) {
        states.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&mut self) -> Pattern {
        self.pattern.clone()
    }

    fn derivatives(&mut self, t: f64, x: &[f64], derivatives: &mut [f64]) -> bool {
        (self.derivatives)(&At { t, x, on: &self.on, ticks: self.ticks }, derivatives);
        self.last_call_failed = derivatives.iter().any(|value| value.is_nan());
        !self.last_call_failed
    }

    fn jacobian(&mut self, t: f64, x: &[f64], values: &mut [f64]) -> bool {
        let function =
            |x: &[f64], dx: &mut [f64]| (self.derivatives)(&At { t, x, on: &self.on, ticks: self.ticks }, dx);
        crate::differences(&self.pattern, x, function, values);
        true
    }

    fn margins(&mut self, time: f64, states: &[f64], margins: &mut [f64]) -> bool {
        for (index, margin) in margins.iter_mut().enumerate() {
            *margin = self.relations[index](time, states, &self.on) * if self.on[index] { 1.0 } else { -1.0 };
        }
        self.last_call_failed = margins.iter().any(|value| value.is_nan());
        !self.last_call_failed
    }

    fn next_time_event(&mut self, _time: f64) -> f64 {
        (self.schedule)(self.ticks)
    }

    fn max_step(&mut self) -> f64 {
        self.max_step
    }

    fn watches_steps(&self) -> bool {
        true
    }

    fn step_accepted(&mut self, time: f64, _states: &[f64]) -> AfterStep {
        self.step_ends.push(time);
        (self.after_step)(time)
    }

    fn event(&mut self, time: f64, states: &mut [f64]) -> AfterEvent {
        self.events.push(time);
        self.ticks += usize::from(time == (self.schedule)(self.ticks));
        self.settle(time, states);
        (self.reset)(&self.on, states);
        self.settle(time, states);
        self.after_event
    }

    fn output(&mut self, time: f64, states: &[f64]) -> AfterOutput {
        assert!(self.events.last().is_none_or(|&event| event < time), "output at {time} comes after a later event");
        self.rows.push((time, states.to_vec()));
        AfterOutput::Continue
    }
}

pub fn simulate(toy: &mut Toy, settings: &Settings) -> Result<Statistics, Failure> {
    let mut integrator = Integrator::new(std::mem::replace(toy, Toy::new(&[], |_, _| {})), settings);
    let outcome = integrator.advance_to(settings.stop).map(|()| integrator.statistics());
    *toy = integrator.into_system();
    outcome
}
