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

/// As C's `%e`.
pub fn scientific(value: f64, decimals: usize) -> String {
    let (mantissa, exponent) = mantissa_and_exponent(value, decimals);
    if value.is_finite() { format!("{mantissa}e{exponent:+03}") } else { mantissa }
}

/// As C's `%g`, with so many significant digits.
pub fn general(value: f64, digits: usize) -> String {
    let decimals = digits.saturating_sub(1);
    let (mantissa, exponent) = mantissa_and_exponent(value, decimals);
    match usize::try_from(decimals as i64 - exponent) {
        Ok(decimals) if exponent >= -4 => without_trailing_zeros(&format!("{value:.decimals$}")).into(),
        _ => format!("{}e{exponent:+03}", without_trailing_zeros(&mantissa)),
    }
}

fn mantissa_and_exponent(value: f64, decimals: usize) -> (String, i64) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

/// `2.50` becomes `2.5`, and `2.00` becomes `2`.
pub fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_as_printf_writes_them() {
        let values = [0.0, 1e-4, 9.999_999e-5, 1e-5, -2.5, 100_000.0, 999_999.5, 1.5e300, f64::INFINITY];
        let texts = ["0", "0.0001", "0.0001", "1e-05", "-2.5", "100000", "1e+06", "1.5e+300", "inf"];
        assert_eq!(values.map(|value| general(value, 6)), texts);
        assert_eq!([general(26.0, 0), scientific(-1250.0, 3), scientific(0.0, 0)], ["3e+01", "-1.250e+03", "0e+00"]);
    }
}
