use std::path::PathBuf;

use cutset_compiler::cdl::{self, Evaluation, Made};
use cutset_results::write_file;
use cutset_source::counted;

use crate::console::{Console, Failure, Outcome};
use crate::options::{ModelOptions, destination, reserve};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the points of the blocks whose annotations ask for it
    Points(Points),
    /// Write a sequence and all that it uses as CDL-JSON, CXF or CDL
    Export(Export),
    /// Write a sequence's documentation as one HTML file
    Doc(Doc),
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset cdl points Controller.mo --top
  cutset cdl points Controller.mo -o points.csv")]
pub struct Points {
    #[command(flatten)]
    model: ModelOptions,
    /// List the top block's points whatever its annotations say
    #[arg(long)]
    top: bool,
    /// List the Brick, Haystack and semantic annotations instead
    #[arg(long, conflicts_with = "top")]
    tags: bool,
    /// The format of the list [default: what the extension of -o says, else text]
    #[arg(long)]
    format: Option<ListFormat>,
    /// Write to a file, not to standard output
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ListFormat {
    Text,
    Csv,
    Json,
    Html,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset cdl export Controller.mo --format cxf -o delivery
  cutset cdl export Controller.mo --set k=2 --format mo --evaluate-expressions -o delivery")]
pub struct Export {
    #[command(flatten)]
    model: ModelOptions,
    /// CDL-JSON, the exchange format CXF, or CDL text
    #[arg(long)]
    format: ExportFormat,
    /// The folder to write to; each package becomes a folder in it
    #[arg(short = 'o', long = "output", value_name = "DIR")]
    output: PathBuf,
    /// Replace each parameter of a composite block by its value
    #[arg(long)]
    evaluate_propagated_parameters: bool,
    /// Replace each expression by its value
    #[arg(long)]
    evaluate_expressions: bool,
    /// Make a scalar of each element of an array: u[2] becomes u_2
    #[arg(long)]
    flatten_arrays: bool,
    /// Keep the connectors that a condition removes, with their default values
    #[arg(long)]
    keep_conditional_connectors: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ExportFormat {
    Json,
    Cxf,
    Mo,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset cdl doc Controller.mo -o Controller.html")]
pub struct Doc {
    #[command(flatten)]
    model: ModelOptions,
    /// The HTML file to write; - is standard output
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    output: PathBuf,
}

pub fn run(command: Command, console: &Console) -> Outcome {
    match command {
        Command::Points(options) => points(options, console),
        Command::Export(options) => export(options, console),
        Command::Doc(Doc { model, output }) => {
            reserve([&output])?;
            Ok(write_file(&output, reported(cdl::document(&model.request()?, &console.sources)?, console))?)
        }
    }
}

fn reported<T>(made: Made<T>, console: &Console) -> T {
    console.report_all(&made.warnings);
    made.value
}

fn points(options: Points, console: &Console) -> Outcome {
    let (output, format) = destination(options.output.as_deref(), options.format, ListFormat::Text)?;
    reserve([&output])?;
    let request = options.model.request()?;
    let format = match format {
        ListFormat::Text => cdl::ListFormat::Text,
        ListFormat::Csv => cdl::ListFormat::Csv,
        ListFormat::Json => cdl::ListFormat::Json,
        ListFormat::Html => cdl::ListFormat::Html,
    };
    let list = match options.tags {
        true => cdl::tags(&request, &console.sources, format)?,
        false => cdl::points(&request, &console.sources, options.top, format)?,
    };
    Ok(write_file(&output, reported(list, console))?)
}

fn export(options: Export, console: &Console) -> Outcome {
    let format = match options.format {
        ExportFormat::Json => cdl::ExportFormat::Json,
        ExportFormat::Cxf => cdl::ExportFormat::Cxf,
        ExportFormat::Mo => cdl::ExportFormat::Modelica,
    };
    let evaluation = Evaluation {
        propagated_parameters: options.evaluate_propagated_parameters,
        expressions: options.evaluate_expressions,
        flatten_arrays: options.flatten_arrays,
        keep_conditional_connectors: options.keep_conditional_connectors,
    };
    let files = reported(cdl::export(&options.model.request()?, &console.sources, format, evaluation)?, console);
    let first = files.first().ok_or_else(|| Failure::fault("there is nothing to export"))?;
    cdl::save(&files, &options.output)?;
    let (count, first) = (counted(files.len(), "file"), options.output.join(&first.path));
    console.print(format_args!("wrote {count}, beginning with {}\n", first.display()))
}
