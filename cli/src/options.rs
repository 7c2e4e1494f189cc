//! Options that several commands share.

use std::path::PathBuf;

use cutset_compiler::flat::{FlatModel, Setting};
use cutset_compiler::library::Library;
use cutset_compiler::structure::Question;
use cutset_compiler::{Request, run};
use cutset_source::{Diagnostic, Limits};

use crate::console::{Console, Failure, Outcome};

/// The limits that `--limit` sets.
pub fn limits_of(settings: &[String]) -> Outcome<Limits> {
    settings.iter().try_fold(Limits::default(), |limits, setting| {
        limits.with(setting).map_err(|reason| Failure::Usage(Diagnostic::error(format!("--limit {setting}: {reason}"))))
    })
}

#[derive(clap::Args)]
pub struct LibraryOptions {
    /// A folder that holds libraries, or a library's own folder; searched before MODELICAPATH
    #[arg(short = 'L', value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Take the elementary CDL blocks from the built-in library, even if a loaded library has its own
    #[arg(long)]
    builtin_cdl: bool,
}

impl LibraryOptions {
    pub fn library(&self) -> Outcome<Library> {
        if let Some(missing) = self.folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Failure::Usage(Diagnostic::error(format!("-L: there is no folder {}", missing.display()))));
        }
        Ok(Library { builtin_cdl: self.builtin_cdl, ..Library::with_environment(self.folders.clone()) })
    }
}

#[derive(clap::Args)]
pub struct ModelOptions {
    /// A .dym, .mo or .jsonld file, or a dotted class name
    #[arg(value_name = "MODEL")]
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
        Ok(Request {
            target: self.target.clone(),
            text: None,
            class: self.class.clone(),
            library: self.libraries.library()?,
            settings: self.settings.clone(),
        })
    }

    /// Flattens the model and shows the front end's warnings.
    pub fn load(&self, console: &Console) -> Outcome<FlatModel> {
        let mut model = cutset_compiler::load(&self.request()?, &console.sources)?;
        model.warnings.drain(..).for_each(|warning| console.report(&warning));
        Ok(model)
    }
}

#[derive(clap::Args)]
pub struct QuestionOptions {
    /// Give a variable, a derivative or a parameter this value
    #[arg(long = "known", value_name = "NAME=VALUE")]
    knowns: Vec<Setting>,
    /// Solve for a parameter, an input or a derivative; its value becomes the guess
    #[arg(long = "unknown", value_name = "NAME")]
    unknowns: Vec<String>,
    /// Begin the iteration for a variable from this value
    #[arg(long = "guess", value_name = "NAME=VALUE")]
    guesses: Vec<Setting>,
}

impl QuestionOptions {
    pub fn question(&self) -> Question {
        Question { knowns: self.knowns.clone(), unknowns: self.unknowns.clone(), guesses: self.guesses.clone() }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Engine {
    Jit,
    Interpreter,
}

impl Engine {
    pub fn chosen(option: Option<Engine>) -> run::Engine {
        match option {
            None => run::Engine::Automatic,
            Some(Engine::Jit) => run::Engine::Jit,
            Some(Engine::Interpreter) => run::Engine::Interpreter,
        }
    }
}
