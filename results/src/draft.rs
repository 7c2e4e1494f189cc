//! Files that are being written beside their targets. All are listed, for a process that must end at once.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static DRAFTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn drafts() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every unfinished file. The process must end next: any thread that touches a draft from now on waits for ever.
pub fn discard_drafts() {
    let drafts = drafts();
    for path in drafts.iter() {
        let _ = fs::remove_file(path);
    }
    std::mem::forget(drafts);
}

/// Dropping it deletes the file, unless that has been renamed.
pub(crate) struct Draft {
    path: PathBuf,
    pub target: PathBuf,
}

impl Draft {
    pub fn beside(target: PathBuf) -> io::Result<(Draft, File)> {
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut drafts = drafts();
        // Opened here and not by `tempfile`, which would make the result private to its owner.
        let named = tempfile::Builder::new().prefix(".cutset-").make_in(folder, |path| File::create_new(path))?;
        let (file, path) = named.keep().map_err(|failure| failure.error)?;
        drafts.insert(path.clone());
        Ok((Draft { path, target }, file))
    }

    /// Puts each in its place, with no interruption between two of them. A failure names its target.
    pub fn rename_all(all: &[Draft]) -> Result<(), (&Path, io::Error)> {
        let mut drafts = drafts();
        for Draft { path, target } in all {
            fs::rename(path, target).map_err(|error| (target.as_path(), error))?;
            drafts.remove(path);
        }
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut drafts = drafts();
        if drafts.remove(&self.path) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
