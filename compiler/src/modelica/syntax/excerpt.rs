//! The text that pest is given: a stretch of a file less its holes, with the way back to the file's positions.

use std::ops::Range;

use cutset_source::{Diagnostic, SourceFile};
use pest::Parser;
use pest::iterators::Pair;

use super::outline::Hole;

#[derive(pest_derive::Parser)]
#[grammar = "modelica/syntax/modelica.pest"]
struct Grammar;

pub(super) struct Excerpt<'a> {
    pub file: &'a SourceFile,
    text: String,
    /// Where each unbroken piece starts, in `text` and in the file.
    pieces: Vec<(usize, usize)>,
}

impl<'a> Excerpt<'a> {
    pub fn new(file: &'a SourceFile, bytes: Range<usize>, holes: &[Hole]) -> Self {
        let mut text = String::new();
        let mut pieces = vec![(0, bytes.start)];
        let mut copied = bytes.start;
        for hole in holes {
            text.push_str(&file.text()[copied..hole.start]);
            if hole.class.is_some() {
                text.push('\u{1}');
            }
            pieces.push((text.len(), hole.end));
            copied = hole.end;
        }
        text.push_str(&file.text()[copied..bytes.end]);
        Excerpt { file, text, pieces }
    }

    pub fn position_in_file(&self, position: usize) -> usize {
        let (here, there) = self.pieces[self.pieces.partition_point(|piece| piece.0 <= position) - 1];
        there + (position - here)
    }

    pub fn parse(&self, rule: Rule) -> Result<Pair<'_, Rule>, Diagnostic> {
        match Grammar::parse(rule, &self.text) {
            Ok(mut pairs) => Ok(pairs.next().expect("a rule that matches yields its pair")),
            Err(error) => {
                use pest::error::InputLocation::{Pos, Span};
                let (Pos(position) | Span((position, _))) = error.location;
                Err(Diagnostic::syntax(&error, self.file, self.position_in_file(position) - position, describe))
            }
        }
    }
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
