//! The Jacobian, for the implicit methods.

use cutset_solver::{Colouring, Effort, Pattern};

use super::Integration;
use super::continuous::{Trouble, all_finite};
use crate::code::{Jacobian, TangentSequence};
use crate::run::Host;

impl<H: Host> Integration<'_, H> {
    pub(super) fn evaluate_jacobian(&mut self, values: &mut [f64]) -> bool {
        if let Err(stuck) = self.machine.run(&self.code.derivatives.steps, Effort::Quick) {
            self.trouble = Some(Trouble::Derivatives(Some(stuck)));
            return false;
        }
        let Some((pattern, colouring)) = self.jacobian.take() else { return false };
        match &self.code.jacobian {
            Jacobian::Directions(tangent) => self.by_directions(tangent, (&pattern, &colouring), values),
            Jacobian::Entries(program) => self.evaluate(program, values).unwrap_or_else(|_| values.fill(f64::NAN)),
        }
        if !all_finite(values) {
            self.mend_by_differences((&pattern, &colouring), values);
        }
        self.jacobian = Some((pattern, colouring));
        true
    }

    fn by_directions(&mut self, tangent: &TangentSequence, (pattern, colouring): Layout, values: &mut [f64]) {
        let machine = &mut self.machine;
        machine.round += 1;
        for colour in 0..colouring.count {
            let seeds = tangent.seeds.iter().zip(&colouring.colours);
            seeds.for_each(|(&seed, &own)| machine.memory[seed] = f64::from(own == colour));
            let is_regular = machine.run(&tangent.steps, Effort::Quick).is_ok();
            for column in (0..pattern.size()).filter(|&column| colouring.colours[column] == colour) {
                for (value, row) in values[pattern.positions(column)].iter_mut().zip(pattern.rows(column)) {
                    *value = if is_regular { machine.memory[tangent.slots[row]] } else { f64::NAN };
                }
            }
        }
    }

    /// An infinite slope, as of `sqrt` at zero, spoils every entry of its row. A difference quotient serves Newton.
    fn mend_by_differences(&mut self, (pattern, colouring): Layout, values: &mut [f64]) {
        let states = self.states().to_vec();
        let step = |column: usize| 1e-8 * states[column].abs().max(1e-2);
        let (mut here, mut there) = (vec![0.0; states.len()], vec![0.0; states.len()]);
        let is_defined = self.evaluate(&self.code.derivatives, &mut here).is_ok();
        for colour in (0..colouring.count).filter(|_| is_defined) {
            let columns = || (0..states.len()).filter(|&column| colouring.colours[column] == colour);
            columns().for_each(|column| self.states()[column] += step(column));
            if self.evaluate(&self.code.derivatives, &mut there).is_ok() {
                for column in columns() {
                    let entries = values[pattern.positions(column)].iter_mut().zip(pattern.rows(column));
                    entries
                        .filter(|(value, _)| !value.is_finite())
                        .for_each(|(value, row)| *value = (there[row] - here[row]) / step(column));
                }
            }
            self.states().copy_from_slice(&states);
        }
    }
}

type Layout<'a> = (&'a Pattern, &'a Colouring);
