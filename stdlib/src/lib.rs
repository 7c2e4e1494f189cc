//! The model library that is built into cutset: the text under `models/`.

use std::path::Path;

use include_dir::{Dir, include_dir};

static MODELS: Dir = include_dir!("$CARGO_MANIFEST_DIR/models");

/// The text of a file, by its path under `models/`.
pub fn text(file: &Path) -> Option<&'static str> {
    MODELS.get_file(file)?.contents_utf8()
}

/// The names in a folder. The empty path is the library's root.
pub fn entries(folder: &Path) -> Option<Vec<String>> {
    let folder = if folder.as_os_str().is_empty() { &MODELS } else { MODELS.get_dir(folder)? };
    let names = folder.entries().iter().filter_map(|entry| entry.path().file_name()?.to_str());
    Some(names.map(String::from).collect())
}
