//! Bounds on what a deck may ask for, so that bad input ends quickly and with a message.

use cutset_source::Diagnostic;

use crate::syntax::Place;

/// What the command's stack has room for.
const DEEPEST: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Includes and macros inside one another.
    pub nesting: usize,
    /// Tokens and lines that the preprocessor handles.
    pub tokens: usize,
    /// Levels in one expression, with the functions and members that it uses.
    pub depth: usize,
    /// Operations in one expression, with the functions that it calls.
    pub operations: usize,
    /// Objects and types made since the last CLEAR.
    pub objects: usize,
    /// RUN commands.
    pub runs: usize,
    /// Bytes of reports and exports.
    pub output: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            nesting: 20,
            tokens: 4_000_000,
            depth: 1000,
            operations: 100_000,
            objects: 100_000,
            runs: 1000,
            output: 1 << 30,
        }
    }
}

impl Limits {
    /// Changes one limit, from `NAME=N`.
    pub fn set(&mut self, setting: &str) -> Result<(), String> {
        let Limits { nesting, tokens, depth, operations, objects, runs, output } = self;
        let limits = [
            ("nesting", nesting),
            ("tokens", tokens),
            ("depth", depth),
            ("operations", operations),
            ("objects", objects),
            ("runs", runs),
            ("output", output),
        ];
        let names = limits.each_ref().map(|(name, _)| *name).join(", ");
        let expected = || format!("expected NAME=N, where NAME is one of {names}");
        let (name, value) = setting.split_once('=').ok_or_else(expected)?;
        let (_, limit) = limits.into_iter().find(|(known, _)| *known == name).ok_or_else(expected)?;
        match value.parse() {
            Ok(value) if value > DEEPEST && ["nesting", "depth"].contains(&name) => {
                Err(format!("{name} can be at most {DEEPEST}"))
            }
            value => value.map(|value| *limit = value).map_err(|_| expected()),
        }
    }

    pub(crate) fn exceeded(fault: Diagnostic, name: &str) -> Diagnostic {
        fault.help(format!("if this is meant, raise the limit with --limit {name}=N"))
    }

    pub(crate) fn too_deep(&self, place: Place) -> Diagnostic {
        Self::exceeded(place.error(format!("this expression nests deeper than the limit of {}", self.depth)), "depth")
    }

    pub(crate) fn too_long(&self, place: Place) -> Diagnostic {
        let fault = place.error(format!("this expression takes more than the limit of {} operations", self.operations));
        Self::exceeded(fault, "operations")
    }
}
