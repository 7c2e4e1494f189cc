//! Values for parameters, start values and knowns.

use cutset_compiler::flat::Setting;

/// A number, a truth value, or the name of an enumeration's literal. It is checked against the variable's type when it
/// is used. Methods take whatever converts into it: `2.5`, `3`, `true`, `"PI"`.
#[derive(Clone, Debug)]
pub struct Value(String);

impl Value {
    /// Gives it to a name, in place of any value that the name has among the settings.
    pub(crate) fn assign(self, name: &str, settings: &mut Vec<Setting>) {
        settings.retain(|setting| setting.name != name);
        settings.push(Setting { name: name.into(), value: self.0 });
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Value(format!("{number:?}"))
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Value(number.to_string())
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value(truth.to_string())
    }
}

/// Text is read as `--set` reads it.
impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value(text.into())
    }
}

/// As from a `&str`.
impl From<String> for Value {
    fn from(text: String) -> Self {
        Value(text)
    }
}
