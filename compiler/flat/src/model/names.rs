//! The names that users see and type: dotted paths, `der(x)` and `pre(x)`.

use cutset_source::choice::Choice;
use cutset_source::{Diagnostic, matches_pattern, without_spaces};
use rustc_hash::FxHashSet;

use super::{FlatModel, InstanceId, Role, VarId, Variability};
use crate::ids::EntityRef;

impl FlatModel {
    /// The name of the top model.
    pub fn title(&self) -> &str {
        self.instances.get(InstanceId::TOP).map_or("", |top| &self.symbols[top.class])
    }

    /// Empty for the top model.
    pub fn path(&self, instance: InstanceId) -> String {
        let mut parts: Vec<&str> = self.ancestry(instance).collect();
        parts.reverse();
        parts.join(".")
    }

    /// The part of `whole` that is or holds this instance.
    pub fn part_holding(&self, instance: InstanceId, whole: InstanceId) -> Option<InstanceId> {
        let mut around = std::iter::successors(Some(instance), |&inner| self.instances[inner].parent);
        around.find(|&outer| self.instances[outer].parent == Some(whole))
    }

    /// The names of an instance and of those around it, innermost first, without the top model.
    fn ancestry(&self, instance: InstanceId) -> impl Iterator<Item = &str> {
        std::iter::successors(self.instances.get(instance), |inner| inner.parent.map(|outer| &self.instances[outer]))
            .filter(|instance| instance.parent.is_some())
            .map(|instance| &self.symbols[instance.name])
    }

    pub fn name(&self, var: VarId) -> String {
        let variable = &self[var];
        match variable.role {
            Role::Derivative(of) => format!("der({})", self.name(of)),
            Role::Previous(of) => format!("pre({})", self.name(of)),
            role => {
                let mut name = self.path(variable.origin.instance);
                if !name.is_empty() {
                    name.push('.');
                }
                name.push_str(&self.symbols[variable.name]);
                if role == Role::Generated { format!("{name}#{}", var.index()) } else { name }
            }
        }
    }

    /// Whether a declared variable has this name. It builds no text, so a scan of all variables is quick.
    pub fn has_name(&self, var: VarId, name: &str) -> bool {
        let variable = &self[var];
        let Some(path) = name.strip_suffix(&self.symbols[variable.name]) else { return false };
        let rest = self
            .ancestry(variable.origin.instance)
            .try_fold(path, |path, part| path.strip_suffix('.')?.strip_suffix(part));
        rest == Some("") && variable.is_declared()
    }

    /// The variable of this name, if the model has it.
    pub fn find(&self, name: &str) -> Option<VarId> {
        match strip_derivatives(name) {
            (name, 0) => self.variables.keys().find(|&var| self.has_name(var, name)),
            (name, order) => (0..order).try_fold(self.find(name)?, |var, _| self[var].derivative()),
        }
    }

    /// Like [`FlatModel::find`], with a message that names the `option` in which the name was given.
    pub fn resolve(&self, name: &str, option: Choice) -> Result<VarId, Diagnostic> {
        self.find(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("{option}: {} has no variable `{name}`", self.title()));
            match self.find(strip_derivatives(name).0) {
                Some(var) if self[var].variability != Variability::Continuous => {
                    error.note(format!("{} does not vary continuously", self.name(var)))
                }
                Some(var) => error.note(format!("no equation uses that derivative of {}", self.name(var))),
                None => error.suggest(name, self.declared().map(|var| self.name(var))),
            }
        })
    }

    /// The variables that names and patterns pick, in that order and each once. In a pattern, `*` stands for any text.
    pub fn select(&self, patterns: &[String], option: Choice) -> Result<Vec<VarId>, Diagnostic> {
        let mut selected = Vec::new();
        for pattern in patterns.iter().map(|pattern| without_spaces(pattern)) {
            if !pattern.contains('*') {
                selected.push(self.resolve(&pattern, option)?);
                continue;
            }
            let (inner, order) = strip_derivatives(&pattern);
            let matching = self.declared().filter(|&var| matches_pattern(inner, &self.name(var)));
            let before = selected.len();
            selected.extend(matching.filter_map(|var| (0..order).try_fold(var, |var, _| self[var].derivative())));
            if selected.len() == before {
                return Err(Diagnostic::error(format!(
                    "{option}: no variable of {} matches `{pattern}`",
                    self.title()
                )));
            }
        }
        let mut seen = FxHashSet::default();
        selected.retain(|&var| seen.insert(var));
        Ok(selected)
    }

    /// What a result holds unless the user picks: every variable that is neither protected nor a parameter.
    pub fn public_variables(&self) -> impl Iterator<Item = VarId> {
        self.declared().filter(|&var| !self[var].protected && !self[var].is_parameter())
    }

    pub fn declared(&self) -> impl Iterator<Item = VarId> {
        self.variables.iter().filter(|(_, variable)| variable.is_declared()).map(|(var, _)| var)
    }
}

/// The name inside `der(...)`, `der2(...)` or before primes, and the order of the derivative.
fn strip_derivatives(mut name: &str) -> (&str, usize) {
    let mut order = 0;
    loop {
        let inside = |function: &str| name.strip_prefix(function)?.strip_suffix(')');
        // A Modelica name may itself be in single quotes.
        let primed = name.strip_suffix('\'').filter(|rest| !rest.trim_end_matches('\'').contains('\''));
        (name, order) = match (inside("der("), inside("der2("), primed) {
            (Some(inner), ..) | (_, _, Some(inner)) => (inner, order + 1),
            (_, Some(inner), _) => (inner, order + 2),
            _ => return (name, order),
        };
    }
}
