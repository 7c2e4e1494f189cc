//! Static design calculations: the question and its answer.

use std::fmt;

use cutset_compiler::calculation;
use cutset_compiler::flat::FlatModel;
use cutset_compiler::structure::Question;
use cutset_source::Diagnostic;

use crate::names::Names;
use crate::{Result, Value, Warning};

/// A static question. Every derivative is zero unless the question names it, and each known needs an unknown in return.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Design {
    pub(crate) question: Question,
}

impl Design {
    /// Asks for the steady state.
    pub fn new() -> Design {
        Design::default()
    }

    /// Gives a variable, a derivative or a parameter this value.
    pub fn known(mut self, name: &str, value: impl Into<Value>) -> Design {
        value.into().assign(name, &mut self.question.knowns);
        self
    }

    /// Solves for a parameter, an input or a derivative. Its value becomes the guess.
    pub fn unknown(mut self, name: &str) -> Design {
        self.question.unknowns.push(name.into());
        self
    }

    /// Begins the iteration for a variable from this value.
    pub fn guess(mut self, name: &str, value: impl Into<Value>) -> Design {
        value.into().assign(name, &mut self.question.guesses);
        self
    }
}

/// The answer to a [`Design`]: a value for every variable, derivative and parameter.
#[derive(Clone)]
pub struct Solution {
    names: Names,
    values: Vec<f64>,
    warnings: Vec<Warning>,
}

impl Solution {
    pub(crate) fn new(model: FlatModel, design: &Design) -> Result<Solution, Diagnostic> {
        let mut warnings = Vec::new();
        let (designer, solution) = calculation::design(model, &design.question, false, &mut warnings)?;
        let model = &designer.plan().model;
        Ok(Solution {
            names: Names::new(designer.reported().iter().map(|&var| model.name(var))),
            values: solution.values,
            warnings: Warning::all(&warnings, &model.sources),
        })
    }

    /// The value of one name.
    pub fn value(&self, name: &str) -> Result<f64> {
        Ok(self.values[self.names.position(name)?])
    }

    /// Every name with its value.
    pub fn values(&self) -> impl Iterator<Item = (&str, f64)> {
        self.names.iter().zip(self.values.iter().copied())
    }

    /// What was doubtful in the translation and the solution.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.values()).finish()
    }
}
