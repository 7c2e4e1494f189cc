//! Finds the files that a deck names.

use std::path::{Component, Path, PathBuf};

use cutset_source::{Diagnostic, ledger};

pub struct Files {
    deck: PathBuf,
    out: PathBuf,
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Decks come from Windows: either slash separates folders, and capitals do not matter.
fn locate(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut path = folder.to_path_buf();
    for part in Path::new(&name.replace('\\', "/")).components() {
        match part {
            Component::Normal(wanted) if !path.join(wanted).exists() => {
                let entries = Path::new(".").join(&path).read_dir().ok()?.flatten().map(|entry| entry.file_name());
                path.push(entries.filter(|entry| entry.eq_ignore_ascii_case(wanted)).min()?);
            }
            _ => path.push(part),
        }
    }
    Some(path)
}

/// A name that ends in a dot has no extension, and one without a dot takes `extension`.
fn with_extension(name: &str, extension: &str) -> String {
    match name.strip_suffix('.') {
        Some(bare) => bare.into(),
        None if Path::new(name).extension().is_none() => format!("{name}.{extension}"),
        None => name.into(),
    }
}

impl Files {
    /// Results go to `out`, or else beside the deck.
    pub fn new(deck: &Path, out: Option<&Path>) -> Result<Files, Diagnostic> {
        let name = deck.to_string_lossy();
        let names =
            [with_extension(&name, "cse"), with_extension(&name, "inp"), format!("{name}.cse"), name.to_string()];
        let found = names.iter().filter_map(|name| locate(Path::new(""), name)).find(|path| path.is_file());
        let deck = found.ok_or_else(|| Diagnostic::error(format!("there is no deck {name}")))?;
        Ok(Files { out: out.unwrap_or(folder_of(&deck)).into(), deck })
    }

    pub fn deck(&self) -> &Path {
        &self.deck
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.deck)
    }

    /// Only regular files are found: a device may never end.
    fn find(&self, what: &str, names: &[&str], beside: &Path) -> Result<PathBuf, Diagnostic> {
        let folders = [beside, self.folder(), Path::new("")];
        let mut found = folders.iter().flat_map(|folder| names.iter().filter_map(|name| locate(folder, name)));
        let path = found.find(|path| path.is_file()).ok_or_else(|| {
            Diagnostic::error(format!("cannot find the {what} \"{}\"", names[0]))
                .note("it is looked for beside the deck, and in the current folder")
        })?;
        ledger::read(&path)?;
        Ok(path)
    }

    pub fn include(&self, name: &str, from: &Path) -> Result<PathBuf, Diagnostic> {
        self.find("included file", &[&with_extension(name, "inp")], folder_of(from))
    }

    pub fn input(&self, what: &str, name: &str, extension: &str) -> Result<PathBuf, Diagnostic> {
        self.find(what, &[name, &with_extension(name, extension)], self.folder())
    }

    /// What `fileInfo` gives: 0 absent, 1 empty, 2 not empty, 3 a folder, -1 unreadable.
    pub fn info(&self, name: &str) -> i16 {
        let found =
            [self.folder(), Path::new("")].iter().find_map(|folder| locate(folder, name).filter(|path| path.exists()));
        match found.map(|path| path.metadata()) {
            // CSE holds an empty DECK.err open for its messages. Ours go to standard error.
            None => self.own_name("err").eq_ignore_ascii_case(name).into(),
            Some(Ok(found)) if found.is_dir() => 3,
            Some(Ok(found)) => {
                if found.len() == 0 {
                    1
                } else {
                    2
                }
            }
            Some(Err(_)) => -1,
        }
    }

    fn own_name(&self, extension: &str) -> String {
        format!("{}.{extension}", self.deck.file_stem().unwrap_or_default().display())
    }

    /// Where a result goes. Without a name it takes the deck's.
    pub fn output(&self, name: Option<&str>, extension: &str) -> PathBuf {
        self.out.join(
            name.map_or_else(|| self.own_name(extension), |name| with_extension(&name.replace('\\', "/"), extension)),
        )
    }

    pub fn out(&self) -> &Path {
        &self.out
    }

    pub fn check_writable(&self, path: &Path) -> Result<(), Diagnostic> {
        let fault = |reason: &str| Err(Diagnostic::error(format!("cannot write {}: {reason}", path.display())));
        if ledger::check_unread(path).is_err() {
            fault("the deck reads it")
        } else if path.is_dir() {
            fault("it is a folder")
        } else if self.out.join(".").is_dir() && !Path::new(".").join(folder_of(path)).is_dir() {
            fault("its folder does not exist")
        } else {
            Ok(())
        }
    }
}
