//! Values that the user gives from outside the model's text.

use std::str::FromStr;

use cutset_source::choice::SET;
use cutset_source::{Diagnostic, listing};
use serde::{Deserialize, Serialize};

use super::{Firmness, FlatModel, Type, VarId, Variability};

/// `NAME=VALUE`. What the value may be depends on the variable's type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.rsplit_once('=').map(|(name, value)| (name.trim(), value.trim())) {
            Some((name, value)) if !name.is_empty() && !value.is_empty() => {
                Ok(Setting { name: name.into(), value: value.into() })
            }
            _ => Err("expected NAME=VALUE".into()),
        }
    }
}

impl FlatModel {
    /// The value that the user has set for a variable. A front end asks before it evaluates a parameter.
    pub fn setting(&self, var: VarId) -> Result<Option<f64>, Diagnostic> {
        let setting = self.settings.iter().rev().find(|setting| self.has_name(var, &setting.name));
        setting.map(|setting| self.parse_value(var, &setting.value)).transpose()
    }

    pub fn is_open(&self, var: VarId) -> bool {
        self.open_parameters.iter().any(|name| self.has_name(var, name))
    }

    /// Makes each setting the value of its parameter, or the start value of its variable.
    pub fn apply_settings(&mut self) -> Result<(), Diagnostic> {
        for Setting { name, value } in self.settings.clone() {
            let var = self.resolve(&name, SET)?;
            self.check_settable(var)?;
            let value = self.parse_value(var, &value)?;
            let value = Some(self.exprs.number(value));
            let variable = &mut self[var];
            if variable.is_parameter() && !variable.free {
                variable.binding = value;
            } else {
                (variable.start, variable.firmness) = (value, Firmness::Set);
            }
        }
        Ok(())
    }

    pub fn check_settable(&self, var: VarId) -> Result<(), Diagnostic> {
        let variable = &self[var];
        let what = match variable.variability {
            Variability::Constant => "a constant",
            Variability::Parameter if variable.is_final => "final",
            _ => return Ok(()),
        };
        Err(Diagnostic::error(format!("{} is {what}, so it cannot be given another value", self.name(var)))
            .at(variable.origin.span, "declared here"))
    }

    /// A value of the variable's type: a number, `true` or `false`, or an enumeration's literal or ordinal.
    pub fn parse_value(&self, var: VarId, text: &str) -> Result<f64, Diagnostic> {
        let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
        let whole = number.filter(|number| number.fract() == 0.0);
        let (value, expected) = match self[var].value_type {
            Type::Real => (number, "a number".to_string()),
            Type::Integer => (whole, "a whole number".to_string()),
            Type::Boolean => {
                let word = text.parse::<bool>().ok().map(f64::from);
                (word.or(whole.filter(|&number| number == 0.0 || number == 1.0)), "true or false".to_string())
            }
            Type::Enumeration(id) => {
                let literals = &self.enumerations[id].literals;
                let named = literals.iter().position(|literal| text.rsplit('.').next() == Some(literal));
                let ordinal = whole.filter(|number| (1.0..=literals.len() as f64).contains(number));
                (named.map(|index| index as f64 + 1.0).or(ordinal), format!("one of {}", listing(literals)))
            }
        };
        value.ok_or_else(|| {
            Diagnostic::error(format!("`{text}` is no value for {}, which takes {expected}", self.name(var)))
                .at(self[var].origin.span, "declared here")
        })
    }
}
