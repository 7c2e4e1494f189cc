//! A compiled function that the run calls.

use std::sync::{Arc, Mutex};

use cutset_source::{Diagnostic, Limits};
use smallvec::SmallVec;

use super::{Array, Machine, Pause, Program};
use crate::expr::Routine;

/// Its first input says whether the run has reached the call. The others are the elements of the arguments.
/// Its first output is 1 unless the call fails. The others are the elements of the results.
pub struct Compiled {
    /// It makes no calls outside.
    pub program: Arc<Program>,
    pub input_sizes: Vec<SmallVec<[usize; 2]>>,
    pub output_count: usize,
    pub limits: Limits,
    /// The inputs and outputs of the latest call, since each equation that uses an output makes it anew.
    pub latest: Mutex<(Vec<f64>, Vec<f64>)>,
}

impl Compiled {
    fn execute(&self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), Diagnostic> {
        outputs.fill(0.0);
        outputs[0] = 1.0;
        let [1.0, ref numbers @ ..] = *inputs else { return Ok(()) };
        let mut numbers = numbers.iter().copied();
        let argument = |dims: &SmallVec<[usize; 2]>| Array {
            dims: dims.clone(),
            values: numbers.by_ref().take(dims.iter().product()).collect(),
        };
        let mut machine = Machine::new(&self.program, self.input_sizes.iter().map(argument), self.limits);
        let Pause::Finished = machine.run()? else {
            return Err(Diagnostic::error("it calls what only translation can"));
        };
        let results = self.program.procedures[0].outputs.iter().flat_map(|&output| machine.get(output).1);
        outputs[1..].iter_mut().zip(results).for_each(|(output, &value)| *output = value);
        Ok(())
    }
}

impl Routine for Compiled {
    fn name(&self) -> &str {
        &self.program.procedures[0].name
    }

    fn output_count(&self) -> usize {
        self.output_count
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let is_same = |earlier: &[f64]| earlier.iter().map(|it| it.to_bits()).eq(inputs.iter().map(|it| it.to_bits()));
        if let Some(latest) = self.latest.try_lock().ok().filter(|latest| is_same(&latest.0)) {
            return outputs.copy_from_slice(&latest.1);
        }
        if self.execute(inputs, outputs).is_err() {
            outputs.fill(f64::NAN);
        }
        if let Ok(mut latest) = self.latest.try_lock() {
            *latest = (inputs.to_vec(), outputs.to_vec());
        }
    }

    fn explain(&self, inputs: &[f64]) -> Option<String> {
        let Diagnostic { message, notes, .. } = self.execute(inputs, &mut vec![0.0; self.output_count]).err()?;
        Some(std::iter::once(format!("in {}, {message}", self.name())).chain(notes).collect::<Vec<_>>().join("; "))
    }
}
