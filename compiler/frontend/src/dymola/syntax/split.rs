//! Cuts a file into statements. Parsing them one by one keeps the parser's memory small, and its depth is bounded here.

use std::ops::Range;

use cutset_source::{Diagnostic, Limit, SourceFile};

pub struct Statement {
    /// From its first word to its last.
    pub words: Range<usize>,
    /// Past the comments that follow it.
    pub end: usize,
    /// The innermost bracket that it leaves open.
    pub unclosed: Option<usize>,
}

pub struct Statements<'a> {
    file: &'a SourceFile,
    position: usize,
    brackets: Vec<usize>,
    blanks: Vec<Range<usize>>,
    buffer: String,
}

impl<'a> Statements<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        Statements { file, position: 0, brackets: Vec::new(), blanks: Vec::new(), buffer: String::new() }
    }

    pub fn next(&mut self) -> Result<Option<Statement>, Diagnostic> {
        let text = self.file.text().as_bytes();
        let mut words: Option<Range<usize>> = None;
        let mut conditionals = 0_usize;
        self.brackets.clear();
        self.blanks.clear();
        while let Some(&byte) = text.get(self.position) {
            let start = self.position;
            self.position += 1;
            match byte {
                b';' if self.brackets.last().is_some_and(|&at| text[at] == b'[') => {}
                b'\n' | b';' if words.is_some() => {
                    self.position = start;
                    break;
                }
                b'\n' | b';' | b' ' | b'\t' | b'\r' | 0x0C => continue,
                0xC2 if text.get(start + 1) == Some(&0xA0) => {
                    self.skip(start..start + 2);
                    continue;
                }
                b'{' if !self.opens_array(&words) => {
                    self.skip(start..self.comment_end(start)?);
                    continue;
                }
                b'-' if text.get(start + 1) == Some(&b'>') => {
                    self.skip(start..self.continuation_end(start)?);
                    continue;
                }
                b'"' => self.position = self.text_end(start)?,
                b'(' | b'[' | b'{' => self.brackets.push(start),
                b')' | b']' | b'}' => drop(self.brackets.pop()),
                _ if byte.is_ascii_alphabetic() || byte == b'_' => {
                    self.position = word_end(text, start);
                    conditionals = after_word(&text[start..self.position], conditionals);
                }
                _ => {}
            }
            let (depth, place) = (self.brackets.len() + conditionals, self.file.span(start..start + 1));
            self.file.limits.check_at(Limit::Nesting, depth, "brackets and conditionals inside one another", place)?;
            words.get_or_insert(start..start).end = self.position;
        }
        Ok(words.map(|words| Statement { words, end: self.position, unclosed: self.brackets.last().copied() }))
    }

    /// The text of the last statement, with spaces for its comments and its `->` marks.
    pub fn blanked(&mut self, statement: &Statement) -> &str {
        let (text, start) = (self.file.text(), statement.words.start);
        self.buffer.clear();
        for blank in self.blanks.iter().filter(|blank| blank.start > start) {
            self.buffer.push_str(&text[start + self.buffer.len()..blank.start]);
            self.buffer.extend(blank.clone().map(|_| ' '));
        }
        self.buffer.push_str(&text[start + self.buffer.len()..statement.end]);
        &self.buffer
    }

    fn skip(&mut self, blank: Range<usize>) {
        self.position = blank.end;
        self.blanks.push(blank);
    }

    /// Straight after `name =` in a list, braces hold an array as they do in Modelica.
    fn opens_array(&self, words: &Option<Range<usize>>) -> bool {
        let text = self.file.text().as_bytes();
        let follows_name = words.as_ref().is_some_and(|words| text[words.end - 1] == b'=');
        self.brackets.last().is_some_and(|&at| follows_name || text[at] == b'{')
    }

    fn comment_end(&self, start: usize) -> Result<usize, Diagnostic> {
        let mut depth = 0_usize;
        for (at, &byte) in self.file.text().as_bytes().iter().enumerate().skip(start) {
            depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
            if depth == 0 {
                return Ok(at + 1);
            }
        }
        Err(Diagnostic::error("syntax error: this comment never ends")
            .at(self.file.span(start..start + 1), "expected a `}` for this `{`"))
    }

    /// Past the `->` at `start`, the end of its line and any empty lines.
    fn continuation_end(&self, start: usize) -> Result<usize, Diagnostic> {
        let text = self.file.text().as_bytes();
        let (mut at, mut line_ended) = (start + 2, false);
        loop {
            match text.get(at) {
                Some(b'{') => at = self.comment_end(at)?,
                Some(b' ' | b'\t' | b'\r') => at += 1,
                Some(b'\n') => (at, line_ended) = (at + 1, true),
                Some(0xC2) if text.get(at + 1) == Some(&0xA0) => at += 2,
                Some(_) if !line_ended => {
                    return Err(Diagnostic::error("syntax error: `->` in the middle of a line")
                        .at(self.file.span(start..start + 2), "expected the end of the line after it")
                        .help("`->` continues a statement on the next line; submodels are connected with `to`"));
                }
                _ => return Ok(at),
            }
        }
    }

    fn text_end(&self, start: usize) -> Result<usize, Diagnostic> {
        let rest = &self.file.text()[start + 1..];
        match rest.find(['"', '\n']) {
            Some(length) if rest[length..].starts_with('"') => Ok(start + length + 2),
            _ => Err(Diagnostic::error("syntax error: this text never ends")
                .at(self.file.span(start..start + 1), "expected another `\"` on this line")),
        }
    }
}

fn word_end(text: &[u8], start: usize) -> usize {
    start + text[start..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// How many conditionals wait for their `else`.
fn after_word(word: &[u8], conditionals: usize) -> usize {
    match word {
        b"if" => conditionals + 1,
        b"else" => conditionals.saturating_sub(1),
        _ => conditionals,
    }
}
