//! What may be redeclared, and by what (section 7.3).

use cutset_source::{Span, warning};

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Class, Layer, Layers, Member, Scope};
use crate::modelica::legality::first_element;
use crate::modelica::legality::modifiers::Subject;
use crate::modelica::syntax::ast::{ClassBody, ClassKind, Element, ElementKind, Name, Variability};

/// An element that is being redeclared.
struct Original<'a> {
    name: &'a str,
    protected: bool,
    /// Its redeclarations so far, the latest first, and then its declaration, each with its scope.
    history: Vec<(&'a Element<'a>, Scope<'a>)>,
}

impl<'a> Original<'a> {
    fn new(name: &'a str, protected: bool, layers: &[Layer<'a>], declaration: (&'a Element<'a>, Scope<'a>)) -> Self {
        let own = layers.iter().filter(|layer| layer.path.is_empty());
        let history = own.filter_map(|layer| Some((layer.redeclaration?, layer.scope))).chain([declaration]).collect();
        Original { name, protected, history }
    }
}

/// The class that a component's declaration or a short class definition names.
fn named_class<'a>(element: &Element<'a>) -> Option<&'a Name<'a>> {
    match element.kind {
        ElementKind::Components(clause) => Some(&clause.class),
        ElementKind::Class(definition) => match &definition.body {
            ClassBody::Short { base, .. } => Some(base),
            _ => None,
        },
        _ => None,
    }
}

fn name_and_place<'a>(element: &Element<'a>) -> Option<(&'a str, Span)> {
    match element.kind {
        ElementKind::Components(clause) => clause.declarations.first().map(|it| (it.name, it.span)),
        ElementKind::Class(definition) => Some((definition.name, definition.span)),
        _ => None,
    }
}

impl<'a> Checker<'_, 'a> {
    fn original_component(&self, member: &Member<'a>, subject: Subject<'a, '_>) -> Original<'a> {
        let mut layers = Layers::new();
        self.earlier_layers(member, subject, &mut layers);
        let scope = Scope { class: member.declared_in, instance: subject.instance };
        Original::new(member.name, member.protected, &layers, (member.element, scope))
    }

    /// `skip` is the number of the subject's parts that are not looked in.
    fn original_class(&mut self, name: &'a str, subject: Subject<'a, '_>, skip: usize) -> Result<Option<Original<'a>>> {
        for part in &self.resolver().layout(subject.class)?.parts[skip..] {
            let Some((element, protected)) = self.resolver().declaration_of_class(part.class, name)? else { continue };
            let mut layers = Layers::new();
            subject.earlier.iter().chain(part.layers).for_each(|layer| self.classes.narrow(layer, name, &mut layers));
            let declaration = (element, Scope { class: part.class, instance: subject.instance });
            return Ok(Some(Original::new(name, protected || part.protected, &layers, declaration)));
        }
        Ok(None)
    }

    /// A modifier of a nested class that does not redeclare it.
    pub(super) fn check_modified_class(&mut self, name: &'a str, span: Span, subject: Subject<'a, '_>) -> Result<()> {
        let Some(original) = self.original_class(name, subject, 0)? else { return Ok(()) };
        let latest = original.history[0].0;
        if original.protected && !subject.is_base {
            self.resolver().reaches_protected(name, subject.class, span);
        } else if latest.prefixes.is_final {
            self.modifies_final(name, span, name_and_place(latest).map_or(latest.span, |it| it.1));
        }
        Ok(())
    }

    /// A redeclaration in a modifier.
    pub(super) fn check_redeclaration(
        &mut self,
        element: &'a Element<'a>,
        scope: Scope<'a>,
        subject: Subject<'a, '_>,
    ) -> Result<()> {
        let (Some((name, span)), layout) = (name_and_place(element), self.resolver().layout(subject.class)?) else {
            return Ok(());
        };
        let original = match layout.find(name) {
            Some(index) => Some(self.original_component(&layout.members[index], subject)),
            None => self.original_class(name, subject, 0)?,
        };
        let (Some(original), Some(replacement)) = (original, named_class(element)) else { return Ok(()) };
        if original.protected && !subject.is_base {
            self.resolver().reaches_protected(name, subject.class, span);
        }
        let class = self.resolver().resolve_class(scope, replacement)?;
        if let ElementKind::Components(clause) = element.kind {
            let made = subject.instance.map_or(Ok(None), |instance| self.made(instance, name))?;
            let instance = made.filter(|it| std::ptr::eq(it.class, class)).and_then(first_element);
            let inner = Subject { class, instance, earlier: &[], is_base: false };
            self.check_arguments(clause.declarations[0].modification.arguments, scope, inner)?;
        }
        self.check_replacement(element, class, scope, original)
    }

    /// The components that a class redeclares among its own elements.
    pub(super) fn check_redeclared_elements(&mut self, scope: Scope<'a>) -> Result<()> {
        let layout = self.resolver().layout(scope.class)?;
        for (element, protected) in scope.class.elements().filter(|it| it.0.prefixes.redeclare) {
            let ElementKind::Components(clause) = element.kind else { continue };
            for index in clause.declarations.iter().filter_map(|declaration| layout.find(declaration.name)) {
                let subject = Subject { class: scope.class, instance: scope.instance, earlier: &[], is_base: true };
                let mut original = self.original_component(&layout.members[index], subject);
                let own = original.history.iter().position(|earlier| std::ptr::eq(earlier.0, element));
                original.history.drain(..own.map_or(0, |position| position + 1));
                self.check_visibility(element, protected, &original);
                let class = self.resolver().resolve_class(scope, &clause.class)?;
                self.check_replacement(element, class, scope, original)?;
            }
        }
        Ok(())
    }

    /// A class as an element of the class around it: its constraint, and the inherited class that it replaces.
    pub(super) fn check_nested_class(&mut self, class: &'a Class<'a>) -> Result<()> {
        let (Some(element), Some(around)) = (class.element, class.parent) else { return Ok(()) };
        let named =
            named_class(element).map(|name| self.resolver().resolve_class(around, name)).transpose()?.unwrap_or(class);
        self.check_own_constraint(element, named, around)?;
        let name = class.definition.name;
        if (element.prefixes.redeclare || class.definition.extends_inherited())
            && let Some((own, protected)) = self.resolver().declaration_of_class(around.class, name)?
            && std::ptr::eq(own, element)
        {
            let subject = Subject { class: around.class, instance: around.instance, earlier: &[], is_base: true };
            let Some(original) = self.original_class(name, subject, 1)? else { return Ok(()) };
            self.check_visibility(element, protected, &original);
            self.check_replacement(element, named, around, original)?;
        }
        Ok(())
    }

    fn check_visibility(&mut self, element: &Element<'a>, protected: bool, original: &Original<'a>) {
        if let Some((name, span)) = name_and_place(element).filter(|_| protected != original.protected) {
            let visibility = if original.protected { "protected" } else { "public" };
            let message = format!("`{name}` is {visibility}, and a redeclaration cannot change that");
            self.breach(span, message, &format!("move this to a {visibility} section"));
        }
    }

    fn check_replacement(
        &mut self,
        element: &'a Element<'a>,
        class: &'a Class<'a>,
        scope: Scope<'a>,
        Original { name, history, .. }: Original<'a>,
    ) -> Result<()> {
        let (Some((_, span)), [(latest, _), ..]) = (name_and_place(element), &history[..]) else { return Ok(()) };
        let earlier = name_and_place(latest).map_or(latest.span, |it| it.1);
        let last_name = |element| named_class(element).and_then(|name| name.parts.last());
        let keeps_class = last_name(element).is_some() && last_name(element) == last_name(latest);
        let is_constant =
            matches!(latest.kind, ElementKind::Components(it) if it.prefixes.variability == Variability::Constant);
        // Libraries choose a medium in a base class without `replaceable`, and choose again where they use it.
        let is_chosen_package = history.len() > 1 && class.definition.kind == ClassKind::Package;
        if latest.prefixes.is_final {
            self.modifies_final(name, span, earlier);
        } else if is_constant {
            self.breach(span, format!("`{name}` is a constant, so it cannot be redeclared"), "modify its value");
        } else if !latest.prefixes.replaceable && !keeps_class && !is_chosen_package {
            let breach = warning(span, format!("`{name}` is not replaceable")).at(earlier, "as declared here");
            self.breach_with(span, breach.help("write `replaceable` there"));
        }
        let Some(constraint) = self.constraint(name, &history)? else { return Ok(()) };
        self.check_fits(class, constraint, span)?;
        if let Some(narrower) = element.constraint {
            let class = self.resolver().resolve_class(scope, &narrower.class)?;
            self.check_fits(class, constraint, narrower.class.span)?;
        }
        Ok(())
    }

    /// The latest `constrainedby`, or else the class as first declared.
    fn constraint(&mut self, name: &'a str, history: &[(&'a Element<'a>, Scope<'a>)]) -> Result<Option<&'a Class<'a>>> {
        let stated = history.iter().find_map(|&(element, scope)| Some((&element.constraint?.class, scope)));
        // The constraint of an element that itself redeclares another is that other's.
        let Some(&(first, scope)) = history.last().filter(|it| stated.is_some() || !it.0.prefixes.redeclare) else {
            return Ok(None);
        };
        match stated.or(named_class(first).map(|class| (class, scope))) {
            Some((class, scope)) => self.resolver().resolve_class(scope, class).map(Some),
            None => self.resolver().class_in(scope.class, name),
        }
    }

    /// `class` is what the element names, without the dimensions that it adds, as those apply to the constraint too.
    pub(super) fn check_own_constraint(
        &mut self,
        element: &Element<'a>,
        class: &'a Class<'a>,
        scope: Scope<'a>,
    ) -> Result<()> {
        let Some(name) = element.constraint.map(|constraint| &constraint.class) else { return Ok(()) };
        let constraint = self.resolver().resolve_class(scope, name)?;
        if self.resolver().layout(class)?.dimensions.len() != self.resolver().layout(constraint)?.dimensions.len() {
            let message = format!("{} and its constraint differ in their number of dimensions", class.full_name);
            self.breach(name.span, message, "leave out of the constraint the dimensions that the declaration gives");
        }
        self.check_fits(class, constraint, name.span)
    }

    fn check_fits(&mut self, class: &'a Class<'a>, constraint: &'a Class<'a>, span: Span) -> Result<()> {
        if let Some(why) = self.lack_as_subtype(class, constraint)? {
            let message = format!("this must be a subtype of {}, but {why}", constraint.full_name);
            self.breach(span, message, "choose another class, or a wider `constrainedby` where it is first declared");
        }
        Ok(())
    }
}
