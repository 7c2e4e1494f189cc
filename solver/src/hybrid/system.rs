//! How the solver sees a model.

use crate::Pattern;

/// Ordinary differential equations that change at events.
///
/// Between events the system holds its relations and discrete values fixed, so the derivatives are smooth.
/// A method that returns `bool` returns `false` where the model cannot be evaluated (outside a function's domain, or
/// an inner iteration failed). The solver then tries a shorter step, and the system should remember the reason in case
/// the run ends with [`Cause::Evaluation`](super::Cause::Evaluation).
///
/// Every call brings its own time and states, and times do not rise from call to call. But `output` and `event`
/// come in the order of time, and `step_accepted` comes before the `output` calls within that step.
pub trait HybridSystem {
    /// The number of continuous states, which may be zero.
    fn state_count(&self) -> usize;

    /// The number of state-event indicators.
    fn margin_count(&self) -> usize;

    /// Writes the states at the start time, after initialization and the start event.
    fn initial_states(&mut self, states: &mut [f64]);

    /// Writes the typical size of each state. Asked at the start and after [`AfterEvent::NewStates`].
    fn nominals(&mut self, nominals: &mut [f64]) {
        nominals.fill(1.0);
    }

    /// Raises each entry to the largest constant by which the model multiplies that state. The more a state is magnified,
    /// the smaller it may be and still matter.
    fn gains(&mut self, _gains: &mut [f64]) {}

    /// Where derivative `row` depends on state `column`. The diagonal need not be in it.
    /// Asked once, when an implicit method is first considered, and again after [`AfterEvent::NewStates`].
    fn jacobian_pattern(&mut self) -> Pattern;

    /// About how many entries that pattern has. Asked of large systems only, before the pattern itself.
    fn jacobian_entry_count(&mut self) -> usize {
        self.jacobian_pattern().entry_count()
    }

    /// Writes the derivatives of the states. The solver itself checks that they are finite.
    fn derivatives(&mut self, time: f64, states: &[f64], derivatives: &mut [f64]) -> bool;

    /// Writes the Jacobian of the derivatives, in pattern order. Infinite and undefined entries are tolerated.
    fn jacobian(&mut self, time: f64, states: &[f64], values: &mut [f64]) -> bool;

    /// Writes one number for each indicator: at least zero while the held value of its relation is valid, and below
    /// zero once it must change. All are at least zero after an event. One may rest at zero for ever.
    fn margins(&mut self, time: f64, states: &[f64], margins: &mut [f64]) -> bool;

    /// The first scheduled event later than `time`, or infinity. Asked at the start and after each event.
    /// [`event`](Self::event) is called with exactly the time returned.
    fn next_time_event(&mut self, _time: f64) -> f64 {
        f64::INFINITY
    }

    /// The longest step that the system allows, such as its shortest delay. Asked before each step.
    fn max_step(&mut self) -> f64 {
        f64::INFINITY
    }

    /// How far ahead the derivatives are expected to have a corner that is no event. Asked before each step.
    fn next_kink(&mut self) -> f64 {
        f64::INFINITY
    }

    /// Whether [`step_accepted`](Self::step_accepted) should be called. Asked once.
    fn watches_steps(&self) -> bool {
        false
    }

    /// The solution is final up to `time`. A step that an event cuts short is reported up to the event, before it.
    fn step_accepted(&mut self, _time: f64, _states: &[f64]) -> AfterStep {
        AfterStep::Continue
    }

    /// Asked when jumps of the states have piled up and then ceased. Says whether a condition for such a jump still holds,
    /// as it does for a ball that has fallen through the floor. If none does, the jumps have simply come to their end.
    fn has_missed_impact(&mut self) -> bool {
        true
    }

    /// Whether [`survey`](Self::survey) should be called. Asked once.
    fn surveys_steps(&self) -> bool {
        false
    }

    /// Lets the system look anywhere along a stretch of the solution, after the output within it. `path` writes the
    /// states at a time.
    fn survey(&mut self, _from: f64, _to: f64, _path: &mut dyn FnMut(f64, &mut [f64])) {}

    /// Handles a state event, a time event or one that `step_accepted` asked for, and may change the states.
    /// It stands in for [`output`](Self::output) at a grid point that coincides with it, the stop time included.
    fn event(&mut self, time: f64, states: &mut [f64]) -> AfterEvent;

    /// Takes the solution at a grid point after the start, or at the stop time.
    fn output(&mut self, time: f64, states: &[f64]) -> AfterOutput;
}

/// What a system wants after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterStep {
    /// Go on.
    Continue,
    /// Call [`HybridSystem::event`] at the end of this step.
    Event,
    /// Deliver the output up to the end of this step, then end the run.
    Stop,
}

/// What an event did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterEvent {
    /// The states are as before and the derivatives are the same function, so the integrator keeps its history.
    Unchanged,
    /// The states or the derivatives changed.
    Restart,
    /// As `Restart`, and the states now stand for other variables, with other nominals and another pattern.
    /// Their number is the same.
    NewStates,
    /// End the run here.
    Stop,
}

/// What a system wants after an output point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterOutput {
    /// Go on.
    Continue,
    /// End the run here.
    Stop,
}
