//! Routines of a few lines.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::expr::{Routine, Tangent};
use crate::ids::EntityRef;
use crate::model::{MessagePart, message_text};

/// Of a vector. Outside its range it gives the nearest element, as a choice does; an assertion reports the fault.
#[derive(Serialize, Deserialize)]
pub struct Element(pub Vec<f64>);

#[typetag::serde]
impl Routine for Element {
    fn name(&self) -> &str {
        "element"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        outputs[0] = self.0[(inputs[0] as usize).clamp(1, self.0.len()) - 1];
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }
}

/// The value that holds after so many steps of a schedule that repeats.
#[derive(Serialize, Deserialize)]
pub struct Cycle(pub Vec<f64>);

#[typetag::serde]
impl Routine for Cycle {
    fn name(&self) -> &str {
        "weeklySchedule"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let step = self.0.get((inputs[0] - 1.0).rem_euclid(self.0.len() as f64) as usize);
        outputs[0] = step.filter(|_| inputs[0].is_finite()).copied().unwrap_or(f64::NAN);
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }
}

/// The order of two texts, in which each value is the position of an input.
#[derive(Serialize, Deserialize)]
pub struct Comparison(pub [Vec<MessagePart>; 2]);

#[typetag::serde]
impl Routine for Comparison {
    fn name(&self) -> &str {
        "compareStrings"
    }

    fn output_count(&self) -> usize {
        1
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let [first, second] = self.0.each_ref().map(|parts| message_text(parts, |value| Ok(inputs[value.index()])));
        outputs[0] = f64::from(first.cmp(&second) as i8);
    }

    fn tangent(&self, _: &[bool]) -> Tangent {
        Tangent::Zero
    }
}

/// The amplitudes and then the phases of so many frequencies. The samples follow whether the call is reached.
#[derive(Serialize, Deserialize)]
pub struct Spectrum(pub usize);

#[typetag::serde]
impl Routine for Spectrum {
    fn name(&self) -> &str {
        "realFFT"
    }

    fn output_count(&self) -> usize {
        2 * self.0
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        outputs.fill(0.0);
        let values = if inputs[0] != 0.0 { transform(&inputs[1..]) } else { Vec::new() };
        for (at, &(re, im)) in values.iter().take(self.0).enumerate() {
            (outputs[at], outputs[self.0 + at]) = (re.hypot(im) / self.0 as f64, im.atan2(re));
        }
    }
}

/// Cooley and Tukey's method, splitting by the smallest factor of the length. Gives real and imaginary parts.
fn transform(samples: &[f64]) -> Vec<(f64, f64)> {
    let length = samples.len();
    let Some(radix) = (2..=length).find(|&factor| length.is_multiple_of(factor)) else {
        return samples.iter().map(|&sample| (sample, 0.0)).collect();
    };
    let part = |first: usize| transform(&samples[first..].iter().step_by(radix).copied().collect::<Vec<_>>());
    let parts: Vec<_> = (0..radix).map(part).collect();
    let at = |frequency: usize| {
        parts.iter().enumerate().fold((0.0, 0.0), |sum, (first, part)| {
            let (sine, cosine) = (-TAU * (first * frequency % length) as f64 / length as f64).sin_cos();
            let (re, im) = part[frequency % part.len()];
            (sum.0 + re * cosine - im * sine, sum.1 + re * sine + im * cosine)
        })
    };
    (0..length).map(at).collect()
}
