//! The files of one run, laid end to end so that a place in any of them is two integers.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Limits, read_text};

/// A stretch of text in some file of a [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The span of what no file holds, such as a command-line option.
    pub const NONE: Span = Span { start: 0, end: 0 };

    /// From the start of this span to the end of a later one in the same file.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// One file's decoded text.
#[derive(Debug, Serialize, Deserialize)]
pub struct SourceFile {
    name: String,
    text: String,
    offset: u32,
    /// Those of its [`Sources`], for parsers.
    pub limits: Limits,
    #[serde(skip)]
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of a range of bytes in this file.
    pub fn span(&self, bytes: Range<usize>) -> Span {
        let at = |byte: usize| self.offset + byte.min(self.text.len()) as u32;
        Span { start: at(bytes.start), end: at(bytes.end) }
    }

    /// The character at a line and a byte in it, both counted from 1, as parsers of JSON give places.
    pub fn span_at(&self, line: usize, byte: usize) -> Span {
        let start = self.line_starts().get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        let at = start + byte.saturating_sub(1);
        self.span(at..at + 1)
    }

    /// The bytes of this file that a span covers.
    pub fn bytes(&self, span: Span) -> Range<usize> {
        let at = |position: u32| self.text.floor_char_boundary(position.saturating_sub(self.offset) as usize);
        at(span.start)..at(span.end.max(span.start))
    }

    pub(crate) fn line_starts(&self) -> &[usize] {
        let after_newlines = || self.text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts.get_or_init(|| std::iter::once(0).chain(after_newlines()).collect())
    }

    pub(crate) fn line_index(&self, byte: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= byte) - 1
    }
}

/// A place as users cite it: `file:line:column`, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Every file read so far, and the limits on what they may ask for. Files are only ever added, and clones share them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    files: Arc<RwLock<Vec<Arc<SourceFile>>>>,
    pub limits: Limits,
}

impl Sources {
    pub fn new(limits: Limits) -> Self {
        Sources { files: Arc::default(), limits }
    }

    pub fn read(&self, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
        self.add(path.display().to_string(), read_text(path, &self.limits)?)
    }

    pub fn add(&self, name: impl Into<String>, text: impl Into<String>) -> Result<Arc<SourceFile>, Diagnostic> {
        let (name, text) = (name.into(), text.into());
        let mut files = self.files.write().unwrap_or_else(PoisonError::into_inner);
        // A gap of one byte keeps the end of a file apart from the start of the next, and 0 free for `Span::NONE`.
        let offset = files.last().map_or(0, |last| last.offset as usize + last.text.len()) + 1;
        if offset + text.len() >= u32::MAX as usize {
            return Err(Diagnostic::error(format!("{name} takes the text of this run past the limit of 4 GiB")));
        }
        let file = Arc::new(SourceFile {
            name,
            text,
            offset: offset as u32,
            limits: self.limits,
            line_starts: OnceLock::new(),
        });
        files.push(file.clone());
        Ok(file)
    }

    pub fn file(&self, span: Span) -> Option<Arc<SourceFile>> {
        let files = self.files.read().unwrap_or_else(PoisonError::into_inner);
        let index = files.partition_point(|file| file.offset <= span.start).checked_sub(1)?;
        Some(files[index].clone())
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let file = self.file(span)?;
        let byte = file.bytes(span).start;
        let line = file.line_index(byte);
        let column = file.text[file.line_starts()[line]..byte].chars().count();
        Some(Location { file: file.name.clone(), line: line + 1, column: column + 1 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_finds_its_file_line_and_column() {
        let sources = Sources::default();
        let first = sources.add("a.dym", "x").unwrap();
        let second = sources.add("b.dym", "one\n°two").unwrap();
        assert_eq!(sources.locate(first.span(1..1)).unwrap().to_string(), "a.dym:1:2");
        assert_eq!(sources.locate(second.span(6..9)).unwrap().to_string(), "b.dym:2:2");
        assert_eq!(sources.locate(Span::NONE), None);
    }
}
