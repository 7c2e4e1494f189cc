//! For `benches/run`: a run of a model, in one call or in so many steps. Prints a variable at the end, and the seconds.
//!
//! `stepping_time MODEL VARIABLE STOP STEPS`, where 0 steps stand for one simulation.

use std::time::Instant;

use cutset::{Model, Simulation};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, name, stop, steps] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: stepping_time MODEL VARIABLE STOP STEPS".into());
    };
    let (stop, steps): (f64, u32) = (stop.parse()?, steps.parse()?);
    let simulation = Simulation::new().stop(stop).variable(name).event_rows(false);
    let program = Model::load(path)?.translate(&simulation)?;
    let began = Instant::now();
    let value = if steps == 0 {
        program.simulate(&simulation)?.last(name)?
    } else {
        let mut run = program.start(&simulation)?;
        (0..steps).try_for_each(|_| run.advance(stop / f64::from(steps)))?;
        run.get(name)?
    };
    println!("{value} {}", began.elapsed().as_secs_f64());
    Ok(())
}
