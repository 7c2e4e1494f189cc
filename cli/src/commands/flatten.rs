use crate::console::{Console, Outcome};
use crate::options::ModelOptions;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    console.print(options.model.load(console)?)
}
