//! `Modelica.Math.FastFourierTransform`.

use std::f64::consts::TAU;

use cutset_flat::{Consequence, MessagePart};
use cutset_results::{Matrix, write_model_file};

use super::computation::Computation;
use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "ModelicaFFT_kiss_fftr" => Some(spectrum),
        "Modelica.Math.FastFourierTransform.realFFTwriteToFile" => Some(write_spectrum),
        _ => None,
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

fn spectrum(call: &mut Call) -> Result<()> {
    let inputs = [vec![call.is_reached()], call.numbers(0)?].concat();
    let (is_odd, count) = ((inputs.len() - 1) % 2, (inputs.len() - 1) / 2 + 1);
    let routine = Computation::smooth("realFFT", 2 * count, move |given, out| {
        out.fill(0.0);
        let values = if given[0] != 0.0 { transform(&given[1..]) } else { Vec::new() };
        for (at, &(re, im)) in values.iter().take(count).enumerate() {
            (out[at], out[count + at]) = (re.hypot(im) / count as f64, im.atan2(re));
        }
    });
    let results = call.apply(routine, &inputs);
    call.return_constant(is_odd as f64);
    call.set(4, &results[..count])?;
    call.set(5, &results[count..])
}

/// The matrix `FFT` has three rows for each frequency, so that plotting it draws a bar.
fn write_spectrum(call: &mut Call) -> Result<()> {
    let (file, amplitudes, phases) = (call.text(1)?, call.numbers(3)?, call.numbers(4)?);
    let (count, columns) = (amplitudes.len(), if phases.len() == amplitudes.len() { 3 } else { 2 });
    let inputs = [vec![call.is_reached(), call.number(2)?], amplitudes, phases].concat();
    let message = vec![MessagePart::Text(format!("cannot write {file}"))];
    let routine = Computation::action("realFFTwriteToFile", 1, move |given, out| {
        let bar = |at: usize| {
            let frequency = given[1] * at as f64 / (count.max(2) - 1) as f64;
            let top = [frequency, given[2 + at], given.get(2 + count + at).copied().unwrap_or(0.0)];
            [[frequency, 0.0, 0.0], top, [frequency, 0.0, 0.0]]
                .into_iter()
                .flat_map(|row| row.into_iter().take(columns))
        };
        let matrix = || Matrix { columns, values: (0..count).flat_map(bar).collect() };
        out[0] = f64::from(given[0] == 0.0 || write_model_file(file.as_ref(), matrix().to_mat_file("FFT")).is_ok());
    });
    let success = call.apply(routine, &inputs);
    call.require(success[0], Consequence::Error, message)?;
    call.set(6, &success)
}
