use cutset_compiler::Request;
use cutset_compiler::browse::show;

use crate::console::{Console, Outcome};
use crate::options::LibraryOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset show Electrical.resistor
  cutset show CDL.Reals.PID
  cutset show plant.dym")]
pub struct Options {
    /// A dotted name, or a .dym or .mo file
    #[arg(value_name = "TYPE", value_hint = clap::ValueHint::FilePath)]
    target: String,
    /// Pick one class of the file
    #[arg(long = "model", value_name = "NAME")]
    class: Option<String>,
    #[command(flatten)]
    libraries: LibraryOptions,
}

pub fn run(Options { target, class, libraries }: Options, console: &Console) -> Outcome {
    let request = Request { target, class, library: libraries.library()?, ..Request::default() };
    console.print(show(&request, &console.sources)?)
}
