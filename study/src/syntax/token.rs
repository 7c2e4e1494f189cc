//! Tokens, and their places in the files that the user wrote.

use std::fmt;
use std::rc::Rc;

use cutset_source::{Diagnostic, Limit, Limits, Span};

/// Where a token was written and, if that is in a macro's body, where the macro was used.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub span: Span,
    pub macro_use: Option<Span>,
}

impl Place {
    /// Refuses a count past its limit, here.
    pub fn within(self, limits: &Limits, limit: Limit, count: usize, what: &str) -> Result<(), Diagnostic> {
        limits.check(limit, count, what).map_err(|fault| self.mark(fault, ""))
    }

    /// The place in running text: the macro's use, if there is one.
    pub fn outermost(self) -> Span {
        self.macro_use.unwrap_or(self.span)
    }

    pub fn mark(self, diagnostic: Diagnostic, label: &str) -> Diagnostic {
        match self.macro_use {
            Some(used) => diagnostic.at(used, label).at(self.span, "the macro expands to this"),
            None => diagnostic.at(self.span, label),
        }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        self.mark(Diagnostic::error(message), "")
    }

    pub fn warning(self, message: impl Into<String>) -> Diagnostic {
        self.mark(Diagnostic::warning(message), "")
    }
}

/// A name as it was written. Capitals never matter.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: Rc<str>,
    pub place: Place,
}

impl Word {
    pub fn is(&self, other: &str) -> bool {
        self.text.eq_ignore_ascii_case(other)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Word(Rc<str>),
    Int(i16),
    Float(f32),
    Text(Rc<str>),
    Symbol(&'static str),
    /// What is wrong with it. That matters only if the text is not skipped.
    Invalid(&'static str),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub place: Place,
    /// White space or a comment comes before it.
    pub spaced: bool,
}

impl Token {
    pub fn word(&self) -> Option<Word> {
        match &self.kind {
            Kind::Word(text) => Some(Word { text: text.clone(), place: self.place }),
            _ => None,
        }
    }

    /// Whether this is the given word or symbol.
    pub fn is(&self, wanted: &str) -> bool {
        match &self.kind {
            Kind::Word(text) => text.eq_ignore_ascii_case(wanted),
            Kind::Symbol(symbol) => *symbol == wanted,
            _ => false,
        }
    }

    /// The error for finding this token where `expected` should be.
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match &self.kind {
            Kind::Invalid(reason) => return self.place.error(*reason),
            Kind::Word(text) => format!("`{}`", &text[..text.len().min(64)]),
            Kind::Symbol(symbol) => format!("`{symbol}`"),
            Kind::Int(_) | Kind::Float(_) => "number".into(),
            Kind::Text(_) => "string".into(),
        };
        self.place.mark(Diagnostic::error(format!("syntax error: unexpected {found}")), &format!("expected {expected}"))
    }
}
