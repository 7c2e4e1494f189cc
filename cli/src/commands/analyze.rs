use std::path::PathBuf;

use clap::ValueEnum;
use cutset_compiler::calculation::open_to;
use cutset_compiler::report::{Analysis, ImbalanceReport};
use cutset_compiler::structure::Goal;
use cutset_results::{write_file, write_partial_file};

use crate::console::{Console, Outcome};
use crate::options::{ModelOptions, QuestionOptions, destination, reserve};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Html,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset analyze plant.dym
  cutset analyze plant.dym -o plant.html
  cutset analyze plant.dym --why boiler.T
  cutset analyze network.dym --known C.V=8 --unknown R1.R")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    /// Sort for the steady state, as --known and --unknown do too
    #[arg(long)]
    steady: bool,
    #[command(flatten)]
    question: QuestionOptions,
    /// Show only the chain of equations that determines this variable
    #[arg(long, value_name = "VARIABLE")]
    why: Option<String>,
    /// The format of the report [default: by the extension of the file, else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the report to a file [default: standard output]
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    file: Option<PathBuf>,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let (file, format) = &destination(options.file.as_deref(), options.format, Format::Text)?;
    reserve([file])?;
    let question = options.question.question();
    let asks = !(question.knowns.is_empty() && question.unknowns.is_empty() && question.guesses.is_empty());
    let model = open_to(&question, options.model.load(console)?, &options.model.request()?);
    let goal = if options.steady || asks { Goal::Design(question) } else { Goal::Simulation };

    let analysis = match Analysis::new(model.clone(), &goal, options.why.as_deref()) {
        Ok(analysis) => analysis,
        Err(error) => {
            let kept = match (ImbalanceReport::new(model, &goal), format) {
                (None, _) => None,
                (Some(report), Format::Text) => write_partial_file(file, report.to_string())?,
                (Some(report), Format::Json) => write_partial_file(file, report.json())?,
                (Some(report), Format::Dot | Format::Html) => {
                    console.remark(format_args!("{report}\n"));
                    None
                }
            };
            return Err(kept
                .iter()
                .fold(error, |error, path| error.note(format!("more is in {}", path.display())))
                .into());
        }
    };
    console.report_all(&analysis.warnings);
    let report = match format {
        Format::Text => analysis.to_string(),
        Format::Json => analysis.json(),
        Format::Dot => analysis.dot(),
        Format::Html => analysis.html(),
    };
    Ok(write_file(file, report)?)
}
