//! The options that name a model and its libraries.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cutset_compiler::Request;
use cutset_compiler::flat::{FlatModel, Setting};
use cutset_compiler::library::Library;
use cutset_source::ledger;

use crate::console::{Console, Failure, Outcome};

#[derive(clap::Args)]
pub struct LibraryOptions {
    /// A folder that holds libraries, or a library's own folder; searched before MODELICAPATH
    #[arg(short = 'L', value_name = "DIR", value_hint = clap::ValueHint::DirPath, help_heading = "Libraries")]
    folders: Vec<PathBuf>,
    /// Take the elementary CDL blocks from the built-in library, even if a loaded library has its own
    #[arg(long, help_heading = "Libraries")]
    builtin_cdl: bool,
    /// Refuse a model that breaches the Modelica language, or a min or max, instead of warning
    #[arg(long)]
    strict: bool,
}

impl LibraryOptions {
    pub fn library(&self) -> Outcome<Library> {
        let library = Library::checked(self.folders.clone(), self.builtin_cdl).map_err(Failure::Usage)?;
        Ok(Library { strict: self.strict, ..library })
    }

    /// The words that give another call these options, with other folders if there are any.
    pub fn arguments(&self, other_folders: Option<&[PathBuf]>) -> Vec<OsString> {
        // Taken apart, so that a new option cannot be forgotten here.
        let LibraryOptions { folders, builtin_cdl, strict } = self;
        let folders = other_folders.unwrap_or(folders).iter().flat_map(|folder| ["-L".into(), folder.into()]);
        folders.chain(builtin_cdl.then(|| "--builtin-cdl".into())).chain(strict.then(|| "--strict".into())).collect()
    }
}

#[derive(clap::Args)]
pub struct ModelOptions {
    /// A .dym, .mo or .jsonld file, or a dotted class name
    #[arg(value_name = "MODEL", value_hint = clap::ValueHint::FilePath)]
    target: String,
    /// Pick one class of the file
    #[arg(long = "model", value_name = "NAME")]
    class: Option<String>,
    /// Set a parameter, or the start value of any other variable
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<Setting>,
    #[command(flatten)]
    libraries: LibraryOptions,
}

impl ModelOptions {
    pub fn request(&self) -> Outcome<Request> {
        // A command may refuse a file for its extension, and so never open it.
        if Path::new(&self.target).is_file() {
            ledger::read(Path::new(&self.target))?;
        }
        Ok(Request {
            target: self.target.clone(),

            class: self.class.clone(),
            library: self.libraries.library()?,
            settings: self.settings.clone(),
            ..Request::default()
        })
    }

    /// Flattens the model and shows the front end's warnings.
    pub fn load(&self, console: &Console) -> Outcome<FlatModel> {
        let mut model = cutset_compiler::load(&self.request()?, &console.sources)?;
        console.report_all(&std::mem::take(&mut model.warnings));
        Ok(model)
    }
}
