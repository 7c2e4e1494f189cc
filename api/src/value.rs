//! Values for parameters, start values and knowns.

use cutset_compiler::flat::{FlatModel, Setting, Type, VarId};
use cutset_source::Diagnostic;

/// A number, a truth value, or the name of an enumeration's literal. It is checked against the variable's type when it
/// is used. Methods take whatever converts into it: `2.5`, `3`, `true`, `"PI"`.
#[derive(Clone, Debug)]
pub struct Value(Form);

#[derive(Clone, Debug)]
enum Form {
    Number(f64),
    Text(String),
}

impl Value {
    /// Gives it to a name, in place of any value that the name has among the settings.
    pub(crate) fn assign(self, name: &str, settings: &mut Vec<Setting>) {
        settings.retain(|setting| setting.name != name);
        settings.push(Setting { name: name.into(), value: self.text() });
    }

    /// As a value of this variable.
    pub(crate) fn of(self, model: &FlatModel, var: VarId) -> Result<f64, Diagnostic> {
        match self.0 {
            Form::Number(number) if number.is_finite() && model[var].value_type == Type::Real => Ok(number),
            _ => model.parse_value(var, &self.text()),
        }
    }

    fn text(self) -> String {
        match self.0 {
            Form::Number(number) => format!("{number:?}"),
            Form::Text(text) => text,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Value(Form::Number(number))
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Value(Form::Text(number.to_string()))
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value(Form::Text(truth.to_string()))
    }
}

/// Text is read as `--set` reads it.
impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value(Form::Text(text.into()))
    }
}

/// As from a `&str`.
impl From<String> for Value {
    fn from(text: String) -> Self {
        Value(Form::Text(text))
    }
}
