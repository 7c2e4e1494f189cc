//! Result files. They replace earlier ones only when the whole study has succeeded.

use std::path::{Path, PathBuf};

use cutset_results::{write_files, write_partial_file};
use cutset_source::ledger::identity;
use cutset_source::{Diagnostic, listing};

use crate::deck::Id;
use crate::files::Files;
use crate::syntax::Place;

pub struct Destination {
    /// Its REPORTFILE or EXPORTFILE.
    pub id: Id,
    pub path: PathBuf,
    pub appends: bool,
    pub must_be_new: bool,
    pub place: Place,
}

impl Destination {
    pub fn check(&self, files: &Files) -> Result<(), Diagnostic> {
        if self.must_be_new && self.path.exists() {
            return Err(self.place.error(format!("{} exists, and its status is NEW", self.path.display())));
        }
        files.check_writable(&self.path).map_err(|fault| self.place.mark(fault, ""))
    }
}

/// The bytes of each file, gathered over all the runs.
#[derive(Default)]
pub struct Outputs {
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Outputs {
    pub fn file(&mut self, destination: &Destination) -> Result<&mut Vec<u8>, Diagnostic> {
        let Destination { path, appends, place, .. } = destination;
        let known = self.files.iter().position(|(known, _)| identity(known) == identity(path));
        if known.is_none() {
            // What is appended to is kept whole, so it is no input for the ledger.
            let earlier = if *appends && path.is_file() { std::fs::read(path) } else { Ok(Vec::new()) };
            self.files.push((
                path.clone(),
                earlier.map_err(|error| place.error(format!("cannot append to {}: {error}", path.display())))?,
            ));
        }
        let index = known.unwrap_or(self.files.len() - 1);
        Ok(&mut self.files[index].1)
    }

    pub fn size(&self) -> usize {
        self.files.iter().map(|(_, bytes)| bytes.len()).sum()
    }

    pub fn write(self, folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
        self.make(folder)?;
        write_files(self.files.iter().map(|(path, bytes)| (path, bytes)))?;
        Ok(self.files.into_iter().map(|(path, _)| path).collect())
    }

    /// Keeps the rows of an interrupted study beside any earlier files, and adds to the message where they are.
    pub fn abandon(self, folder: &Path, message: Diagnostic) -> Diagnostic {
        let keep = |(path, bytes): &(PathBuf, Vec<u8>)| write_partial_file(path, bytes).transpose();
        match self.make(folder).and_then(|()| self.files.iter().filter_map(keep).collect::<Result<Vec<_>, _>>()) {
            Ok(paths) if paths.is_empty() => message,
            Ok(paths) => {
                message.note(format!("the rows up to there are in {}", listing(paths.iter().map(|it| it.display()))))
            }
            Err(error) => message.note(error),
        }
    }

    fn make(&self, folder: &Path) -> Result<(), Diagnostic> {
        if self.files.is_empty() {
            return Ok(());
        }
        std::fs::create_dir_all(folder)
            .map_err(|error| Diagnostic::error(format!("cannot make the folder {}: {error}", folder.display())))
    }
}
