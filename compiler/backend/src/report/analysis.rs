//! A model's structure in the user's terms, which every format of `cutset analyze` is made from.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Values, *};
use cutset_source::choice::{KNOWN, WHY};
use cutset_source::{Diagnostic, Span};

use super::steps::{Kind, Line, Step, steps};
use super::summary::Summary;
use super::wording::{Wording, drop_serial_numbers};
use crate::structure::{Goal, Structure, analyze};

pub struct Analysis {
    pub(super) model: FlatModel,
    pub(super) values: Values,
    pub(super) summary: Summary,
    /// In the order of evaluation.
    pub(super) steps: Vec<Step>,
    pub(super) is_state: SecondaryMap<VarId, bool>,
    /// The variable that the steps have been narrowed to.
    pub(super) subject: Option<VarId>,
    pub warnings: Vec<Diagnostic>,
}

/// The headline of an analysis.
#[derive(Clone, Debug)]
pub struct Sizes {
    pub equations: usize,
    pub unknowns: usize,
    pub index: usize,
    pub states: Vec<String>,
}

impl Analysis {
    /// With `why`, only the steps that determine the variable of that name are kept.
    pub fn new(model: FlatModel, goal: &Goal, why: Option<&str>) -> Result<Analysis, Diagnostic> {
        let subject = why.map(|name| model.resolve(name, WHY)).transpose()?;
        let is_own = |variable: &&Variable| matches!(variable.role, Role::Declared | Role::Output | Role::Generated);
        let unknowns = model.variables.values().filter(is_own).filter(|variable| !variable.is_parameter()).count();
        let mut structure = analyze(model, goal)?;
        let warnings = std::mem::take(&mut structure.model.warnings);
        let written = structure.as_written();
        let mut wording = Wording::new(&mut structure);
        let steps = steps(&mut structure, &mut wording, &written, subject);
        drop_serial_numbers(&mut structure.model);
        let summary = Summary::new(&mut structure, &mut wording, written, unknowns, &steps);

        let Structure { model, parameters, dynamics, .. } = structure;
        let mut is_state = SecondaryMap::new();
        dynamics.states.all.iter().for_each(|&state| is_state[state] = true);
        let mut analysis = Analysis { model, values: parameters.values, summary, steps, is_state, subject, warnings };
        subject.inspect(|&var| analysis.narrow_to(var));
        Ok(analysis)
    }

    pub fn sizes(&self) -> Sizes {
        let Summary { equations, unknowns, index, ref states, .. } = self.summary;
        Sizes { equations, unknowns, index, states: states.iter().map(|&var| self.model.name(var)).collect() }
    }

    /// For each variable, the step that determines it.
    pub(super) fn determiners(&self) -> SecondaryMap<VarId, Option<usize>> {
        let mut found = SecondaryMap::new();
        for (index, step) in self.steps.iter().enumerate() {
            step.unknowns().for_each(|var| found[var] = Some(index));
        }
        found
    }

    /// A state is asked for by way of its derivative, also under the name of an alias.
    fn narrow_to(&mut self, subject: VarId) {
        let determiners = self.determiners();
        let alias = determiners[subject].map(|step| &self.steps[step]).filter(|step| step.kind == Kind::Alias);
        let rate = |var: VarId| self.model[var].derivative().filter(|_| self.is_state[var]);
        let mut pending: Vec<VarId> = alias.into_iter().flat_map(Step::holds).chain([subject]).collect();
        for position in 0..pending.len() {
            pending.extend(std::iter::successors(rate(pending[position]), |&var| rate(var)));
        }
        let mut is_needed = vec![false; self.steps.len()];
        while let Some(var) = pending.pop() {
            if let Some(step) = determiners[var].filter(|&step| !is_needed[step]) {
                is_needed[step] = true;
                pending.extend(self.steps[step].holds());
            }
        }
        let mut is_needed = is_needed.into_iter();
        self.steps.retain(|_| is_needed.next() == Some(true));
    }

    /// `x := value` where the equation has been solved, and otherwise the equation.
    pub(super) fn line_text(&self, line: &Line) -> String {
        match line.value {
            Some(value) => format!("{} := {}", self.model.name(line.var), self.model.text(value)),
            None => self.model.equation_text(&line.equation),
        }
    }

    /// Why a variable that no step determines is known.
    pub(super) fn standing(&self, var: VarId) -> &'static str {
        match self.model[var].role {
            _ if self.is_state[var] => "state",
            Role::Input => "input",
            Role::Derivative(_) => "slope of an input",
            Role::Previous(_) => "value before the event",
            _ if self.model[var].variability == Variability::Constant => "constant",
            _ if self.model[var].is_parameter() => "parameter",
            _ => "set by the run",
        }
    }
}

/// `file:line:column`, or the option that gave the equation.
pub(super) fn source(model: &FlatModel, equation: &Equation) -> String {
    match equation.provenance {
        Provenance::Known => KNOWN.to_string(),
        _ => place(model, equation.origin.span),
    }
}

pub(super) fn place(model: &FlatModel, span: Span) -> String {
    model.sources.locate(span).map(|location| location.to_string()).unwrap_or_default()
}
