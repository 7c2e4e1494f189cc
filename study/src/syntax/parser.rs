//! A cursor over tokens, shared by the parsers of statements and of expressions.

use cutset_source::{Diagnostic, Limit, Limits};

use super::statement::ClassNames;
use super::token::{Place, Token, Word};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    tokens: &'a [Token],
    pub at: usize,
    /// Levels of the expression being built.
    pub depth: usize,
    pub classes: ClassNames,
    limits: Limits,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token], limits: Limits) -> Self {
        Parser { tokens, at: 0, depth: 0, classes: ClassNames::default(), limits }
    }

    pub fn peek(&self, ahead: usize) -> Option<&'a Token> {
        self.tokens.get(self.at + ahead)
    }

    pub fn sees(&self, ahead: usize, wanted: &str) -> bool {
        self.peek(ahead).is_some_and(|token| token.is(wanted))
    }

    /// Of the next token, or else of the last.
    pub fn place(&self) -> Place {
        self.peek(0).or(self.tokens.last()).map(|token| token.place).unwrap_or_default()
    }

    pub fn accept(&mut self, wanted: &str) -> bool {
        let found = self.sees(0, wanted);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.accept(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub fn word(&mut self, expected: &str) -> Parsed<Word> {
        let word = self.peek(0).and_then(Token::word).ok_or_else(|| self.unexpected(expected))?;
        self.at += 1;
        Ok(word)
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        match self.peek(0) {
            Some(token) => token.unexpected(expected),
            None => self.place().error(format!("syntax error: {expected} is missing after this")),
        }
    }

    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        self.place().within(&self.limits, Limit::Depth, self.depth, "levels in this expression")
    }
}
