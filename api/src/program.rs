//! A translated model, which runs any number of times and can be saved.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use cutset_compiler::calculation::{Stepped, Translated};
use cutset_compiler::flat::FlatModel;
use cutset_compiler::run;
use cutset_results::write_file;
use cutset_source::{Sources, read_bytes};

use crate::message::on_large_stack;
use crate::{Error, Result, Run, Simulation, Trajectories, Warning};

/// What [`Model::translate`](crate::Model::translate) makes. Clones are cheap, and threads can run one at once.
///
/// ```
/// use cutset::{Loader, Program, Simulation};
///
/// let model = Loader::text("decay.dym", "model decay\n parameter k = 1\n local x = 1\n x' = -k*x\n end").load()?;
/// let bytes = model.translate(&Simulation::new())?.to_bytes();
///
/// let run = Program::from_bytes(&bytes)?.simulate(&Simulation::new().set("k", 2.0))?;
/// assert!((run.last("x")? - (-2.0_f64).exp()).abs() < 1e-5);
/// # Ok::<(), cutset::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    translated: Translated,
    may_recurse: bool,
}

impl Program {
    pub(crate) fn new(translated: Translated) -> Program {
        Program { may_recurse: translated.program.may_recurse(), translated }
    }

    /// The name of the top model.
    pub fn name(&self) -> &str {
        self.model().title()
    }

    /// What was doubtful in the translation. A program that was read from bytes has no warnings.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all(&self.translated.warnings, &self.model().sources)
    }

    /// Computes trajectories. The simulation's variables must be among those of the translation.
    pub fn simulate(&self, simulation: &Simulation) -> Result<Trajectories> {
        on_large_stack(&self.model().sources, || {
            let conditions = simulation.conditions(self.model(), true)?;
            simulation.check_served(&self.translated, &conditions)?;
            simulation.run(&self.translated, conditions)
        })
    }

    /// Begins a run that the caller advances. The simulation's interval and event rows have no effect on it.
    pub fn start(&self, simulation: &Simulation) -> Result<Run> {
        let conditions = simulation.conditions(self.model(), false);
        let conditions = conditions.and_then(|it| simulation.check_served(&self.translated, &it).map(|()| it));
        let conditions = conditions.map_err(|error| Error::new(&error, &self.model().sources))?;
        Ok(Run::new(Stepped::new(&self.translated, conditions), self.may_recurse))
    }

    /// All that a run needs, with the model's tables and, for messages, its text. The same version of cutset reads it on
    /// any machine. Another version refuses it: a program is made from a model, and is no way to keep one.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.translated.program.to_bytes()
    }

    /// Damage is found by a checksum. Like any executable, a program must come from a source that you trust.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program> {
        let program = on_large_stack(&Sources::default(), || run::Program::from_bytes(bytes))?;
        Ok(Program::new(Translated { program: Arc::new(program), warnings: Vec::new() }))
    }

    /// Writes [`Program::to_bytes`] to a file. After an error, any earlier file is as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.to_bytes()).map_err(Error::unplaced)
    }

    /// Reads what [`Program::save`] has written.
    pub fn load(path: impl AsRef<Path>) -> Result<Program> {
        Program::from_bytes(&read_bytes(path.as_ref(), &Default::default()).map_err(Error::unplaced)?)
    }

    fn model(&self) -> &FlatModel {
        &self.translated.program.plan().model
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Program").field("name", &self.name()).finish_non_exhaustive()
    }
}
