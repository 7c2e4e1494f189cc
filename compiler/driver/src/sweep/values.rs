//! The values that one parameter takes: `NAME=LIST`.

use std::str::FromStr;

use cutset_flat::{Setting, number_text};
use cutset_source::without_spaces;

const FORMS: &str = "expected a list such as 1,2,5 or FROM:STEP:TO, or one of lin(FROM,TO,N), log(FROM,TO,N), \
                     uniform(LOW,HIGH), loguniform(LOW,HIGH) and normal(MEAN,DEVIATION)";

/// Beyond this, counting in floating point skips numbers.
const MOST_VALUES: f64 = 1e15;

#[derive(Clone, Debug)]
pub struct Varied {
    pub name: String,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// Numbers, truth values or enumeration literals.
    Listed(Vec<String>),
    Spaced {
        from: f64,
        to: f64,
        count: u64,
        is_logarithmic: bool,
    },
    Uniform {
        low: f64,
        high: f64,
        is_logarithmic: bool,
    },
    Normal {
        mean: f64,
        deviation: f64,
    },
}

impl FromStr for Varied {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Setting { name, value } = text.parse().map_err(|_| "expected NAME=LIST")?;
        Ok(Varied { name: without_spaces(&name), values: value.parse()? })
    }
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some((function, arguments)) = text.strip_suffix(')').and_then(|call| call.split_once('(')) {
            return Values::called(function.trim(), &numbers(arguments, ',')?);
        }
        if text.contains(':') {
            return match numbers(text, ':')?[..] {
                [from, to] => Values::range(from, 1.0, to),
                [from, step, to] => Values::range(from, step, to),
                _ => Err(FORMS.into()),
            };
        }
        let items: Vec<String> = text.split(',').map(|item| item.trim().to_string()).collect();
        if items.iter().any(|item| item.is_empty() || item.contains(['(', ')', ' '])) {
            return Err(FORMS.into());
        }
        Ok(Values::Listed(items))
    }
}

fn numbers(text: &str, separator: char) -> Result<Vec<f64>, String> {
    let number = |item: &str| item.trim().parse().ok().filter(|number: &f64| number.is_finite());
    text.split(separator).map(|item| number(item).ok_or_else(|| format!("`{item}` is not a number"))).collect()
}

impl Values {
    fn range(from: f64, step: f64, to: f64) -> Result<Values, String> {
        // The end counts although rounding may leave the last step just short of it.
        let steps = ((to - from) / step * (1.0 + 1e-12)).floor();
        if !(0.0..MOST_VALUES).contains(&steps) {
            return Err(format!("steps of {step} do not lead from {from} to {to}; the order is FROM:STEP:TO"));
        }
        if steps == 0.0 && from != to {
            return Err(format!("a step of {step} goes past {to} at once; the order is FROM:STEP:TO"));
        }
        Ok(Values::Spaced { from, to: from + steps * step, count: steps as u64 + 1, is_logarithmic: false })
    }

    fn called(function: &str, arguments: &[f64]) -> Result<Values, String> {
        let is_logarithmic = function.starts_with("log");
        match (function, arguments) {
            ("log" | "loguniform", &[a, b, ..]) if a <= 0.0 || b <= 0.0 => {
                Err(format!("{function} needs positive ends"))
            }
            ("lin" | "log", &[from, to, count]) if count.fract() == 0.0 && (2.0..MOST_VALUES).contains(&count) => {
                Ok(Values::Spaced { from, to, count: count as u64, is_logarithmic })
            }
            ("lin" | "log", [_, _, _]) => Err("the count has to be a whole number, at least 2".into()),
            ("uniform" | "loguniform", &[low, high]) if low <= high => {
                Ok(Values::Uniform { low, high, is_logarithmic })
            }
            ("uniform" | "loguniform", [_, _]) => Err("the lower end comes first".into()),
            ("normal", &[mean, deviation]) if deviation >= 0.0 => Ok(Values::Normal { mean, deviation }),
            _ => Err(FORMS.into()),
        }
    }

    /// `None` for a distribution.
    pub fn count(&self) -> Option<u64> {
        match self {
            Values::Listed(items) => Some(items.len() as u64),
            Values::Spaced { count, .. } => Some(*count),
            Values::Uniform { .. } | Values::Normal { .. } => None,
        }
    }

    /// The value at a position; of a distribution, that of the sample with this number in the stream `seed`.
    pub(super) fn at(&self, position: u64, seed: u64) -> String {
        let between = |a: f64, b: f64, share: f64, is_logarithmic: bool| match is_logarithmic {
            true => a * (b / a).powf(share),
            false => a + (b - a) * share,
        };
        let random = |draw: u64| ((mix(mix(seed, position), draw) >> 11) as f64 + 0.5) / (1u64 << 53) as f64;
        number_text(match *self {
            Values::Listed(ref items) => return items[position as usize].clone(),
            Values::Spaced { from, to, count, is_logarithmic } => {
                let value = between(from, to, position as f64 / (count - 1).max(1) as f64, is_logarithmic);
                tidy(value, if is_logarithmic { value } else { from.abs().max(to.abs()) })
            }
            Values::Uniform { low, high, is_logarithmic } => between(low, high, random(0), is_logarithmic),
            Values::Normal { mean, deviation } => {
                // Box and Muller's transform.
                mean + deviation * (-2.0 * random(0).ln()).sqrt() * (std::f64::consts::TAU * random(1)).cos()
            }
        })
    }
}

/// Drops the digits that rounding has made up among numbers of this size, so that three steps of 0.1 are 0.3.
fn tidy(value: f64, size: f64) -> f64 {
    let digits = 13.0 + value.abs().log10().floor() - size.log10().floor();
    if digits >= 0.0 { format!("{value:.*e}", digits as usize).parse().unwrap_or(value) } else { 0.0 }
}

/// SplitMix64 (Steele, Lea and Flood, OOPSLA 2014) as a hash: any sample can be had without those before it.
pub(super) fn mix(seed: u64, counter: u64) -> u64 {
    let z = seed.wrapping_add(counter.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
