//! The calls into the compiler: `simulate` for RUN, and `design` for AUTOSIZE.

use std::cell::RefCell;

use cutset_compiler::flat::FlatModel;
use cutset_compiler::run::{Ending, Inputs, Method, Recorder, Scenario, Settings, Signal};
use cutset_compiler::structure::Question;
use cutset_compiler::{Designer, Translation, translate};
use cutset_source::Diagnostic;

use super::stepper::Stepper;
use crate::messages::Messages;
use crate::model::{Feed, Size};

const TOLERANCE: f64 = 1e-6;

/// The simulation asks for inputs at the end of each subhour but the last, and gives rows only at its start and stop.
struct Coupling<'s, 'a, 'b> {
    stepper: &'s mut Stepper<'a, 'b>,
    messages: &'s mut Messages,
    values: Vec<f64>,
    has_started: bool,
}

/// The program takes its inputs and its recorder separately.
struct Shared<'s, 'a, 'b>(RefCell<Coupling<'s, 'a, 'b>>);

impl Inputs for &Shared<'_, '_, '_> {
    fn update(&mut self, _: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        let Coupling { stepper, values, .. } = &mut *self.0.borrow_mut();
        if let Some(outputs) = outputs {
            stepper.end_subhour(outputs)?;
        }
        stepper.inputs(values)?;
        signals.extend(stepper.feeds.iter().zip(values).map(|(feed, &mut value)| Signal {
            var: feed.var,
            value,
            slope: 0.0,
        }));
        Ok(Some(stepper.state.clock.seconds(1.0)).filter(|&end| end < stepper.stop_time()).unwrap_or(f64::INFINITY))
    }
}

impl Recorder for &Shared<'_, '_, '_> {
    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        let Coupling { stepper, has_started, .. } = &mut *self.0.borrow_mut();
        if !std::mem::replace(has_started, true) {
            stepper.start(values);
        } else if time >= stepper.stop_time() {
            stepper.end_subhour(values)?;
        }
        Ok(())
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.0.borrow_mut().messages.add(warning);
    }

    fn proceed(&mut self, _: f64) -> bool {
        !(self.0.borrow().stepper.is_interrupted)()
    }
}

pub fn simulate(flat: FlatModel, stepper: &mut Stepper, messages: &mut Messages) -> Result<(), Diagnostic> {
    let place = stepper.plan.place;
    let translation = Translation { outputs: stepper.watched.clone(), ..Translation::default() };
    let (program, warnings) =
        translate(flat, &translation).map_err(|fault| place.mark(fault, "in the model of this run"))?;
    messages.extend(warnings);
    let (start, stop) = (stepper.state.clock.seconds(0.0), stepper.stop_time());
    let settings = Settings {
        start,
        stop,
        interval: stop - start,
        tolerance: TOLERANCE,
        method: Method::default(),
        max_step: f64::INFINITY,
    };
    let coupling = Shared(RefCell::new(Coupling {
        values: vec![0.0; stepper.feeds.len()],
        stepper,
        messages,
        has_started: false,
    }));
    let outcome =
        program.run(&Scenario { settings, changes: Vec::new(), event_rows: false }, &mut &coupling, &mut &coupling);
    match outcome?.ending {
        Ending::Terminated(reason) => Err(place.error(format!("a model ended the run early: {reason}"))),
        Ending::Completed | Ending::Interrupted => Ok(()),
    }
}

/// For each set of values of the feeds, the value of each size.
pub fn design(
    flat: FlatModel,
    feeds: &[Feed],
    conditions: &[Vec<f64>],
    sizes: &[Size],
    messages: &mut Messages,
) -> Result<Vec<Vec<f64>>, Diagnostic> {
    let unknowns = sizes.iter().filter(|size| size.is_parameter).map(|size| flat.name(size.var)).collect();
    let mut designer = Designer::new(flat, &Question { unknowns, ..Question::default() }, false)?;
    messages.extend(designer.warnings.drain(..));
    let solve = |values: &Vec<f64>| {
        let changes: Vec<_> = feeds.iter().map(|feed| feed.var).zip(values.iter().copied()).collect();
        let solution = designer.solve(&changes, 0.0)?;
        messages.extend(solution.warnings);
        let value = |size: &Size| {
            designer.reported().iter().position(|&var| var == size.var).map_or(f64::NAN, |at| solution.values[at])
        };
        Ok(sizes.iter().map(value).collect())
    };
    conditions.iter().map(solve).collect()
}
