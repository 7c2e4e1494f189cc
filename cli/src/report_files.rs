//! Where a command's report goes, and in which format.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use cutset_source::{Diagnostic, listing};

use crate::console::{Failure, Outcome};

/// Pairs each file of `-o` with the format of its extension, or else with that of `--format`.
/// Standard output takes the report unless `--format` went to a file.
pub fn destinations<F: ValueEnum + Copy>(files: &[PathBuf], format: Option<F>, usual: F) -> Outcome<Vec<(PathBuf, F)>> {
    let mut destinations = Vec::new();
    for file in files {
        let extension =
            file.extension().map(|extension| extension.to_string_lossy().to_lowercase().replace("txt", "text"));
        let own = extension.as_ref().and_then(|extension| F::from_str(extension, false).ok());
        let unknown = || {
            let formats =
                F::value_variants().iter().filter_map(F::to_possible_value).map(|value| value.get_name().to_string());
            let error = Diagnostic::error(format!("cannot tell a format from the name {}", file.display()));
            Failure::Usage(
                error.help(format!("the formats are {}: use one as its extension, or with --format", listing(formats))),
            )
        };
        let stated = if files.len() == 1 { format.or(own) } else { own.or(format) };
        destinations.push((file.clone(), stated.or(extension.is_none().then_some(usual)).ok_or_else(unknown)?));
    }
    if files.is_empty() || (format.is_none() && !files.iter().any(|file| file == Path::new("-"))) {
        destinations.push(("-".into(), format.unwrap_or(usual)));
    }
    Ok(destinations)
}
