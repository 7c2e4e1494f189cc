//! Numbers as C's `printf` writes them.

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
