//! Messages to the user: what is wrong, where, and what to do.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::{diagnostic as report, files, term};
use serde::{Deserialize, Serialize};

use crate::{SourceFile, Sources, Span, closest};

/// A longer line is cited but not shown.
const LONGEST_LINE_SHOWN: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// A message with its places. Each place is printed with its own `file:line:column`, in the order added.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Error, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// A pest failure in `file`, whose text from byte `offset` on was being parsed.
    /// `describe` words a rule for users, or hides it.
    pub fn syntax<R: pest::RuleType>(
        error: &pest::error::Error<R>,
        file: &SourceFile,
        offset: usize,
        describe: impl Fn(R) -> Option<&'static str>,
    ) -> Self {
        use pest::error::{ErrorVariant, InputLocation};
        let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
        let start = offset + position;
        let rest = &file.text()[start..];
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let (found, length) = match rest.chars().next() {
            None => ("end of file".to_string(), 0),
            Some('\n') => ("end of line".to_string(), 0),
            Some(c) if word == 0 => (format!("`{}`", c.escape_debug()), c.len_utf8()),
            Some(_) => (format!("`{}`", &rest[..rest.floor_char_boundary(word.min(40))]), word),
        };
        let label = match &error.variant {
            ErrorVariant::CustomError { message } => message.clone(),
            ErrorVariant::ParsingError { positives, .. } => {
                let mut expected = Vec::new();
                for phrase in positives.iter().filter_map(|&rule| describe(rule)) {
                    if !expected.contains(&phrase) {
                        expected.push(phrase);
                    }
                }
                match expected.split_last() {
                    None => String::new(),
                    Some((only, [])) => format!("expected {only}"),
                    Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
                }
            }
        };
        let before = &file.text()[..start];
        let may_lack_semicolon = label.ends_with("`;`") && before[before.trim_end().len()..].contains('\n');
        let error =
            Diagnostic::error(format!("syntax error: unexpected {found}")).at(file.span(start..start + length), label);
        if may_lack_semicolon { error.help("does the line before it lack its `;`?") } else { error }
    }

    pub fn at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, text: impl fmt::Display) -> Self {
        self.notes.push(format!("note: {text}"));
        self
    }

    pub fn help(mut self, text: impl fmt::Display) -> Self {
        self.notes.push(format!("help: {text}"));
        self
    }

    /// Adds "did you mean" if one of the candidates is near the name.
    pub fn suggest<S: AsRef<str>>(self, name: &str, candidates: impl IntoIterator<Item = S>) -> Self {
        match closest(name, candidates) {
            Some(meant) => self.help(format!("did you mean `{}`?", meant.as_ref())),
            None => self,
        }
    }

    /// The message as printed, with source lines.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut shown = Shown(Vec::new());
        let mut labels = Vec::new();
        let mut notes = Vec::new();
        for Label { span, message } in &self.labels {
            match sources.file(*span) {
                Some(file) if fits_on_screen(&file, *span) => {
                    // A file id for each label gives each its own `file:line:column` line.
                    labels.push(report::Label::primary(shown.0.len(), file.bytes(*span)).with_message(message));
                    shown.0.push(file);
                }
                _ => match sources.locate(*span) {
                    Some(place) => notes.push(format!("{place}: {message}")),
                    None if message.is_empty() => {}
                    None => notes.push(format!("note: {message}")),
                },
            }
        }
        notes.extend(self.notes.iter().cloned());
        notes.extend(self.help_for_lookalike(sources));
        let severity = match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
            Severity::Note => report::Severity::Note,
        };
        let whole = report::Diagnostic::new(severity).with_message(&self.message).with_labels(labels).with_notes(notes);
        let mut out = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut out, &term::Config::default(), &shown, &whole) {
            Ok(()) => format!("{}\n", String::from_utf8_lossy(out.as_slice()).trim_end()),
            Err(_) => format!("{self}\n"),
        }
    }

    /// The source line cannot show what is wrong with such a character, in any language.
    fn help_for_lookalike(&self, sources: &Sources) -> Option<String> {
        let span = self.labels.first().filter(|_| self.severity == Severity::Error)?.span;
        let file = sources.file(span)?;
        let (what, remedy) = lookalike(file.text().get(file.bytes(span).start..)?.chars().next()?)?;
        Some(format!("help: this is {what}, as text from a document or a web page often has; {remedy}"))
    }
}

/// An error at a place that needs no words of its own.
pub fn fault(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).at(span, "")
}

/// As [`fault`], for a warning.
pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(message).at(span, "")
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{2002}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => ("a special space", "type a plain one"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => ("an invisible character", "delete it"),
        '“' | '”' | '„' => ("a curly quote", "type `\"`"),
        '‘' | '’' | '′' => ("a curly apostrophe", "type `'`"),
        '‐'..='―' | '−' => ("a dash", "type `-`"),
        _ => return None,
    })
}

fn fits_on_screen(file: &SourceFile, span: Span) -> bool {
    let bytes = file.bytes(span);
    let lines = file.line_index(bytes.start)..=file.line_index(bytes.end);
    lines.into_iter().all(|line| line_range(file, line).len() <= LONGEST_LINE_SHOWN)
}

fn line_range(file: &SourceFile, line: usize) -> Range<usize> {
    let start = |line: usize| file.line_starts().get(line).copied().unwrap_or(file.text().len());
    start(line)..start(line + 1)
}

struct Shown(Vec<Arc<SourceFile>>);

impl<'a> files::Files<'a> for Shown {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].text())
    }

    fn line_index(&'a self, id: usize, byte: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line_index(byte))
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        Ok(line_range(&self.0[id], line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_is_cited() {
        let sources = Sources::default();
        let file = sources.add("m.dym", "x = 1\nx = 2\n").unwrap();
        let message = Diagnostic::error("two equations determine x")
            .at(file.span(0..5), "this one")
            .at(file.span(6..11), "and this")
            .help("remove one");
        let text = message.render(&sources, false);
        for part in ["error: two equations determine x", "m.dym:1:1", "m.dym:2:1", "^^^^^ and this", "help: remove one"]
        {
            assert!(text.contains(part), "{part} is missing from\n{text}");
        }
    }

    #[test]
    fn a_character_that_looks_like_another_is_named() {
        let sources = Sources::default();
        let file = sources.add("m.mo", "x\u{a0}= −1").unwrap();
        let text = |start| fault(file.span(start..start), "unexpected").render(&sources, false);
        assert!(text(1).contains("a special space") && text(5).contains("type `-`") && !text(0).contains("help"));
    }

    #[test]
    fn a_very_long_line_is_cited_but_not_shown() {
        let sources = Sources::default();
        let file = sources.add("m.dym", "(".repeat(100_000)).unwrap();
        let text = Diagnostic::error("too deep").at(file.span(500..501), "here").render(&sources, false);
        assert!(text.contains("m.dym:1:501: here") && text.len() < 100, "{text}");
    }
}
