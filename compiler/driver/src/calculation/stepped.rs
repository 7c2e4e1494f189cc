//! A run that its caller drives, by the names of variables.

use std::collections::HashMap;
use std::sync::Arc;

use cutset_flat::{FlatModel, Role, VarId, rounded_text, time_text};
use cutset_runtime::{Ending, Inputs, Program, Recorder, Run, Scenario, Settings, Signal, Snapshot};
use cutset_source::Diagnostic;
use cutset_source::choice::{SET, VARIABLE};

use super::inputs::TableInputs;
use super::{Conditions, Translated};

pub struct Stepped {
    program: Arc<Program>,
    /// None until the run is first looked at or advanced, so that values which are set before count from the start.
    run: Option<Run<'static, Surroundings>>,
    course: Course,
    /// What the caller has named so far.
    settable: HashMap<String, VarId>,
    readable: HashMap<String, Reading>,
}

/// All that there is to a [`Stepped`] at one time.
#[derive(Clone)]
pub struct Moment {
    program: Arc<Program>,
    snapshot: Option<Snapshot<'static, Surroundings>>,
    course: Course,
}

#[derive(Clone)]
struct Course {
    conditions: Conditions,
    /// The states that were set before the first advance.
    first_states: Vec<(VarId, f64)>,
    /// The time asked for, and the error of its rounding: Kahan's summation keeps many steps on the samplers' instants.
    clock: (f64, f64),
}

#[derive(Clone, Copy)]
enum Reading {
    Output(usize),
    Parameter(VarId),
}

#[derive(Clone)]
struct Surroundings {
    inputs: TableInputs,
    warnings: Vec<Diagnostic>,
}

impl Inputs for Surroundings {
    fn update(&mut self, time: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        self.inputs.update(time, outputs, signals)
    }
}

impl Recorder for Surroundings {
    fn row(&mut self, _: f64, _: &[f64]) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }
}

impl Stepped {
    pub fn new(translated: &Translated, mut conditions: Conditions) -> Self {
        let Settings { start, stop, .. } = conditions.settings;
        conditions.settings.interval = if stop > start { stop - start } else { f64::MAX };
        conditions.warnings.extend(translated.warnings.iter().cloned());
        let course = Course { conditions, first_states: Vec::new(), clock: (start, 0.0) };
        Stepped {
            program: translated.program.clone(),
            run: None,
            course,
            settable: HashMap::new(),
            readable: HashMap::new(),
        }
    }

    pub fn model(&self) -> &FlatModel {
        &self.program.plan().model
    }

    pub fn time(&self) -> f64 {
        self.run.as_ref().map_or(self.course.clock.0, Run::time)
    }

    /// Whether the initial system has been solved for the present values.
    pub fn has_started(&self) -> bool {
        self.run.is_some()
    }

    fn has_advanced(&self) -> bool {
        self.course.clock.0 > self.course.conditions.settings.start
    }

    /// Why the model has ended the run, if it has.
    pub fn termination(&mut self) -> Option<String> {
        let Ending::Terminated(why) = self.run.as_mut()?.ending() else { return None };
        Some(why)
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.course.conditions.warnings);
        self.run.iter_mut().for_each(|run| run.with_host(|host| warnings.append(&mut host.warnings)));
        warnings
    }

    /// `value_for` checks the value against the variable's type.
    pub fn set(
        &mut self,
        name: &str,
        value_for: impl FnOnce(&FlatModel, VarId) -> Result<f64, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.check_going_on()?;
        let (plan, has_advanced) = (self.program.plan(), self.has_advanced());
        let var = remembered(&mut self.settable, name, || {
            let var = plan.model.resolve(name, SET)?;
            plan.check_tunable(var, true).map(|()| var)
        })?;
        let (value, variable) = (value_for(&plan.model, var)?, &plan.model[var]);
        if let Some(run) = self.run.as_mut().filter(|_| has_advanced) {
            run.with_host(|host| host.inputs.release(var));
            return run.set(var, value);
        }
        let Course { conditions, first_states, .. } = &mut self.course;
        let changes = if variable.is_parameter() || variable.role == Role::Input {
            &mut conditions.changes
        } else {
            first_states
        };
        changes.retain(|change| change.0 != var);
        changes.push((var, value));
        conditions.inputs.release(var);
        self.run = None;
        Ok(())
    }

    pub fn get(&mut self, name: &str) -> Result<f64, Diagnostic> {
        let (model, outputs) = (&self.program.plan().model, &self.program.outputs);
        let reading = remembered(&mut self.readable, name, || {
            let var = model.resolve(name, VARIABLE)?;
            match outputs.iter().position(|&output| output == var) {
                Some(position) => Ok(Reading::Output(position)),
                None if model[var].is_parameter() => Ok(Reading::Parameter(var)),
                None => Err(not_computed(model, var)),
            }
        })?;
        match reading {
            Reading::Output(position) => self.started()?.output(position),
            Reading::Parameter(var) => self.started()?.parameter(var),
        }
    }

    pub fn advance(&mut self, seconds: f64) -> Result<(), Diagnostic> {
        self.check_going_on()?;
        let (time, lost) = self.course.clock;
        let next = time + (seconds + lost);
        if !(seconds >= 0.0 && next.is_finite()) {
            return Err(Diagnostic::error(format!("a run cannot advance by {} seconds", rounded_text(seconds))));
        }
        self.started()?;
        self.course.clock = (next, (seconds + lost) - (next - time));
        self.started()?.advance_to(next)
    }

    pub fn snapshot(&mut self) -> Result<Moment, Diagnostic> {
        let snapshot = self.run.as_mut().map(Run::snapshot).transpose()?;
        Ok(Moment { program: self.program.clone(), snapshot, course: self.course.clone() })
    }

    pub fn restore(&mut self, moment: &Moment) -> Result<(), Diagnostic> {
        if !Arc::ptr_eq(&self.program, &moment.program) {
            return Err(Diagnostic::error("the snapshot is of another program's run"));
        }
        (self.run, self.course) = (moment.snapshot.as_ref().map(Snapshot::resume), moment.course.clone());
        Ok(())
    }

    /// Fires `terminal()`, and writes the model's files.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        self.started()?.finish().map(drop)
    }

    fn check_going_on(&mut self) -> Result<(), Diagnostic> {
        let Some(why) = self.termination() else { return Ok(()) };
        Err(Diagnostic::error(format!("the model has ended the run at time {}: {why}", time_text(self.time()))))
    }

    fn started(&mut self) -> Result<&mut Run<'static, Surroundings>, Diagnostic> {
        if self.run.is_none() {
            let Course { conditions: Conditions { settings, inputs, changes, .. }, first_states, .. } = &self.course;
            inputs.check_driven(self.model(), None, changes)?;
            let scenario = Scenario { settings: *settings, changes: changes.clone(), event_rows: false };
            let mut run = Run::owning(
                self.program.clone(),
                &scenario,
                Surroundings { inputs: inputs.clone(), warnings: Vec::new() },
            )?;
            first_states.iter().try_for_each(|&(var, value)| run.set(var, value))?;
            self.run = Some(run);
        }
        Ok(self.run.as_mut().expect("it has just been started"))
    }
}

pub fn not_computed(model: &FlatModel, var: VarId) -> Diagnostic {
    Diagnostic::error(format!("the program does not report {}", model.name(var)))
        .help(format!("ask for it by {VARIABLE} when the model is translated"))
}

fn remembered<T: Copy>(
    known: &mut HashMap<String, T>,
    name: &str,
    find: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    if let Some(&found) = known.get(name) {
        return Ok(found);
    }
    find().inspect(|&found| _ = known.insert(name.into(), found))
}
