//! What one cell says.

use super::DecimalMark;
use crate::Unit;
use crate::calendar::{Stamp, parse_clock};

const TRUE_WORDS: [&str; 6] = ["true", "on", "yes", "active", "occupied", "running"];
const FALSE_WORDS: [&str; 6] = ["false", "off", "no", "inactive", "unoccupied", "stopped"];
const MISSING_WORDS: [&str; 12] = ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---", "no data"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell<'a> {
    Number(f64),
    /// A number with its unit, as in `72.5 °F`.
    Measure(f64, &'a str),
    Missing,
    Text,
}

#[inline]
pub(super) fn read(text: &str, mark: DecimalMark) -> Cell<'_> {
    short_decimal(text, mark).map_or_else(|| read_any(text, mark), Cell::Number)
}

/// Nearly every cell of a log. Up to 15 digits and their power of ten are exact, so one division rounds correctly.
#[inline]
fn short_decimal(text: &str, mark: DecimalMark) -> Option<f64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    if digits.len() > 15 || !digits.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let mark = if mark == DecimalMark::Point { b'.' } else { b',' };
    let (mut whole, mut scale) = (0_i64, 0_i64);
    for byte in digits.bytes() {
        match byte {
            b'0'..=b'9' => (whole, scale) = (10 * whole + i64::from(byte - b'0'), 10 * scale),
            _ if byte == mark && scale == 0 => scale = 1,
            _ => return None,
        }
    }
    Some(sign * whole as f64 / scale.max(1) as f64)
}

fn read_any(text: &str, mark: DecimalMark) -> Cell<'_> {
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match number(text, mark) {
        Some(value) if value.is_nan() => Cell::Missing,
        Some(value) => Cell::Number(value),
        None if among(&MISSING_WORDS) || is_spreadsheet_error(text) => Cell::Missing,
        None if among(&TRUE_WORDS) => Cell::Number(1.0),
        None if among(&FALSE_WORDS) => Cell::Number(0.0),
        None => measure(text, mark).unwrap_or(Cell::Text),
    }
}

/// `#VALUE!`, `#DIV/0!`, `#NAME?`, and their translations.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' ')
}

pub(super) fn value(text: &str, mark: DecimalMark) -> Option<f64> {
    match read(text, mark) {
        Cell::Number(value) | Cell::Measure(value, _) => Some(value),
        Cell::Missing | Cell::Text => None,
    }
}

/// Whether the cell is a number, a date or a time of day, as opposed to a name or a remark.
pub(super) fn is_data(text: &str) -> bool {
    text.chars().any(char::is_numeric)
        && (value(text, DecimalMark::Point).or_else(|| value(text, DecimalMark::Comma)).is_some()
            || Stamp::parse(text).is_some()
            || parse_clock(text).is_some())
}

fn measure(text: &str, mark: DecimalMark) -> Option<Cell<'_>> {
    let (digits, unit) = text.split_at(text.find(|c: char| c.is_alphabetic() || matches!(c, '%' | '°' | '℃' | '℉'))?);
    let value = number(digits.trim_end(), mark)?;
    Unit::parse(unit).map(|_| Cell::Measure(value, unit))
}

fn number(text: &str, mark: DecimalMark) -> Option<f64> {
    if mark == DecimalMark::Point
        && let Ok(value) = text.parse()
    {
        return Some(value);
    }
    // Accountants write a negative number in brackets, or its sign last.
    let negated = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).or_else(|| text.strip_suffix('-'));
    match negated {
        Some(size) => grouped(size, mark).filter(|size| size.is_sign_positive()).map(|size| -size),
        None => grouped(text, mark),
    }
}

/// A number with either decimal mark, whose whole part may be in groups of three digits.
fn grouped(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let mut plain = String::with_capacity(text.len());
    let (mut run, mut is_grouped, mut in_whole_part) = (0, false, true);
    for c in text.chars() {
        let c = match c {
            '−' | '–' => '-',
            // Full-width forms.
            '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0)?,
            c => c,
        };
        if c == grouping || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’') {
            let leads = (1..=3).contains(&run) && !plain.trim_start_matches(['-', '+']).starts_with('0');
            if !in_whole_part || !(if is_grouped { run == 3 } else { leads }) {
                return None;
            }
            (run, is_grouped) = (0, true);
            continue;
        }
        match c {
            '0'..='9' if in_whole_part => run += 1,
            '0'..='9' | '-' | '+' => {}
            _ => in_whole_part = false,
        }
        plain.push(if c == decimal { '.' } else { c });
    }
    plain.parse().ok().filter(|_| !is_grouped || run == 3)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn numbers_are_read_in_every_spelling() {
        for (text, mark) in [
            ("-1234.5", Point),
            ("-1,234.5", Point),
            ("(1234.5)", Point),
            ("1234.5-", Point),
            ("−1'234.5", Point),
            ("-1.234,5", Comma),
            ("-1\u{a0}234,5", Comma),
            ("-1,2345E3", Comma),
            ("-1234.5 °F", Point),
        ] {
            assert_eq!(value(text, mark), Some(-1234.5), "{text}");
        }
    }

    proptest::proptest! {
        #[test]
        fn the_short_way_rounds_as_the_standard_library_does(text in "-?[0-9]{1,7}(\\.[0-9]{0,7})?") {
            assert_eq!(short_decimal(&text, Point), text.parse().ok());
        }
    }

    #[test]
    fn a_mark_is_not_taken_for_grouping() {
        for (text, mark) in [("1,5", Point), ("0,123", Point), ("1234,567", Point), ("1.5", Comma), ("1 2", Point)] {
            assert_eq!(read(text, mark), Cell::Text, "{text}");
        }
    }
}
