//! The regression tests that a Modelica library keeps beside its examples, in either of the two usual layouts.
//!
//! | | Buildings | Modelica Association |
//! |---|---|---|
//! | Cases | Scripts in `Resources/Scripts/Dymola` | Models with an experiment |
//! | Variables | Those that the script plots | `Resources/Reference/A/B/comparisonSignals.txt` |
//! | Reference | `Resources/ReferenceResults/Dymola/A_B.txt` | `B.csv`, and its settings in `creation.txt` |

mod case;
mod reference;
mod report;
mod script;
mod tokens;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

pub use case::{Case, Setup};
use cutset_source::{Diagnostic, Sources, fault};
use reference::{Layout, Reference};
pub use report::{Finding, Report, Verdict};
pub use script::Experiment;
use script::Script;

const SCRIPTS: &str = "Resources/Scripts/Dymola";
const BUILDINGS_REFERENCES: &str = "Resources/ReferenceResults/Dymola";
const ASSOCIATION_REFERENCES: &str = "Resources/Reference";

/// Where the tests of one package are.
pub struct Suite<'a> {
    /// The full name of the package, or of one model.
    pub package: &'a str,
    /// The folder of its library.
    pub library: &'a Path,
    /// Holds the references in the library's stead.
    pub references: Option<&'a Path>,
}

impl Suite<'_> {
    /// The cases that scripts define, in the order of their names. None for a library in the Association's layout,
    /// whose scripts are only for looking at.
    pub fn scripted_cases(&self, sources: &Sources) -> Result<Vec<Case>, Diagnostic> {
        let has = |folder| self.library.join(folder).is_dir();
        if has(ASSOCIATION_REFERENCES) && !has(BUILDINGS_REFERENCES) {
            return Ok(Vec::new());
        }
        let mut scripts: BTreeMap<String, Result<Script, Diagnostic>> = BTreeMap::new();
        for path in scripts_under(&self.library.join(SCRIPTS)) {
            for (model, span, script) in Script::runs(&*sources.read(&path)?) {
                // A script that is at fault in naming its model is listed by its place, which usually says the same.
                let model = model.unwrap_or_else(|| self.model_at(&path));
                let again = || fault(span, format!("{model} is simulated more than once, but has only one reference"));
                let script = if scripts.contains_key(&model) { Err(again()) } else { script };
                scripts.insert(model, script);
            }
        }
        let inside = scripts.into_iter().filter(|(model, _)| self.holds(model));
        Ok(inside.map(|(model, script)| self.case(model, script, Layout::Buildings)).collect())
    }

    /// The case of a model that no script runs.
    pub fn unscripted_case(&self, model: String) -> Case {
        let is_buildings = self.library.join(BUILDINGS_REFERENCES).is_dir();
        self.case(model, Ok(Script::default()), if is_buildings { Layout::Buildings } else { Layout::Association })
    }

    /// `usual` is the layout of a reference that does not exist yet.
    fn case(&self, model: String, script: Result<Script, Diagnostic>, usual: Layout) -> Case {
        let mut found = [usual, usual.other()].into_iter().map(|layout| self.reference(&model, layout));
        let reference = found.find(|reference| reference.path.exists()).unwrap_or(self.reference(&model, usual));
        let own = folder_of(&model, &self.library.join(ASSOCIATION_REFERENCES)).join(reference::SIGNALS);
        let lists = [own, reference.path.with_file_name(reference::SIGNALS)];
        let signals = lists.into_iter().find(|list| reference.layout == Layout::Association && list.is_file());
        Case { model, script, reference, signals }
    }

    fn reference(&self, model: &str, layout: Layout) -> Reference {
        let root = |own| self.references.map_or(self.library.join(own), Path::to_path_buf);
        let path = match layout {
            Layout::Buildings => {
                let root = root(BUILDINGS_REFERENCES);
                let folder = Some(root.join("Dymola")).filter(|inner| inner.is_dir()).unwrap_or(root);
                folder.join(format!("{}.txt", model.replace('.', "_")))
            }
            Layout::Association => {
                let last = model.rsplit('.').next().unwrap_or(model);
                folder_of(model, &root(ASSOCIATION_REFERENCES)).join(format!("{last}.csv"))
            }
        };
        Reference { layout, path }
    }

    fn holds(&self, model: &str) -> bool {
        model.strip_prefix(self.package).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    fn model_at(&self, script: &Path) -> String {
        let inner = script.strip_prefix(self.library.join(SCRIPTS)).unwrap_or(script).with_extension("");
        let library = self.package.split('.').next().unwrap_or_default();
        inner.iter().fold(library.into(), |name, part| format!("{name}.{}", part.display()))
    }
}

/// `A.B.C` has the folder `A/B/C`, of which the root may already be `A` or `A/B`.
fn folder_of(model: &str, root: &Path) -> PathBuf {
    let parts: Vec<&str> = model.split('.').collect();
    let whole = root.canonicalize().or_else(|_| std::path::absolute(root)).unwrap_or_default();
    let is_entered = |&depth: &usize| whole.ends_with(PathBuf::from_iter(&parts[..depth]));
    let depth = (1..=parts.len()).rfind(is_entered).filter(|_| !root.join(parts[0]).is_dir()).unwrap_or(0);
    parts[depth..].iter().fold(root.into(), |folder, part| folder.join(part))
}

/// In the order of their paths. A folder that links lead to again is passed over.
fn scripts_under(root: &Path) -> Vec<PathBuf> {
    let (mut scripts, mut folders, mut seen) = (Vec::new(), vec![root.to_path_buf()], HashSet::new());
    while let Some(folder) = folders.pop() {
        if !folder.canonicalize().is_ok_and(|real| seen.insert(real)) {
            continue;
        }
        for path in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mos")) && path.is_file() {
                scripts.push(path);
            } else if path.is_dir() {
                folders.push(path);
            }
        }
    }
    scripts.sort();
    scripts
}
