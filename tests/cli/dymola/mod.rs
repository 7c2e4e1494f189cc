//! The DYMOLA language, its library and its examples.

mod cases;
mod closed_forms;
mod examples;
mod hostile;
mod language;
mod run;

use std::path::{Path, PathBuf};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder of the repository that have this extension, sorted.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = in_repository(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    files.sort();
    assert!(!files.is_empty(), "no .{extension} files in {folder}");
    files
}
