use crate::console::{Console, Outcome};
use crate::options::ModelOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset flatten plant.dym
  cutset flatten CDL.Reals.PID --set controllerType=P")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    console.print(options.model.load(console)?)
}
