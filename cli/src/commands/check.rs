use cutset_compiler::run::{Engine, Simulator, Translation};
use cutset_compiler::structure::diagnosis::counted;

use crate::console::{Console, Outcome};
use crate::options::ModelOptions;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let translation = Translation { engine: Engine::Interpreter, ..Translation::default() };
    let simulator = Simulator::new(options.model.load(console)?, &translation)?;
    simulator.warnings.iter().chain(&simulator.check_start()?).for_each(|warning| console.report(warning));
    let structure = simulator.structure();
    let (equations, states) = (structure.equation_count(), structure.dynamics.states.all.len());
    console.print(format_args!(
        "{} is sound: {}, {}\n",
        structure.model.title(),
        counted(equations, "equation"),
        counted(states, "state")
    ))
}
