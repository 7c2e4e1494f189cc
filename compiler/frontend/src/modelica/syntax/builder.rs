//! What the three parts of the tree builder share: walking pest's pairs, and names and descriptions.

use std::ops::Range;

use bumpalo::Bump;
use cutset_source::{Diagnostic, Span, fault};
use pest::iterators::Pairs;
use smallvec::SmallVec;

use super::ast::{Annotation, Description, Name};
use super::excerpt::{Excerpt, Rule};
use super::outline::{Hole, Outline};

pub(super) type Pair<'t> = pest::iterators::Pair<'t, Rule>;
pub(super) type Built<T> = Result<T, Diagnostic>;

/// The children of a pair, less punctuation and the keywords that tell nothing.
pub(super) struct Children<'t> {
    next: Option<Pair<'t>>,
    rest: Pairs<'t, Rule>,
}

impl<'t> Children<'t> {
    pub fn of(pair: Pair<'t>) -> Self {
        let mut children = Children { next: None, rest: pair.into_inner() };
        children.next();
        children
    }

    pub fn peek(&self) -> Option<&Pair<'t>> {
        self.next.as_ref()
    }

    /// The next child, if it is of this rule.
    pub fn accept(&mut self, rule: Rule) -> Option<Pair<'t>> {
        if self.next.as_ref()?.as_rule() == rule { self.next() } else { None }
    }

    pub fn has(&mut self, rule: Rule) -> bool {
        self.accept(rule).is_some()
    }

    pub fn expect_next(&mut self) -> Pair<'t> {
        self.next().expect("the grammar requires another child")
    }
}

impl<'t> Iterator for Children<'t> {
    type Item = Pair<'t>;

    fn next(&mut self) -> Option<Pair<'t>> {
        use Rule::*;
        let following = self.rest.find(|pair| {
            !matches!(pair.as_rule(), COMMA | SEMICOLON | EQUALS | ASSIGN | RIGHT_BRACE | RIGHT_BRACKET | RIGHT_PAREN)
                && !matches!(pair.as_rule(), IF | THEN | ELSEIF | WHEN | ELSEWHEN | FOR | IN | LOOP | WHILE | CONNECT)
                && !matches!(pair.as_rule(), ANNOTATION | CONSTRAINEDBY | DER | ENUMERATION | FUNCTION | IMPORT)
                && !matches!(pair.as_rule(), WITHIN | END_OF_FILE)
        });
        std::mem::replace(&mut self.next, following)
    }
}

pub(super) struct Builder<'a, 'e> {
    pub arena: &'a Bump,
    excerpt: &'e Excerpt<'a>,
    holes: &'a [Hole<'a>],
}

impl<'a, 'e> Builder<'a, 'e> {
    pub fn new(arena: &'a Bump, excerpt: &'e Excerpt<'a>, holes: &'a [Hole<'a>]) -> Self {
        Builder { arena, excerpt, holes }
    }

    /// A word takes in the space after it, which is left out here.
    fn bytes(&self, pair: &Pair) -> Range<usize> {
        let start = pair.as_span().start();
        let end = start + pair.as_str().trim_ascii_end().len();
        self.excerpt.bytes_in_file(start..end)
    }

    pub fn span(&self, pair: &Pair) -> Span {
        self.excerpt.file.span(self.bytes(pair))
    }

    pub fn word(&self, pair: &Pair) -> &'a str {
        &self.excerpt.file.text()[self.bytes(pair)]
    }

    pub fn string(&self, pair: &Pair) -> &'a str {
        let quoted = self.word(pair);
        &quoted[1..quoted.len() - 1]
    }

    pub fn error(&self, pair: &Pair, message: &str) -> Diagnostic {
        fault(self.span(pair), format!("syntax error: {message}"))
    }

    pub fn elided(&self, pair: &Pair) -> Built<&'a Outline<'a>> {
        let start = self.bytes(pair).start;
        let hole = self.holes.get(self.holes.partition_point(|hole| hole.start < start));
        hole.and_then(|hole| hole.class).ok_or_else(|| self.error(pair, "a control character"))
    }

    pub fn list<'t, T: Copy>(
        &self,
        pairs: impl Iterator<Item = Pair<'t>>,
        build: impl FnMut(Pair<'t>) -> Built<T>,
    ) -> Built<&'a [T]> {
        Ok(self.arena.alloc_slice_copy(&pairs.map(build).collect::<Built<SmallVec<[T; 4]>>>()?))
    }

    pub fn words<'t>(&self, pairs: impl Iterator<Item = Pair<'t>>) -> &'a [&'a str] {
        self.arena.alloc_slice_copy(&pairs.map(|pair| self.word(&pair)).collect::<SmallVec<[_; 8]>>())
    }

    pub fn name(&self, pair: Pair) -> Name<'a> {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        Name { global: children.has(Rule::root), parts: self.words(children), span }
    }

    pub fn text(&self, children: &mut Children) -> &'a [&'a str] {
        let Some(text) = children.accept(Rule::text) else { return &[] };
        self.arena.alloc_slice_copy(&text.into_inner().map(|pair| self.string(&pair)).collect::<SmallVec<[_; 2]>>())
    }

    pub fn annotation(&self, children: &mut Children) -> Option<Annotation<'a>> {
        let body = Children::of(children.accept(Rule::annotation)?).expect_next();
        Some(Annotation { text: self.word(&body), span: self.span(&body), file: self.excerpt.file })
    }

    pub fn description(&self, children: &mut Children) -> Description<'a> {
        Description { text: self.text(children), annotation: self.annotation(children) }
    }
}
