//! A run of a hybrid system as a value, which can be paused, changed and taken back.

use std::cell::RefMut;
use std::rc::Rc;

use super::denormals::FlushDenormals;
use super::driver::{Checkpoint, Driver};
use super::model::Shared;
use super::{Cause, Failure, HybridSystem, Settings, Statistics};

/// It owns the system, and the stepper with its history.
pub struct Integrator<'a, S> {
    model: Rc<Shared<S>>,
    driver: Driver<'a>,
}

#[allow(unsafe_code)]
// SAFETY: every clone of the `Rc` is within this value, since no method hands one out, so they all change threads
// together. All else in it is numbers, or the system.
unsafe impl<S: Send> Send for Integrator<'_, S> {}

impl<'a, S: HybridSystem + 'a> Integrator<'a, S> {
    /// At the start time. The settings must have no [flaw](Settings::flaw).
    pub fn new(mut system: S, settings: &Settings) -> Self {
        let checkpoint = Checkpoint::at_start(&mut system, settings);
        Integrator::resume(system, checkpoint)
    }

    /// `system` must be as it was at the checkpoint. Two that resume alike go on alike, to the last bit.
    pub fn resume(system: S, checkpoint: Checkpoint) -> Self {
        let (_flushing, model) = (FlushDenormals::new(), Rc::new(Shared::new(system, checkpoint.statistics)));
        Integrator { driver: Driver::new(model.clone(), checkpoint), model }
    }

    /// It leaves out the stepper's history, so a run that resumes from it starts the method afresh.
    pub fn checkpoint(&self) -> Checkpoint {
        self.driver.checkpoint()
    }

    pub fn system(&mut self) -> RefMut<'_, S> {
        self.model.system.borrow_mut()
    }

    pub fn into_system(self) -> S {
        drop(self.driver);
        Rc::into_inner(self.model).expect("only the driver has shared it").system.into_inner()
    }

    /// The time that the solution has reached, with the states there.
    pub fn point(&self) -> (f64, &[f64]) {
        (self.driver.now, &self.driver.states)
    }

    /// The system, to look at the present point with.
    pub fn with_point<T>(&mut self, look: impl FnOnce(&mut S, f64, &[f64]) -> T) -> T {
        look(&mut self.model.system.borrow_mut(), self.driver.now, &self.driver.states)
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { end_time: self.driver.now, ..*self.driver.model.statistics() }
    }

    /// Integrates up to a time, or the stop time, or until the system asks to stop. A step may go beyond that time,
    /// and is then taken up again by the next call.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Failure> {
        let _flushing = FlushDenormals::new();
        self.driver.advance_to(time).map_err(|cause| self.failure(cause))
    }

    /// Calls [`HybridSystem::event`] now, for a change that has been made to the system.
    pub fn intervene(&mut self) -> Result<(), Failure> {
        let _flushing = FlushDenormals::new();
        self.driver.intervene().map_err(|cause| self.failure(cause))
    }

    /// Moves the stop time further away. The method starts afresh.
    pub fn postpone_stop(&mut self, stop: f64) {
        let (_flushing, mut checkpoint) = (FlushDenormals::new(), self.checkpoint());
        checkpoint.settings.stop = stop;
        checkpoint.choice.lengthen_span(checkpoint.settings.span());
        self.driver = Driver::new(self.model.clone(), checkpoint);
    }

    fn failure(&self, cause: Cause) -> Failure {
        Failure {
            time: self.driver.now,
            cause,
            states: self.driver.states.clone(),
            statistics: Box::new(self.statistics()),
        }
    }
}
