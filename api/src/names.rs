//! Finding a result by its name.

use std::collections::HashMap;

use cutset_source::Diagnostic;

use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Names {
    listed: Vec<String>,
    positions: HashMap<String, usize>,
}

impl Names {
    pub fn new(names: impl Iterator<Item = String>) -> Names {
        let listed: Vec<String> = names.collect();
        Names { positions: listed.iter().cloned().zip(0..).collect(), listed }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.listed.iter().map(String::as_str)
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.positions.get(name).copied().ok_or_else(|| {
            Error::unplaced(
                Diagnostic::error(format!("the result has no variable `{name}`")).suggest(name, self.iter()),
            )
        })
    }
}
