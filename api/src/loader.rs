//! Saying which model to load, and how.

use std::path::Path;

use cutset_compiler::Request;
use cutset_compiler::library::Library;
use cutset_source::{Diagnostic, Limits, Sources};

use crate::message::on_large_stack;
use crate::{Error, Model, Result, Value, Warning};

/// Names a model and the libraries that it needs. [`Model::load`] is the short way for a file alone.
///
/// A name is looked up beside the file that uses it, then in each [`library`](Loader::library), then in `MODELICAPATH`,
/// then in the built-in library.
///
/// ```
/// let controller = cutset::Loader::class("CDL.Reals.PID").set("k", 0.5).set("controllerType", "PID").load()?;
/// assert_eq!(controller.name(), "CDL.Reals.PID");
/// # Ok::<(), cutset::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    request: Request,
    limits: Vec<String>,
}

impl Loader {
    fn new(request: Request) -> Loader {
        Loader { request, limits: Vec::new() }
    }

    /// A `.dym`, `.mo` or `.jsonld` file.
    pub fn file(path: impl AsRef<Path>) -> Loader {
        Loader::new(Request::file(path.as_ref()))
    }

    /// A class of a library, by its dotted name.
    pub fn class(name: &str) -> Loader {
        Loader::new(Request { target: name.into(), ..Request::default() })
    }

    /// Text in memory. It stands for a file of this name, whose extension tells the language.
    pub fn text(file_name: &str, text: impl Into<String>) -> Loader {
        Loader::new(Request::text(file_name, text))
    }

    /// Picks one class of the file.
    pub fn model(mut self, name: &str) -> Loader {
        self.request.class = Some(name.into());
        self
    }

    /// Adds a folder that holds libraries, or a library's own folder.
    pub fn library(mut self, folder: impl AsRef<Path>) -> Loader {
        self.request.library.folders.push(folder.as_ref().into());
        self
    }

    /// Whether the elementary CDL blocks come from the built-in library even if another has its own.
    pub fn builtin_cdl(mut self, builtin: bool) -> Loader {
        self.request.library.builtin_cdl = builtin;
        self
    }

    /// Whether a breach of the Modelica language, or of a `min` or `max`, is an error and not a warning.
    ///
    /// ```
    /// let loader = cutset::Loader::text("M.mo", "model M discrete Real x = 1; end M;");
    /// assert_eq!(loader.load()?.warnings().len(), 1);
    /// assert!(loader.strict(true).load().is_err());
    /// # Ok::<(), cutset::Error>(())
    /// ```
    pub fn strict(mut self, strict: bool) -> Loader {
        self.request.library.strict = strict;
        self
    }

    /// Sets a parameter, the start value of any other variable, or a constant for an input.
    pub fn set(mut self, name: &str, value: impl Into<Value>) -> Loader {
        value.into().assign(name, &mut self.request.settings);
        self
    }

    /// Changes a limit on what the model may ask for. The message of each limit gives its name.
    pub fn limit(mut self, name: &str, value: u64) -> Loader {
        self.limits.push(format!("{name}={value}"));
        self
    }

    /// Reads and flattens the model.
    pub fn load(&self) -> Result<Model> {
        let sources = Sources::new(self.limits()?);
        on_large_stack(&sources, || {
            let mut flat = cutset_compiler::load(&self.request()?, &sources)?;
            let warnings = Warning::all(&std::mem::take(&mut flat.warnings), &sources);
            Ok(Model::new(self.clone(), flat, warnings))
        })
    }

    pub(crate) fn request(&self) -> Result<Request, Diagnostic> {
        let Library { folders, builtin_cdl, strict } = &self.request.library;
        let library = Library { strict: *strict, ..Library::checked(folders.clone(), *builtin_cdl)? };
        Ok(Request { library, ..self.request.clone() })
    }

    fn limits(&self) -> Result<Limits> {
        self.limits.iter().try_fold(Limits::default(), |limits, setting| {
            limits.with(setting).map_err(|reason| Error::unplaced(Diagnostic::error(format!("{setting}: {reason}"))))
        })
    }
}
