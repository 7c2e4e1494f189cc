//! A loaded model, and the calculations on it.

use std::fmt;
use std::path::Path;

use cutset_compiler::calculation::open_to;
use cutset_compiler::flat::FlatModel;
use cutset_compiler::structure::Goal;
use cutset_source::Diagnostic;

use crate::message::on_large_stack;
use crate::{Analysis, Design, Loader, Result, Simulation, Solution, Trajectories, Value, Warning};

/// A model, flattened to its equations. Calculations leave it as it is, so threads can share it.
#[derive(Clone)]
pub struct Model {
    pub(crate) loader: Loader,
    pub(crate) flat: FlatModel,
    pub(crate) warnings: Vec<Warning>,
}

impl Model {
    /// Loads a `.dym`, `.mo` or `.jsonld` file. [`Loader`] has the other ways.
    pub fn load(path: impl AsRef<Path>) -> Result<Model> {
        Loader::file(path).load()
    }

    /// The name of the top model.
    pub fn name(&self) -> &str {
        self.flat.title()
    }

    /// What was doubtful in its text.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Sets a parameter, the start value of any other variable, or a constant for an input. After an error the model is
    /// as it was.
    ///
    /// Since a parameter may size an array or remove a part, this loads the model again, from its files as they are
    /// now. [`Loader::set`] sets any number of values in one load.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        *self = self.loader.clone().set(name, value).load()?;
        Ok(())
    }

    /// Computes trajectories.
    pub fn simulate(&self, simulation: &Simulation) -> Result<Trajectories> {
        self.calculate(|flat| simulation.run(flat))
    }

    /// Solves for a steady state, or sizes parameters so that it meets given values.
    pub fn design(&self, design: &Design) -> Result<Solution> {
        self.calculate(|flat| Solution::new(self.open_to(design, flat)?, design))
    }

    /// Finds the states, the index and the order of the equations for a simulation.
    pub fn analyze(&self) -> Result<Analysis> {
        self.calculate(|flat| Analysis::new(flat, &Goal::Simulation))
    }

    /// Finds the order of the equations for a design calculation.
    pub fn analyze_design(&self, design: &Design) -> Result<Analysis> {
        self.calculate(|flat| Analysis::new(self.open_to(design, flat)?, &Goal::Design(design.question.clone())))
    }

    fn open_to(&self, design: &Design, flat: FlatModel) -> Result<FlatModel, Diagnostic> {
        Ok(open_to(&design.question, flat, &self.loader.request()?))
    }

    fn calculate<T: Send>(&self, work: impl FnOnce(FlatModel) -> Result<T, Diagnostic> + Send) -> Result<T> {
        on_large_stack(&self.flat.sources, || work(self.flat.clone()))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Model").field("name", &self.name()).finish_non_exhaustive()
    }
}
