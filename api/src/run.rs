//! A simulation that the caller drives step by step.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cutset_compiler::calculation::{Moment, Stepped};
use cutset_source::{Diagnostic, Sources};

use crate::message::on_large_stack;
use crate::{Error, Result, Value, Warning};

/// A run that is under way. It keeps no trajectories.
///
/// ```
/// use cutset::{Loader, Simulation};
///
/// let model = Loader::text("sum.dym", "model sum\n input u\n local y\n y' = u\n end").load()?;
/// let mut run = model.start(&Simulation::new())?;
/// run.set("u", 2.0)?;
/// run.advance(0.5)?;
/// let saved = run.snapshot()?;
/// run.set("u", -4.0)?;
/// run.advance(1.0)?;
/// assert!((run.get("y")? + 3.0).abs() < 1e-6);
///
/// run.restore(&saved)?;
/// assert!(run.time() == 0.5 && (run.get("y")? - 1.0).abs() < 1e-6);
/// # Ok::<(), cutset::Error>(())
/// ```
///
/// After an error in the simulation itself, every call but [`Run::restore`] repeats that error. After a wrong name or
/// value the run is as it was.
pub struct Run {
    stepped: Mutex<Stepped>,
    sources: Sources,
    may_recurse: bool,
}

/// The whole state of a [`Run`] at one time. It serves any run of the same [`Program`](crate::Program), any number of times.
#[derive(Clone)]
pub struct Snapshot(Moment);

impl Run {
    pub(crate) fn new(stepped: Stepped, may_recurse: bool) -> Run {
        Run { sources: stepped.model().sources.clone(), stepped: Mutex::new(stepped), may_recurse }
    }

    /// The time that it has reached.
    pub fn time(&self) -> f64 {
        self.stepped().time()
    }

    /// Changes an input, a parameter or a state from now on, in one event with all else that is set at this time. An
    /// input is held, and no longer follows its table. Before the first advance, inputs and parameters count for the
    /// initial system too.
    ///
    /// A parameter that shapes the model is refused. So is, after the first advance, one from which the initial system
    /// has computed another.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let value = value.into();
        let outcome = self.stepped().set(name, |model, var| value.of(model, var));
        outcome.map_err(|error| Error::new(&error, &self.sources))
    }

    /// The value of a variable or a parameter now, after any event at this time. Looking does not affect the run.
    pub fn get(&self, name: &str) -> Result<f64> {
        self.work(|stepped| stepped.get(name))
    }

    /// Goes on by so many seconds, or until the model [ends the run](Run::termination). It may pass the simulation's stop
    /// time, which only tells the integrator the scale of time.
    pub fn advance(&mut self, seconds: f64) -> Result<()> {
        self.work(|stepped| stepped.advance(seconds))
    }

    /// The message of the `terminate` with which the model has ended the run, if it has.
    pub fn termination(&self) -> Option<String> {
        self.stepped().termination()
    }

    /// From here, this run and every one that is restored answer the same calls with the same bits. For that the
    /// integrator starts afresh, as after an event.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.work(|stepped| stepped.snapshot().map(Snapshot))
    }

    /// Goes back, or forward, to a snapshot.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.work(|stepped| stepped.restore(&snapshot.0))
    }

    /// What was doubtful since the last call of this.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        Warning::all(&self.stepped().take_warnings(), &self.sources)
    }

    /// Fires the model's `terminal()` and writes the model's own files, which a run that is only dropped does not.
    /// Returns the last warnings.
    pub fn finish(mut self) -> Result<Vec<Warning>> {
        self.work(Stepped::finish).map(|()| self.take_warnings())
    }

    fn stepped(&self) -> MutexGuard<'_, Stepped> {
        self.stepped.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A thread of its own would cost more than most steps, so only the start and recursive functions get one.
    fn work<T: Send>(&self, work: impl FnOnce(&mut Stepped) -> Result<T, Diagnostic> + Send) -> Result<T> {
        let stepped = &mut *self.stepped();
        if self.may_recurse || !stepped.has_started() {
            return on_large_stack(&self.sources, || work(stepped));
        }
        work(stepped).map_err(|error| Error::new(&error, &self.sources))
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Run").field("time", &self.time()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
