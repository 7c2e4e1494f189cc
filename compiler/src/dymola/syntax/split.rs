//! Cuts a file into statements. Parsing them one by one keeps the parser's memory small, and its depth is bounded here.

use std::ops::Range;

use cutset_source::{Diagnostic, SourceFile};

use crate::dymola::limits::DEEPEST_NESTING;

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
}

impl<'a> Statements<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        Statements { file, position: 0, brackets: Vec::new() }
    }

    pub fn next(&mut self) -> Result<Option<Statement>, Diagnostic> {
        let text = self.file.text().as_bytes();
        let mut words: Option<Range<usize>> = None;
        let mut conditionals = 0_usize;
        self.brackets.clear();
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
                    self.position += 1;
                    continue;
                }
                b'{' => {
                    self.position = self.comment_end(start)?;
                    continue;
                }
                b'-' if text.get(start + 1) == Some(&b'>') => {
                    self.position = self.continuation_end(start)?;
                    continue;
                }
                b'"' => self.position = self.text_end(start)?,
                b'(' | b'[' => self.brackets.push(start),
                b')' | b']' => drop(self.brackets.pop()),
                _ if byte.is_ascii_alphabetic() || byte == b'_' => {
                    self.position = word_end(text, start);
                    conditionals = after_word(&text[start..self.position], conditionals);
                }
                _ => {}
            }
            if self.brackets.len() + conditionals > DEEPEST_NESTING {
                return Err(self.too_deep(start));
            }
            words.get_or_insert(start..start).end = self.position;
        }
        Ok(words.map(|words| Statement { words, end: self.position, unclosed: self.brackets.last().copied() }))
    }

    /// Braces may turn out to hold an array, so the nesting of what is in them is bounded too.
    fn comment_end(&self, start: usize) -> Result<usize, Diagnostic> {
        let text = self.file.text().as_bytes();
        let may_be_array = text[..start].trim_ascii_end().last().is_some_and(|last| b"=>".contains(last));
        let (mut braces, mut others) = (0_usize, 0_usize);
        for (at, &byte) in text.iter().enumerate().skip(start) {
            match byte {
                b'{' => braces += 1,
                b'}' if braces == 1 => return Ok(at + 1),
                b'}' => braces -= 1,
                b'(' | b'[' if may_be_array => others += 1,
                b')' | b']' => others = others.saturating_sub(1),
                b'i' if may_be_array && text[at..].starts_with(b"if") => others += 1,
                _ => {}
            }
            if braces + others > DEEPEST_NESTING {
                return Err(self.too_deep(at));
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

    fn too_deep(&self, at: usize) -> Diagnostic {
        Diagnostic::error(format!("brackets and conditionals are nested more than {DEEPEST_NESTING} deep"))
            .at(self.file.span(at..at + 1), "here")
            .help("give the inner parts names of their own")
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
