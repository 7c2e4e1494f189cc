//! The rules of the language whose breach does not stop a translation. A breach is a warning, or for a strict model an error.
//!
//! Most rules are checked after a model is flattened, once for the text of each class that it used, so they neither
//! change the translation nor cost more for more instances. Where a rule needs sizes or redeclared types, the first
//! instance of the text stands for all. The rules on lookup, connections and variability have hooks in the translation,
//! which alone knows what a name or an expression came to. Section numbers are those of the Modelica specification.

mod bounds;
mod connections;
mod inheritance;

mod mentions;
mod modifiers;
mod names;
mod operators;
mod prefixes;
mod redeclarations;
mod references;
mod specialized;
mod statements;
mod subtypes;
mod variability;

use std::ops::{Deref, DerefMut};

use cutset_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modelica::Result;
use crate::modelica::classes::{Body, Class, Component, Instance, Scope};
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;

#[derive(Default)]
pub struct Legality<'a> {
    /// The instance that stands for a text, by the address of the definition.
    specimens: FxHashMap<usize, Scope<'a>>,
    checked_classes: FxHashSet<usize>,
    checked_extensions: FxHashSet<Span>,
}

pub struct Checker<'c, 'a> {
    pub evaluator: &'c mut Evaluator<'a>,
    pub legality: &'c mut Legality<'a>,
}

impl<'a> Checker<'_, 'a> {
    /// Checks what has been added to the tree from these positions on.
    pub(super) fn check_legality(&mut self, first_instance: usize, first_component: usize) {
        self.model.is_strict |= self.classes.library.strict;
        self.classes.is_probing = true;
        // A check may look up what the model does not use. If that fails, the rule cannot be judged and is left out.
        _ = self.choose_specimens(first_instance);
        let extensions = std::mem::take(&mut self.classes.extensions);
        for class in std::mem::take(&mut self.classes.laid_out) {
            if self.legality.checked_classes.insert(address(class.definition)) {
                _ = self.check_class(self.specimen(class));
            }
        }
        for (class, base, clause) in extensions {
            if self.legality.checked_extensions.insert(clause.span) {
                _ = self.check_extension(self.specimen(class), base, &clause);
            }
        }
        self.check_variability(first_component);
        self.list_bounds(first_component);
        self.classes.laid_out.clear();
        self.classes.extensions.clear();
        self.classes.is_probing = false;
    }

    fn choose_specimens(&mut self, first: usize) -> Result<()> {
        let mut seen = FxHashSet::default();
        for position in first..self.instances.all.len() {
            let instance = self.instances.all[position];
            if seen.insert(address(instance.class.definition)) {
                for part in self.resolver().layout(instance.class)?.parts {
                    let specimen = Scope::of(part.class, instance);
                    self.legality.specimens.entry(address(part.class.definition)).or_insert(specimen);
                }
                self.check_connector(instance)?;
            }
        }
        Ok(())
    }

    fn specimen(&self, class: &'a Class<'a>) -> Scope<'a> {
        self.legality.specimens.get(&address(class.definition)).copied().unwrap_or(Scope { class, instance: None })
    }

    fn check_class(&mut self, scope: Scope<'a>) -> Result<()> {
        let class = scope.class;
        if self.classes.is_predefined(class) {
            return Ok(());
        }
        self.check_names(class)?;
        self.check_specialized(class)?;
        self.check_imports(class);
        self.check_statements(class);
        self.check_inherited_classes(class)?;
        for member in
            self.resolver().layout(class)?.members.iter().filter(|member| std::ptr::eq(member.declared_in, class))
        {
            _ = self.check_outer(scope, member);
            if let Some(component) = self.made(self.classes.instance_of(scope), member.name)? {
                self.check_prefixes(component);
                _ = self.check_declaration(scope, member, component);
            }
        }
        self.check_references(scope)?;
        self.check_operators(class)?;
        self.check_redeclared_elements(scope)?;
        self.check_nested_class(class)
    }

    /// A Modelica component of an instance, if the translation has made it. A check makes none.
    fn made(&mut self, instance: &'a Instance<'a>, name: &str) -> Result<Option<&'a Component<'a>>> {
        let component = self.resolver().layout(instance.class)?.find(name).and_then(|index| instance.made(index));
        Ok(component.filter(|component| !matches!(component.body, Body::Foreign(_))))
    }

    /// Whether two stretches of text are the same but for space.
    fn read_alike(&self, spans: [Span; 2]) -> bool {
        let [a, b] = spans.map(|span| {
            let file = self.model.sources.file(span)?;
            Some(file.text()[file.bytes(span)].split_whitespace().collect::<String>())
        });
        a == b
    }
}

/// The element of a component that stands for all of them.
fn first_element<'a>(component: &Component<'a>) -> Option<&'a Instance<'a>> {
    match component.body {
        Body::Instances(elements) => elements.first(),
        _ => None,
    }
}

impl<'a> Deref for Checker<'_, 'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Evaluator<'a> {
        self.evaluator
    }
}

impl<'a> DerefMut for Checker<'_, 'a> {
    fn deref_mut(&mut self) -> &mut Evaluator<'a> {
        self.evaluator
    }
}
