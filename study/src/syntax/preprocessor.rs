//! Directives: includes, conditional text, macros and the echo of the input.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cutset_source::{Diagnostic, SourceFile, Sources, Span};

use super::condition;
use super::lexer::{self, Line};
use super::macros::Macros;
use super::token::{Kind, Place, Token, Word};
use crate::files::Files;
use crate::messages::Messages;

const DIRECTIVES: [&str; 15] = [
    "if", "ifdef", "ifndef", "elif", "else", "endif", "define", "redefine", "undef", "clear", "include", "echooff",
    "echoon", "say", "cex",
];

pub struct EchoLine {
    pub span: Span,
    /// What the echo shows in the margin: `#` for a directive, `0` for skipped text. `None` under `#echooff`.
    pub margin: Option<char>,
}

pub struct Preprocessed {
    pub tokens: Vec<Token>,
    pub echo: Vec<EchoLine>,
}

/// Reads the deck with the macros of `-D`, each `NAME` or `NAME=TEXT`. An error ends the study at once; lesser
/// faults go to `messages`.
pub fn preprocess(
    files: &Files,
    defines: &[String],
    sources: &Sources,
    judge: condition::Judge,
    messages: &mut Messages,
) -> Result<Preprocessed, Diagnostic> {
    let output = Preprocessed { tokens: Vec::new(), echo: Vec::new() };
    let (macros, lexed) = (Macros::new(sources.limits), HashMap::new());
    let mut preprocessor = Preprocessor { files, sources, judge, messages, macros, lexed, echo_off: 0, output };
    for define in defines {
        let file = sources.add("<command line>", define.replacen('=', " ", 1))?;
        preprocessor.define(&lexer::tokens(&file), Place::default(), false)?;
    }
    preprocessor.read(files.deck(), 0, Place::default())?;
    Ok(preprocessor.output)
}

struct Preprocessor<'a> {
    files: &'a Files,
    judge: condition::Judge,
    sources: &'a Sources,
    messages: &'a mut Messages,
    macros: Macros,
    lexed: HashMap<PathBuf, (Arc<SourceFile>, Rc<[Line]>)>,
    echo_off: usize,
    output: Preprocessed,
}

/// An open `#if`.
struct Conditional {
    place: Place,
    live: bool,
    /// No later branch can be live.
    settled: bool,
    had_else: bool,
}

/// The file being read.
struct Reading<'a> {
    path: &'a Path,
    file: Arc<SourceFile>,
    depth: usize,
    open: Vec<Conditional>,
}

impl Reading<'_> {
    fn is_live(&self) -> bool {
        self.open.last().is_none_or(|conditional| conditional.live)
    }
}

impl Preprocessor<'_> {
    fn read(&mut self, path: &Path, depth: usize, asked: Place) -> Result<(), Diagnostic> {
        if !self.lexed.contains_key(path) {
            let file = self.sources.read(path).map_err(|fault| asked.mark(fault, ""))?;
            self.lexed.insert(path.into(), (file.clone(), lexer::lines(&file).into()));
        }
        let (file, lines) = self.lexed[path].clone();
        self.macros.charge(lines.iter().map(|line| line.tokens.len() + 1).sum(), depth, asked)?;
        let mut reading = Reading { path, file, depth, open: Vec::new() };
        // A macro's arguments may span lines, so text is expanded only when a directive or the file's end is reached.
        let mut text = Vec::new();
        for Line { span, tokens } in lines.iter() {
            let is_directive = tokens.first().is_some_and(|first| first.is("#"));
            let margin = if is_directive {
                '#'
            } else if reading.is_live() {
                ' '
            } else {
                '0'
            };
            self.output.echo.push(EchoLine { span: *span, margin: (self.echo_off == 0).then_some(margin) });
            if is_directive {
                self.emit(std::mem::take(&mut text), depth)?;
                self.directive(tokens, &mut reading)?;
            } else if reading.is_live() {
                let end = tokens.iter().position(|token| token.is("$EOF"));
                text.extend_from_slice(&tokens[..end.unwrap_or(tokens.len())]);
                if end.is_some() {
                    return self.emit(text, depth);
                }
            }
        }
        self.messages.extend(reading.open.iter().map(|open| open.place.error("this #if has no #endif in its file")));
        self.emit(text, depth)
    }

    fn expand(&mut self, text: Vec<Token>, depth: usize) -> Result<Vec<Token>, Diagnostic> {
        let mut faults = Vec::new();
        let expanded = self.macros.expand(text, depth, &mut faults);
        self.messages.extend(faults);
        expanded
    }

    fn emit(&mut self, text: Vec<Token>, depth: usize) -> Result<(), Diagnostic> {
        let expanded = self.expand(text, depth)?;
        self.output.tokens.extend(expanded);
        Ok(())
    }

    fn directive(&mut self, line: &[Token], reading: &mut Reading) -> Result<(), Diagnostic> {
        let name = line.get(1).and_then(Token::word).unwrap_or(Word { text: "".into(), place: line[0].place });
        let (place, rest) = (name.place, line.get(2..).unwrap_or_default());
        let outcome = match name.text.to_ascii_lowercase().as_str() {
            "if" | "ifdef" | "ifndef" => {
                let live = reading.is_live() && self.holds(&name, rest, reading.depth)?;
                reading.open.push(Conditional { place, live, settled: live || !reading.is_live(), had_else: false });
                Ok(())
            }
            "elif" | "else" => match reading.open.last_mut() {
                Some(open) if !open.had_else => {
                    open.had_else = name.is("else");
                    open.live = !open.settled && (open.had_else || self.holds(&name, rest, reading.depth)?);
                    open.settled |= open.live;
                    if open.had_else { nothing_more(rest) } else { Ok(()) }
                }
                Some(_) => Err(place.error(format!("#{name} comes after the #else of its #if"))),
                None => Err(place.error(format!("#{name} has no #if"))),
            },
            "endif" => reading.open.pop().map(drop).ok_or_else(|| place.error("#endif has no #if")),
            _ if !reading.is_live() => Ok(()),
            "include" => return self.include(rest, place, reading),
            "define" | "redefine" => self.define(rest, place, name.is("redefine")),
            "undef" => only_name(rest, place).map(|name| self.macros.forget(&name)),
            "clear" => nothing_more(rest).map(|()| self.macros.clear()),
            "echooff" => nothing_more(rest).map(|()| self.echo_off += 1),
            "echoon" => nothing_more(rest).map(|()| self.echo_off = self.echo_off.saturating_sub(1)),
            "say" => Err(place.warning(format!("#say {}", written(rest, &reading.file)))),
            "cex" => Err(place.warning(format!("#cex: the condition is {}", self.holds(&name, rest, reading.depth)?))),
            _ => Err(place.error(format!("there is no directive #{name}")).suggest(&name.text, DIRECTIVES)),
        };
        self.messages.keep(outcome);
        Ok(())
    }

    /// A faulty condition is reported and counts as false.
    fn holds(&mut self, directive: &Word, rest: &[Token], depth: usize) -> Result<bool, Diagnostic> {
        let outcome = if directive.is("ifdef") || directive.is("ifndef") {
            only_name(rest, directive.place).map(|name| self.macros.is_defined(&name) == directive.is("ifdef"))
        } else {
            match condition::resolve_defined(rest, &self.macros) {
                Ok(resolved) => {
                    condition::holds(self.expand(resolved, depth)?, directive.place, self.sources.limits, self.judge)
                }
                Err(fault) => Err(fault),
            }
        };
        Ok(self.messages.keep(outcome).unwrap_or(false))
    }

    fn define(&mut self, tokens: &[Token], directive: Place, replace: bool) -> Result<(), Diagnostic> {
        let name = only_name(&tokens[..tokens.len().min(1)], directive)?;
        if replace {
            self.macros.forget(&name);
        }
        self.macros.define(&name, &tokens[1..])
    }

    /// A missing file ends the study, since all that it defines would be reported missing too.
    fn include(&mut self, rest: &[Token], directive: Place, reading: &Reading) -> Result<(), Diagnostic> {
        // The name is taken as written, because a backslash in it separates folders.
        let text = written(rest, &reading.file);
        let between = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close);
        let name = match between('"', '"').or(between('<', '>')) {
            Some(name) => name.into(),
            None => match self.expand(rest.to_vec(), reading.depth)?.as_slice() {
                [Token { kind: Kind::Text(name), .. }] => name.clone(),
                _ => return Err(directive.error("#include takes a file name in quotes or angle brackets")),
            },
        };
        let path = self.files.include(&name, reading.path).map_err(|fault| directive.mark(fault, ""))?;
        self.read(&path, reading.depth + 1, directive)
    }
}

fn written<'a>(tokens: &[Token], file: &'a SourceFile) -> &'a str {
    let span = tokens.iter().map(|token| token.place.span).reduce(Span::to);
    span.map_or("", |span| &file.text()[file.bytes(span)])
}

fn nothing_more(rest: &[Token]) -> Result<(), Diagnostic> {
    rest.first().map_or(Ok(()), |extra| Err(extra.unexpected("the end of the line")))
}

fn only_name(tokens: &[Token], directive: Place) -> Result<Word, Diagnostic> {
    let (first, rest) = tokens.split_first().ok_or_else(|| directive.error("the name of a macro is missing"))?;
    let name = first.word().ok_or_else(|| first.unexpected("the name of a macro"))?;
    nothing_more(rest).map(|()| name)
}
