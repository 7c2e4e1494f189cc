//! The DYMOLA, Modelica or CDL type behind a `$CLASS`.

use cutset_compiler::flat::ids::EntityRef;
use cutset_compiler::flat::{ExprId, FlatModel, InstanceId, Type, VarId, Variable};
use cutset_compiler::library::{Library, Place as Folder};
use cutset_compiler::part::{Argument, Causality, Value};
use cutset_source::choice::LIBRARY;
use cutset_source::{Diagnostic, Sources, Span};

use super::assembly::Assembly;
use crate::syntax::Word;

/// Where types are looked for.
#[derive(Clone)]
pub struct Search {
    pub library: Library,
    pub beside: Folder,
    pub sources: Sources,
}

pub struct Declared {
    /// Dotted, and with any subscripts.
    pub name: String,
    pub value_type: Type,
    pub is_parameter: bool,
    pub is_input: bool,
}

pub struct ModelType {
    pub name: Word,
    /// The cut that joins an object to its owner.
    pub cut: Option<Word>,
    /// Of a trial instance. `None` for a type that cannot be built so.
    declared: Option<Vec<Declared>>,
}

/// The item of this name, or else the first that differs from it just in capitals.
pub fn by_name<T>(items: impl Iterator<Item = T> + Clone, wanted: &str, name: impl Fn(&T) -> String) -> Option<T> {
    items
        .clone()
        .find(|item| name(item) == wanted)
        .or_else(|| items.into_iter().find(|item| name(item).eq_ignore_ascii_case(wanted)))
}

impl ModelType {
    pub fn find(name: Word, cut: Option<Word>, search: &Search) -> Result<ModelType, Diagnostic> {
        let is_name = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !name.text.split('.').all(is_name) || name.text.ends_with(".dym") || name.text.ends_with(".mo") {
            let help = format!(
                "\"Parts.pump\" is the type pump in Parts.dym, and \"Room\" is the class in Room.mo; {LIBRARY} adds folders"
            );
            return Err(name.place.error(format!("\"{name}\" is not the dotted name of a type")).help(help));
        }
        let try_with = |arguments: &[Argument]| {
            let mut trial = Assembly::new(search);
            (trial.instantiate(&name.text, &search.beside, "trial", name.place, arguments), trial)
        };
        let (outcome, trial) = match try_with(&[]) {
            (Err(_), failed) => try_with(&stand_ins(&failed.flat)),
            first => first,
        };
        let declared = match outcome {
            Ok(None) => return Err(no_such_type(&name)),
            // It may only want other parameters. If not, building the real objects reports the fault.
            Err(_) => None,
            Ok(Some(piece)) => {
                let variables = trial.part(piece).variables.clone().map(VarId::new);
                let public = variables.filter(|&var| trial.flat[var].is_declared() && !trial.flat[var].protected);
                let declare = |var: VarId| Declared {
                    name: trial.local_name(piece, var),
                    value_type: trial.flat[var].value_type,
                    is_parameter: trial.flat[var].is_parameter(),
                    is_input: trial.causality(piece, var) == Some(Causality::Input),
                };
                Some(public.map(declare).collect())
            }
        };
        Ok(ModelType { name, cut, declared })
    }

    pub fn is_same(&self, other: &ModelType) -> bool {
        self.name.text == other.name.text
            && self.cut.as_ref().map(|cut| &cut.text) == other.cut.as_ref().map(|cut| &cut.text)
    }

    pub fn is_listed(&self) -> bool {
        self.declared.is_some()
    }

    pub fn variables(&self) -> impl Iterator<Item = &Declared> + Clone {
        self.declared.iter().flatten()
    }

    /// The variable of this name, or else the first element of the array of this name.
    pub fn declared(&self, name: &str) -> Option<&Declared> {
        let find = |wanted: &str| by_name(self.variables(), wanted, |declared| declared.name.clone());
        find(name).or_else(|| find(&format!("{name}[1]")))
    }

    pub fn has(&self, name: &str) -> bool {
        self.declared(name).is_some()
    }
}

/// A 1 for each parameter that a trial has shown to have no default.
fn stand_ins(trial: &FlatModel) -> Vec<Argument> {
    let is_own = |variable: &Variable| trial.instances[variable.origin.instance].parent == Some(InstanceId::TOP);
    let lacking = trial
        .variables
        .values()
        .filter(|variable| is_own(variable) && variable.is_parameter() && variable.binding.is_none());
    let names = lacking.map(|variable| trial.symbols[variable.name].to_string()).filter(|name| !name.contains('['));
    names.map(|name| Argument { name: Some(name), value: Value::Scalar(ExprId::ONE), span: Span::NONE }).collect()
}

pub fn no_such_type(name: &Word) -> Diagnostic {
    let note = format!(
        "a type is looked for beside the deck, in each {LIBRARY} folder, in MODELICAPATH and in the built-in library"
    );
    name.place.error(format!("there is no model type `{name}`")).note(note)
}
