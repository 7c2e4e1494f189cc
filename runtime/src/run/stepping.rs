//! A run as a value: it is advanced, looked at, changed and taken back.

use std::sync::Arc;

use cutset_flat::VarId;
use cutset_solver::{Checkpoint, Integrator, Settings};
use cutset_source::Diagnostic;

use super::integration::Integration;
use super::{Ending, Host, Outcome, Scenario};
use crate::Program;

pub struct Run<'a, H> {
    integrator: Integrator<'a, Integration<'a, H>>,
    /// Nothing but a snapshot brings the run back from it.
    error: Option<Diagnostic>,
    are_outputs_current: bool,
    /// What `'a` borrows from, if the run owns that. It comes last, to be dropped last.
    program: Option<Arc<Program>>,
}

#[derive(Clone)]
pub struct Snapshot<'a, H> {
    integration: Integration<'a, H>,
    checkpoint: Checkpoint,
    program: Option<Arc<Program>>,
}

impl<H: Host + 'static> Run<'static, H> {
    /// As [`Run::start`], for a run that keeps its program alive.
    pub fn owning(program: Arc<Program>, scenario: &Scenario, host: H) -> Result<Self, Diagnostic> {
        #[allow(unsafe_code)]
        // SAFETY: the program does not move within its `Arc`. Whatever holds this reference, a run or a snapshot, holds
        // that `Arc` in a later field, and no method hands the reference out.
        let borrowed: &'static Program = unsafe { &*Arc::as_ptr(&program) };
        Ok(Run { program: Some(program.clone()), ..Run::start(borrowed, scenario, host)? })
    }
}

impl<'a, H: Host + 'a> Run<'a, H> {
    /// Initializes the model, and handles the event at the start time.
    pub fn start(program: &'a Program, scenario: &Scenario, host: H) -> Result<Self, Diagnostic> {
        if let Some(flaw) = scenario.settings.flaw() {
            return Err(Diagnostic::error(flaw));
        }
        let integrator = Integrator::new(Integration::start(program, scenario, host)?, &scenario.settings);
        Ok(Run { integrator, error: None, are_outputs_current: true, program: None })
    }

    pub fn time(&self) -> f64 {
        self.integrator.point().0
    }

    pub fn with_host<T>(&mut self, work: impl FnOnce(&mut H) -> T) -> T {
        work(self.integrator.system().host())
    }

    /// [`Ending::Completed`] while the run can go on.
    pub fn ending(&mut self) -> Ending {
        self.integrator.system().ending().clone()
    }

    /// It ends sooner if the model or the host says so. A time beyond the stop time moves that.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Diagnostic> {
        let Settings { start, stop, .. } = *self.integrator.system().settings();
        if time > stop && self.error.is_none() {
            // Steps are bounded by a share of the span, so it grows in proportion.
            let stop = start + f64::max(4.0 * (stop - start), 2.0 * (time - start));
            self.integrator.system().postpone_stop(stop);
            self.integrator.postpone_stop(stop);
        }
        self.settle()?;
        if self.ending() != Ending::Completed {
            return Ok(());
        }
        let outcome = self.integrator.advance_to(time);
        self.take_in(outcome)
    }

    /// Changes an input, a state or a [tunable](crate::plan::Plan::check_tunable) parameter from now on.
    pub fn set(&mut self, var: VarId, value: f64) -> Result<(), Diagnostic> {
        self.integrator.system().change(var, value)
    }

    /// By its position among the program's outputs.
    pub fn output(&mut self, position: usize) -> Result<f64, Diagnostic> {
        self.settle()?;
        self.integrator.with_point(|integration, time, states| {
            if !self.are_outputs_current {
                integration.read_outputs(time, states)?;
                self.are_outputs_current = true;
            }
            Ok(integration.outputs()[position])
        })
    }

    pub fn parameter(&mut self, var: VarId) -> Result<f64, Diagnostic> {
        self.settle()?;
        Ok(self.integrator.system().parameter(var))
    }

    /// Fires `terminal()`, and writes the model's files.
    pub fn finish(&mut self) -> Result<Outcome, Diagnostic> {
        self.settle().inspect_err(|_| self.integrator.system().abandon())?;
        let statistics = self.integrator.statistics();
        self.integrator.with_point(|integration, time, states| {
            integration.return_to(time, states);
            integration.finish(statistics)
        })
    }

    /// Lets what has been set take effect, all in one event.
    fn settle(&mut self) -> Result<(), Diagnostic> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        if !self.integrator.system().has_changes() || self.ending() != Ending::Completed {
            return Ok(());
        }
        let outcome = self.integrator.intervene();
        self.take_in(outcome)
    }

    fn take_in(&mut self, outcome: Result<(), cutset_solver::Failure>) -> Result<(), Diagnostic> {
        self.are_outputs_current = false;
        let outcome = self.integrator.system().judge(outcome);
        outcome.inspect_err(|error| self.error = Some(error.clone()))
    }
}

impl<'a, H: Host + Clone + 'a> Run<'a, H> {
    /// The method's history is no part of it, so this run too starts the method afresh, and goes on as a restored one does.
    pub fn snapshot(&mut self) -> Result<Snapshot<'a, H>, Diagnostic> {
        self.settle()?;
        let checkpoint = self.integrator.checkpoint();
        let integration = self.integrator.system().clone();
        let snapshot = Snapshot { integration, checkpoint, program: self.program.clone() };
        *self = snapshot.resume();
        Ok(snapshot)
    }
}

impl<'a, H: Host + Clone + 'a> Snapshot<'a, H> {
    pub fn resume(&self) -> Run<'a, H> {
        let integrator = Integrator::resume(self.integration.clone(), self.checkpoint.clone());
        Run { integrator, error: None, are_outputs_current: false, program: self.program.clone() }
    }
}
