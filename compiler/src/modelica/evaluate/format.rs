//! How `String` writes a number.

use cutset_results::{general, scientific};

/// The options of `String`, as those of C's `printf`.
#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub width: usize,
    pub left_justified: bool,
    pub precision: usize,
    /// `g`, `f`, `e` or `d`.
    pub conversion: char,
}

impl Default for Format {
    fn default() -> Self {
        Format { width: 0, left_justified: true, precision: 6, conversion: 'g' }
    }
}

impl Format {
    /// Reads a specification such as `-8.3f`.
    pub fn parse(specification: &str) -> Option<Format> {
        let rest = specification.strip_prefix('-').unwrap_or(specification);
        let conversion = rest.chars().last().filter(|letter| "gfedi".contains(*letter))?;
        let numbers = &rest[..rest.len() - 1];
        let (width, precision) = numbers.split_once('.').unwrap_or((numbers, "6"));
        let number =
            |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok().map(usize::from) };
        let left_justified = rest.len() < specification.len();
        Some(Format { width: number(width)?, left_justified, precision: number(precision)?, conversion })
    }

    pub fn real(&self, value: f64) -> String {
        match self.conversion {
            'd' | 'i' => format!("{value:.0}"),
            'f' => format!("{value:.*}", self.precision),
            'e' => scientific(value, self.precision),
            _ => general(value, self.precision),
        }
    }
}
