//! That two connectors agree in their packages, such as a fluid's medium.

use cutset_flat::Origin;
use cutset_source::{Span, fault};

use super::Connector;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Instance};

impl<'a> Connector<'_, 'a> {
    /// Two packages are told apart by their String constants, which name what they describe. Numbers may differ, since
    /// defaults and nominal values are among them.
    pub(super) fn check_same_packages(&mut self, [a, b]: [&'a Instance<'a>; 2], origin: Origin) -> Result<()> {
        for (name, own) in self.resolver().replaceable_packages(a)? {
            let Some(other) = self.resolver().nested_class(b, name)?.filter(|other| !std::ptr::eq(own, *other)) else {
                continue;
            };
            for (connector, package) in [(a, own), (b, other)] {
                if self.resolver().layout(package)?.is_partial {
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
        let (instance, mut labels) = (self.classes.own_instance(package), Vec::new());
        for (index, member) in self.resolver().layout(package)?.members.iter().enumerate() {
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
}
