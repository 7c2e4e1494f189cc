//! The tokens of a Dymola script. Any text has some: scripts hold much that is of no concern here.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    /// A name, a number, a string with its quotes, or one other character.
    pub text: &'a str,
    pub bytes: Range<usize>,
}

impl Token<'_> {
    pub fn string(&self) -> Option<String> {
        let inner = self.text.strip_prefix('"')?.strip_suffix('"')?;
        let mut characters = inner.chars();
        Some(
            std::iter::from_fn(|| characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) }))
                .collect(),
        )
    }

    /// By how much it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.text {
            "(" | "{" | "[" => 1,
            ")" | "}" | "]" => -1,
            _ => 0,
        }
    }
}

pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let until = |ends: fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
        let (length, counts) = match first {
            '/' if rest.starts_with("//") => (until(|c| c == '\n'), false),
            '/' if rest.starts_with("/*") => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false),
            '"' => (string_length(rest), true),
            '0'..='9' | '.' => (number_length(rest), true),
            _ if first.is_alphabetic() || first == '_' => (until(|c| !c.is_alphanumeric() && c != '_'), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(counts.then(|| Token { text: &rest[..length], bytes: start..start + length }));
        start += length;
    }
    tokens
}

/// One that is left open ends with its line, so that a stray quote does not hide the rest of the file.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        match character {
            '\n' => return at,
            '"' if !is_escaped => return at + 1,
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    text.len()
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let belongs = |&at: &usize| match bytes[at] {
        b'0'..=b'9' | b'.' | b'e' | b'E' => true,
        b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        _ => false,
    };
    1 + (1..bytes.len()).take_while(belongs).count()
}

/// The value of arithmetic on numbers, such as `5*365*86400`.
pub(super) fn evaluate(tokens: &[Token], room: usize) -> Option<f64> {
    let mut rest = tokens;
    sum(&mut rest, room).filter(|value| rest.is_empty() && value.is_finite())
}

fn take<'a>(rest: &mut &[Token<'a>], wanted: &[&str]) -> Option<&'a str> {
    rest.first().filter(|token| wanted.contains(&token.text))?;
    Some(rest.split_off_first()?.text)
}

/// `room` is how many more brackets may open.
fn sum(rest: &mut &[Token], room: usize) -> Option<f64> {
    let (mut total, mut sign) = (0.0, take(rest, &["+", "-"]).or(Some("+")));
    while let Some(operator) = sign {
        let term = product(rest, room)?;
        total += if operator == "-" { -term } else { term };
        sign = take(rest, &["+", "-"]);
    }
    Some(total)
}

fn product(rest: &mut &[Token], room: usize) -> Option<f64> {
    let mut total = power(rest, room)?;
    while let Some(operator) = take(rest, &["*", "/"]) {
        let factor = power(rest, room)?;
        total = if operator == "*" { total * factor } else { total / factor };
    }
    Some(total)
}

fn power(rest: &mut &[Token], room: usize) -> Option<f64> {
    let base = operand(rest, room)?;
    if take(rest, &["^"]).is_some() { Some(base.powf(operand(rest, room)?)) } else { Some(base) }
}

fn operand(rest: &mut &[Token], room: usize) -> Option<f64> {
    match rest.split_off_first()?.text {
        "(" => sum(rest, room.checked_sub(1)?).filter(|_| take(rest, &[")"]).is_some()),
        number => number.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_has_the_usual_precedence() {
        let value = |text| evaluate(&tokens(text), 2);
        assert_eq!(
            ["197.5*24*3600", "-2^2 + 1e-1*10", "(1 + 2)/4 - 1 /* s */"].map(value),
            [17_064_000.0, -3.0, -0.25].map(Some)
        );
        assert_eq!(["", "1 2", "1/0", "(1", "tEnd", "inf", "(((1)))"].map(value), [None; 7]);
    }
}
