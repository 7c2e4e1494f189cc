use std::path::PathBuf;
use std::time::Instant;

use cutset_compiler::Translation;
use cutset_compiler::calculation::{Selection, Simulation};
use cutset_results::{Format, write_file};

use crate::account::Account;
use crate::cases::CaseOptions;
use crate::console::{Console, Failure, Outcome};
use crate::interrupt::catch_interrupts;
use crate::options::{ModelOptions, RunOptions, TableOptions, reserve};
use crate::recording::Recording;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset simulate plant.dym --stop 2d -o run.csv
  cutset simulate plant.dym --set boiler.Qmax=5e3 --var 'room.*' -o -
  cutset simulate Controller.mo --input trends.csv -o run.html")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    /// A variable or parameter to write; * stands for any text [default: every public variable]
    #[arg(long = "var", value_name = "NAME")]
    variables: Vec<String>,
    /// A result file, whose extension picks the format; - is CSV on standard output [default: print a summary]
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the output grid only, without the two rows at each event
    #[arg(long)]
    no_event_rows: bool,
    /// Write sizes, counts and timings as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    case: CaseOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let began = Instant::now();
    options.files.iter().try_for_each(|path| Format::of(path).map(drop)).map_err(Failure::Usage)?;
    reserve(options.files.iter().chain(&options.stats))?;
    options.case.end_with_parent();
    let model = options.model.load(console);
    options.case.list_inputs()?;
    let model = model?;
    let (settings, inputs) = (options.run.settings(&model)?, options.run.inputs(&options.table, console)?);
    let usual = if options.files.is_empty() || options.case.as_case { Selection::Telling } else { Selection::Public };
    let selection = usual.unless_named(&options.variables);
    let manner = Translation { finds_extremes: options.files.is_empty(), ..options.run.translation() };
    let simulation = Simulation::new(model, settings, inputs.as_ref(), selection, manner)?;
    console.report_all(&simulation.warnings);
    let translating = began.elapsed();

    catch_interrupts();
    let mut recording = Recording::new(console, &options.files, &simulation)?;
    let outcome = simulation.run(!options.no_event_rows, &mut recording).map_err(|error| recording.abandon(error))?;
    recording.finish()?;

    let account = Account { simulation: &simulation, outcome, translating, running: began.elapsed() - translating };
    if let Some(path) = &options.stats {
        write_file(path, format!("{:#}\n", account.json()))?;
    }
    match &recording.extremes {
        Some(extremes) => console.print(format_args!("{account}\n{}", extremes.table(&simulation.columns))),
        None => Ok(()),
    }
}
