//! Numbers as text: for people, and as `String` writes them.

use cutset_source::{general, scientific};
use serde::{Deserialize, Serialize};

/// The options of `String`, as those of C's `printf`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Format {
    pub width: usize,
    pub left_justified: bool,
    pub precision: usize,
    /// `None` leaves it to the type: `g` for a Real and `d` for an Integer.
    conversion: Option<char>,
    /// What stands before a number that is not negative.
    plus: Option<char>,
    pads_with_zeros: bool,
    /// The flag `#`: the point and trailing zeros stay, and an octal or hexadecimal number shows its base.
    is_alternate: bool,
}

impl Default for Format {
    fn default() -> Self {
        let (pads_with_zeros, is_alternate) = (false, false);
        Format {
            width: 0,
            left_justified: true,
            precision: 6,
            conversion: None,
            plus: None,
            pads_with_zeros,
            is_alternate,
        }
    }
}

const FOR_INTEGERS: &str = "diuoxX";

impl Format {
    /// Reads a specification such as `-8.3f`.
    pub fn parse(specification: &str) -> Option<Format> {
        let rest = specification.trim_start_matches(['-', '+', ' ', '0', '#']);
        let flags = &specification[..specification.len() - rest.len()];
        let conversion = rest.chars().last().filter(|&it| "gGfFeE".contains(it) || FOR_INTEGERS.contains(it))?;
        let (numbers, is_whole) = (&rest[..rest.len() - 1], FOR_INTEGERS.contains(conversion));
        let (width, precision) = numbers.split_once('.').unwrap_or((numbers, if is_whole { "1" } else { "6" }));
        let number =
            |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok().map(usize::from) };
        Some(Format {
            width: number(width)?,
            left_justified: flags.contains('-'),
            precision: number(precision)?,
            conversion: Some(conversion),
            plus: ['+', ' '].into_iter().find(|&sign| flags.contains(sign)),
            pads_with_zeros: flags.contains('0') && !flags.contains('-') && !(is_whole && numbers.contains('.')),
            is_alternate: flags.contains('#'),
        })
    }

    /// The same options for an Integer.
    pub fn for_integer(self) -> Format {
        if self.conversion.is_some() { self } else { Format { conversion: Some('d'), precision: 1, ..self } }
    }

    pub fn number(&self, value: f64) -> String {
        let (conversion, plus) = (self.conversion.unwrap_or('g'), &self.plus.map(String::from).unwrap_or_default()[..]);
        let (lead, digits) = match conversion.to_ascii_lowercase() {
            _ if value.is_nan() => (plus, "nan".into()),
            // C reads the 32 bits of an Integer as having no sign.
            'u' => ("", self.at_least((value as i64 as u32).to_string())),
            'o' => (self.base("0", value), self.at_least(format!("{:o}", value as i64 as u32))),
            'x' => (self.base("0x", value), self.at_least(format!("{:x}", value as i64 as u32))),
            letter => (if value < 0.0 { "-" } else { plus }, self.magnitude(letter, value.abs())),
        };
        let width = if self.pads_with_zeros && value.is_finite() { self.width.saturating_sub(lead.len()) } else { 0 };
        let text = format!("{lead}{digits:0>width$}");
        self.padded(&if conversion.is_ascii_uppercase() { text.to_ascii_uppercase() } else { text })
    }

    pub fn padded(&self, text: &str) -> String {
        let width = self.width;
        if self.left_justified { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }

    fn base(&self, prefix: &'static str, value: f64) -> &'static str {
        if self.is_alternate && value != 0.0 { prefix } else { "" }
    }

    /// An Integer's precision is the least number of its digits.
    fn at_least(&self, digits: String) -> String {
        format!("{:0>1$}", digits.trim_start_matches('0'), self.precision)
    }

    fn magnitude(&self, conversion: char, value: f64) -> String {
        let text = match conversion {
            _ if value.is_infinite() => return "inf".into(),
            'd' | 'i' => return self.at_least(format!("{value:.0}")),
            'f' => format!("{value:.*}", self.precision),
            'e' => scientific(value, self.precision),
            _ => general(value, self.precision),
        };
        if !self.is_alternate {
            return text;
        }
        let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        let shown = mantissa.trim_start_matches(['0', '.']).bytes().filter(u8::is_ascii_digit).count().max(1);
        let zeros = if conversion == 'g' { self.precision.saturating_sub(shown) } else { 0 };
        format!("{mantissa}{}{}{exponent}", if mantissa.contains('.') { "" } else { "." }, "0".repeat(zeros))
    }
}

/// The shortest text that reads back as the same number.
pub fn number_text(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e15).contains(&value.abs()) { format!("{value:e}") } else { format!("{}", value + 0.0) }
}

/// A number for people, to six significant digits.
pub fn rounded_text(value: f64) -> String {
    number_text(format!("{value:.5e}").parse().unwrap_or(value))
}

/// A time for people: six significant digits, and more where it takes them to tell the second.
pub fn time_text(time: f64) -> String {
    if time.abs() < 1e5 { rounded_text(time) } else { number_text(time.round()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The texts are those of C's `printf`.
    #[test]
    fn flags_widths_and_precisions_are_those_of_printf() {
        for (specification, value, text) in [
            ("03d", 5.0, "005"),
            ("05d", -42.0, "-0042"),
            ("06.3d", 5.0, "   005"),
            ("-4d", 0.0, "0   "),
            ("+.1f", 2.25, "+2.2"),
            (" 08.2e", 1500.0, " 1.50e+03"),
            ("G", 1e-10, "1E-10"),
            ("#.4g", 0.5, "0.5000"),
            ("#.0f", 3.0, "3."),
            ("#X", 255.0, "0XFF"),
            ("o", 8.0, "10"),
            ("u", -1.0, "4294967295"),
            ("06f", f64::NEG_INFINITY, "  -inf"),
        ] {
            assert_eq!(Format::parse(specification).unwrap().number(value), text, "{specification}");
        }
        assert!(["", "s", "5", "1.2.3f", "ld"].iter().all(|it| Format::parse(it).is_none()));
    }
}
