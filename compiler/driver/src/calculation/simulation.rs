//! One simulation: its inputs bound, its variables chosen and its model translated.

use std::sync::Arc;

use cutset_backend::{Translation, translate};
use cutset_flat::{FlatModel, InstanceId, Role, VarId, time_text};
use cutset_results::{Column, Table};
use cutset_runtime::{Ending, Outcome, Program, Recorder, Scenario, Settings};
use cutset_source::Diagnostic;
use cutset_source::choice::VARIABLE;

use super::columns::{column_of, columns};
use super::inputs::TableInputs;

const MOST_TELLING: usize = 16;

/// Which variables a result holds.
#[derive(Clone, Copy, Debug)]
pub enum Selection<'a> {
    /// The few that say most: the top model's outputs, its other variables, and the states of its parts.
    Telling,
    Public,
    /// By names and patterns.
    Named(&'a [String]),
}

impl<'a> Selection<'a> {
    /// This selection, unless the user has named variables.
    pub fn unless_named(self, patterns: &'a [String]) -> Self {
        if patterns.is_empty() { self } else { Selection::Named(patterns) }
    }

    pub fn variables(self, model: &FlatModel) -> Result<Vec<VarId>, Diagnostic> {
        let rank = |var: VarId| match &model[var] {
            variable if variable.role == Role::Output => 0,
            variable if variable.origin.instance == InstanceId::TOP => 1,
            variable if variable.derivative().is_some() => 2,
            _ => 3,
        };
        match self {
            Selection::Named(patterns) => model.select(patterns, VARIABLE),
            Selection::Public => Ok(model.public_variables().collect()),
            Selection::Telling => {
                let mut variables: Vec<VarId> = model.public_variables().collect();
                variables.sort_by_key(|&var| rank(var));
                variables.truncate(MOST_TELLING);
                Ok(variables)
            }
        }
    }
}

/// A model translated once, for any number of runs.
#[derive(Clone)]
pub struct Translated {
    pub program: Arc<Program>,
    pub warnings: Vec<Diagnostic>,
}

impl Translated {
    /// The outputs of `manner` are ignored.
    pub fn new(model: FlatModel, selection: Selection, manner: Translation) -> Result<Self, Diagnostic> {
        let translation = Translation { outputs: selection.variables(&model)?, ..manner };
        let (program, warnings) = translate(model, &translation)?;
        Ok(Translated { program: Arc::new(program), warnings })
    }
}

/// What drives one run from outside.
#[derive(Clone)]
pub struct Conditions {
    pub settings: Settings,
    pub inputs: TableInputs,
    /// Of tunable parameters, and of inputs.
    pub changes: Vec<(VarId, f64)>,
    pub warnings: Vec<Diagnostic>,
}

impl Conditions {
    pub fn new(
        model: &FlatModel,
        settings: Settings,
        table: Option<&Table>,
        changes: Vec<(VarId, f64)>,
    ) -> Result<Self, Diagnostic> {
        let (inputs, warnings) = TableInputs::bind(model, table, &settings)?;
        Ok(Conditions { settings, inputs, changes, warnings })
    }
}

pub struct Simulation {
    pub program: Arc<Program>,
    pub conditions: Conditions,
    /// What each value of a row is.
    pub columns: Vec<Column>,
    /// Of the inputs and the translation.
    pub warnings: Vec<Diagnostic>,
    /// The user has not picked the variables, so a format that has a place for parameters gets those too.
    is_whole: bool,
}

impl Simulation {
    /// Translates the model for this one simulation.
    pub fn new(
        mut model: FlatModel,
        settings: Settings,
        table: Option<&Table>,
        selection: Selection,
        manner: Translation,
    ) -> Result<Self, Diagnostic> {
        let conditions = Conditions::new(&model, settings, table, Vec::new())?;
        conditions.inputs.check_driven(&model, table, &[])?;
        conditions.inputs.hold_undriven(&mut model);
        Ok(Simulation::of(&Translated::new(model, selection, manner)?, conditions, selection))
    }

    pub fn of(translated: &Translated, mut conditions: Conditions, selection: Selection) -> Self {
        let Translated { program, warnings } = translated;
        let warnings = conditions.warnings.drain(..).chain(warnings.iter().cloned()).collect();
        Simulation {
            program: program.clone(),
            conditions,
            columns: columns(program),
            warnings,
            is_whole: matches!(selection, Selection::Public),
        }
    }

    pub fn title(&self) -> &str {
        self.program.plan().model.title()
    }

    /// The public parameters that go with the columns, from what [`Recorder::parameters`] is given.
    pub fn parameters(&self, value: &dyn Fn(VarId) -> f64) -> Vec<(Column, f64)> {
        let model = &self.program.plan().model;
        let public =
            model.declared().filter(|&var| self.is_whole && model[var].is_parameter() && !model[var].protected);
        public.map(|var| (column_of(model, var), value(var))).filter(|(_, value)| !value.is_nan()).collect()
    }

    /// A run that the model ends early is a result with a warning. One that the recorder interrupts is an error.
    pub fn run(&self, event_rows: bool, recorder: &mut dyn Recorder) -> Result<Outcome, Diagnostic> {
        let Conditions { settings, inputs, changes, .. } = &self.conditions;
        let scenario = Scenario { settings: *settings, changes: changes.clone(), event_rows };
        let outcome = self.program.run(&scenario, &mut inputs.clone(), recorder)?;
        let end = time_text(outcome.statistics.end_time);
        match &outcome.ending {
            Ending::Completed => {}
            Ending::Terminated(why) => {
                recorder.warn(Diagnostic::warning(format!("the model ended the run at time {end}: {why}")));
            }
            Ending::Interrupted => return Err(Diagnostic::error(format!("interrupted at time {end}"))),
        }
        Ok(outcome)
    }
}
