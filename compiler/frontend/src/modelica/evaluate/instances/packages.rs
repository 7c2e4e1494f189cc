//! Packages that a component should have been given, such as a fluid's medium.

use cutset_flat::InstanceId;
use cutset_source::{Diagnostic, fault};

use crate::modelica::classes::{Class, Instance};
use crate::modelica::evaluate::Evaluator;

impl<'a> Evaluator<'a> {
    /// For a class that is partial because its package is: the outermost component that was not given a real package.
    pub(in crate::modelica) fn blame_package(&mut self, class: &'a Class<'a>) -> Option<Diagnostic> {
        let package = class.parent?.instance?.class;
        let is_at_hand = |instance: &&&Instance| instance.flat == Some(self.context.instance);
        let user = *self.instances.all.iter().find(is_at_hand)?;
        self.resolver().layout(package).ok()?.is_partial.then(|| self.missing_package(user, package))?
    }

    pub fn missing_package(&mut self, user: &'a Instance<'a>, package: &'a Class<'a>) -> Option<Diagnostic> {
        let mut outermost = None;
        for instance in std::iter::successors(Some(user), |inner| inner.parent) {
            let packages = self.resolver().replaceable_packages(instance).ok()?;
            let found = packages.into_iter().find(|&(_, class)| std::ptr::eq(class, package));
            outermost = found.map(|(name, _)| (instance, name)).or(outermost);
        }
        let (instance, name) = outermost?;
        let (flat, path) = (instance.flat?, self.path_of(instance));
        let error = fault(self.model.instances[flat].span, format!("{path} has no {name}"))
            .note(format!("it is left at {}, which is partial", package.full_name));
        Some(match flat {
            InstanceId::TOP => error.help(format!("extend this model, with `redeclare package {name} = …`")),
            _ => error.help(format!("choose one in its modifier: `redeclare package {name} = …`")),
        })
    }
}
