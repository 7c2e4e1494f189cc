//! Times as options give them.

use cutset_results::Conversion;

/// A length of time, which cannot be negative.
pub fn duration(text: &str) -> Result<f64, String> {
    Some(seconds(text)?).filter(|&length| length >= 0.0).ok_or_else(|| "expected a time of 0 or more".into())
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let factor = match &text[number.len()..] {
        "" => Some(1.0),
        unit => Conversion::between(unit, "s").map(|conversion| conversion.factor),
    };
    let value = number.trim().parse::<f64>().ok().zip(factor).map(|(number, factor)| number * factor);
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| "expected seconds, or a number with ms, s, min, h or d".into())
}
