//! What a user chooses outside the model, as messages name it. Only a face knows how its users spell that.

use std::fmt;
use std::sync::OnceLock;

/// It displays as the face spells it, or else as its own name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice(&'static str);

static SPELLING: OnceLock<fn(Choice) -> String> = OnceLock::new();

/// For a face that has the process to itself. Only the first call counts.
pub fn spell_with(spelling: fn(Choice) -> String) {
    SPELLING.get_or_init(|| spelling);
}

impl Choice {
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match SPELLING.get() {
            Some(spelling) => out.write_str(&spelling(*self)),
            None => write!(out, "`{}`", self.0),
        }
    }
}

macro_rules! choices {
    ($($constant:ident = $name:literal,)*) => {
        $(pub const $constant: Choice = Choice($name);)*
        pub const ALL: &[Choice] = &[$($constant),*];
    };
}

choices! {
    CASES = "cases",
    CDL = "cdl",
    DATE_ORDER = "date_order",
    DECIMAL = "decimal",
    DEFINE = "define",
    FIND = "find",
    FLATTEN_ARRAYS = "flatten_arrays",
    GUESS = "guess",
    INPUT = "input",
    INTERVAL = "interval",
    KNOWN = "known",
    LIBRARY = "library",
    LIMIT = "limit",
    MAP = "map",
    MODEL = "model",
    NO_EVENT_ROWS = "no_event_rows",
    OUTPUT = "output",
    SAMPLES = "samples",
    SET = "set",
    START = "start",
    START_DATE = "start_date",
    STEADY_START = "steady_start",
    STOP = "stop",
    STRICT = "strict",
    TABLE = "table",
    TIME_COLUMN = "time_column",
    TIME_LIMIT = "time_limit",
    TIME_UNIT = "time_unit",
    TOP = "top",
    UNIT = "unit",
    UNKNOWN = "unknown",
    VARIABLE = "variable",
    VARY = "vary",
    WHY = "why",
}
