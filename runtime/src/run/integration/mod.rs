//! One simulation run: the model as the integrator sees it.

mod changes;
mod continuous;
mod delays;
mod discrete;
mod extremes;
mod failure;
mod jacobian;
mod monitor;
mod rows;
mod threshold;

use cutset_flat::{Memo, VarId};
use cutset_solver::{
    AfterEvent, AfterOutput, AfterStep, Colouring, Failure, HybridSystem, Pattern, Settings, Statistics,
};
use cutset_source::Diagnostic;
use extremes::Extremes;

use self::changes::Pending;
use self::continuous::Trouble;
use self::rows::Rows;
use self::threshold::Threshold;
use super::assertions::Assertions;
use super::bounds::BoundsWatch;
use super::delay::History;
use super::events::Agenda;
use super::lookout::Lookout;
use super::machine::Machine;
use super::profile::Profile;
use super::{Ending, Host, Outcome, Scenario, Signal};
use crate::Program;
use crate::code::Slot;
use crate::plan::{Plan, Rates, SIMULTANEOUS};
use crate::program::DynamicCode;

/// A step that takes many evaluations asks after so many whether the run is still wanted.
const ATTEMPTS_A_LOOK: u32 = 16;

#[derive(Clone)]
pub struct Integration<'a, H> {
    machine: Machine<'a>,
    plan: &'a Plan,
    code: &'a DynamicCode,
    settings: Settings,
    /// The end of the last accepted step.
    reached: f64,
    /// The evaluations of the derivatives since then.
    attempts: u32,
    agenda: Agenda<'a>,
    assertions: Assertions<'a>,
    bounds: BoundsWatch,
    rows: Rows<H>,
    /// What the next event is to change.
    pending: Pending,
    /// Computes the outputs between two advances, so that looking at a run does not affect it.
    reader: Option<Box<Machine<'a>>>,
    signals: Vec<Signal>,
    next_input: f64,
    /// The next time event, if the last event has had to find it already.
    foreseen: Option<f64>,
    /// Each with the slot of its delayed value.
    histories: Vec<(Slot, History)>,
    /// Each with the slots of its two ends.
    profiles: Vec<([Slot; 2], Profile)>,
    /// Those of the schedule that have not jumped yet, with their values before the present event.
    constrained: Vec<(VarId, Slot, f64)>,
    jacobian: Option<(Pattern, Colouring)>,
    lookout: Lookout,
    extremes: Extremes,
    /// One for each indicator.
    thresholds: Vec<Threshold>,
    /// The margins have not been evaluated since the last event.
    follows_event: bool,
    /// Why the last evaluation failed.
    trouble: Option<Trouble>,
    /// What has ended the run from the model's side.
    error: Option<Diagnostic>,
    ending: Ending,
    events: u64,
}

impl<'a, H: Host> Integration<'a, H> {
    /// Initializes the model and handles the event at the start time.
    pub fn start(program: &'a Program, scenario: &Scenario, host: H) -> Result<Self, Diagnostic> {
        let machine = Machine::new(&program.executable, &scenario.changes, scenario.settings.start)?;
        let (plan, code) = (program.plan(), &program.code);
        let indicators = code.margins.slots.len();
        let mut integration = Integration {
            machine,
            plan,
            code,
            settings: scenario.settings,
            reached: scenario.settings.start,
            attempts: 0,
            agenda: Agenda::new(&code.schedule),
            assertions: Assertions::with_files(&plan.model, &plan.assertions),
            bounds: BoundsWatch::default(),
            rows: Rows::new(host, scenario, code.outputs.slots.len(), plan.model.sources.limits),
            pending: Pending::new(&scenario.changes),
            reader: None,
            signals: Vec::new(),
            next_input: f64::INFINITY,
            foreseen: None,
            histories: Vec::new(),
            profiles: Vec::new(),
            constrained: code.schedule.constrained.iter().map(|&(var, slot)| (var, slot, 0.0)).collect(),
            jacobian: None,
            lookout: Lookout::new(std::iter::empty(), 0.0, 0.0, false),
            extremes: Extremes::default(),
            thresholds: vec![Threshold::EXACT; indicators],
            follows_event: false,
            trouble: None,
            error: None,
            ending: Ending::Completed,
            events: 0,
        };
        integration.initialize().inspect_err(|_| integration.abandon())?;
        integration.machine.tracking = Some(continuous::EXACT);
        Ok(integration)
    }

    pub fn host(&mut self) -> &mut H {
        &mut self.rows.host
    }

    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// What came of a stretch of integration, in the user's terms.
    pub fn judge(&mut self, outcome: Result<(), Failure>) -> Result<(), Diagnostic> {
        match (self.error.take(), outcome) {
            (Some(error), _) => Err(error),
            (None, Err(failure)) if self.ending != Ending::Interrupted => Err(self.explain(&failure)),
            _ => Ok(()),
        }
    }

    /// The last event, and the model's files.
    pub fn finish(&mut self, statistics: Statistics) -> Result<Outcome, Diagnostic> {
        if self.plan.lowered.uses_terminal && self.ending != Ending::Interrupted {
            self.terminal_event().inspect_err(|_| self.abandon())?;
        }
        self.assertions.close_files(self.ending != Ending::Interrupted)?;
        let (ending, loop_factorizations) = (self.ending.clone(), self.machine.factorizations());
        Ok(Outcome { ending, statistics, events: self.events, loop_factorizations, ..Outcome::default() })
    }

    /// Keeps what a failed run has written, but does not let that replace an earlier file.
    pub fn abandon(&mut self) {
        // The error that has ended the run is the one to report.
        let _ = self.assertions.close_files(false);
    }

    fn slot(&self, var: VarId) -> Slot {
        let cell = self.plan.model.exprs.find_var(var);
        cell.and_then(|cell| self.machine.executable.code.slot(cell))
            .expect("every variable that the run sets has a slot")
    }

    fn next_times(&self) -> &[f64] {
        &self.machine.memory.values[self.code.schedule.next_times.clone()]
    }

    #[inline]
    fn states(&mut self) -> &mut [f64] {
        &mut self.machine.memory.values[self.code.first_state as usize..][..self.plan.dynamics.states.all.len()]
    }

    #[inline]
    fn load(&mut self, time: f64, states: &[f64]) {
        if time < self.machine.time() {
            self.machine.restore_guesses();
        }
        self.machine.memory[self.machine.executable.fixed.time] = time;
        self.states().copy_from_slice(states);
        if !self.histories.is_empty() || !self.profiles.is_empty() {
            self.recall();
        }
    }

    /// Keeps an error for [`Integration::judge`], and says whether the run goes on.
    fn goes_on<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        let value = outcome.map_err(|error| self.error = Some(error)).ok();
        self.pass_on_notices();
        value.filter(|_| self.ending == Ending::Completed)
    }

    fn pass_on_notices(&mut self) {
        for warnings in [&mut self.assertions.warnings, &mut self.machine.warnings] {
            if !warnings.is_empty() {
                warnings.drain(..).for_each(|warning| self.rows.host.warn(warning));
            }
        }
        if let Some(message) = self.assertions.termination.take() {
            self.ending = Ending::Terminated(message);
        }
    }
}

impl<H: Host> HybridSystem for Integration<'_, H> {
    fn state_count(&self) -> usize {
        self.plan.dynamics.states.all.len()
    }

    fn margin_count(&self) -> usize {
        self.thresholds.len()
    }

    fn initial_states(&mut self, states: &mut [f64]) {
        states.copy_from_slice(self.states());
    }

    fn nominals(&mut self, nominals: &mut [f64]) {
        for (nominal, &state) in nominals.iter_mut().zip(&self.plan.dynamics.states.all) {
            let given = self.plan.model[state].nominal.map(|expr| self.machine.value(expr).abs());
            *nominal = given.filter(|size| size.is_normal()).unwrap_or(1.0);
        }
    }

    fn gains(&mut self, gains: &mut [f64]) {
        for &(state, factor) in &self.code.gains {
            let gain = self.machine.value_with_known(factor).abs();
            gains[state] = if gain.is_finite() { gains[state].max(gain) } else { gains[state] };
        }
    }

    fn jacobian_pattern(&mut self) -> Pattern {
        let (dynamics, code) = (&self.plan.dynamics, self.code);
        let rates = Rates {
            sorted: &dynamics.sorted,
            blocks: &code.derivatives.blocks,
            states: &dynamics.states.all,
            derivatives: &code.rates,
        };
        let pattern = code.pattern.clone().or_else(|_| rates.pattern(usize::MAX)).expect("there is no bound");
        self.jacobian = Some((pattern.clone(), pattern.colouring()));
        pattern
    }

    fn jacobian_entry_count(&mut self) -> usize {
        self.code.pattern.as_ref().map_or_else(|&estimate| estimate, Pattern::entry_count)
    }

    fn derivatives(&mut self, time: f64, states: &[f64], derivatives: &mut [f64]) -> bool {
        self.attempts += 1;
        if self.attempts.is_multiple_of(ATTEMPTS_A_LOOK) && !self.rows.host.proceed(self.reached) {
            self.ending = Ending::Interrupted;
        }
        self.load(time, states);
        self.ending != Ending::Interrupted && self.evaluate_derivatives(derivatives)
    }

    fn jacobian(&mut self, time: f64, states: &[f64], values: &mut [f64]) -> bool {
        self.load(time, states);
        self.evaluate_jacobian(values)
    }

    fn margins(&mut self, time: f64, states: &[f64], margins: &mut [f64]) -> bool {
        self.load(time, states);
        self.evaluate_margins(margins)
    }

    fn next_time_event(&mut self, time: f64) -> f64 {
        if let Some(foreseen) = self.foreseen.take() {
            return foreseen;
        }
        let timers = self.next_times();
        let others = || self.histories.iter().map(|(_, history)| history.next_event());
        let earlier = |first: f64, instant: f64| if instant < first { instant } else { first };
        let first = others().fold(timers.iter().copied().fold(self.next_input, earlier), earlier);
        // Instants that differ by rounding are one event. It is at the latest of them, so that an expression which
        // causes no events, as in a when-clause, agrees that each has come.
        let last_merged = first + 4.0 * SIMULTANEOUS * first.abs();
        let later = |last: f64, instant: f64| if instant <= last_merged && instant > last { instant } else { last };
        others().fold(timers.iter().copied().fold(later(first, self.next_input), later), later).max(time.next_up())
    }

    fn max_step(&mut self) -> f64 {
        let of_profiles = self.profiles.iter().map(|(_, profile)| profile.max_step());
        self.histories
            .iter()
            .map(|(_, history)| history.max_step())
            .chain(of_profiles)
            .fold(self.lookout.max_step, f64::min)
    }

    fn next_kink(&mut self) -> f64 {
        self.lookout.next_kink
    }

    fn watches_steps(&self) -> bool {
        true
    }

    fn step_accepted(&mut self, time: f64, states: &[f64]) -> AfterStep {
        (self.reached, self.attempts) = (time, 0);
        if !self.rows.host.proceed(time) {
            self.ending = Ending::Interrupted;
            return AfterStep::Stop;
        }
        self.machine.keep_guesses_for_rows();
        // A step that an event cuts short has been evaluated beyond its end.
        if self.machine.time() <= time {
            self.machine.anchor_guesses();
        }
        if self.code.monitor.slots.is_empty() && self.code.roots.slots.is_empty() {
            return AfterStep::Continue;
        }
        self.load(time, states);
        self.follow_roots();
        let outcome = self.monitor_step();
        match self.goes_on(outcome) {
            Some(true) => AfterStep::Event,
            Some(false) => AfterStep::Continue,
            None => AfterStep::Stop,
        }
    }

    fn has_missed_impact(&mut self) -> bool {
        let (model, mut conditions, mut seen) = (&self.plan.model, Vec::new(), Memo::default());
        for reinit in &self.plan.reinits {
            seen.walk(&model.exprs, reinit.fires, |id| {
                conditions.extend(model.exprs.as_var(id).filter(|&var| model[var].previous().is_some()));
                true
            });
        }
        conditions.into_iter().any(|condition| self.machine.current(condition) != 0.0)
    }

    fn surveys_steps(&self) -> bool {
        self.code.finds_extremes
    }

    fn survey(&mut self, from: f64, to: f64, path: &mut dyn FnMut(f64, &mut [f64])) {
        self.find_extremes(from, to, path);
        self.machine.restore_guesses();
    }

    fn event(&mut self, time: f64, states: &mut [f64]) -> AfterEvent {
        self.load(time, states);
        let outcome = self.handle_event();
        match self.goes_on(outcome) {
            Some(true) => {
                states.copy_from_slice(self.states());
                AfterEvent::Restart
            }
            Some(false) => AfterEvent::Unchanged,
            None => AfterEvent::Stop,
        }
    }

    fn output(&mut self, time: f64, states: &[f64]) -> AfterOutput {
        self.load(time, states);
        let is_within_step = time < self.reached;
        if is_within_step {
            self.machine.swap_guesses();
        }
        let outcome = self.compute_outputs().and_then(|()| self.rows.write_grid_row(time));
        if is_within_step {
            self.machine.swap_guesses();
        }
        match outcome {
            Ok(()) => AfterOutput::Continue,
            Err(error) => {
                self.error = Some(error);
                AfterOutput::Stop
            }
        }
    }
}
