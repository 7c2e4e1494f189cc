//! The deck's side of a simulation. At the end of each subhour it takes the results and writes the tables; then it
//! moves the clock on and gives the model its next inputs.

use std::collections::HashMap;
use std::rc::Rc;

use cutset_compiler::flat::VarId;
use cutset_source::Diagnostic;

use super::{Phase, State, engine};
use crate::expr::{Live, Variation};
use crate::messages::Messages;
use crate::model::{self, Feed, Model, Tally, Term};
use crate::plan::{Binding, Plan};
use crate::report::Sheet;

pub struct Stepper<'a, 'b> {
    pub plan: &'a Plan,
    pub state: State,
    pub feeds: Vec<Feed>,
    tallies: Vec<Tally>,
    /// The model's variables that the tallies read, and where each stands among them.
    pub watched: Vec<VarId>,
    positions: HashMap<VarId, usize>,
    /// Their values at the start of the subhour.
    before: Vec<f64>,
    /// Evaluated whether or not anything reads them, so that a fault in one is never passed over.
    inputs: Vec<Rc<Live>>,
    sheets: &'a mut [Sheet<'b>],
    /// The bytes of earlier runs' tables.
    written: usize,
    pub is_interrupted: fn() -> bool,
}

/// Gives the message of an interruption, if there was one.
pub fn simulate(
    plan: &Plan,
    mut state: State,
    sheets: &mut [Sheet],
    written: usize,
    messages: &mut Messages,
    is_interrupted: fn() -> bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let period = &plan.period;
    let (phase, days) =
        if period.warm_up.is_empty() { (Phase::Main, &period.main) } else { (Phase::WarmUp, &period.warm_up) };
    state.clock.begin(phase, days.clone());
    let Model { flat, feeds, wanted: tallies } = model::for_simulation(plan, &state)?;
    tallies.iter().enumerate().for_each(|(number, tally)| state.results.assume(number, tally.initial));
    let mut watched: Vec<VarId> = tallies.iter().flat_map(|tally| &tally.terms).filter_map(Term::variable).collect();
    watched.sort();
    watched.dedup();
    let positions = watched.iter().copied().zip(0..).collect();
    let mut stepper = Stepper {
        plan,
        state,
        feeds,
        tallies,
        watched,
        positions,
        before: Vec::new(),
        inputs: varying_inputs(plan),
        sheets,
        written,
        is_interrupted,
    };
    let outcome = match flat {
        Some(flat) => engine::simulate(flat, &mut stepper, messages),
        None => stepper.run_alone(),
    };
    let dated = |message: Diagnostic| message.note(stepper.state.clock.describe());
    outcome.map_err(dated)?;
    Ok(is_interrupted().then(|| dated(Diagnostic::error("interrupted"))))
}

fn varying_inputs(plan: &Plan) -> Vec<Rc<Live>> {
    let tables = ["REPORT", "EXPORT", "REPORTCOL", "EXPORTCOL"];
    let members =
        plan.items.all().filter(|item| !tables.iter().any(|class| item.is(class))).flat_map(|item| &item.members);
    let values = members.flat_map(|(_, binding)| if let Binding::Values(values) = binding { &values[..] } else { &[] });
    values
        .cloned()
        .chain(model::guards(&plan.items))
        .filter(|live| live.node.variation != Variation::CONSTANT)
        .collect()
}

impl Stepper<'_, '_> {
    /// For a deck of schedules and reports, with no model.
    fn run_alone(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.inputs(&mut [])?;
            if !self.end_subhour(&[])? || (self.is_interrupted)() {
                return Ok(());
            }
        }
    }

    /// In the model's seconds.
    pub fn stop_time(&self) -> f64 {
        3600.0 * f64::from(self.plan.period.calendar.first_hour(self.plan.period.main.end))
    }

    /// A value for each feed, to hold through the current subhour.
    pub fn inputs(&self, values: &mut [f64]) -> Result<(), Diagnostic> {
        let state = &self.state;
        self.inputs.iter().try_for_each(|live| live.value(state).map(drop))?;
        self.feeds.iter().zip(values).try_for_each(|(feed, value)| (feed.value)(state).map(|new| *value = new))
    }

    /// With the watched variables as the run begins.
    pub fn start(&mut self, values: &[f64]) {
        self.before = values.to_vec();
    }

    /// With the watched variables at its end. False if the run is over.
    pub fn end_subhour(&mut self, values: &[f64]) -> Result<bool, Diagnostic> {
        self.report(values)?;
        self.before.copy_from_slice(values);
        let clock = &mut self.state.clock;
        let goes_on = clock.advance();
        if goes_on || clock.phase == Phase::Main {
            return Ok(goes_on);
        }
        clock.begin(Phase::Main, self.plan.period.main.clone());
        self.state.results.forget_phase();
        Ok(true)
    }

    fn report(&mut self, values: &[f64]) -> Result<(), Diagnostic> {
        let (hours, ended) = (self.state.clock.step_hours(), self.state.clock.ending());
        let term = |term: &Term| match term {
            Term::Sample(var) => Ok(values[self.positions[var]]),
            Term::Change(var, factor) => Ok(factor * (values[self.positions[var]] - self.before[self.positions[var]])),
            Term::Rate(factors) => factors.iter().map(|factor| factor.number(&self.state)).chain([Ok(hours)]).product(),
        };
        let measured = self
            .tallies
            .iter()
            .map(|tally| tally.terms.iter().map(term).sum())
            .collect::<Result<Vec<f64>, Diagnostic>>()?;
        self.state.results.record(&measured, hours, ended);
        if self.state.clock.phase == Phase::Main {
            self.sheets.iter_mut().try_for_each(|sheet| sheet.step(&self.state, ended))?;
            super::check_room(self.plan, self.written + self.sheets.iter().map(Sheet::bytes).sum::<usize>())?;
        }
        self.state.results.turn_over(ended);
        Ok(())
    }
}
