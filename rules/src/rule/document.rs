//! TOML and JSON files, with errors at their places.

use cutset_source::{Diagnostic, SourceFile, fault};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// A string, or a list of them.
#[derive(Default, Deserialize)]
#[serde(from = "Spelling")]
pub(crate) struct OneOrMany(pub Vec<String>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
enum Spelling {
    One(String),
    Many(Vec<String>),
}

impl From<Spelling> for OneOrMany {
    fn from(spelling: Spelling) -> Self {
        match spelling {
            Spelling::One(text) => OneOrMany(vec![text]),
            Spelling::Many(texts) => OneOrMany(texts),
        }
    }
}

pub(crate) fn is_json(file: &SourceFile) -> bool {
    let name = file.name().to_lowercase();
    let opens_object = file.text().trim_start().trim_start_matches('[').trim_start().starts_with('{');
    name.ends_with(".json") || (opens_object && !name.ends_with(".toml"))
}

pub(crate) fn toml<T: DeserializeOwned>(file: &SourceFile) -> Result<T, Diagnostic> {
    toml::from_str(file.text()).map_err(|error| fault(file.span(error.span().unwrap_or(0..0)), error.message().trim()))
}

pub(crate) fn json<T: DeserializeOwned>(file: &SourceFile) -> Result<T, Diagnostic> {
    serde_json::from_str(file.text()).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        fault(file.span_at(error.line(), error.column()), format!("cannot read this JSON: {cause}"))
    })
}
