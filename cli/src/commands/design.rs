use cutset_compiler::calculation::{design, open_to};
use cutset_compiler::report::{solution_json, solution_text};

use crate::console::{Console, Outcome};
use crate::options::{ModelOptions, QuestionOptions};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset design network.dym
  cutset design network.dym --known C.V=8 --unknown R1.R --sensitivity
  cutset design drive.dym --unknown 'der(load.phi)'")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    question: QuestionOptions,
    /// Add the derivative of each unknown by each known
    #[arg(long)]
    sensitivity: bool,
    /// The format of the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let (question, mut warnings) = (options.question.question(), Vec::new());
    let model = open_to(&question, options.model.load(console)?, &options.model.request()?);
    let solved = design(model, &question, options.sensitivity, &mut warnings);
    console.report_all(&warnings);
    let (designer, solution) = solved?;
    match options.format {
        Format::Text => console.print(solution_text(&designer, &solution)),
        Format::Json => console.print(format_args!("{:#}\n", solution_json(&designer, &solution))),
    }
}
