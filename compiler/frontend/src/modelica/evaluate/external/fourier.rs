//! `Modelica.Math.FastFourierTransform`.

use std::sync::Arc;

use cutset_flat::external::Spectrum;
use cutset_flat::{ExprId, FileAction, MessagePart};

use super::written::{State, act};
use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    match name {
        "ModelicaFFT_kiss_fftr" => Some(spectrum),
        "Modelica.Math.FastFourierTransform.realFFTwriteToFile" => Some(write_spectrum),
        _ => None,
    }
}

fn spectrum(call: &mut Call) -> Result<()> {
    let inputs = [vec![call.is_reached()], call.numbers(0)?].concat();
    let (is_odd, count) = ((inputs.len() - 1) % 2, (inputs.len() - 1) / 2 + 1);
    let results = call.apply(Arc::new(Spectrum(count)), &inputs);
    call.return_constant(is_odd as f64);
    call.set(4, &results[..count])?;
    call.set(5, &results[count..])
}

/// The matrix `FFT` has three rows for each frequency, so that plotting it draws a bar.
fn write_spectrum(call: &mut Call) -> Result<()> {
    let (highest, amplitudes, phases) = (call.number(2)?, call.numbers(3)?, call.numbers(4)?);
    let (count, columns) = (amplitudes.len(), if phases.len() == amplitudes.len() { 3 } else { 2 });
    let (exprs, mut message) = (&mut call.model().exprs, vec![MessagePart::Text("FFT".into())]);
    for (at, &amplitude) in amplitudes.iter().enumerate() {
        let [at_number, last] = [at, count.max(2) - 1].map(|it| exprs.number(it as f64));
        let frequency = exprs.mul(highest, at_number);
        let foot = [exprs.div(frequency, last), ExprId::ZERO, ExprId::ZERO];
        let top = [foot[0], amplitude, phases.get(at).copied().unwrap_or(ExprId::ZERO)];
        message.extend([foot, top, foot].iter().flat_map(|row| &row[..columns]).copied().map(MessagePart::Value));
    }
    // A failure to write ends the run.
    call.set(6, &[ExprId::ONE])?;
    act(call, 1, FileAction::Matrix { columns, appends: false }, message, State::Unknown)
}
