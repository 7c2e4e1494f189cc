//! Moist air with CSE's constants, in °F, inches of mercury, lb/lb and Btu/lb.

use std::sync::OnceLock;

/// The molar mass of water over that of dry air, with the enhancement factor of real air.
const MASS_RATIO: f64 = 0.62472;
const DRIEST: f64 = 1e-8;

/// Of the standard atmosphere, at an elevation in feet.
pub fn pressure(elevation: f64) -> f64 {
    29.921 * (1.0 - 6.87535e-6 * elevation).powf(5.2559)
}

/// Hyland and Wexler's fit as the ASHRAE Handbook gives it: over ice below freezing, and over water above.
fn hyland_wexler(temperature: f64) -> f64 {
    const ICE: [f64; 7] =
        [-1.021_416_5e4, -4.893_242_8, -5.376_579_4e-3, 1.920_237_7e-7, 3.557_583_2e-10, -9.034_468_8e-14, 4.163_501_9];
    const WATER: [f64; 7] =
        [-1.044_039_7e4, -1.129_465e1, -2.702_235_5e-2, 1.289_036e-5, -2.478_068_1e-9, 0.0, 6.545_967_3];
    const INCHES_PER_PSI: f64 = 2.036_02;
    let (c, t) = (if temperature < 32.0 { ICE } else { WATER }, temperature + 459.67);
    INCHES_PER_PSI * (c[0] / t + c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))) + c[6] * t.ln()).exp()
}

/// CSE interpolates between points 4 °F apart, which shows in the digits that its reports print. Each point lies a
/// little below the curve, so that the chords err as much one way as the other.
fn saturation_pressure(temperature: f64) -> f64 {
    let point = |t: f64| {
        let (on_curve, on_chord) = (hyland_wexler(t), (hyland_wexler(t - 2.0) + hyland_wexler(t + 2.0)) / 2.0);
        on_curve - 7.0 / 12.0 * (on_chord - on_curve)
    };
    static POINTS: OnceLock<Vec<f64>> = OnceLock::new();
    let points = POINTS.get_or_init(|| (0..=101).map(|step| point(-100.0 + 4.0 * f64::from(step))).collect());
    let position = (temperature.clamp(-100.0, 300.0) + 100.0) / 4.0;
    let below = position as usize;
    points[below] + (points[below + 1] - points[below]) * position.fract()
}

pub fn ratio_from_relative_humidity(dry_bulb: f64, relative: f64, pressure: f64) -> f64 {
    let vapour = relative * saturation_pressure(dry_bulb);
    // Written as a comparison because `max` would turn missing weather into dry air.
    let ratio = MASS_RATIO * vapour / (pressure - vapour);
    if ratio < DRIEST { DRIEST } else { ratio }
}

pub fn saturated_ratio(temperature: f64, pressure: f64) -> f64 {
    ratio_from_relative_humidity(temperature, 1.0, pressure)
}

pub fn ratio_from_wet_bulb(dry_bulb: f64, wet_bulb: f64, pressure: f64) -> f64 {
    let evaporated = (1093.0 - 0.556 * wet_bulb) * saturated_ratio(wet_bulb, pressure);
    ((evaporated - 0.240 * (dry_bulb - wet_bulb)) / (1093.0 + 0.444 * dry_bulb - wet_bulb)).max(DRIEST)
}

pub fn relative_humidity(dry_bulb: f64, ratio: f64, pressure: f64) -> f64 {
    let saturated = saturated_ratio(dry_bulb, pressure);
    let ratio = ratio.max(0.0).min(saturated);
    let cross = ratio * saturated / MASS_RATIO;
    (ratio + cross) / (saturated + cross)
}

pub fn enthalpy(dry_bulb: f64, ratio: f64) -> f64 {
    0.240 * dry_bulb + ratio * (1061.0 + 0.444 * dry_bulb)
}

/// By bisection: it lies between the dew point and the dry bulb.
pub fn wet_bulb(dry_bulb: f64, dew_point: f64, pressure: f64) -> f64 {
    let ratio = saturated_ratio(dew_point, pressure);
    let (mut low, mut high) = (if dew_point > dry_bulb { dry_bulb } else { dew_point }, dry_bulb);
    while high - low > 1e-4 {
        let middle = (low + high) / 2.0;
        if ratio_from_wet_bulb(dry_bulb, middle, pressure) < ratio { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}
