//! Options that several commands share.

mod jobs;
mod model;
mod question;
mod report;
mod run;
mod spelling;
mod table;
mod times;
mod tolerances;

use cutset_source::{Diagnostic, Limits};
pub use jobs::JobOptions;
pub use model::{LibraryOptions, ModelOptions};
pub use question::QuestionOptions;
pub use report::{destination, destinations, reserve};
pub use run::RunOptions;
pub use spelling::option_for;
pub use table::TableOptions;
pub use times::{duration, seconds};
pub use tolerances::ToleranceOptions;

use crate::console::{Failure, Outcome};

/// The limits that `--limit` sets.
pub fn limits_of(settings: &[String]) -> Outcome<Limits> {
    settings.iter().try_fold(Limits::default(), |limits, setting| {
        limits.with(setting).map_err(|reason| Failure::Usage(Diagnostic::error(format!("--limit {setting}: {reason}"))))
    })
}
