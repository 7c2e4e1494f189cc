use std::path::PathBuf;

use cutset_results::DecimalMark;
use cutset_study::{Finished, Study};

use crate::console::{Console, Outcome};
use crate::interrupt::{catch_interrupts, is_interrupted};
use crate::options::LibraryOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset study house.cse                        writes house.rep and house.csv
  cutset study house -DAREA=1200 --out results  defines a macro, and writes to another folder
  cutset study -p                               lists the classes, members and probes")]
pub struct Options {
    /// A deck in the CSE input language; .cse and .inp may be left out
    #[arg(value_name = "DECK", required_unless_present = "probes")]
    deck: Option<PathBuf>,
    /// Define a macro before the deck is read
    #[arg(short = 'D', value_name = "NAME[=TEXT]")]
    defines: Vec<String>,
    /// The folder for reports and exports [default: the deck's]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Only preprocess and parse, accepting any of CSE's classes and members
    #[arg(long)]
    syntax_only: bool,
    /// List what can be probed, with the classes of DECK if there is one
    #[arg(short, long, conflicts_with = "syntax_only")]
    probes: bool,
    /// Whether 1,234 in an import file has a decimal comma, or 1.234 a decimal point
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    #[command(flatten)]
    libraries: LibraryOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let Some(deck) = options.deck else { return console.print(cutset_study::probes()) };
    let study = Study {
        deck,
        defines: options.defines,
        out: options.out,
        decimal: options.decimal,
        library: options.libraries.library()?,
        is_interrupted: Some(is_interrupted),
        register_rescue: Some(|abandon| crate::rescue::register(false, abandon)),
    };
    if options.syntax_only {
        shown(study.check_syntax(&console.sources), console)
    } else if options.probes {
        console.print(shown(study.probes(&console.sources), console)?)
    } else {
        catch_interrupts();
        let written = shown(study.run(&console.sources), console)?;
        written.iter().try_for_each(|path| console.print(format_args!("wrote {}\n", path.display())))
    }
}

fn shown<T>(Finished { result, messages }: Finished<T>, console: &Console) -> Outcome<T> {
    let Some(result) = result else { return Err(messages.into()) };
    console.report_all(&messages);
    Ok(result)
}
