//! The files that a model writes. What it does to one is an assertion's [`Consequence`](super::Consequence), so it
//! happens in the order written, only where the run gets to it, and once for each time that a when-clause fires.

use std::path::{Component, Path, PathBuf};

use cutset_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::Origin;
use crate::ids::id;

id!(pub FileId);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WrittenFile {
    /// From the working folder.
    pub path: PathBuf,
    pub layout: FileLayout,
    pub origin: Origin,
}

/// With any but the first, each run begins the file anew.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FileLayout {
    /// It stays as it is found, but for what the model does to it.
    AsFound,
    Text,
    /// Text under the heading of a Modelica table, which counts the rows.
    Table {
        columns: usize,
    },
    /// One of the plots on a page: its text, its rows as a script's array of this name, and then its tail.
    Plot {
        name: String,
        columns: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FileAction {
    Append,
    /// Appends the text that ends a row.
    EndRow,
    AppendToTail,
    /// The message's values are a row of a plot.
    PlotRow,
    /// The message is a name and then the values, row by row, to be stored in MAT format.
    Matrix {
        columns: usize,
        appends: bool,
    },
    Remove,
    MakeFolder,
}

/// A path as seen from the working folder. One that leads out of it, also through a link, is refused.
pub fn in_working_folder(path: &Path) -> Result<PathBuf, Diagnostic> {
    let failure = |reason: &str| Diagnostic::error(format!("cannot write {}: {reason}", path.display()));
    let folder = Path::new(".").canonicalize().map_err(|error| failure(&error.to_string()))?;
    let mut resolved = folder.clone();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            name => resolved.push(name),
        }
        if resolved.symlink_metadata().is_ok() {
            resolved = resolved.canonicalize().map_err(|_| failure("it is a link that leads nowhere"))?;
        }
    }
    match resolved.strip_prefix(&folder) {
        Ok(inside) => Ok(inside.into()),
        Err(_) => Err(failure("a model may write only in the working folder")
            .help("give a name without a folder, or run the command where the file should go")),
    }
}
