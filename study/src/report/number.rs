//! Numbers as CSE's tables show them.

use cutset_source::{general, without_trailing_zeros};

const PREFIXES: [&str; 9] = ["", "k", "M", "G", "T", "P", "E", "Z", "Y"];

/// With as many of `decimals` as fit the width. A leading zero is the first thing to go.
fn fitted(value: f64, decimals: usize, width: usize) -> Option<String> {
    (0..=decimals).rev().find_map(|decimals| {
        let text = format!("{value:.decimals$}");
        let shorter = if value.abs() < 1.0 { text.replacen("0.", ".", 1) } else { text.clone() };
        [text, shorter].into_iter().find(|text| text.len() <= width)
    })
}

/// A small number gets further decimals so that it keeps its digits, and a large one that cannot fit takes k, M, G ….
pub fn fixed(value: f64, decimals: usize, width: usize) -> String {
    if value == 0.0 || decimals == 0 && value.abs() <= 0.5 {
        return "0".into();
    }
    let leading_zeros = if decimals == 0 { 0 } else { (-value.abs().log10().ceil()).max(0.0) as usize };
    let telling =
        fitted(value, decimals + leading_zeros, width).filter(|text| text.contains(|c| ('1'..='9').contains(&c)));
    let plain = || {
        (value.abs() < 1.0)
            .then(|| format!("{value:.*}", decimals.min(width.saturating_sub(if value < 0.0 { 3 } else { 2 }))))
    };
    let scaled = || {
        let mut scales =
            PREFIXES.iter().zip(0..).skip(1).filter(|(_, power)| value.abs() >= 0.1 * 1000f64.powi(*power));
        scales.find_map(|(prefix, power)| {
            Some(fitted(value / 1000f64.powi(power), decimals, width.saturating_sub(1))? + prefix)
        })
    };
    telling.or_else(plain).or_else(scaled).unwrap_or_else(|| format!("{value:.0}"))
}

fn whole_digits(value: f64) -> i32 {
    value.abs().log10().floor() as i32 + 1
}

/// For a report's column with no colDec: three significant digits below 1, rising to six from 100.
pub fn flexible(value: f64, width: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let thousands = ((whole_digits(value) - 4) / 3).clamp(0, PREFIXES.len() as i32 - 1);
    let (value, prefix) = (value / 1000f64.powi(thousands), PREFIXES[thousands as usize]);
    let digits = whole_digits(value);
    let decimals = ((3 + digits).clamp(3, 6) - digits).max(0) as usize;
    match fitted(value, decimals, width.saturating_sub(prefix.len())) {
        Some(text) if text.contains(|c| ('1'..='9').contains(&c)) => {
            format!("{}{prefix}", without_trailing_zeros(&text))
        }
        _ => fixed(value * 1000f64.powi(thousands), 3, width),
    }
}

/// For an export: six significant digits unless `decimals` are asked for, and never a prefix.
pub fn exported(value: f64, decimals: Option<usize>) -> String {
    match decimals {
        Some(decimals) => fixed(value, decimals, 48),
        None if value == 0.0 => "0".into(),
        None => general(value, 6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_numbers_look_as_in_the_reports_of_cse() {
        let cases = [
            (1.670e-5, 4, 8, ".0000167"),
            (0.002_478_75, 4, 8, "0.002479"),
            (1_096.633_2, 4, 8, "1096.633"),
            (-0.261_79, 4, 6, "-.2618"),
            (-165.0, 4, 6, "-165.0"),
            (-4.37e-8, 4, 7, "-0.0000"),
            (-5.009e-6, 4, 7, "-.00001"),
            (-22_877_332.0, 4, 7, "-22877k"),
            (0.0, 4, 7, "0"),
        ];
        for (value, decimals, width, text) in cases {
            assert_eq!(fixed(value, decimals, width), text);
        }
    }

    #[test]
    fn flexible_and_exported_numbers_keep_their_significant_digits() {
        assert_eq!(
            [2.0 / 3.0, 12.345_67, -1234.567, 1_234_567.0, 5.0].map(|value| flexible(value, 10)),
            ["0.667", "12.346", "-1234.57", "1234.57k", "5"]
        );
        assert_eq!(
            [2.0 / 3.0, 1_234_567.0, 999_999.9, 1.5e-7, 100.0].map(|value| exported(value, None)),
            ["0.666667", "1.23457e+06", "1e+06", "1.5e-07", "100"]
        );
    }
}
