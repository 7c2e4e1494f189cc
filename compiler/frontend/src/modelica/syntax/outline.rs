//! One quick pass over a file that finds its classes and annotations, so that the parser can leave them for later.
//!
//! Most of a library's bytes are graphics, HTML and classes that a given model never uses. This pass also bounds
//! nesting, so that the recursive parser behind it cannot run out of stack.

use std::cell::OnceCell;
use std::ops::Range;

use bumpalo::Bump;
use cutset_source::{Diagnostic, Limit, SourceFile};

use super::ast::Element;
use super::blocks::{Blocks, Misspelling};
use super::tokens::{Tokens, Unclosed, is_letter};

/// Where a class, or a whole file, lies, and which stretches of it need not be parsed with it.
#[derive(Debug)]
pub struct Outline<'a> {
    pub name: &'a str,
    pub redeclare: bool,
    /// It starts with the keyword `operator`.
    pub operator: bool,
    pub file: &'a SourceFile,
    pub bytes: Range<usize>,
    pub(super) holes: &'a [Hole<'a>],
    misspelling: Option<Misspelling>,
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

    /// Adds the likely cause to a syntax error in this class, which the parser may meet only much later.
    pub(super) fn explain(&self, error: Diagnostic) -> Diagnostic {
        match &self.misspelling {
            Some(Misspelling { bytes, keyword }) => error
                .at(self.file.span(bytes[0]..bytes[1]), "the likely cause")
                .help(format!("Modelica spells this `{keyword}`")),
            None => error,
        }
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
    operator: bool,
    start: usize,
    first_hole: usize,
    /// The next semicolon outside brackets ends it.
    closing: bool,
}

struct Scanner<'a> {
    arena: &'a Bump,
    file: &'a SourceFile,
    text: &'a str,
    tokens: Tokens<'a>,
    classes: Vec<OpenClass<'a>>,
    holes: Vec<Hole<'a>>,
    /// For each open bracket, its position and the number of if-expressions open outside it.
    brackets: Vec<(usize, usize)>,
    if_expressions: usize,
    blocks: Blocks<'a>,
    skips_annotations: bool,
    /// Where the run of class prefixes just read starts.
    prefixes: Option<usize>,
}

pub(super) fn scan<'a>(arena: &'a Bump, file: &'a SourceFile) -> Result<Outline<'a>, Fault> {
    let mut scanner = Scanner::new(arena, file, 0..file.text().len(), true);
    scanner.run()?;
    let holes = arena.alloc_slice_copy(&scanner.holes);
    let (bytes, parsed) = (0..file.text().len(), OnceCell::new());
    Ok(Outline { name: "", redeclare: false, operator: false, file, bytes, holes, misspelling: None, parsed })
}

/// Checks the nesting of a stretch that is to be parsed with all that is in it.
pub(super) fn check_nesting(arena: &Bump, file: &SourceFile, bytes: Range<usize>) -> Result<(), Diagnostic> {
    Scanner::new(arena, file, bytes, false)
        .run()
        .map_err(|(Fault::Certain(message) | Fault::Malformed(message, _))| message)
}

pub(super) fn annotations_before<'a>(file: &SourceFile, end: usize) -> Vec<Hole<'a>> {
    let (mut tokens, mut holes, mut previous) = (Tokens::new(&file.text()[..end], 0), Vec::new(), "");
    while let Ok(Some(token)) = tokens.next() {
        let start = tokens.at;
        if previous == "annotation" && matches!(token, "(" | "[" | "{") {
            let end = tokens.skip_bracketed(false).map_or(end, |()| tokens.at);
            holes.push(Hole { start, end, class: None });
            tokens.at = end;
        }
        previous = token;
    }
    holes
}

/// Where the entries of that name lie in a bracketed list.
pub(super) fn entries_named(file: &SourceFile, list: Range<usize>, name: &str) -> Vec<Range<usize>> {
    let (mut entries, mut start) = (Vec::new(), list.start + 1);
    while start < list.end {
        let mut tokens = Tokens::new(file.text(), start);
        let is_named = matches!(Tokens::new(file.text(), start).next(), Ok(Some(first)) if first == name);
        if tokens.skip_bracketed(true).is_err() {
            break;
        }
        entries.extend(is_named.then_some(start..tokens.at));
        start = tokens.at + 1;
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

impl<'a> Scanner<'a> {
    fn new(arena: &'a Bump, file: &'a SourceFile, bytes: Range<usize>, skips_annotations: bool) -> Self {
        Scanner {
            arena,
            file,
            text: file.text(),
            tokens: Tokens::new(&file.text()[..bytes.end], bytes.start),
            classes: Vec::new(),
            holes: Vec::new(),
            brackets: Vec::new(),
            if_expressions: 0,
            blocks: Blocks::default(),
            skips_annotations,
            prefixes: None,
        }
    }

    fn run(&mut self) -> Result<(), Fault> {
        let (mut previous, mut previous_start) = ("", 0);
        while let Some(token) = self.token()? {
            let start = self.tokens.at - token.len();
            let outside_brackets = self.brackets.is_empty();
            match token {
                "(" | "[" | "{" => {
                    self.brackets.push((start, self.if_expressions));
                    self.check_depth(start)?;
                    if previous == "annotation" && self.skips_annotations {
                        self.skip_annotation()?;
                    }
                }
                ")" | "]" | "}" => self.close_bracket(start)?,
                "," => self.if_expressions = self.brackets.last().map_or(0, |bracket| bracket.1),
                ";" if outside_brackets => self.end_statement(start),
                "if" | "for" | "when" | "while" => {
                    let starts_statement =
                        matches!(previous, ";" | "then" | "else" | "loop" | "equation" | "algorithm");
                    if outside_brackets && starts_statement && self.if_expressions == 0 {
                        self.blocks.open(token, (previous == "else").then_some([previous_start, self.tokens.at]));
                    } else {
                        self.if_expressions += 1;
                    }
                    self.check_depth(start)?;
                }
                "elsif" | "elif" | "endif" | "endfor" | "endwhen" | "endwhile" if previous == ";" => {
                    self.blocks.note_foreign_word(token, [start, self.tokens.at]);
                }
                "end" if outside_brackets => self.end_block()?,
                "\u{1}" => return Err(self.malformed(start..self.tokens.at, "a control character", "remove it")),
                _ if outside_brackets && is_class_keyword(token) => self.open_class(start)?,
                _ => {}
            }
            self.prefixes = (outside_brackets && is_class_prefix(token)).then(|| self.prefixes.unwrap_or(start));
            (previous, previous_start) = (token, start);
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

    #[inline]
    fn token(&mut self) -> Result<Option<&'a str>, Fault> {
        self.tokens.next().map_err(|unclosed| self.unclosed(unclosed))
    }

    fn unclosed(&self, Unclosed(what, start): Unclosed) -> Fault {
        let message = Diagnostic::error(format!("syntax error: {what} is never closed"));
        Fault::Malformed(message.at(self.file.span(start..start + 1), "opened here"), start)
    }

    /// An annotation is checked when it is parsed, so only its end is looked for here.
    fn skip_annotation(&mut self) -> Result<(), Fault> {
        let start = self.tokens.at;
        self.tokens.skip_bracketed(false).map_err(|unclosed| self.unclosed(unclosed))?;
        if self.tokens.at == self.text.len() {
            let message = Diagnostic::error("syntax error: a bracket is never closed");
            return Err(Fault::Certain(message.at(self.file.span(start - 1..start), "this annotation has no end")));
        }
        self.holes.push(Hole { start, end: self.tokens.at, class: None });
        Ok(())
    }

    fn close_bracket(&mut self, start: usize) -> Result<(), Fault> {
        let Some((_, if_expressions)) = self.brackets.pop() else {
            return Err(self.malformed(start..self.tokens.at, "a bracket closes that was never opened", ""));
        };
        self.if_expressions = if_expressions;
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
        let after_name = self.tokens.at;
        let name_start = after_name - name.len();
        if !name.bytes().next().is_some_and(|first| is_letter(first) || first == b'\'') {
            return Err(self.malformed(name_start..after_name, "a class needs a name", ""));
        }
        let closing = self.token()? == Some("=");
        self.tokens.at = after_name;
        let redeclare = self.text[start..].starts_with("redeclare");
        let (operator, first_hole) = (self.text[keyword..].starts_with("operator"), self.holes.len());
        self.classes.push(OpenClass { name, name_start, redeclare, operator, start, first_hole, closing });
        self.check_depth(start)
    }

    fn end_block(&mut self) -> Result<(), Fault> {
        let word = self.token()?.unwrap_or_default();
        let place = self.tokens.at - word.len()..self.tokens.at;
        if matches!(word, "if" | "for" | "when" | "while") {
            self.blocks.close(word);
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
            operator: class.operator,
            misspelling: self.blocks.finish(),
            file: self.file,
            bytes: class.start..semicolon,
            holes: self.arena.alloc_slice_copy(&self.holes[class.first_hole..]),
            parsed: OnceCell::new(),
        });
        self.holes.truncate(class.first_hole);
        self.holes.push(Hole { start: class.start, end: semicolon, class: Some(outline) });
    }

    fn check_depth(&self, start: usize) -> Result<(), Fault> {
        let depth = self.brackets.len() + self.classes.len() + self.if_expressions + self.blocks.depth();
        let what = "brackets, classes and control structures inside one another";
        self.file
            .limits
            .check_at(Limit::Nesting, depth, what, self.file.span(start..self.tokens.at))
            .map_err(Fault::Certain)
    }

    fn malformed(&self, bytes: Range<usize>, message: &str, label: &str) -> Fault {
        let message = Diagnostic::error(format!("syntax error: {message}")).at(self.file.span(bytes), label);
        Fault::Malformed(message, self.text.floor_char_boundary(self.tokens.at))
    }
}
