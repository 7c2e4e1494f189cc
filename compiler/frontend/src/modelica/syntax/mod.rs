//! Modelica text to syntax trees, one class at a time.
//!
//! A file is first only outlined. A class is parsed when it is asked for, without its nested classes and
//! annotations, which wait until they are asked for in turn.

pub mod ast;
mod behaviour;
mod blocks;
mod builder;
pub mod built_in;
mod classes;
mod excerpt;
mod expressions;
mod outline;
mod tokens;

use std::ops::Range;
use std::sync::Arc;

use ast::{Annotation, Argument, ClassBody, Element, ElementKind, Expr, StoredDefinition};
use builder::{Builder, Children};
use bumpalo::Bump;
use cutset_source::{Diagnostic, SourceFile};
use excerpt::{Excerpt, Rule};
use outline::Fault;
pub use outline::Outline;

/// Owns syntax trees and the files that they borrow from.
#[derive(Default)]
pub struct Arena {
    pub(crate) bump: Bump,
    files: typed_arena::Arena<Arc<SourceFile>>,
}

impl Arena {
    /// Finds the classes of a file, and parses none of them.
    pub fn file(&self, file: Arc<SourceFile>) -> Result<StoredDefinition<'_>, Diagnostic> {
        let outline = self.outline(file, Rule::stored_definition)?;
        let excerpt = Excerpt::new(outline.file, outline.bytes.clone(), outline.holes);
        Builder::new(&self.bump, &excerpt, outline.holes).stored_definition(excerpt.parse(Rule::stored_definition)?)
    }

    /// The class that an outline stands for, parsed once. The result's kind is [`ElementKind::Class`].
    pub fn element<'a>(&'a self, outline: &'a Outline<'a>) -> Result<&'a Element<'a>, Diagnostic> {
        if let Some(element) = outline.parsed.get() {
            return Ok(element);
        }
        let excerpt = Excerpt::new(outline.file, outline.bytes.clone(), outline.holes);
        let pair =
            Children::of(excerpt.parse(Rule::lone_element).map_err(|error| outline.explain(error))?).expect_next();
        let element = Builder::new(&self.bump, &excerpt, outline.holes).element(pair)?;
        Ok(outline.parsed.get_or_init(|| self.bump.alloc(element)))
    }

    /// Parses a class with every class inside it.
    pub fn parse_nested<'a>(&'a self, outline: &'a Outline<'a>) -> Result<(), Diagnostic> {
        self.element(outline)?;
        outline.nested().try_for_each(|nested| self.parse_nested(nested))
    }

    /// Parses a class, every class inside it and every annotation in them.
    pub fn parse_fully<'a>(&'a self, outline: &'a Outline<'a>) -> Result<(), Diagnostic> {
        self.element(outline)?;
        outline.holes.iter().try_for_each(|hole| match hole.class {
            Some(nested) => self.parse_fully(nested),
            None => self.modification(outline.file, hole.start - 1..hole.end + 1).map(drop),
        })
    }

    pub fn annotation<'a>(&'a self, annotation: &Annotation<'a>) -> Result<&'a [Argument<'a>], Diagnostic> {
        self.modification(annotation.file, annotation.file.bytes(annotation.span))
    }

    /// The entries of an annotation that have the given name. The others, graphics mostly, are not parsed.
    pub fn annotation_entries<'a>(
        &'a self,
        annotation: &Annotation<'a>,
        name: &str,
    ) -> Result<Vec<&'a ast::Modifier<'a>>, Diagnostic> {
        if memchr::memmem::find(annotation.text.as_bytes(), name.as_bytes()).is_none() {
            return Ok(Vec::new());
        }
        let bytes = annotation.file.bytes(annotation.span);
        let mut entries = Vec::new();
        for entry in outline::entries_named(annotation.file, bytes, name) {
            outline::check_nesting(&self.bump, annotation.file, entry.clone())?;
            let excerpt = Excerpt::new(annotation.file, entry, &[]);
            let pair = Children::of(excerpt.parse(Rule::lone_modifier)?).expect_next();
            entries.push(Builder::new(&self.bump, &excerpt, &[]).modifier(pair)?);
        }
        Ok(entries)
    }

    /// Parses a text that is one expression.
    pub fn expression(&self, file: Arc<SourceFile>) -> Result<&Expr<'_>, Diagnostic> {
        let outline = self.outline(file, Rule::lone_expression)?;
        let excerpt = Excerpt::new(outline.file, outline.bytes, outline.holes);
        let pair = Children::of(excerpt.parse(Rule::lone_expression)?).expect_next();
        Builder::new(&self.bump, &excerpt, &[]).boxed_expression(pair)
    }

    fn modification<'a>(&'a self, file: &'a SourceFile, bytes: Range<usize>) -> Result<&'a [Argument<'a>], Diagnostic> {
        outline::check_nesting(&self.bump, file, bytes.clone())?;
        let excerpt = Excerpt::new(file, bytes, &[]);
        let pair = Children::of(excerpt.parse(Rule::lone_modification)?).next();
        Builder::new(&self.bump, &excerpt, &[]).arguments(pair)
    }

    fn outline(&self, file: Arc<SourceFile>, rule: Rule) -> Result<Outline<'_>, Diagnostic> {
        let file: &SourceFile = self.files.alloc(file);
        outline::scan(&self.bump, file).map_err(|fault| match fault {
            Fault::Certain(message) => message,
            // The text before the outline's fault is safe to parse, and the parser may find the cause there.
            Fault::Malformed(message, end) => {
                let excerpt = Excerpt::new(file, 0..end, &outline::annotations_before(file, end));
                let before_the_fault = |error: &Diagnostic| file.bytes(error.labels[0].span).start < end;
                excerpt.parse(rule).err().filter(before_the_fault).unwrap_or(message)
            }
        })
    }
}

impl<'a> Element<'a> {
    /// The definition, if this is a class that has been parsed.
    pub fn class(&self) -> Option<&'a ast::ClassDefinition<'a>> {
        match self.kind {
            ElementKind::Class(definition) => Some(definition),
            _ => None,
        }
    }
}

impl<'a> ast::ClassDefinition<'a> {
    /// Whether it has the form `model extends M`.
    pub fn extends_inherited(&self) -> bool {
        matches!(self.body, ClassBody::Long(composition) if composition.extends_inherited.is_some())
    }

    pub fn annotations(&'a self) -> &'a [Annotation<'a>] {
        match &self.body {
            ClassBody::Long(composition) => composition.annotations,
            _ => self.description.annotation.as_slice(),
        }
    }
}

impl ast::Description<'_> {
    /// The text as a reader sees it.
    pub fn joined(&self) -> String {
        self.text.iter().map(|piece| unescape(piece)).collect()
    }
}

/// The value of a string literal's contents.
pub fn unescape(raw: &str) -> std::borrow::Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let mut text = String::with_capacity(raw.len());
    let mut characters = raw.chars();
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('a') => '\u{7}',
            Some('b') => '\u{8}',
            Some('f') => '\u{c}',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('v') => '\u{b}',
            Some(other) => other,
        });
    }
    text.into()
}

impl Arena {
    /// The arena runs no destructors, so `T` must own nothing.
    pub fn keep<T>(&self, value: T) -> &T {
        const { assert!(!std::mem::needs_drop::<T>()) };
        self.bump.alloc(value)
    }

    pub fn keep_all<'a, T: Copy>(&'a self, values: &[T]) -> &'a [T] {
        if values.is_empty() { &[] } else { self.bump.alloc_slice_copy(values) }
    }

    pub fn keep_text<'a>(&'a self, text: &str) -> &'a str {
        self.bump.alloc_str(text)
    }
}
