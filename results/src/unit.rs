//! Units of measurement, in Modelica's spelling (`W/(m2.K)`) and as trend logs write them (`°F`, `cfm`, `in. w.c.`).

/// Exponents of metre, kilogram, second, ampere, kelvin and mole.
type Dimension = [i8; 6];

const NONE: Dimension = [0, 0, 0, 0, 0, 0];
const LENGTH: Dimension = [1, 0, 0, 0, 0, 0];
const MASS: Dimension = [0, 1, 0, 0, 0, 0];
const TIME: Dimension = [0, 0, 1, 0, 0, 0];
const FREQUENCY: Dimension = [0, 0, -1, 0, 0, 0];
const TEMPERATURE: Dimension = [0, 0, 0, 0, 1, 0];
const VOLUME: Dimension = [3, 0, 0, 0, 0, 0];
const FLOW: Dimension = [3, 0, -1, 0, 0, 0];
const SPEED: Dimension = [1, 0, -1, 0, 0, 0];
const PRESSURE: Dimension = [-1, 1, -2, 0, 0, 0];
const ENERGY: Dimension = [2, 1, -2, 0, 0, 0];
const POWER: Dimension = [2, 1, -3, 0, 0, 0];

const FOOT: f64 = 0.3048;
const GALLON: f64 = 3.785_411_784e-3;
const BTU: f64 = 1_055.055_852_62;
const RANKINE: f64 = 5.0 / 9.0;

/// Symbols that take a prefix. Their case matters.
const METRIC: &[(&str, f64, Dimension)] = &[
    ("m", 1.0, LENGTH),
    ("g", 1e-3, MASS),
    ("s", 1.0, TIME),
    ("A", 1.0, [0, 0, 0, 1, 0, 0]),
    ("K", 1.0, TEMPERATURE),
    ("mol", 1.0, [0, 0, 0, 0, 0, 1]),
    ("Hz", 1.0, FREQUENCY),
    ("N", 1.0, [1, 1, -2, 0, 0, 0]),
    ("Pa", 1.0, PRESSURE),
    ("bar", 1e5, PRESSURE),
    ("J", 1.0, ENERGY),
    ("Wh", 3600.0, ENERGY),
    ("W", 1.0, POWER),
    ("VA", 1.0, POWER),
    ("V", 1.0, [2, 1, -3, -1, 0, 0]),
    ("Ohm", 1.0, [2, 1, -3, -2, 0, 0]),
    ("l", 1e-3, VOLUME),
    ("L", 1e-3, VOLUME),
    ("rad", 1.0, NONE),
];

const PREFIXES: &[(&str, f64)] =
    &[("", 1.0), ("G", 1e9), ("M", 1e6), ("k", 1e3), ("h", 1e2), ("c", 1e-2), ("m", 1e-3), ("u", 1e-6), ("µ", 1e-6)];

/// Spellings in any case, without spaces, dots or underscores.
const NAMED: &[(&str, f64, Dimension)] = &[
    ("1 fraction", 1.0, NONE),
    ("% percent pct %rh", 0.01, NONE),
    ("ppm", 1e-6, NONE),
    ("deg °", std::f64::consts::PI / 180.0, NONE),
    ("rev", std::f64::consts::TAU, NONE),
    ("rpm", std::f64::consts::TAU / 60.0, FREQUENCY),
    ("millisecond milliseconds", 1e-3, TIME),
    ("sec secs second seconds", 1.0, TIME),
    ("min mins minute minutes", 60.0, TIME),
    ("h hr hrs hour hours", 3600.0, TIME),
    ("d day days", 86_400.0, TIME),
    ("wk week weeks", 604_800.0, TIME),
    ("kelvin degk °k degreeskelvin", 1.0, TEMPERATURE),
    ("degr degrk °r rankine", RANKINE, TEMPERATURE),
    ("ft feet", FOOT, LENGTH),
    ("in inch", 0.0254, LENGTH),
    ("lb lbm", 0.453_592_37, MASS),
    ("gal", GALLON, VOLUME),
    ("cfm cubicfeetperminute", FOOT * FOOT * FOOT / 60.0, FLOW),
    ("gpm", GALLON / 60.0, FLOW),
    ("lps", 1e-3, FLOW),
    ("cmh", 1.0 / 3600.0, FLOW),
    ("fpm", FOOT / 60.0, SPEED),
    ("mph", 0.447_04, SPEED),
    ("psi", 6_894.757_293_168, PRESSURE),
    ("inh2o inwc inwg iwc inchesofwater", 249.088_91, PRESSURE),
    ("inhg", 3_386.389, PRESSURE),
    ("btu", BTU, ENERGY),
    ("kbtu", 1e3 * BTU, ENERGY),
    ("therm", 1e5 * BTU, ENERGY),
    ("kwh", 3.6e6, ENERGY),
    ("kw", 1e3, POWER),
    ("btuh", BTU / 3600.0, POWER),
    ("ton tons", 12_000.0 * BTU / 3600.0, POWER),
    ("hp", 745.699_871_582_27, POWER),
];

const CELSIUS_NAMES: &str = "degc °c ºc ℃ c celsius degreesc degreescelsius";
const FAHRENHEIT_NAMES: &str = "degf °f ºf ℉ f fahrenheit degreesf degreesfahrenheit";
const LONGEST_SPELLING: usize = 40;

/// A value `x` in this unit is `x * scale + offset` in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    dimension: Dimension,
    scale: f64,
    offset: f64,
}

/// From one unit to another: `x * factor + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    pub factor: f64,
    pub offset: f64,
}

impl Conversion {
    pub const IDENTITY: Conversion = Conversion { factor: 1.0, offset: 0.0 };

    /// `None` if either unit is unknown or they measure different things.
    pub fn between(from: &str, to: &str) -> Option<Conversion> {
        Unit::parse(from)?.to(Unit::parse(to)?)
    }

    /// The same, but that values stay as they are if a unit is not stated, or if both are spelt alike.
    pub fn if_stated(from: &str, to: &str) -> Option<Conversion> {
        if from.is_empty() || to.is_empty() || from == to { Some(Self::IDENTITY) } else { Self::between(from, to) }
    }

    pub fn apply(self, value: f64) -> f64 {
        value * self.factor + self.offset
    }
}

impl Unit {
    pub const SECOND: Unit = Unit::linear(1.0, TIME);
    pub const KELVIN: Unit = Unit::linear(1.0, TEMPERATURE);
    pub const CELSIUS: Unit = Unit { dimension: TEMPERATURE, scale: 1.0, offset: 273.15 };
    pub const FAHRENHEIT: Unit = Unit { dimension: TEMPERATURE, scale: RANKINE, offset: 459.67 * RANKINE };

    const fn linear(scale: f64, dimension: Dimension) -> Unit {
        Unit { dimension, scale, offset: 0.0 }
    }

    pub fn parse(text: &str) -> Option<Unit> {
        if text.len() > LONGEST_SPELLING {
            return None;
        }
        let text = text.trim().replace('²', "2").replace('³', "3").replace('^', "").replace(['·', '*'], ".");
        symbol(&text).or_else(|| {
            let mut parts = text.split('/').map(product);
            let numerator = parts.next()??;
            parts.try_fold(numerator, |unit, divisor| unit.times(divisor?, -1))
        })
    }

    /// `None` if the two measure different things.
    pub fn to(self, other: Unit) -> Option<Conversion> {
        // Rounding drops the noise of the division, so that 20 °C is exactly 68 °F, and 32 °F is 0 °C.
        let tidy = |value: f64| format!("{value:.13e}").parse().ok().filter(|tidy: &f64| (tidy * 1e4).fract() == 0.0);
        let (factor, offset) = (self.scale / other.scale, (self.offset - other.offset) / other.scale);
        let factor = tidy(factor).unwrap_or(factor);
        let offset = tidy(offset).or_else(|| Some(tidy(offset / factor)? * factor)).unwrap_or(offset);
        (self.dimension == other.dimension).then_some(Conversion { factor, offset })
    }

    /// Within a compound unit a temperature is a difference, so offsets drop out.
    fn times(self, other: Unit, exponent: i8) -> Option<Unit> {
        let mut dimension = self.dimension;
        for (own, theirs) in dimension.iter_mut().zip(other.dimension) {
            *own = own.checked_add(theirs.checked_mul(exponent)?)?;
        }
        Some(Unit::linear(self.scale * other.scale.powi(exponent.into()), dimension))
    }
}

/// `kg.m2`, `(m2.K)`, `s-1`.
fn product(text: &str) -> Option<Unit> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    text.split('.').try_fold(Unit::linear(1.0, NONE), |unit, factor| {
        let base = factor.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        match symbol(factor) {
            Some(whole) => unit.times(whole, 1),
            None => unit.times(symbol(base)?, factor[base.len()..].parse().ok()?),
        }
    })
}

fn symbol(text: &str) -> Option<Unit> {
    let metric = PREFIXES.iter().find_map(|&(prefix, multiple)| {
        let rest = text.strip_prefix(prefix)?;
        let &(_, scale, dimension) = METRIC.iter().find(|(symbol, ..)| *symbol == rest)?;
        Some(Unit::linear(multiple * scale, dimension))
    });
    let plain = text.to_lowercase().replace([' ', '.', '_'], "");
    let among = |spellings: &str| spellings.split(' ').any(|spelling| spelling == plain);
    let named = || NAMED.iter().find(|(spellings, ..)| among(spellings));
    metric
        .or_else(|| among(CELSIUS_NAMES).then_some(Unit::CELSIUS))
        .or_else(|| among(FAHRENHEIT_NAMES).then_some(Unit::FAHRENHEIT))
        // The henry is no hour.
        .or_else(|| named().filter(|_| text != "H").map(|&(_, scale, dimension)| Unit::linear(scale, dimension)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_agree_with_the_published_factors() {
        let cases = [
            (20.0, "degC", "°F", 68.0),
            (68.0, "deg F", "K", 293.15),
            (1.0, "cfm", "l/s", 0.471_947_443_2),
            (1.0, "m3/s", "m³/h", 3600.0),
            (1.0, "Btu/(h.ft2.degF)", "W/(m2.K)", 5.678_263_341),
            (1.0, "in. w.c.", "Pa", 249.088_91),
            (1.0, "kW.h", "MJ", 3.6),
            (50.0, "%", "1", 0.5),
            (60.0, "rev/min", "rad.s-1", std::f64::consts::TAU),
        ];
        for (value, from, to, expected) in cases {
            let converted = Conversion::between(from, to).unwrap().apply(value);
            assert!((converted / expected - 1.0).abs() < 1e-9, "{value} {from} is {expected} {to}, not {converted}");
        }
        assert_eq!(Conversion::between("degC", "degF").unwrap().apply(20.0), 68.0);
        assert_eq!(Conversion::between("degF", "degC").unwrap().apply(32.0), 0.0);
    }

    #[test]
    fn unlike_and_unknown_units_do_not_convert() {
        assert_eq!(Conversion::between("K", "Pa"), None);
        for text in ["", "north", "2", "m/", "m99.m99"] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }
}
