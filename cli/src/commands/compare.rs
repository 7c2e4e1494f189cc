use std::path::{Path, PathBuf};

use cutset_results::{Comparison, Criteria, Pairing, Table, write_file};

use crate::console::{Console, Failure, Outcome};
use crate::options::{TableOptions, ToleranceOptions, destinations, reserve, seconds};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cutset compare run.csv reference.csv -o funnel.html
  cutset compare run.mat trend.csv --map 'yValve [1]=Valve [%]' --atolx 60s --atoly 2")]
pub struct Options {
    /// The trajectories to test: a table, a MAT file or a Buildings reference file
    result: PathBuf,
    /// The trajectories around which the funnel is laid
    reference: PathBuf,
    /// Compare only these variables; * is a wildcard
    #[arg(long = "var", value_name = "NAME")]
    only: Vec<String>,
    /// Pair two variables of different names; either may end in its unit, as in 'TSup [K]=SAT [degF]'
    #[arg(long = "map", value_name = "RESULT=REFERENCE")]
    pairings: Vec<Pairing>,
    /// Compare from this time of the reference on
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    start: Option<f64>,
    /// Compare up to this time of the reference
    #[arg(long, value_name = "T", value_parser = seconds, allow_hyphen_values = true)]
    stop: Option<f64>,
    /// Pass over the result's missing values, which otherwise are mismatches
    #[arg(long)]
    skip_missing: bool,
    /// The format of the report
    #[arg(long)]
    format: Option<Format>,
    /// Write a report or a drawing; the extension picks the format
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(
        flatten,
        next_help_heading = "Tolerances (with none: --rtolx 0.002 --rtoly 0.002 --ltoly 1e-6; with any, the others are 0)"
    )]
    tolerances: ToleranceOptions,
    #[command(flatten)]
    tables: TableOptions,
    /// The one file for which these options hold [default: both]
    #[arg(long, value_name = "WHICH", help_heading = "Where a table is ambiguous")]
    options_for: Option<Side>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Side {
    Result,
    Reference,
}

impl Options {
    fn read(&self, side: Side, path: &Path, console: &Console) -> Outcome<Table> {
        let is_exempt = self.options_for.is_some_and(|only| only != side);
        let mut table =
            if is_exempt { TableOptions::default().read(path, console) } else { self.tables.read(path, console) };
        // These two would change how the other file is read as well.
        if let Err(Failure::Faults(faults)) = &mut table
            && let [fault] = &mut faults[..]
            && fault.notes.iter().any(|note| note.contains("--time-"))
        {
            *fault = fault.clone().note("an option holds for both files, unless --options-for names one of them");
        }
        table
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Html,
    Svg,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    reserve(&options.files)?;
    let destinations = destinations(&options.files, options.format, Format::Text)?;
    let (result, reference) = (
        options.read(Side::Result, &options.result, console)?,
        options.read(Side::Reference, &options.reference, console)?,
    );
    let [time, value] = options.tolerances.in_time_and_value().unwrap_or(Criteria::USUAL);
    let Options { start, stop, pairings, only, skip_missing, .. } = options;
    let comparison =
        Comparison::new(&result, &reference, &Criteria { time, value, start, stop, pairings, only, skip_missing })?;
    console.report_all(&comparison.warnings);
    let names =
        [&options.result, &options.reference].map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    let title = names.join(" against ");
    for (file, format) in destinations {
        let report = match format {
            Format::Text => comparison.text(),
            Format::Json => comparison.json(),
            Format::Html => comparison.figure(&title).html(),
            Format::Svg => comparison.figure(&title).svg(),
        };
        write_file(&file, report)?;
    }
    if comparison.passes() { Ok(()) } else { Err(Failure::fault("the result does not match the reference")) }
}
