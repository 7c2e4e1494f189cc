//! Numbers and users' words as they go into output files.

use std::borrow::Cow;

/// What a spreadsheet takes as the start of a formula.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Appends the shortest text that reads back as the same number. Whole numbers have no fraction, and zero no sign.
pub fn push_number(out: &mut Vec<u8>, value: f64) {
    let whole = value as i64;
    if whole as f64 == value && value.abs() < 1e16 {
        out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
    } else {
        out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
    }
}

/// A number to so many significant digits, for people to read.
pub fn rounded(value: f64, digits: usize) -> String {
    let mut text = Vec::new();
    push_number(&mut text, format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value));
    String::from_utf8_lossy(&text).into_owned()
}

/// Text as one CSV field, which no spreadsheet will run as a formula.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let inert: Cow<str> = if text.starts_with(FORMULA_STARTS) { format!("'{text}").into() } else { text.into() };
    if inert.contains([',', ';', '"', '\t', '\n', '\r']) || inert.trim() != inert {
        format!("\"{}\"", inert.replace('"', "\"\"")).into()
    } else {
        inert
    }
}

/// Text as the content or the quoted attribute of an HTML or SVG element.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            // XML has no way to write most control characters.
            c if c.is_control() && c != '\n' => escaped.push(' '),
            c => escaped.push(c),
        }
    }
    escaped
}

/// JSON as the content of a script element. Without `<`, no name or description can end that element.
pub fn script_data(data: &serde_json::Value) -> String {
    data.to_string().replace('<', "\\u003c")
}
