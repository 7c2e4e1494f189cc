//! The files that this process reads and writes. It keeps one rule: no file is written that is also read, or written
//! twice. Every reader and every writer reports here, so the order in which they come does not matter.
//!
//! The ledger is closed until a command opens it: a program that uses cutset as a library decides for itself.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::Diagnostic;

static LEDGER: OnceLock<Mutex<Ledger>> = OnceLock::new();

#[derive(Default)]
struct Ledger {
    /// By [`identity`].
    files: HashMap<PathBuf, Entry>,
    /// The first refusal that concerned a reserved file.
    clash: Option<Diagnostic>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    is_read: bool,
    is_reserved: bool,
    writer: Option<Writer>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Command,
    /// A model's own function, which replaces its file whenever it is called.
    Model,
}

/// From now on the rule holds.
pub fn open() {
    LEDGER.get_or_init(Mutex::default);
}

/// Notes an input. It is refused if the file is an output too, which stays an error if the caller passes over it.
pub fn read(path: &Path) -> Result<(), Diagnostic> {
    enter(path, |entry| {
        entry.is_read = true;
        (entry.is_reserved || entry.writer == Some(Writer::Command)).then(|| also_an_input(path))
    })
}

/// Notes an output that the user has named, so that a clash shows before any work is done.
pub fn reserve(path: &Path) -> Result<(), Diagnostic> {
    enter(path, |entry| {
        let refusal = entry.refusal(path).or_else(|| entry.is_reserved.then(|| written_twice(path)));
        entry.is_reserved = true;
        refusal
    })
}

/// Notes that a file is about to be written.
pub fn write(path: &Path, writer: Writer) -> Result<(), Diagnostic> {
    enter(path, |entry| {
        let refusal = match writer {
            Writer::Model if entry.is_reserved => Some(written_twice(path)),
            Writer::Model if entry.writer == Some(writer) && !entry.is_read => None,
            _ => entry.refusal(path),
        };
        entry.writer = entry.writer.or(refusal.is_none().then_some(writer));
        refusal
    })
}

pub fn check_unread(path: &Path) -> Result<(), Diagnostic> {
    if entry_of(path).is_read { Err(also_an_input(path)) } else { Ok(()) }
}

/// Whether the file is neither an input nor an output.
pub fn is_unused(path: &Path) -> bool {
    matches!(entry_of(path), Entry { is_read: false, is_reserved: false, writer: None })
}

pub fn inputs() -> Vec<PathBuf> {
    let Some(ledger) = locked() else { return Vec::new() };
    ledger.files.iter().filter(|(_, entry)| entry.is_read).map(|(path, _)| path.clone()).collect()
}

/// Why an output that the user has named cannot be written, if there is such a one.
pub fn clash() -> Option<Diagnostic> {
    locked()?.clash.clone()
}

/// One spelling for each file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.components().collect())
}

fn locked() -> Option<MutexGuard<'static, Ledger>> {
    Some(LEDGER.get()?.lock().unwrap_or_else(PoisonError::into_inner))
}

fn entry_of(path: &Path) -> Entry {
    locked().and_then(|ledger| ledger.files.get(&identity(path)).copied()).unwrap_or_default()
}

/// `change` updates the file's entry, and says why not if it refuses.
fn enter(path: &Path, change: impl FnOnce(&mut Entry) -> Option<Diagnostic>) -> Result<(), Diagnostic> {
    let Some(mut ledger) = locked() else { return Ok(()) };
    let entry = ledger.files.entry(identity(path)).or_default();
    let Some(refusal) = change(entry) else { return Ok(()) };
    if entry.is_reserved {
        ledger.clash.get_or_insert_with(|| refusal.clone());
    }
    Err(refusal)
}

impl Entry {
    fn refusal(&self, path: &Path) -> Option<Diagnostic> {
        if self.is_read { Some(also_an_input(path)) } else { self.writer.map(|_| written_twice(path)) }
    }
}

fn also_an_input(path: &Path) -> Diagnostic {
    Diagnostic::error(format!("{} is also an input, and would be lost", path.display())).help("write to another name")
}

fn written_twice(path: &Path) -> Diagnostic {
    Diagnostic::error(format!("{} would be written twice", path.display())).help("give each output its own name")
}
