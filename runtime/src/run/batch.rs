//! A run from start to stop in one call.

use std::time::Instant;

use cutset_flat::{InstanceId, Role, VarId, Variable};
use cutset_source::Diagnostic;

use super::machine::Machine;
use super::{Inputs, Outcome, Recorder, Run, Scenario, Signal};
use crate::Program;

impl Program {
    /// Solves the initial system and no more, unless the model waits for values from outside. Returns warnings.
    pub fn check_start(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let model = &self.plan().model;
        let waits = |var: VarId| {
            let Variable { role, origin, binding, start, free, .. } = model[var];
            let is_own_parameter = model[var].is_parameter() && !free && origin.instance == InstanceId::TOP;
            (role == Role::Input || is_own_parameter) && binding.or(start).is_none()
        };
        if model.declared().any(waits) {
            return Ok(Vec::new());
        }
        Machine::new(&self.executable, &[], model.experiment.start.unwrap_or(0.0))?.initialize()
    }

    /// If it fails, the recorder has had every row up to the failure.
    pub fn run(
        &self,
        scenario: &Scenario,
        inputs: &mut dyn Inputs,
        recorder: &mut dyn Recorder,
    ) -> Result<Outcome, Diagnostic> {
        let began = Instant::now();
        let mut run = Run::start(self, scenario, Lent { inputs, recorder })?;
        let initialization_time = began.elapsed();
        // An error stays with the run.
        let _ = run.advance_to(scenario.settings.stop);
        Ok(Outcome { initialization_time, ..run.finish()? })
    }
}

struct Lent<'a> {
    inputs: &'a mut dyn Inputs,
    recorder: &'a mut dyn Recorder,
}

impl Inputs for Lent<'_> {
    fn update(&mut self, time: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        self.inputs.update(time, outputs, signals)
    }
}

impl Recorder for Lent<'_> {
    fn parameters(&mut self, value: &dyn Fn(VarId) -> f64) {
        self.recorder.parameters(value);
    }

    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        self.recorder.row(time, values)
    }

    fn glimpse(&mut self, values: &[f64]) {
        self.recorder.glimpse(values);
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.recorder.warn(warning);
    }

    fn proceed(&mut self, time: f64) -> bool {
        self.recorder.proceed(time)
    }
}
