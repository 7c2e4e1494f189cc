//! One file's text to lines of tokens, after splicing and without comments.

use cutset_source::{SourceFile, Span};

use super::token::{Kind, Place, Token};

const LONGEST_STRING: usize = 300;

/// Longer symbols come first.
const SYMBOLS: [&str; 32] = [
    "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "'", "+", "-", "!", "~", "*", "/", "%", "<", ">", "&", "^", "|",
    "?", ":", "(", ")", "[", "]", ",", ";", "=", "@", ".",
];

/// A line as the preprocessor sees it: splices and block comments join several of the file's.
pub struct Line {
    pub span: Span,
    pub tokens: Vec<Token>,
}

pub fn lines(file: &SourceFile) -> Vec<Line> {
    let spliced = Spliced::new(file);
    let text = spliced.text.as_str();
    let (mut lines, mut tokens) = (Vec::new(), Vec::new());
    let (mut at, mut line_start, mut spaced) = (0, 0, true);
    while let Some(first) = text[at..].chars().next() {
        let (kind, length) = scan(first, &text[at..]);
        if first == '\n' {
            lines.push(Line { span: spliced.span(line_start, at), tokens: std::mem::take(&mut tokens) });
            line_start = at + 1;
        }
        let was_spaced = std::mem::replace(&mut spaced, kind.is_none());
        if let Some(kind) = kind {
            let shown = if kind == UNCLOSED_COMMENT { 2 } else { length };
            let place = Place { span: spliced.span(at, at + shown), macro_use: None };
            tokens.push(Token { kind, place, spaced: was_spaced });
        }
        at += length;
    }
    if line_start < text.len() {
        lines.push(Line { span: spliced.span(line_start, text.len()), tokens });
    }
    lines
}

/// For text that has no directives.
pub fn tokens(file: &SourceFile) -> Vec<Token> {
    lines(file).into_iter().flat_map(|line| line.tokens).collect()
}

/// Text without its backslash-newline pairs, and the way back to the file's own positions.
struct Spliced<'a> {
    file: &'a SourceFile,
    text: String,
    splices: Vec<usize>,
}

impl<'a> Spliced<'a> {
    fn new(file: &'a SourceFile) -> Self {
        let splices =
            file.text().match_indices("\\\n").enumerate().map(|(earlier, (at, _))| at - 2 * earlier).collect();
        Spliced { file, text: file.text().replace("\\\n", ""), splices }
    }

    fn span(&self, start: usize, end: usize) -> Span {
        let start = start + 2 * self.splices.partition_point(|&splice| splice <= start);
        let end = end + 2 * self.splices.partition_point(|&splice| splice < end);
        self.file.span(start..end.max(start))
    }
}

const UNCLOSED_COMMENT: Kind = Kind::Invalid("this comment has no closing `*/`");

/// The token, if it is not space or a comment, and its length.
fn scan(first: char, rest: &str) -> (Option<Kind>, usize) {
    let starts_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let (kind, length) = match first {
        _ if first.is_whitespace() => return (None, first.len_utf8()),
        '/' if rest.starts_with("//") => return (None, rest.find('\n').unwrap_or(rest.len())),
        '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
            Some(end) => return (None, end + 4),
            None => (UNCLOSED_COMMENT, rest.len()),
        },
        '"' => string(rest),
        '#' => (Kind::Symbol("#"), 1),
        '\\' => (Kind::Invalid("a backslash joins two lines only if it is the last character of its line"), 1),
        _ if starts_number(rest.strip_prefix('.').unwrap_or(rest)) => number(rest),
        _ if is_word_character(first) => {
            let word = run_of(rest, is_word_character);
            (Kind::Word(word.into()), word.len())
        }
        _ => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            Some(symbol) => (Kind::Symbol(symbol), symbol.len()),
            None => (Kind::Invalid("this character has no meaning outside strings and comments"), first.len_utf8()),
        },
    };
    (Some(kind), length)
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

fn number(text: &str) -> (Kind, usize) {
    if let [b'0', mark @ (b'x' | b'X' | b'o' | b'O'), ..] = text.as_bytes() {
        let digits = run_of(&text[2..], is_word_character);
        let kind = match u16::from_str_radix(digits, if mark.eq_ignore_ascii_case(&b'x') { 16 } else { 8 }) {
            Ok(bits) => Kind::Int(bits.cast_signed()),
            Err(_) => Kind::Invalid("this is not a hexadecimal or octal number of up to 16 bits"),
        };
        return (kind, digits.len() + 2);
    }
    let after_digits = |from: usize| from + run_of(&text[from..], |c| c.is_ascii_digit()).len();
    let mut end = after_digits(0);
    if text[end..].starts_with('.') {
        end = after_digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E', 'd', 'D']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if after_digits(exponent) > exponent {
            end = after_digits(exponent);
        }
    }
    let kind = match (text[..end].parse(), text[..end].replace(['d', 'D'], "e").parse::<f32>()) {
        (Ok(whole), _) => Kind::Int(whole),
        (_, Ok(value)) if value.is_finite() => Kind::Float(value),
        _ => Kind::Invalid("this number is too large for a 32-bit float"),
    };
    (kind, end)
}

fn string(text: &str) -> (Kind, usize) {
    let mut value = String::new();
    let mut characters = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    while let Some((at, c)) = characters.next() {
        match c {
            '"' if value.chars().count() > LONGEST_STRING => {
                return (Kind::Invalid("a string holds at most 300 characters"), at + 1);
            }
            '"' => return (Kind::Text(value.into()), at + 1),
            '\\' => match characters.next().map(|(_, escaped)| escaped) {
                Some('n') => value.push_str("\r\n"),
                Some('r') => value.push('\r'),
                Some('t') => value.push('\t'),
                Some('f') => value.push('\u{c}'),
                Some('e') => value.push('\u{1b}'),
                other => value.extend(other),
            },
            _ => value.push(c),
        }
    }
    (Kind::Invalid("this string has no closing quote on its line"), text.find('\n').unwrap_or(text.len()))
}
