//! The temperature of the deep ground through the year, after Kusuda and Achenbach.

use std::f64::consts::{PI, TAU};

use crate::calendar::YEAR;

/// In feet. The temperature is the mean from the surface down to here.
const DEPTH: f64 = 10.0;
/// The angle of the year at which the ground's surface is coldest.
const COLDEST: f64 = 0.6;

/// In °F.
#[derive(Default)]
pub struct Ground {
    /// Of the outdoor air over the year.
    pub mean: f64,
    amplitude: f64,
    lag: f64,
}

impl Ground {
    /// `range` is from the coldest month's mean to the warmest's, and `diffusivity` is the soil's, in ft²/h.
    pub fn new(mean: f64, range: f64, diffusivity: f64) -> Ground {
        let depth = DEPTH * (PI / (diffusivity * f64::from(24 * YEAR))).sqrt();
        let (decay, (sin, cos)) = ((-depth).exp(), depth.sin_cos());
        let damping = ((decay * decay - 2.0 * decay * cos + 1.0) / 2.0).sqrt() / depth;
        let lag = (1.0 - decay * (cos + sin)).atan2(1.0 - decay * (cos - sin));
        Ground { mean, amplitude: damping * range / 2.0, lag }
    }

    pub fn temperature(&self, day: i32) -> f64 {
        self.mean - self.amplitude * (TAU * f64::from(day) / f64::from(YEAR) - COLDEST - self.lag).cos()
    }
}
