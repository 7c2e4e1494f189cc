//! Simulates, sizes and analyzes a small circuit: `cargo run --example network`.

use cutset::{Design, Model, Simulation};

pub fn main() -> cutset::Result<()> {
    let mut network = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/network.dym"))?;
    let analysis = network.analyze()?;
    println!("{} has {} equations and the states {:?}", network.name(), analysis.equations(), analysis.states());

    let tenth = Simulation::new().stop(0.1).variable("V");
    for resistance in [50.0, 100.0, 200.0] {
        network.set("R1.R", resistance)?;
        let run = network.simulate(&tenth)?;
        println!("with R1 = {resistance} Ohm, V reaches {:.3} {} in 0.1 s", run.last("V")?, run.unit("V")?);
    }

    let sized = network.design(&Design::new().known("V", 8.0).unknown("R1.R"))?;
    println!("for a steady 8 V, R1 must be {:.1} Ohm", sized.value("R1.R")?);
    Ok(())
}
