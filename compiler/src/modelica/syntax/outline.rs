//! One quick pass over a file that finds its classes and annotations, so that the parser can leave them for later.
//!
//! Most of a library's bytes are graphics, HTML and classes that a given model never uses. This pass also bounds
//! nesting, so that the recursive parser behind it cannot run out of stack.

use std::cell::OnceCell;
use std::ops::Range;

use bumpalo::Bump;
use cutset_source::{Diagnostic, SourceFile};
use memchr::{memchr, memchr2, memmem};

use super::ast::Element;

/// Brackets, classes and control structures may be nested this deep in all.
pub const NESTING_LIMIT: usize = 200;

/// Where a class, or a whole file, lies, and which stretches of it need not be parsed with it.
#[derive(Debug)]
pub struct Outline<'a> {
    pub name: &'a str,
    pub redeclare: bool,
    pub file: &'a SourceFile,
    pub bytes: Range<usize>,
    pub(super) holes: &'a [Hole<'a>],
    pub(super) parsed: OnceCell<&'a Element<'a>>,
}

/// A nested class, or else what lies between an annotation's brackets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hole<'a> {
    pub start: usize,
    pub end: usize,
    pub class: Option<&'a Outline<'a>>,
}

impl<'a> Outline<'a> {
    pub fn nested(&self) -> impl Iterator<Item = &'a Outline<'a>> + use<'a> {
        self.holes.iter().filter_map(|hole| hole.class)
    }
}

pub(super) enum Fault {
    Certain(Diagnostic),
    /// The parser may find the cause earlier, in the text up to the given position.
    Malformed(Diagnostic, usize),
}

struct OpenClass<'a> {
    name: &'a str,
    name_start: usize,
    redeclare: bool,
    start: usize,
    first_hole: usize,
    /// The next semicolon outside brackets ends it.
    closing: bool,
}

struct Scanner<'a> {
    arena: &'a Bump,
    file: &'a SourceFile,
    text: &'a str,
    at: usize,
    classes: Vec<OpenClass<'a>>,
    holes: Vec<Hole<'a>>,
    /// For each open bracket, its position and the number of if-expressions open outside it.
    brackets: Vec<(usize, usize)>,
    if_expressions: usize,
    control_structures: usize,
    /// Where the open annotation's contents start, and how many brackets are open outside it.
    annotation: Option<(usize, usize)>,
    /// Where the run of class prefixes just read starts.
    prefixes: Option<usize>,
}

pub(super) fn scan<'a>(arena: &'a Bump, file: &'a SourceFile) -> Result<Outline<'a>, Fault> {
    let mut scanner = Scanner::new(arena, file, 0);
    scanner.run()?;
    let holes = arena.alloc_slice_copy(&scanner.holes);
    Ok(Outline { name: "", redeclare: false, file, bytes: 0..file.text().len(), holes, parsed: OnceCell::new() })
}

/// Where the entries of that name lie in a bracketed list that [`scan`] has accepted.
pub(super) fn entries_named(arena: &Bump, file: &SourceFile, list: Range<usize>, name: &str) -> Vec<Range<usize>> {
    let mut scanner = Scanner::new(arena, file, list.start + 1);
    let (mut entries, mut open, mut depth, mut at_start) = (Vec::new(), None, 0, true);
    while let Ok(Some(token)) = scanner.token() {
        let start = scanner.at - token.len();
        if std::mem::take(&mut at_start) && token == name {
            open = Some(start);
        }
        match token {
            "," | ")" if depth == 0 => {
                entries.extend(open.take().map(|open| open..start));
                at_start = true;
            }
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if scanner.at >= list.end {
            break;
        }
    }
    entries
}

fn is_class_keyword(word: &str) -> bool {
    matches!(word, "class" | "model" | "record" | "block" | "connector" | "type" | "package" | "function" | "operator")
}

fn is_class_prefix(word: &str) -> bool {
    matches!(word, "redeclare" | "final" | "inner" | "outer" | "replaceable" | "encapsulated" | "partial")
        || matches!(word, "expandable" | "pure" | "impure")
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Scanner<'a> {
    fn new(arena: &'a Bump, file: &'a SourceFile, at: usize) -> Self {
        Scanner {
            arena,
            file,
            text: file.text(),
            at,
            classes: Vec::new(),
            holes: Vec::new(),
            brackets: Vec::new(),
            if_expressions: 0,
            control_structures: 0,
            annotation: None,
            prefixes: None,
        }
    }

    fn run(&mut self) -> Result<(), Fault> {
        let mut previous = "";
        while let Some(token) = self.token()? {
            let start = self.at - token.len();
            let outside_brackets = self.brackets.is_empty();
            match token {
                "(" | "[" | "{" => {
                    if previous == "annotation" && self.annotation.is_none() {
                        self.annotation = Some((self.at, self.brackets.len()));
                    }
                    self.brackets.push((start, self.if_expressions));
                    self.check_depth(start)?;
                }
                ")" | "]" | "}" => self.close_bracket(start)?,
                "," => self.if_expressions = self.brackets.last().map_or(0, |bracket| bracket.1),
                ";" if outside_brackets => self.end_statement(start),
                "if" | "for" | "when" | "while" => {
                    let starts_statement =
                        matches!(previous, ";" | "then" | "else" | "loop" | "equation" | "algorithm");
                    if outside_brackets && starts_statement && self.if_expressions == 0 {
                        self.control_structures += 1;
                    } else {
                        self.if_expressions += 1;
                    }
                    self.check_depth(start)?;
                }
                "end" if outside_brackets => self.end_block()?,
                "\u{1}" => return Err(self.malformed(start..self.at, "a control character", "remove it")),
                _ if outside_brackets && is_class_keyword(token) => self.open_class(start)?,
                _ => {}
            }
            self.prefixes = (outside_brackets && is_class_prefix(token)).then(|| self.prefixes.unwrap_or(start));
            previous = token;
        }
        if let Some(&(start, _)) = self.brackets.last() {
            return Err(self.malformed(start..start + 1, "a bracket is never closed", "opened here"));
        }
        match self.classes.last() {
            Some(class) => {
                let name = class.name_start..class.name_start + class.name.len();
                Err(self.malformed(name, "a class never ends", &format!("needs `end {};`", class.name)))
            }
            None => Ok(()),
        }
    }

    /// The next word, string or other character, after any space and comments.
    fn token(&mut self) -> Result<Option<&'a str>, Fault> {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.at;
            let Some(&first) = bytes.get(start) else { return Ok(None) };
            self.at += 1;
            match (first, bytes.get(self.at)) {
                (b' ' | b'\t'..=b'\r', _) => continue,
                (b'/', Some(b'/')) => {
                    self.at = memchr(b'\n', &bytes[start..]).map_or(bytes.len(), |length| start + length);
                    continue;
                }
                (b'/', Some(b'*')) => {
                    let unclosed = || self.malformed(start..start + 2, "a comment is never closed", "opened here");
                    self.at = start + 4 + memmem::find(&bytes[start + 2..], b"*/").ok_or_else(unclosed)?;
                    continue;
                }
                (b'"' | b'\'', _) => self.skip_quoted(first, start)?,
                _ if is_letter(first) => {
                    self.at += bytes[self.at..].iter().take_while(|&&byte| is_letter(byte)).count()
                }
                _ => self.at = self.text.ceil_char_boundary(self.at),
            }
            return Ok(Some(&self.text[start..self.at]));
        }
    }

    fn skip_quoted(&mut self, quote: u8, start: usize) -> Result<(), Fault> {
        let bytes = self.text.as_bytes();
        while let Some(length) = bytes.get(self.at..).and_then(|rest| memchr2(quote, b'\\', rest)) {
            self.at += length + 1;
            if bytes[self.at - 1] == quote {
                return Ok(());
            }
            self.at += 1;
        }
        Err(self.malformed(start..start + 1, "a quotation mark is never closed", "opened here"))
    }

    fn close_bracket(&mut self, start: usize) -> Result<(), Fault> {
        let Some((_, if_expressions)) = self.brackets.pop() else {
            return Err(self.malformed(start..self.at, "a bracket closes that was never opened", ""));
        };
        self.if_expressions = if_expressions;
        if let Some((contents, _)) = self.annotation.take_if(|open| open.1 == self.brackets.len()) {
            self.holes.push(Hole { start: contents, end: start, class: None });
        }
        Ok(())
    }

    fn open_class(&mut self, keyword: usize) -> Result<(), Fault> {
        let start = self.prefixes.unwrap_or(keyword);
        let mut name = "";
        while let Some(word) = self.token()? {
            name = word;
            if !is_class_keyword(word) && word != "extends" {
                break;
            }
        }
        let after_name = self.at;
        let name_start = after_name - name.len();
        if !name.bytes().next().is_some_and(|first| is_letter(first) || first == b'\'') {
            return Err(self.malformed(name_start..after_name, "a class needs a name", ""));
        }
        let closing = self.token()? == Some("=");
        self.at = after_name;
        let redeclare = self.text[start..].starts_with("redeclare");
        self.classes.push(OpenClass { name, name_start, redeclare, start, first_hole: self.holes.len(), closing });
        self.check_depth(start)
    }

    fn end_block(&mut self) -> Result<(), Fault> {
        let word = self.token()?.unwrap_or_default();
        let place = self.at - word.len()..self.at;
        if matches!(word, "if" | "for" | "when" | "while") {
            self.control_structures = self.control_structures.saturating_sub(1);
            return Ok(());
        }
        match self.classes.last_mut() {
            Some(class) if class.name == word => {
                class.closing = true;
                Ok(())
            }
            Some(class) => {
                let label = format!("expected `end {}`", class.name);
                Err(self.malformed(place, "a class must end with its own name", &label))
            }
            None => Err(self.malformed(place, "no class is open to end", "")),
        }
    }

    fn end_statement(&mut self, semicolon: usize) {
        self.if_expressions = 0;
        let Some(class) = self.classes.pop_if(|class| class.closing) else { return };
        let outline = self.arena.alloc(Outline {
            name: class.name,
            redeclare: class.redeclare,
            file: self.file,
            bytes: class.start..semicolon,
            holes: self.arena.alloc_slice_copy(&self.holes[class.first_hole..]),
            parsed: OnceCell::new(),
        });
        self.holes.truncate(class.first_hole);
        self.holes.push(Hole { start: class.start, end: semicolon, class: Some(outline) });
    }

    fn check_depth(&self, start: usize) -> Result<(), Fault> {
        if self.brackets.len() + self.classes.len() + self.if_expressions + self.control_structures <= NESTING_LIMIT {
            return Ok(());
        }
        let message = Diagnostic::error(format!("the text is nested more than {NESTING_LIMIT} deep"));
        Err(Fault::Certain(message.at(self.file.span(start..self.at), "the limit is passed here")))
    }

    fn malformed(&self, bytes: Range<usize>, message: &str, label: &str) -> Fault {
        let message = Diagnostic::error(format!("syntax error: {message}")).at(self.file.span(bytes), label);
        Fault::Malformed(message, self.text.floor_char_boundary(self.at))
    }
}
