use cutset_compiler::browse::{Extent, list};

use crate::console::{Console, Outcome};
use crate::options::LibraryOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset list
  cutset list Thermal
  cutset list CDL --find 'moving average'
  cutset list Modelica.Blocks --all -L libraries")]
pub struct Options {
    /// A library, a package, a file or a folder [default: list the libraries]
    #[arg(value_hint = clap::ValueHint::FilePath)]
    name: Option<String>,
    /// Also list what the packages in it hold
    #[arg(long)]
    all: bool,
    /// List, from all its levels, what has these words in its name or description
    #[arg(long, value_name = "TEXT")]
    find: Option<String>,
    #[command(flatten)]
    libraries: LibraryOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let extent = match &options.find {
        Some(words) => Extent::Matching(words),
        None if options.all => Extent::AllLevels,
        None => Extent::Direct,
    };
    console.print(list(options.name.as_deref(), extent, &options.libraries.library()?, &console.sources)?)
}
