//! The text that pest is given: a stretch of a file less its holes, comments, strings' contents and needless space.

use std::ops::Range;

use cutset_source::{Diagnostic, SourceFile};
use pest::Parser;
use pest::iterators::Pair;

use super::outline::Hole;
use super::tokens::{Tokens, is_letter};

#[derive(pest_derive::Parser)]
#[grammar = "modelica/syntax/modelica.pest"]
struct Grammar;

pub(super) struct Excerpt<'a> {
    pub file: &'a SourceFile,
    text: String,
    /// For each byte of `text`, and for its end, the position in the file.
    positions: Vec<u32>,
}

impl<'a> Excerpt<'a> {
    pub fn new(file: &'a SourceFile, bytes: Range<usize>, holes: &[Hole]) -> Self {
        let mut excerpt = Excerpt { file, text: String::new(), positions: Vec::new() };
        let mut copied = bytes.start;
        for hole in holes {
            excerpt.copy(copied..hole.start);
            if hole.class.is_some() {
                excerpt.push("\u{1}", hole.start);
            }
            copied = hole.end;
        }
        excerpt.copy(copied..bytes.end);
        excerpt.positions.push(bytes.end as u32);
        excerpt
    }

    fn copy(&mut self, bytes: Range<usize>) {
        let mut tokens = Tokens::new(&self.file.text()[..bytes.end], bytes.start);
        let mut last_end = bytes.start;
        while let Ok(Some(token)) = tokens.next() {
            let start = tokens.at - token.len();
            if start > last_end && self.text.bytes().last().is_some_and(|last| would_fuse(last, token.as_bytes()[0])) {
                self.push(" ", start - 1);
            }
            // The tree takes a string's contents from the file.
            if token.starts_with('"') {
                self.push("\"", start);
                self.push("\"", tokens.at - 1);
            } else {
                self.push(token, start);
            }
            last_end = tokens.at;
        }
    }

    fn push(&mut self, text: &str, position: usize) {
        self.text.push_str(text);
        self.positions.extend(position as u32..(position + text.len()) as u32);
    }

    pub fn bytes_in_file(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.positions[bytes.start] as usize;
        start..if bytes.is_empty() { start } else { self.positions[bytes.end - 1] as usize + 1 }
    }

    pub fn parse(&self, rule: Rule) -> Result<Pair<'_, Rule>, Diagnostic> {
        match Grammar::parse(rule, &self.text) {
            Ok(mut pairs) => Ok(pairs.next().expect("a rule that matches yields its pair")),
            Err(error) => {
                use pest::error::InputLocation::{Pos, Span};
                let (Pos(position) | Span((position, _))) = error.location;
                Err(Diagnostic::syntax(&error, self.file, self.positions[position] as usize - position, describe))
            }
        }
    }
}

/// Whether two tokens would read as one without the space between them.
fn would_fuse(last: u8, next: u8) -> bool {
    let is_of_word = |byte| is_letter(byte) || byte == b'.';
    is_of_word(last) && is_of_word(next) || b"<>=:".contains(&last) && b">=".contains(&next)
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::identifier | Rule::name | Rule::declaration | Rule::modifier | Rule::iterators | Rule::iterator => {
            "a name"
        }
        Rule::expression | Rule::number | Rule::row => "an expression",
        Rule::element | Rule::elements => "a declaration",
        Rule::equation | Rule::equations => "an equation",
        Rule::statement | Rule::statements => "a statement",
        Rule::operator => "an operator",
        Rule::ASSIGN => "`:=`",
        Rule::COMMA => "`,`",
        Rule::END => "`end`",
        Rule::ELSE => "`else`",
        Rule::EQUALS => "`=`",
        Rule::LOOP => "`loop`",
        Rule::THEN => "`then`",
        Rule::SEMICOLON => "`;`",
        Rule::RIGHT_BRACE => "`}`",
        Rule::RIGHT_BRACKET => "`]`",
        Rule::RIGHT_PAREN => "`)`",
        _ => return None,
    })
}
