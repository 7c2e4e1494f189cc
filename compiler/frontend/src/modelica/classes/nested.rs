//! The classes that a class has or inherits, as they are redeclared and modified for one instance.

use cutset_source::{Span, fault};

use super::files::Stored;
use super::{Class, Instance, Layer, Layers, Resolver, Scope};
use crate::modelica::Result;
use crate::modelica::common::address;
use crate::modelica::syntax::ast::{Causality, ClassBody, ClassKind, Element, ElementKind, Expr, ExprKind};

impl<'a> Resolver<'_, 'a> {
    pub(super) fn register_nested(&mut self, owner: &'a Instance<'a>, class: &'a Class<'a>) -> Option<&'a Class<'a>> {
        self.nested.insert((address(owner), class.definition.name), class)
    }

    /// A class that an instance has or inherits, as redeclared and modified for it.
    pub fn nested_class(&mut self, instance: &'a Instance<'a>, name: &'a str) -> Result<Option<&'a Class<'a>>> {
        if let Some(class) = self.nested.get(&(address(instance), name)) {
            return Ok(Some(class));
        }
        let mut declared =
            self.stored_locally(instance.class, name)?.map(|it| (it, instance.class, instance.class.layers));
        if declared.is_none() {
            declared = self.stored_in_bases(instance.class, name)?;
        }
        let built_in = match declared {
            Some((stored, ..)) if stored.folder.is_none() && !self.library.builtin_cdl => None,
            _ => self.built_in_for(Scope::of(instance.class, instance), name)?,
        };
        let class = match (declared, built_in) {
            (None, None) => return Ok(None),
            (None, Some(built_in)) => built_in,
            (Some((stored, ..)), Some(built_in)) if stored.folder.is_none() => built_in,
            // Outside the tree of instances, an `outer` class is what it declares.
            (Some((stored, ..)), _)
                if stored.element.is_some_and(|it| it.prefixes.outer) && instance.flat.is_some() =>
            {
                self.inner_class(instance, name, stored.definition.span)?
            }
            (Some((stored, part, inherited)), twin) => {
                let mut layers = Layers::new();
                for layer in instance.layers.iter().chain(inherited) {
                    self.narrow(
                        &Layer { binding: layer.binding.filter(|_| !layer.path.is_empty()), ..*layer },
                        name,
                        &mut layers,
                    );
                }
                layers.iter_mut().for_each(|layer| layer.scope = layer.scope.applied_to(instance));
                let class = self.modified_class(stored, Scope::of(part, instance), &layers)?;
                let class = self.arena.keep(Class { twin, ..class });
                self.nested.insert((address(instance), name), class);
                let renamed = self.renamed_package(class);
                self.nested.remove(&(address(instance), name));
                renamed?.unwrap_or(class)
            }
        };
        self.nested.insert((address(instance), name), class);
        Ok(Some(class))
    }

    /// `package Medium = Air` is that very package, so that all its users share its constants and its functions.
    fn renamed_package(&mut self, class: &'a Class<'a>) -> Result<Option<&'a Class<'a>>> {
        let is_plain = class.definition.kind == ClassKind::Package
            && class
                .parent
                .and_then(|parent| parent.instance)
                .is_some_and(|it| it.class.definition.kind != ClassKind::Package)
            && class.layers.iter().all(|layer| layer.names().next().is_none());
        match &class.definition.body {
            ClassBody::Short { base, arguments: [], .. } if is_plain => {
                let base = self.deeper(base.span, |this| this.resolve_class(Scope { class, instance: None }, base))?;
                Ok((base.definition.kind == ClassKind::Package).then_some(base))
            }
            _ => Ok(None),
        }
    }

    /// A class that another has or inherits, as it is without any instance.
    pub fn class_in(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<Option<&'a Class<'a>>> {
        self.nested_class(self.own_instance(class), name)
    }

    pub fn is_replaceable(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<bool> {
        let stored = match self.stored_locally(class, name)? {
            None => self.stored_in_bases(class, name)?.map(|found| found.0),
            own => own,
        };
        Ok(stored.and_then(|stored| stored.element).is_some_and(|element| element.prefixes.replaceable))
    }

    /// A class in a class's own text or folder, and whether it is protected.
    pub fn declaration_of_class(
        &mut self,
        class: &'a Class<'a>,
        name: &'a str,
    ) -> Result<Option<(&'a Element<'a>, bool)>> {
        Ok(self.stored_locally(class, name)?.and_then(|stored| Some((stored.element?, stored.protected))))
    }

    fn inner_class(&mut self, instance: &'a Instance<'a>, name: &'a str, span: Span) -> Result<&'a Class<'a>> {
        for outer in std::iter::successors(instance.parent, |instance| instance.parent) {
            let own = self.stored_locally(outer.class, name)?;
            let stored = own.or(self.stored_in_bases(outer.class, name)?.map(|found| found.0));
            if stored.and_then(|stored| stored.element).is_some_and(|element| element.prefixes.inner)
                && let Some(class) = self.nested_class(outer, name)?
            {
                return Ok(class);
            }
        }
        Err(fault(span, format!("no model around this one has an `inner` class {name}")))
    }

    fn modified_class(&mut self, stored: Stored<'a>, scope: Scope<'a>, layers: &[Layer<'a>]) -> Result<Class<'a>> {
        let mut modifiers: Layers = layers.iter().filter(|layer| layer.redeclaration.is_none()).copied().collect();
        let constraint = stored.element.and_then(|element| element.constraint);
        let redeclared = layers.iter().find_map(|layer| Some((layer.redeclaration?, layer.scope)));
        let class = match redeclared {
            None => self.place_class(stored, Some(scope), scope.class.home),
            Some((element, written_in)) => {
                let definition = element.class().ok_or_else(|| {
                    fault(
                        element.span,
                        format!("{} is a class, so only a class can replace it", stored.definition.name),
                    )
                })?;
                if !stored.element.is_some_and(|original| original.prefixes.replaceable) {
                    return Err(fault(element.span, format!("the class {} is not replaceable", definition.name))
                        .at(stored.definition.span, "declared here"));
                }
                // Without `constrainedby`, the original definition's modifiers are the constraint's, and so they stay.
                if let (None, ClassBody::Short { arguments, .. }) = (constraint, stored.definition.body) {
                    modifiers.push(Layer::of_arguments(arguments, scope, stored.definition.span));
                }
                let replacement = Stored { element: Some(element), definition, folder: None, ..stored };
                self.place_class(replacement, Some(written_in), written_in.class.home)
            }
        };
        let later_constraints =
            layers.iter().filter_map(|layer| Layer::of_constraint(layer.redeclaration?, layer.scope));
        modifiers.insert_many(layers.iter().filter(|layer| layer.redeclaration.is_none()).count(), later_constraints);
        modifiers.extend(constraint.map(|it| Layer::of_arguments(it.arguments, scope, it.class.span)));
        // What stands in a short definition overrides what its constraint and the replaced definition say.
        let from_outside = layers.iter().filter(|layer| layer.redeclaration.is_none()).count();
        if let ClassBody::Short { arguments, .. } = class.definition.body
            && let Some(written_in) = class.parent.filter(|_| modifiers.len() > from_outside)
        {
            modifiers.insert(from_outside, Layer::of_arguments(arguments, written_in, class.definition.span));
        }
        Ok(Class { layers: self.arena.keep_all(&modifiers), ..class })
    }

    pub(super) fn stored_locally(&mut self, class: &'a Class<'a>, name: &'a str) -> Result<Option<Stored<'a>>> {
        for (element, protected) in class.elements() {
            if let ElementKind::Outline(outline) = element.kind
                && outline.name == name
            {
                return self.parse(outline, None).map(|stored| Some(Stored { protected, ..stored }));
            }
        }
        class.folder.map_or(Ok(None), |folder| self.stored_in(folder, name, false))
    }

    /// An inherited class, the base that declares it, and the modifiers on the way there.
    pub(super) fn stored_in_bases(
        &mut self,
        class: &'a Class<'a>,
        name: &'a str,
    ) -> Result<Option<(Stored<'a>, &'a Class<'a>, &'a [Layer<'a>])>> {
        for part in self.layout_unless_busy(class)?.map_or(&[][..], |layout| &layout.parts[1..]) {
            if let Some(stored) = self.stored_locally(part.class, name)? {
                let protected = stored.protected || part.protected;
                return Ok(Some((Stored { protected, ..stored }, part.class, part.layers)));
            }
        }
        Ok(None)
    }

    /// The function that tells whether two values of this class agree, if it has one.
    pub fn equality_constraint(&mut self, class: &'a Class<'a>) -> Result<Option<&'a Class<'a>>> {
        if self.layout(class)?.parts.iter().all(|part| part.class.nested_names().next().is_none()) {
            return Ok(None);
        }
        self.nested_class(self.own_instance(class), "equalityConstraint")
    }

    /// Whether a constraint leaves equations in place of a connection that closes a loop, as MultiBody's does.
    pub fn has_residue(&mut self, constraint: &'a Class<'a>) -> Result<bool> {
        let mut outputs =
            self.layout(constraint)?.members.iter().filter(|it| it.clause.prefixes.causality == Causality::Output);
        let is_zero = |size: &Expr| matches!(size.kind, ExprKind::Integer(0.0));
        Ok(!outputs.all(|it| it.declaration.dimensions.iter().chain(it.clause.dimensions).any(is_zero)))
    }

    /// The packages of an instance that a modifier can replace, with their names there.
    pub fn replaceable_packages(&mut self, instance: &'a Instance<'a>) -> Result<Vec<(&'a str, &'a Class<'a>)>> {
        let mut packages = Vec::new();
        for name in self.layout(instance.class)?.parts.iter().flat_map(|part| part.class.nested_names()) {
            if self.is_replaceable(instance.class, name)? {
                let class = self.nested_class(instance, name)?;
                packages.extend(class.filter(|it| it.definition.kind == ClassKind::Package).map(|it| (name, it)));
            }
        }
        Ok(packages)
    }
}
