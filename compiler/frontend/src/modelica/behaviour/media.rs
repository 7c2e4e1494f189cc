//! The packages that connectors and components are given, such as a fluid's medium: that they are there, and agree.

use cutset_flat::{InstanceId, Origin};
use cutset_source::{Diagnostic, Span, fault};

use crate::modelica::Result;
use crate::modelica::classes::{Base, Class};
use crate::modelica::flattener::Flattener;
use crate::modelica::instances::Instance;
use crate::modelica::syntax::ast::ClassKind;

impl<'a> Flattener<'a> {
    /// The packages of an instance that a modifier can replace, with their names there.
    fn replaceable_packages(&mut self, instance: &'a Instance<'a>) -> Result<Vec<(&'a str, &'a Class<'a>)>> {
        let mut packages = Vec::new();
        for name in self.layout(instance.class)?.parts.iter().flat_map(|part| part.class.nested_names()) {
            if self.is_replaceable(instance.class, name)? {
                let class = self.nested_class(instance, name)?;
                packages.extend(class.filter(|it| it.definition.kind == ClassKind::Package).map(|it| (name, it)));
            }
        }
        Ok(packages)
    }

    /// Two packages are told apart by their String constants, which name what they describe. Numbers may differ, since
    /// defaults and nominal values are among them.
    pub(super) fn check_same_packages(&mut self, [a, b]: [&'a Instance<'a>; 2], origin: Origin) -> Result<()> {
        for (name, own) in self.replaceable_packages(a)? {
            let Some(other) = self.nested_class(b, name)?.filter(|other| !std::ptr::eq(own, *other)) else { continue };
            for (connector, package) in [(a, own), (b, other)] {
                if self.layout(package)?.is_partial {
                    return self.missing_package(connector, package).map_or(Ok(()), Err);
                }
            }
            let (first, second) = (self.labels_of(own, origin.span)?, self.labels_of(other, origin.span)?);
            let differs = |(label, text): &(&str, String)| {
                second.iter().find(|it| it.0 == *label && it.1 != *text).map(|it| (text.clone(), it.1.clone()))
            };
            if let Some((first, second)) = first.iter().find_map(differs) {
                let [a_name, b_name] = [a, b].map(|connector| self.path_of(connector));
                let error =
                    fault(origin.span, format!("{a_name} and {b_name} are connected, but their {name} differs"));
                let place =
                    |connector: &Instance| connector.flat.map_or(Span::NONE, |it| self.model.instances[it].span);
                return Err(error
                    .at(place(a), format!("this has \"{first}\""))
                    .at(place(b), format!("this has \"{second}\""))
                    .help(format!(
                        "give both the same `redeclare package {name} = …`, or put a heat exchanger between them"
                    )));
            }
        }
        Ok(())
    }

    /// The scalar String constants that have a value.
    fn labels_of(&mut self, package: &'a Class<'a>, span: Span) -> Result<Vec<(&'a str, String)>> {
        let (instance, mut labels) = (self.own_instance(package), Vec::new());
        for (index, member) in self.layout(package)?.members.iter().enumerate() {
            let is_scalar_text = member.clause.class.parts == ["String"] && member.declaration.dimensions.is_empty();
            if is_scalar_text
                && let Some(component) = self.component(instance, index)?
                && component.layout.base == Base::String
                && component.layers.iter().any(|layer| layer.binds())
                && let value = self.computed_value(component)?
                && value.dims().is_empty()
            {
                labels.push((member.name, self.constant_text(&value, span)?));
            }
        }
        Ok(labels)
    }

    /// For a class that is partial because its package is: the outermost component that was not given a real package.
    pub(in crate::modelica) fn blame_package(&mut self, class: &'a Class<'a>) -> Option<Diagnostic> {
        let package = class.parent?.instance?.class;
        let is_at_hand = |instance: &&&Instance| instance.flat == Some(self.context.instance);
        let user = *self.tree.instances.iter().find(is_at_hand)?;
        self.layout(package).ok()?.is_partial.then(|| self.missing_package(user, package))?
    }

    fn missing_package(&mut self, user: &'a Instance<'a>, package: &'a Class<'a>) -> Option<Diagnostic> {
        let mut outermost = None;
        for instance in std::iter::successors(Some(user), |inner| inner.parent) {
            let packages = self.replaceable_packages(instance).ok()?;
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
