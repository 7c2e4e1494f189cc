use cutset_compiler::{Engine, Translation, cdl, translate};
use cutset_source::counted;

use crate::console::{Console, Failure, Outcome};
use crate::options::ModelOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset check plant.dym
  cutset check Controller.mo --cdl
  cutset check Modelica.Blocks.Examples.PID_Controller -L libraries")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    /// Also enforce the subset of Modelica that CDL allows
    #[arg(long)]
    cdl: bool,
    /// The edition of CDL; that of 2021 is the stricter
    #[arg(long, requires = "cdl")]
    edition: Option<Edition>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Edition {
    #[value(name = "2021")]
    Of2021,
    Current,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    if options.cdl && !conforms_and_can_run(&options, console)? {
        return Ok(());
    }
    let translation = Translation { engine: Engine::Interpreter, ..Translation::default() };
    let (program, warnings) = translate(options.model.load(console)?, &translation)?;
    console.report_all(&warnings);
    console.report_all(&program.check_start()?);
    let plan = program.plan();
    let (equations, states) = (plan.equation_count, plan.dynamics.states.all.len());
    console.print(format_args!(
        "{} is sound: {}, {}\n",
        plan.model.title(),
        counted(equations, "equation"),
        counted(states, "state")
    ))
}

/// False for a sequence that conforms but is left for others to configure, so that it cannot be translated.
fn conforms_and_can_run(options: &Options, console: &Console) -> Outcome<bool> {
    let edition = match options.edition {
        Some(Edition::Of2021) => cdl::Edition::Of2021,
        Some(Edition::Current) | None => cdl::Edition::Current,
    };
    let conformance = cdl::check(&options.model.request()?, &console.sources, edition)?;
    console.report_all(&conformance.findings);
    match conformance.breaches() {
        0 => console.print(format_args!("{} conforms to CDL\n", conformance.name)).map(|()| !conformance.is_open),
        count => Err(Failure::fault(format!("{} is not CDL: {}", conformance.name, counted(count, "error")))),
    }
}
