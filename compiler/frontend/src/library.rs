//! Where model text is found: beside the file that asks, in library folders, and in the built-in library.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cutset_source::choice::LIBRARY;
use cutset_source::{Diagnostic, SourceFile, Sources};

/// A file or a folder that may exist, on disk or in the built-in library.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Disk(PathBuf),
    BuiltIn(PathBuf),
}

/// Help for a class that is not found.
pub(crate) fn give_its_folder() -> String {
    format!("give the folder of its library with {LIBRARY} or in MODELICAPATH")
}

impl Place {
    pub fn built_in() -> Place {
        Place::BuiltIn(PathBuf::new())
    }

    fn map(&self, change: impl FnOnce(&Path) -> PathBuf) -> Place {
        match self {
            Place::Disk(path) => Place::Disk(change(path)),
            Place::BuiltIn(path) => Place::BuiltIn(change(path)),
        }
    }

    pub fn join(&self, name: &str) -> Place {
        self.map(|path| path.join(name))
    }

    /// The folder that holds this place.
    pub fn folder(&self) -> Place {
        self.map(|path| path.parent().unwrap_or(path).to_path_buf())
    }

    pub fn is_file(&self) -> bool {
        match self {
            Place::Disk(path) => path.is_file(),
            Place::BuiltIn(path) => cutset_stdlib::text(path).is_some(),
        }
    }

    pub fn is_folder(&self) -> bool {
        match self {
            Place::Disk(path) => path.join(".").is_dir(),
            Place::BuiltIn(path) => cutset_stdlib::entries(path).is_some(),
        }
    }

    /// The names in this folder, sorted.
    pub fn entries(&self) -> Vec<String> {
        let mut names: Vec<String> = match self {
            Place::Disk(path) => {
                let entries = path.join(".").read_dir().into_iter().flatten().flatten();
                entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
            }
            Place::BuiltIn(path) => cutset_stdlib::entries(path).unwrap_or_default(),
        };
        names.sort();
        names
    }

    pub fn read(&self, sources: &Sources) -> Result<Arc<SourceFile>, Diagnostic> {
        match self {
            Place::Disk(path) => sources.read(path),
            Place::BuiltIn(path) => match cutset_stdlib::text(path) {
                Some(text) => sources.add(self.to_string(), text),
                None => Err(Diagnostic::error(format!("there is no file {self}"))),
            },
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Disk(path) => write!(out, "{}", path.display()),
            Place::BuiltIn(path) => write!(out, "<built-in>/{}", path.display()),
        }
    }
}

/// The search path.
#[derive(Clone, Debug, Default)]
pub struct Library {
    /// Each holds libraries, or is a library's own folder.
    pub folders: Vec<PathBuf>,
    /// Take the elementary CDL blocks from the built-in library even when a loaded one has its own.
    pub builtin_cdl: bool,
    /// A breach of the language or of a bound is an error and not a warning.
    pub strict: bool,
}

impl Library {
    /// The given folders, and then those of `MODELICAPATH`.
    pub fn with_environment(mut folders: Vec<PathBuf>) -> Library {
        if let Some(list) = std::env::var_os("MODELICAPATH") {
            folders.extend(std::env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()));
        }
        Library { folders, ..Library::default() }
    }

    /// [`Library::with_environment`] for folders that the user has given, which must exist.
    pub fn checked(folders: Vec<PathBuf>, builtin_cdl: bool) -> Result<Library, Diagnostic> {
        match folders.iter().find(|folder| !folder.is_dir()) {
            Some(missing) => Err(Diagnostic::error(format!("{LIBRARY}: there is no folder {}", missing.display()))),
            None => Ok(Library { builtin_cdl, ..Library::with_environment(folders) }),
        }
    }

    /// The folders in which a name is looked up, in order, for a file in the folder `beside`.
    pub fn roots(&self, beside: &Place) -> Vec<Place> {
        let listed = self.folders.iter().cloned().map(Place::Disk);
        std::iter::once(beside.clone()).chain(listed).chain([Place::built_in()]).collect()
    }
}
