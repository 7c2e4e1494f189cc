//! A loaded model, and the calculations on it.

use std::collections::VecDeque;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use cutset_compiler::calculation::{Conditions, Translated, open_to};
use cutset_compiler::flat::{FlatModel, VarId};
use cutset_compiler::structure::Goal;
use cutset_source::Diagnostic;

use crate::message::on_large_stack;
use crate::{Analysis, Design, Loader, Program, Result, Run, Simulation, Solution, Trajectories, Value, Warning};

/// A model, flattened to its equations. Calculations leave it as it is, so threads can share it.
#[derive(Clone)]
pub struct Model {
    loader: Loader,
    flat: Arc<FlatModel>,
    warnings: Vec<Warning>,
    /// The latest translations, the very latest first.
    translations: Arc<Mutex<VecDeque<(Purpose, Translated)>>>,
}

const MOST_TRANSLATIONS: usize = 4;

/// The variables, whether the start is steady, and the inputs that vary continuously unless all may.
type Purpose = ((Vec<String>, bool), Option<Vec<VarId>>);

impl Model {
    pub(crate) fn new(loader: Loader, flat: FlatModel, warnings: Vec<Warning>) -> Model {
        Model { loader, flat: Arc::new(flat), warnings, translations: Arc::default() }
    }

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

    /// Computes trajectories. The translation is kept for later simulations of the same variables.
    pub fn simulate(&self, simulation: &Simulation) -> Result<Trajectories> {
        let served = on_large_stack(&self.flat.sources, || {
            let conditions = simulation.conditions(&self.flat, true)?;
            let translated = self.translated(simulation, Some(&conditions))?;
            simulation
                .check_served(&translated, &conditions)
                .ok()
                .map(|()| simulation.run(&translated, conditions))
                .transpose()
        })?;
        served.map_or_else(|| self.settled(simulation).and_then(|(model, rest)| model.simulate(&rest)), Ok)
    }

    /// Translates the model for the simulation's variables, steady start and set values.
    pub fn translate(&self, simulation: &Simulation) -> Result<Program> {
        if !simulation.settings.is_empty() {
            return self.settled(simulation).and_then(|(model, rest)| model.translate(&rest));
        }
        on_large_stack(&self.flat.sources, || self.translated(simulation, None).map(Program::new))
    }

    /// Begins a run that the caller advances. It is short for [`Model::translate`] and [`Program::start`].
    pub fn start(&self, simulation: &Simulation) -> Result<Run> {
        let rest = simulation.without_settings();
        self.translate(&rest)?.start(simulation).or_else(|_| self.translate(simulation)?.start(&rest))
    }

    /// The model loaded again with the simulation's values, and what is left of the simulation.
    fn settled(&self, simulation: &Simulation) -> Result<(Model, Simulation)> {
        let loader =
            simulation.settings.iter().fold(self.loader.clone(), |loader, it| loader.set(&it.name, it.value.as_str()));
        Ok((loader.load()?, simulation.without_settings()))
    }

    fn translated(&self, simulation: &Simulation, conditions: Option<&Conditions>) -> Result<Translated, Diagnostic> {
        let purpose = (simulation.manner(), conditions.map(|it| it.inputs.driven().collect()));
        // Threads that come at once wait for one translation.
        let mut kept = self.translations.lock().unwrap_or_else(PoisonError::into_inner);
        let found = kept.iter().position(|(other, _)| *other == purpose).and_then(|position| kept.remove(position));
        let translated = match found {
            Some((_, translated)) => translated,
            None => {
                let mut flat = FlatModel::clone(&self.flat);
                conditions.inspect(|conditions| conditions.inputs.hold_undriven(&mut flat));
                simulation.translate(flat)?
            }
        };
        kept.push_front((purpose, translated.clone()));
        kept.truncate(MOST_TRANSLATIONS);
        Ok(translated)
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
        on_large_stack(&self.flat.sources, || work(FlatModel::clone(&self.flat)))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Model").field("name", &self.name()).finish_non_exhaustive()
    }
}
