//! A class with its inheritance worked out, once for all its instances.

use std::cell::OnceCell;

use cutset_flat::{Symbol, Type, Variable};
use cutset_source::{Span, fault};

use super::{Class, Classes, Instance, Layer, Resolver, Scope};
use crate::modelica::Result;
use crate::modelica::common::Lazy;
use crate::modelica::syntax::ast::{ExprKind, *};

/// What a class comes down to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Number(Type),
    String,
    ExternalObject,
    Structure,
}

pub struct Layout<'a> {
    pub base: Base,
    /// Its components in the order declared, with inherited ones where the `extends` stands.
    pub members: &'a [Member<'a>],
    pub(super) by_name: &'a [(&'a str, u32)],
    /// The class itself, and then its bases, each before its own bases.
    pub parts: &'a [Part<'a>],
    /// From short definitions such as `type Position = input Real[3]`.
    pub dimensions: &'a [(&'a Expr<'a>, Scope<'a>)],
    pub causality: Causality,
    pub is_connector: bool,
    pub is_expandable: bool,
    pub is_partial: bool,

    /// A function whose relations cause events.
    pub generates_events: bool,
    /// A function's `derivative` annotations.
    pub derivatives: &'a [&'a Modifier<'a>],
    /// And its `inverse` annotations.
    pub inverses: &'a [&'a Modifier<'a>],
    pub name: Symbol,
    /// For a number, a variable with the attributes that the type gives.
    pub template: OnceCell<&'a Variable>,
}

#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub class: &'a Class<'a>,
    /// The modifiers of the `extends` clauses that lead to it.
    pub layers: &'a [Layer<'a>],
    /// One of those clauses is protected.
    pub protected: bool,
}

#[derive(Clone)]
pub struct Member<'a> {
    pub name: &'a str,
    pub element: &'a Element<'a>,
    pub clause: &'a Components<'a>,
    pub declaration: &'a Declaration<'a>,
    pub declared_in: &'a Class<'a>,
    pub protected: bool,
    /// What the class and its bases say about it, down to its declaration's own modifiers.
    pub layers: &'a [Layer<'a>],
    pub description: Symbol,
    /// It is annotated with `Evaluate = true`.
    pub evaluate: bool,
}

pub(super) fn name_order(name: &str) -> (usize, &str) {
    (name.len(), name)
}

impl<'a> Layout<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        let position = self.by_name.binary_search_by(|entry| name_order(entry.0).cmp(&name_order(name))).ok()?;
        Some(self.by_name[position].1 as usize)
    }

    /// For a number or a string, the attributes that its type gives.
    pub fn type_layers(&self) -> &'a [Layer<'a>] {
        self.parts[self.parts.len() - 1].layers
    }
}

impl<'a> Classes<'a> {
    /// The entries of one name in annotations. As tools write many dialects, one that does not parse says nothing.
    pub fn annotated(&self, annotations: &[Annotation<'a>], name: &str) -> Vec<&'a Modifier<'a>> {
        annotations.iter().flat_map(|it| self.arena.annotation_entries(it, name).unwrap_or_default()).collect()
    }

    /// Whether annotations say `name = true`.
    pub fn is_flagged(&self, annotations: &[Annotation<'a>], name: &str) -> bool {
        let is_true =
            |entry: &Modifier| matches!(entry.modification.value, Some(Expr { kind: ExprKind::Boolean(true), .. }));
        self.annotated(annotations, name).into_iter().any(is_true)
    }
}

impl<'a> Resolver<'_, 'a> {
    #[inline]
    pub fn layout(&mut self, class: &'a Class<'a>) -> Result<&'a Layout<'a>> {
        self.layout_unless_busy(class)?
            .ok_or_else(|| fault(class.definition.span, format!("{} inherits from itself", class.full_name)))
    }

    /// `None` while the class's bases are being looked up, when nothing inherited may be seen.
    #[inline]
    pub fn layout_unless_busy(&mut self, class: &'a Class<'a>) -> Result<Option<&'a Layout<'a>>> {
        match class.layout.get() {
            Lazy::Ready(layout) => Ok(Some(layout)),
            Lazy::Busy => Ok(None),
            Lazy::Pending => self.deeper(class.definition.span, |this| this.lay_out(class)).map(Some),
        }
    }

    /// A modifier of something that is not there, or a second value for one thing, is a mistake.
    pub fn check_modified_names(
        &mut self,
        instance: &'a Instance<'a>,
        layout: &'a Layout<'a>,
        layer: &Layer<'a>,
    ) -> Result<()> {
        if layout.base != Base::Structure {
            return Ok(());
        }
        let mut bound: smallvec::SmallVec<[(usize, Span); 8]> = Default::default();
        for (name, span) in layer.names() {
            if layout.find(name).is_none() && self.nested_class(self.own_instance(instance.class), name)?.is_none() {
                return Err(self.no_such_member(instance, name, span));
            }
        }
        for argument in layer.arguments.iter().filter(|_| layer.path.is_empty()) {
            if let Argument::Modifier(Modifier { name: Name { parts: [name], span, .. }, modification, .. }) = argument
                && let Some(index) = modification.value.and_then(|_| layout.find(name))
            {
                bound.push((index, *span));
            }
        }
        bound.sort_unstable();
        match bound.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(fault(pair[1].1, format!("`{}` is given two values", layout.members[pair[0].0].name))
                .at(pair[0].1, "first here")),
            None => Ok(()),
        }
    }

    pub fn predefined_enumeration(&mut self, name: &str) -> Result<Type> {
        match self.predefined(name)?.map(|class| self.layout(class)).transpose()?.map(|layout| layout.base) {
            Some(Base::Number(enumeration)) => Ok(enumeration),
            _ => Ok(Type::Integer),
        }
    }
}

impl Layout<'_> {
    /// The position of a member. In a bus, one of open size counts as undeclared, since connections size it.
    pub fn find_sized(&self, name: &str) -> Option<usize> {
        let index = self.find(name)?;
        let member = &self.members[index];
        let mut dimensions = member.declaration.dimensions.iter().chain(member.clause.dimensions);
        (!self.is_expandable || !dimensions.any(|size| matches!(size.kind, ExprKind::Colon))).then_some(index)
    }
}
