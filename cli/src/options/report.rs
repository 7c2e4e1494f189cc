//! Where a command's report goes, and in which format.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use cutset_results::reserve_file;
use cutset_source::{Diagnostic, listing};

use crate::console::{Failure, Outcome};

/// Pairs each file of `-o` with the format of its extension, or else with that of `--format`.
/// Standard output takes the report unless `--format` went to a file.
pub fn destinations<F: ValueEnum + Copy>(files: &[PathBuf], format: Option<F>, usual: F) -> Outcome<Vec<(PathBuf, F)>> {
    let one = |file: &PathBuf| {
        let stated = format.filter(|_| files.len() == 1 || format_of::<F>(file).is_none());
        destination(Some(file), stated, usual)
    };
    let mut destinations = files.iter().map(one).collect::<Outcome<Vec<_>>>()?;
    if files.is_empty() || (format.is_none() && !files.iter().any(|file| file == Path::new("-"))) {
        destinations.push(destination(None, format, usual)?);
    }
    Ok(destinations)
}

/// The one file of `-o`, or else standard output, with the format of `--format`, or else that of its extension.
pub fn destination<F: ValueEnum>(file: Option<&Path>, format: Option<F>, usual: F) -> Outcome<(PathBuf, F)> {
    let file = file.unwrap_or(Path::new("-"));
    let format =
        format.or_else(|| format_of(file)).or(file.extension().is_none().then_some(usual)).ok_or_else(|| {
            let formats = F::value_variants().iter().filter_map(F::to_possible_value);
            let formats = listing(formats.map(|value| value.get_name().to_string()));
            let error = Diagnostic::error(format!("cannot tell a format from the name {}", file.display()));
            Failure::Usage(error.help(format!("the formats are {formats}: use one as its extension, or with --format")))
        })?;
    Ok((file.into(), format))
}

/// Enters the outputs of a call in the ledger. An input that is one of them is then refused as soon as it is opened.
pub fn reserve<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    Ok(outputs.into_iter().try_for_each(|path| reserve_file(path))?)
}

fn format_of<F: ValueEnum>(file: &Path) -> Option<F> {
    let extension = file.extension()?.to_str()?.to_lowercase();
    let spellings = [("txt", "text"), ("htm", "html"), ("gv", "dot")];
    F::from_str(spellings.iter().find(|pair| pair.0 == extension).map_or(&extension, |pair| pair.1), false).ok()
}
