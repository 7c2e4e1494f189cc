//! Decks are in inch-pound units and models in SI. Each constant is the SI value of its unit.

pub const FOOT: f64 = 0.3048;
pub const SQUARE_FOOT: f64 = FOOT * FOOT;
pub const HOUR: f64 = 3600.0;
pub const BTU: f64 = 1_055.055_852_62;
pub const BTUH: f64 = BTU / HOUR;
/// Of a difference in temperature.
pub const DEGREE_F: f64 = 5.0 / 9.0;
pub const INCH_OF_MERCURY: f64 = 3_386.389;
pub const MPH: f64 = 0.447_04;

/// Zero on the Fahrenheit scale, in its own degrees above absolute zero.
pub const FAHRENHEIT_ZERO: f64 = 459.67;

pub fn fahrenheit(kelvin: f64) -> f64 {
    kelvin / DEGREE_F - FAHRENHEIT_ZERO
}

pub fn kelvin(fahrenheit: f64) -> f64 {
    (fahrenheit + FAHRENHEIT_ZERO) * DEGREE_F
}
